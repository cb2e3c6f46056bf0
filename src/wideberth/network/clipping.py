"""The parts of a polyline that lie outside some disks."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wideberth.network.surface import EARTH_RADIUS_KM, Position, to_vectors

_Vector = NDArray[np.float64]
SLIVER = 1e-9  # of a segment: less than this outside a disk is rounding


def outside(
    line: Sequence[Position], centres: Sequence[Position], radius_km: float, planar: bool
) -> list[_Vector]:
    """Each remaining piece as the two vectors at its ends."""
    points, pieces = to_vectors(line, planar), []
    for a, b in itertools.pairwise(points):
        hidden = sorted(_within(a, b, c, radius_km, planar) for c in to_vectors(centres, planar))
        reached = 0.0
        for start, end in [*hidden, (1.0, 1.0)]:
            if min(start, 1.0) - reached > SLIVER:
                pieces.append(
                    np.array([_along(a, b, t, planar) for t in (reached, min(start, 1.0))])
                )
            reached = max(reached, end)
    return pieces


def _frame(a: _Vector, b: _Vector) -> tuple[_Vector, float]:
    """The unit tangent at a towards b on the sphere, and the angle between the two."""
    tangent = b - (a @ b) * a
    sine = float(np.linalg.norm(tangent))
    return tangent / (sine or 1), math.atan2(sine, a @ b)


def _along(a: _Vector, b: _Vector, share: float, planar: bool) -> _Vector:
    if planar:
        return a + share * (b - a)
    tangent, angle = _frame(a, b)
    return a * math.cos(share * angle) + tangent * math.sin(share * angle)


def _within(
    a: _Vector, b: _Vector, centre: _Vector, km: float, planar: bool
) -> tuple[float, float]:
    """From where to where, as shares of the segment, its line runs inside the disk."""
    nowhere = (-1.0, -1.0)
    if planar:
        span = float(np.linalg.norm(b - a)) or 1e-12
        middle = float((centre - a) @ (b - a)) / span
        squared = km**2 + middle**2 - float((centre - a) @ (centre - a))
        if squared < 0:
            return nowhere
        half = math.sqrt(squared)
    else:
        tangent, span = _frame(a, b)
        x, y, reach = a @ centre, tangent @ centre, math.cos(min(km / EARTH_RADIUS_KM, math.pi / 2))
        if math.hypot(x, y) <= reach:
            return nowhere
        span = span or 1e-12
        middle, half = math.atan2(y, x), math.acos(reach / math.hypot(x, y))
        middle += 2 * math.pi * (middle < span / 2 - math.pi)
    return (middle - half) / span, (middle + half) / span
