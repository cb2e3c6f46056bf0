"""Areas of the map, and the nodes and links that lie in them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wideberth.network.model import Network
from wideberth.network.surface import Position, densify, segment_lengths

_Floats = NDArray[np.float64]
_Flags = NDArray[np.bool_]

# A polygon's sides are straight in degrees (RFC 7946) but links are great circles, so links are
# cut into steps this short. A step then strays about a metre at most, away from the poles.
STEP_KM = 5.0


@dataclass(frozen=True)
class Circle:
    centre: Position
    radius_km: float

    def holds(self, position: Position, planar: bool) -> bool:
        return bool(segment_lengths([self.centre, position], planar)[0] <= self.radius_km)


@dataclass(frozen=True)
class Polygon:
    rings: tuple[tuple[Position, ...], ...]  # the outline, then its holes

    def holds(self, position: Position, planar: bool) -> bool:
        return self.meets(np.array([position, position], dtype=np.float64), planar)

    def meets(self, line: _Floats, planar: bool) -> bool:
        """Whether any part of a polyline is in the polygon or on its edge."""
        rings = [np.array(ring, dtype=np.float64) for ring in self.rings]
        starts = np.concatenate(rings)
        ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
        for shift in (0.0,) if planar else (0.0, -360.0, 360.0):
            moved = line + np.array([shift, 0.0])
            apart = (moved.min(axis=0) > starts.max(axis=0)) | (
                moved.max(axis=0) < starts.min(axis=0)
            )
            if not apart.any() and (
                _encloses(starts, ends, moved[0]) or _touches(starts, ends, moved)
            ):
                return True
        return False


@dataclass(frozen=True)
class Region:
    name: str
    parts: tuple[Circle | Polygon, ...]


def nodes_in(regions: tuple[Region, ...], network: Network) -> _Flags:
    """A row per region, a column per node."""
    inside = np.zeros((len(regions), len(network.nodes)), dtype=np.bool_)
    for row, part in _parts(regions):
        inside[row] |= [
            node.position is not None and part.holds(node.position, network.planar)
            for node in network.nodes
        ]
    return inside


def links_in(regions: tuple[Region, ...], network: Network) -> _Flags:
    """A row per region, a column per link: whether any part of the link is in the region."""
    network.require_positions("placing links in regions")
    lines = [densify(network.line(i), network.planar, STEP_KM) for i in range(len(network.links))]
    inside = np.zeros((len(regions), len(lines)), dtype=np.bool_)
    for row, part in _parts(regions):
        if isinstance(part, Circle):
            inside[row] |= network.distances.to_links([part.centre])[0] <= part.radius_km
        else:
            inside[row] |= [part.meets(line, network.planar) for line in lines]
    return inside


def _parts(regions: tuple[Region, ...]) -> Iterator[tuple[int, Circle | Polygon]]:
    return ((row, part) for row, region in enumerate(regions) for part in region.parts)


def _turn(a: _Floats, b: _Floats, c: _Floats) -> _Floats:
    """Positive where c lies to the left of the line from a to b."""
    along, towards = b - a, c - a
    return along[..., 0] * towards[..., 1] - along[..., 1] * towards[..., 0]


def _encloses(starts: _Floats, ends: _Floats, point: _Floats) -> bool:
    """The even-odd rule, with a ray to the east."""
    rising = ends[:, 1] > point[1]
    straddles = (starts[:, 1] > point[1]) != rising
    return bool(np.count_nonzero(straddles & ((_turn(starts, ends, point) > 0) == rising)) % 2)


def _touches(starts: _Floats, ends: _Floats, line: _Floats) -> bool:
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    near = ((low <= line.max(axis=0)) & (high >= line.min(axis=0))).all(axis=1)
    c, d = starts[near], ends[near]
    a, b = line[:-1, None], line[1:, None]
    boxes_meet = ((np.minimum(a, b) <= high[near]) & (np.maximum(a, b) >= low[near])).all(axis=2)
    straddle = (_turn(a, b, c) * _turn(a, b, d) <= 0) & (_turn(c, d, a) * _turn(c, d, b) <= 0)
    return bool((boxes_meet & straddle).any())
