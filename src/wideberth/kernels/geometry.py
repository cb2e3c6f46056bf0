"""Exact distances between polylines, on the unit sphere or in the plane z = 0.

Points are 3-vectors, so the antimeridian and the poles are nothing special. Comparisons use
straight chords, which order points as arcs do.
"""

import math

import numpy as np

from wideberth.kernels.compile import Floats, Ints, inner, kernel, leaf

Vector = tuple[float, float, float]


@inner
def point(points: Floats, index: int) -> Vector:
    return points[index, 0], points[index, 1], points[index, 2]


@inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inner
def _unit(a: Vector) -> Vector:
    return _plus((0.0, 0.0, 0.0), 1 / math.sqrt(dot(a, a)), a)


@inner
def chord(a: Vector, b: Vector) -> float:
    difference = _plus(a, -1.0, b)
    return math.sqrt(dot(difference, difference))


@inner
def _normal(a: Vector, b: Vector, planar: bool) -> Vector:
    """Perpendicular to the segment, along the surface."""
    return cross((0.0, 0.0, 1.0) if planar else a, _plus(b, -1.0, a))


@inner
def nearest_on_segment(p: Vector, a: Vector, b: Vector, planar: bool) -> Vector:
    normal = _normal(a, b, planar)
    size = dot(normal, normal)
    if size > 0:
        foot = _plus(p, -dot(_plus(p, -1.0, a), normal) / size, normal)
        if planar:
            if dot(_plus(foot, -1.0, a), _plus(foot, -1.0, b)) < 0:
                return foot
        elif dot(cross(a, foot), normal) > 0 and dot(cross(foot, b), normal) > 0:
            return _unit(foot)
    return a if chord(p, a) <= chord(p, b) else b


@inner
def closest_of_segments(
    a: Vector, b: Vector, c: Vector, d: Vector, planar: bool
) -> tuple[Vector, Vector]:
    """The closest points of the segments a–b and c–d."""
    across_ab, across_cd = _normal(a, b, planar), _normal(c, d, planar)
    side_c, side_d = dot(_plus(c, -1.0, a), across_ab), dot(_plus(d, -1.0, a), across_ab)
    side_a, side_b = dot(_plus(a, -1.0, c), across_cd), dot(_plus(b, -1.0, c), across_cd)
    first, second = a, nearest_on_segment(a, c, d, planar)
    for one, other in (
        (b, nearest_on_segment(b, c, d, planar)),
        (nearest_on_segment(c, a, b, planar), c),
        (nearest_on_segment(d, a, b, planar), d),
    ):
        if chord(one, other) < chord(first, second):
            first, second = one, other
    if side_a * side_b < 0 and side_c * side_d < 0:
        meeting = _plus(a, side_a / (side_a - side_b), _plus(b, -1.0, a))
        meeting = meeting if planar else _unit(meeting)
        # Great circles also meet on the far side, and rounding can fake a collinear crossing.
        if chord(meeting, nearest_on_segment(meeting, c, d, planar)) <= 1e-9 * chord(c, d):
            return meeting, meeting
    return first, second


@leaf
def closest_of_lines(
    points: Floats, first: Ints, one: int, other: int, planar: bool
) -> tuple[Vector, Vector]:
    """The closest points of two polylines; line i is ``points[first[i]:first[i + 1]]``."""
    here, there = point(points, first[one]), point(points, first[other])
    least = chord(here, there)
    for i in range(first[one], first[one + 1] - 1):
        a, b = point(points, i), point(points, i + 1)
        span = chord(a, b)
        for j in range(first[other], first[other + 1] - 1):
            c, d = point(points, j), point(points, j + 1)
            if chord(a, c) - span - chord(c, d) >= least:
                continue
            p, q = closest_of_segments(a, b, c, d, planar)
            if chord(p, q) < least:
                here, there, least = p, q, chord(p, q)
    return here, there


@kernel
def chords_between_lines(points: Floats, first: Ints, planar: bool) -> Floats:
    count = len(first) - 1
    chords = np.zeros((count, count))
    for one in range(count):
        for other in range(one):
            p, q = closest_of_lines(points, first, one, other, planar)
            chords[one, other] = chords[other, one] = chord(p, q)
    return chords


@kernel
def chords_to_lines(sites: Floats, points: Floats, first: Ints, planar: bool) -> Floats:
    chords = np.empty((len(sites), len(first) - 1))
    for site in range(len(sites)):
        p = point(sites, site)
        for line in range(len(first) - 1):
            least = np.inf
            for i in range(first[line], first[line + 1] - 1):
                foot = nearest_on_segment(p, point(points, i), point(points, i + 1), planar)
                least = min(least, chord(p, foot))
            chords[site, line] = least
    return chords
