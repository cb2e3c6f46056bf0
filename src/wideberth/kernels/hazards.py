"""Which links each of many disks hits."""

import numpy as np

from wideberth.kernels.bits import add, same
from wideberth.kernels.compile import Bits, Floats, Ints, kernel
from wideberth.kernels.geometry import chord, nearest_on_segment, point


@kernel
def links_hit(centres: Floats, reach: Floats, points: Floats, first: Ints, planar: bool) -> Bits:
    """A set of links per disk. ``reach`` is each radius as a chord; a negative one hits nothing."""
    links = len(first) - 1
    # A ball around each link rules out most pairs at once.
    middles, spans = np.empty((3, links)), np.zeros(links)
    for link in range(links):
        for axis in range(3):
            middles[axis, link] = points[first[link] : first[link + 1], axis].mean()
        middle = middles[0, link], middles[1, link], middles[2, link]
        for i in range(first[link], first[link + 1] - 1):
            # An arc stays inside the ball that has its chord as a diameter.
            a, b = point(points, i), point(points, i + 1)
            halfway = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2
            spans[link] = max(spans[link], chord(halfway, middle) + chord(a, b) / 2 + 1e-12)
    hit, excess = np.zeros((len(centres), (links + 63) // 64), np.uint64), np.empty(links)
    for disk in range(len(centres)):
        p, radius = point(centres, disk), reach[disk]
        for link in range(links):
            x, y, z = middles[0, link] - p[0], middles[1, link] - p[1], middles[2, link] - p[2]
            excess[link] = x * x + y * y + z * z - (spans[link] + radius) ** 2 * (1 + 1e-9)
        for link in range(links):
            if excess[link] > 0:
                continue
            for i in range(first[link], first[link + 1] - 1):
                a, b = point(points, i), point(points, i + 1)
                if chord(p, a) - chord(a, b) > radius:
                    continue
                if chord(p, nearest_on_segment(p, a, b, planar)) <= radius:
                    add(hit[disk], link)
                    break
    return hit


@kernel
def sum_by_set(sets: Bits, weights: Floats) -> Floats:
    """The total weight of each distinct set, at its first row; zero at its other rows."""
    slots = np.full(2 * len(sets) + 1, -1, np.int64)
    totals = np.zeros(len(sets))
    for row in range(len(sets)):
        code = np.uint64(0)
        for word in range(sets.shape[1]):
            code = (code ^ sets[row, word]) * np.uint64(0x9E3779B97F4A7C15)
            code ^= code >> np.uint64(32)
        slot = np.int64(code % np.uint64(len(slots)))
        while slots[slot] >= 0 and not same(sets[slots[slot]], sets[row]):
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot] = row
        totals[slots[slot]] += weights[row]
    return totals
