"""Shortest routes, for code outside the kernels."""

import math

import numpy as np

from wideberth.kernels.bits import unpack
from wideberth.kernels.compile import Bits, Floats
from wideberth.kernels.shortest import new_scratch, shortest
from wideberth.network.model import Network
from wideberth.network.route import Route


def route_from_bits(network: Network, source: int, target: int, links: Bits) -> Route:
    members = np.flatnonzero(unpack(links, len(network.links)))
    return Route.through(network, source, target, members.tolist())


def shortest_route(network: Network, weights: Floats, source: int, target: int) -> Route | None:
    """The lightest route, or None. A link of infinite weight is closed."""
    nothing, path = np.zeros((2, (len(network.links) + 63) // 64), dtype=np.uint64)
    arcs = network.arcs
    length = shortest(arcs, weights, nothing, source, target, math.inf, new_scratch(arcs), path)
    return route_from_bits(network, source, target, path) if length < math.inf else None
