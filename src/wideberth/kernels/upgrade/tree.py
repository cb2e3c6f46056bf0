"""Branch and bound over the upgrade steps, in sweeps that each raise the least bound.

A sweep takes the open nodes in tree order, so that each LP starts near the last one, and splits
those whose bound is below a threshold. The rest wait for a later sweep.
"""

from typing import NamedTuple

import numpy as np

from wideberth.kernels.bits import add, assign, has
from wideberth.kernels.compile import Bits, Floats, Ints, inner, kernel
from wideberth.kernels.upgrade.simplex import Simplex, Vertex, copy_vertex, optimise

INTEGRAL = 1e-5
PIVOTS = 20_000
TRIAL_PIVOTS = 10


class Nodes(NamedTuple):
    """A stack of the first used[0] nodes: the steps fixed to 0 and to 1, and a bound."""

    fixed: Bits
    bound: Floats
    used: Ints


class Branching(NamedTuple):
    link: Ints  # of each step; a link's steps are adjacent and in order
    gains: Floats  # per step and direction: the bound's total rise per unit of change
    tries: Floats
    saved: Vertex
    candidates: int


@inner
def _push(nodes: Nodes, fixed: Bits, bound: float) -> None:
    top = nodes.used[0]
    assign(nodes.fixed[top, 0], fixed[0])
    assign(nodes.fixed[top, 1], fixed[1])
    nodes.bound[top] = bound
    nodes.used[0] += 1


@inner
def _impose(lp: Simplex, fixed: Bits) -> None:
    for step in range(len(lp.cost)):
        lp.upper[step] = not has(fixed[0], step)
        lp.lower[step] = has(fixed[1], step)


@inner
def _child(fixed: Bits, link: Ints, step: int, taken: int, child: Bits) -> None:
    """Taking a step takes the link's earlier ones; refusing it refuses the later ones."""
    assign(child[0], fixed[0])
    assign(child[1], fixed[1])
    implied = step
    while 0 <= implied < len(link) and link[implied] == link[step]:
        add(child[taken], implied)
        implied += -1 if taken else 1


@inner
def _choose(
    lp: Simplex, rule: Branching, fixed: Bits, bound: float, promise: Floats, child: Bits
) -> int:
    """The step to branch on: a few pivots for both children of the most promising. -1 if none."""
    x, gains, tries = rule.saved.x, rule.gains, rule.tries
    copy_vertex(lp.vertex, rule.saved)
    for step in range(len(x)):
        promise[step] = -1.0
        if INTEGRAL < x[step] < 1 - INTEGRAL and lp.lower[step] < lp.upper[step]:
            rises = gains[step, 0] / tries[step, 0] * gains[step, 1] / tries[step, 1]
            promise[step] = x[step] * (1 - x[step]) * rises
    highest, chosen = -1.0, -1
    for _ in range(rule.candidates):
        step = 0
        for other in range(len(x)):
            step = other if promise[other] > promise[step] else step
        if promise[step] < 0:
            break
        promise[step], score = -1.0, 1.0
        for taken in range(2):
            _child(fixed, rule.link, step, taken, child)
            _impose(lp, child)
            rise = min(max(optimise(lp, TRIAL_PIVOTS, False) - bound, 1e-6), 1.0)
            copy_vertex(rule.saved, lp.vertex)
            gains[step, taken] = 0.99 * gains[step, taken] + rise / max(0.1, abs(taken - x[step]))
            tries[step, taken] = 0.99 * tries[step, taken] + 1
            score *= rise
        if score > highest:
            highest, chosen = score, step
    return chosen


@kernel
def sweep(
    lp: Simplex,
    rule: Branching,
    pending: Nodes,
    waiting: Nodes,
    threshold: float,
    cutoff: float,
    most: int,
    settled: bool,
) -> bool:
    """Solve at most so many pending nodes. True if it paused at one whose solution is whole.

    Nodes at or above the cutoff are dropped. ``waiting`` needs room for every node.
    ``settled`` says that the last pause found a valid plan. If rounding still keeps that node
    below the cutoff, it is split on a whole variable.
    """
    fixed, child = pending.fixed[0].copy(), pending.fixed[0].copy()
    promise = np.empty(len(lp.cost))
    while pending.used[0] and most and not lp.stop[0]:
        pending.used[0] -= 1
        assign(fixed[0], pending.fixed[pending.used[0], 0])
        assign(fixed[1], pending.fixed[pending.used[0], 1])
        bound = pending.bound[pending.used[0]]
        if bound <= threshold and bound < cutoff:
            most -= 1
            _impose(lp, fixed)
            own = optimise(lp, PIVOTS, True)
            bound = max(bound, own, (lp.lower * lp.cost).sum())
            if bound <= threshold and bound < cutoff:
                step = _choose(lp, rule, fixed, own, promise, child)
                if step < 0 and settled:
                    step, settled = int(np.argmax((lp.upper - lp.lower) * (1 + lp.vertex.x))), False
                if step < 0:
                    _push(pending, fixed, bound)
                    return True
                for taken in range(2):
                    _child(fixed, rule.link, step, taken, child)
                    _push(pending, child, bound)
                continue
        settled = False
        if bound < cutoff:
            _push(waiting, fixed, bound)
    return False
