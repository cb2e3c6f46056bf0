"""Which links each of many disks hits."""

import numpy as np

from wideberth.kernels.bits import add
from wideberth.kernels.compile import Bits, Floats, Ints, kernel
from wideberth.kernels.geometry import chord, nearest_on_segment, point


@kernel
def links_hit(centres: Floats, reach: Floats, points: Floats, first: Ints, planar: bool) -> Bits:
    """A set of links per disk. ``reach`` is each radius as a chord; a negative one hits nothing."""
    links = len(first) - 1
    # A ball around each link rules out most pairs at once.
    middles, spans = np.empty((3, links)), np.zeros(links)
    for link in range(links):
        middle = (first[link] + first[link + 1]) // 2
        for axis in range(3):
            middles[axis, link] = points[middle, axis]
        for i in range(first[link], first[link + 1] - 1):
            a, b = point(points, i), point(points, i + 1)
            nearer = min(chord(a, point(points, middle)), chord(b, point(points, middle)))
            spans[link] = max(spans[link], nearer + chord(a, b))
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
