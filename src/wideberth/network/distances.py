"""Exact distances in km between a network's nodes and links, rounded if the network is."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wideberth.kernels.compile import Floats, Ints
from wideberth.kernels.geometry import chords_between_lines, chords_to_lines, closest_of_lines
from wideberth.network.limits import require_within
from wideberth.network.model import Network
from wideberth.network.surface import Position, chords_to_km, to_positions, to_vectors

Line = Sequence[Position]


def pack_lines(lines: Sequence[Line], planar: bool) -> tuple[Floats, Ints]:
    """Polylines as the geometry kernels take them: all points, and where each line starts."""
    points = to_vectors([point for line in lines for point in line], planar)
    return points, np.cumsum([0, *map(len, lines)], dtype=np.int64)


def closest_points(one: Line, other: Line, planar: bool) -> tuple[list[list[float]], float]:
    """Where two polylines come closest, and the km between. A point is a line of no length."""
    found = np.array(closest_of_lines(*pack_lines([one, other], planar), 0, 1, planar))
    km = chords_to_km(np.linalg.norm(found[:1] - found[1:], axis=1), planar)
    return to_positions(found, planar).tolist(), float(km[0])


class Distances:
    def __init__(self, network: Network) -> None:
        network.require_positions("measuring distances")
        require_within("links whose distances are needed", len(network.links))
        self._network = network
        self._planar = network.planar
        self.lines = pack_lines([network.line(i) for i in range(len(network.links))], self._planar)
        # Only a node without links can lack a position here, and no path meets it.
        self._nodes = to_vectors([n.position or (0, 0) for n in network.nodes], self._planar)

    @cached_property
    def unrounded_link_link(self) -> Floats:
        return chords_to_km(chords_between_lines(*self.lines, self._planar), self._planar)

    @cached_property
    def link_link(self) -> Floats:
        return self._network.rounded(self.unrounded_link_link)

    @cached_property
    def node_link(self) -> Floats:
        return self._km(chords_to_lines(self._nodes, *self.lines, self._planar))

    @cached_property
    def node_node(self) -> Floats:
        return self._km(np.array([np.linalg.norm(self._nodes - p, axis=1) for p in self._nodes]))

    def to_links(self, positions: Line) -> Floats:
        """Unrounded distances from each position to each link."""
        sites = to_vectors(positions, self._planar)
        return chords_to_km(chords_to_lines(sites, *self.lines, self._planar), self._planar)

    def _km(self, chords: Floats) -> Floats:
        return self._network.rounded(chords_to_km(chords, self._planar))
