"""Exact branch and bound for the best pair of paths with no conflicting links.

Take both shortest paths. If a link of one conflicts with the other, then either that link is
off its path, or all that conflicts with it is off the other path. The two lengths bound any
objective that rises with both.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wideberth.kernels.bits import add, assign, clear, count_common, has, lowest_bit, unite
from wideberth.kernels.compile import Bits, Floats, StopFlag, kernel, leaf
from wideberth.kernels.shortest import Scratch, measure_ahead, new_scratch, shortest

if TYPE_CHECKING:
    from wideberth.network.model import Arcs

TOTAL = 0  # the sum of the two lengths
BOTH_DOWN = 1  # the chance that both paths are down; weights are -ln(availability)

# A search that proves hard starts again, branching first on the links that ended subproblems.
# That finds a bottleneck once, instead of once under every choice made elsewhere. It also
# varies which path gets which side of the target: the wrong way round they must cross, and no
# local branching shows that.
FIRST_RESTART_NODES = 200


class Goal(NamedTuple):
    kind: int
    cutoff: float  # only pairs strictly below this value count
    enough: float  # the first pair at or below this value ends the search


class Search(NamedTuple):
    """Working memory: a stack of subproblems, each with two sides, and the best pair found."""

    scratch: Scratch
    banned: Bits
    paths: Bits
    lengths: Floats
    blame: Floats
    best: Bits


@kernel
def new_search(arcs: "Arcs", links: int) -> Search:
    degree = 0
    for node in range(len(arcs.first) - 1):
        degree = max(degree, arcs.first[node + 1] - arcs.first[node])
    # Each level bans a link on one side and leaves one sibling behind.
    depth, words = 2 * links + degree * degree // 2 + 3, (links + 63) // 64
    return Search(
        new_scratch(arcs),
        np.empty((depth, 2, words), np.uint64),
        np.empty((depth, 2, words), np.uint64),
        np.empty((depth, 2)),
        np.empty(links),
        np.zeros((2, words), np.uint64),
    )


@leaf
def pair_value(kind: int, first: float, second: float) -> float:
    if kind == TOTAL or first + second == np.inf:
        return first + second
    return math.expm1(-first) * math.expm1(-second)


@leaf
def room_beside(kind: int, other: float, cutoff: float) -> float:
    """How long a path may be if the pair is to stay within the cutoff."""
    if kind == TOTAL:
        return cutoff - other
    down = -math.expm1(-other)
    return -math.log1p(-cutoff / down) if cutoff < down else np.inf


@leaf
def _value(kind: int, work: Search, level: int) -> float:
    return pair_value(kind, work.lengths[level, 0], work.lengths[level, 1])


@leaf
def _copy(work: Search, origin: int, to: int) -> None:
    for side in range(2):
        assign(work.banned[to, side], work.banned[origin, side])
        assign(work.paths[to, side], work.paths[origin, side])
        work.lengths[to, side] = work.lengths[origin, side]


@leaf
def _swap(work: Search, one: int, other: int) -> None:
    spare = len(work.lengths) - 1
    _copy(work, one, spare)
    _copy(work, other, one)
    _copy(work, spare, other)


@leaf
def _sink(kind: int, work: Search, level: int, floor: int) -> None:
    """Move the top subproblem down past those with a better bound, but not below the floor."""
    while level > floor and _value(kind, work, level) > _value(kind, work, level - 1):
        _swap(work, level, level - 1)
        level -= 1


@leaf
def _commit(arcs: "Arcs", conflicts: Bits, banned: Bits, side: int, link: int, end: int) -> None:
    """Put a link on one side. If it touches the end node, no other link there can follow."""
    unite(banned[1 - side], conflicts[link])
    if _touches(arcs, link, end):
        for arc in range(arcs.first[end], arcs.first[end + 1]):
            if arcs.link[arc] != link:
                add(banned[side], arcs.link[arc])


@leaf
def _touches(arcs: "Arcs", link: int, node: int) -> bool:
    found = False
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        found |= arcs.link[arc] == link
    return found


@leaf
def _open(
    arcs: "Arcs", conflicts: Bits, weights: Floats, source: int, goal: Goal, work: Search
) -> int:
    """A subproblem for each pair of first links, which also removes the mirror images."""
    size, ahead = 0, work.scratch.ahead
    for one in range(arcs.first[source], arcs.first[source + 1]):
        for other in range(one + 1, arcs.first[source + 1]):
            if has(conflicts[arcs.link[one]], arcs.link[other]):
                continue
            clear(work.banned[size, 0])
            clear(work.banned[size, 1])
            for side in range(2):
                arc = other if side else one
                _commit(arcs, conflicts, work.banned[size], side, arcs.link[arc], source)
                work.lengths[size, side] = weights[arcs.link[arc]] + ahead[arcs.head[arc]]
                # The other side's first link is banned here, so this stand-in gets rerouted.
                clear(work.paths[size, side])
                add(work.paths[size, side], arcs.link[one if side else other])
            if _value(goal.kind, work, size) < goal.cutoff:
                _sink(goal.kind, work, size, 0)
                size += 1
    return size


@leaf
def _reroute(
    arcs: "Arcs",
    weights: Floats,
    source: int,
    target: int,
    kind: int,
    cutoff: float,
    work: Search,
    level: int,
) -> bool:
    """Replace each path that uses a banned link. Says whether the subproblem can still win."""
    for side in range(2):
        banned, path = work.banned[level, side], work.paths[level, side]
        if count_common(banned, path):
            room = room_beside(kind, work.lengths[level, 1 - side], cutoff) * (1 + 1e-12)
            length = shortest(arcs, weights, banned, source, target, room, work.scratch, path)
            work.lengths[level, side] = length
            if length == np.inf:
                return False
    return _value(kind, work, level) < cutoff


@leaf
def best_pair(
    arcs: "Arcs",
    conflicts: Bits,
    weights: Floats,
    source: int,
    target: int,
    goal: Goal,
    stop: StopFlag,
    work: Search,
) -> tuple[float, float]:
    """The best value below the cutoff (infinity if none) and a lower bound on every pair.

    The pair itself is left in ``work.best``. The two numbers are equal after a complete search
    that found one.
    """
    kind, cutoff, best = goal.kind, goal.cutoff, np.inf
    measure_ahead(arcs, weights, source, target, work.scratch)
    size = _open(arcs, conflicts, weights, source, goal, work)
    nodes, restart, proven, coin = 0, FIRST_RESTART_NODES, -np.inf, 1
    for link in range(len(weights)):
        work.blame[link] = 1.0
    while size and not stop[0]:
        if nodes > restart:
            proven = max(proven, _lowest(kind, cutoff, work, size))
            size = _open(arcs, conflicts, weights, source, Goal(kind, cutoff, goal.enough), work)
            restart += max(FIRST_RESTART_NODES, restart // 3)
            continue
        size -= 1
        if _value(kind, work, size) >= cutoff:
            continue
        if not _reroute(arcs, weights, source, target, kind, cutoff, work, size):
            continue
        nodes += 1
        side, link = _worst_conflict(arcs, conflicts, target, work.paths[size], work.blame)
        if link < 0:
            best = cutoff = _value(kind, work, size)
            assign(work.best[0], work.paths[size, 0])
            assign(work.best[1], work.paths[size, 1])
            if best <= goal.enough:
                break
            continue
        floor = size
        _copy(work, size, size + 1)
        add(work.banned[size, side], link)
        _commit(arcs, conflicts, work.banned[size + 1], side, link, target)
        for child in range(floor, floor + 2):
            if _reroute(arcs, weights, source, target, kind, cutoff, work, child):
                if child != size:
                    _copy(work, child, size)
                if size > floor and nodes > FIRST_RESTART_NODES and _touches(arcs, link, target):
                    coin = (coin * 48271) % 2147483647
                    if coin & 64:
                        _swap(work, size, floor)
                else:
                    _sink(kind, work, size, floor)
                size += 1
            else:
                work.blame[link] += nodes
    return best, min(cutoff, max(proven, _lowest(kind, cutoff, work, size)))


@leaf
def _lowest(kind: int, cutoff: float, work: Search, size: int) -> float:
    for level in range(size):
        cutoff = min(cutoff, _value(kind, work, level))
    return cutoff


@leaf
def _worst_conflict(
    arcs: "Arcs", conflicts: Bits, target: int, paths: Bits, blame: Floats
) -> tuple[int, int]:
    """The side and link to branch on, or link -1 if the paths do not conflict."""
    for arc in range(arcs.first[target], arcs.first[target + 1]):
        for side in range(2):
            link = arcs.link[arc]
            if has(paths[side], link) and count_common(conflicts[link], paths[1 - side]):
                return side, link
    most, chosen_side, chosen = 0.0, 0, -1
    for side in range(2):
        for word in range(paths.shape[1]):
            members = paths[side, word]
            while members:
                link = 64 * word + lowest_bit(members)
                members &= members - np.uint64(1)
                clashes = blame[link] * count_common(conflicts[link], paths[1 - side])
                if clashes > most:
                    most, chosen_side, chosen = clashes, side, link
    return chosen_side, chosen
