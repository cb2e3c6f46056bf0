"""A binary min-heap in two preallocated arrays. Both operations return the new size."""

from wideberth.kernels.compile import Floats, Ints, leaf, inner


@inner
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@inner
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Drop the least entry, which is ``keys[0], items[0]``."""
    size -= 1
    key, item = keys[size], items[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    keys[hole], items[hole] = key, item
    return size
