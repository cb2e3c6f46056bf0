"""The one way in which kernels are compiled, and the array types that they share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bits = NDArray[np.uint64]
Flags = NDArray[np.bool_]
StopFlag = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


def vectorised(function: _Function) -> _Function:
    """A leaf whose sums may be reordered, so that they run on vector instructions."""
    options = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "_nrt": False}
    return numba.njit(cache=True, nogil=True, **options)(function)


def leaf(function: _Function) -> _Function:
    """A kernel that neither allocates nor returns an array, and so needs no reference counts."""
    return numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function)
