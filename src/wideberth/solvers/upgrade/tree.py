"""The compiled branch and bound on the cut pool, advanced a slice at a time."""

import math

import numpy as np

from wideberth.kernels.bits import empty_sets
from wideberth.kernels.compile import StopFlag
from wideberth.kernels.upgrade.simplex import new_simplex, new_vertex, optimise, restart
from wideberth.kernels.upgrade.tree import PIVOTS, Branching, Nodes, sweep
from wideberth.solvers.upgrade.cut_finder import Point
from wideberth.solvers.upgrade.cut_pool import CutPool

MOST_NODES = 1_000_000

CANDIDATES = 5  # steps that are tried before each branching
STRIDE = 0.004  # how far a sweep goes past the lowest third of the bounds
SLICE = 10  # nodes between looks at the clock and at new cuts


class Tree:
    def __init__(self, pool: CutPool, stop: StopFlag) -> None:
        size = len(pool.cost)
        self._unit = float(pool.cost.max()) or 1.0  # the kernels see costs of at most 1
        self._lp = new_simplex(pool.cost / self._unit, pool.rows, stop)
        gains = np.repeat(self._lp.cost[:, None] + 1e-3, 2, axis=1)
        self._rule = Branching(pool.link, gains, np.ones((size, 2)), new_vertex(size), CANDIDATES)
        self._pending, self._waiting = (
            Nodes(
                empty_sets(2 * MOST_NODES, size).reshape(MOST_NODES, 2, -1),
                np.zeros(MOST_NODES),
                np.zeros(1, np.int64),
            )
            for _ in range(2)
        )
        self._waiting.used[0] = 1
        self._threshold = 0.0
        self._slices = 0

    @property
    def bound(self) -> float:
        """The least bound of an open node; infinity once there is none."""
        stacks = (self._pending, self._waiting)
        return self._unit * min(float(n.bound[: n.used[0]].min(initial=math.inf)) for n in stacks)

    @property
    def open_nodes(self) -> int:
        return int(self._pending.used[0] + self._waiting.used[0])

    @property
    def full(self) -> bool:
        return self.open_nodes > MOST_NODES - 4 * SLICE

    @property
    def point(self) -> Point:
        """The solution of the node that was solved last."""
        tight, _, duals, steps = self._lp.vertex
        rows = tight - 2 * len(steps)
        return Point(np.nan_to_num(steps).clip(0, 1), rows[rows >= 0], duals[rows >= 0])

    def solve_root(self) -> None:
        """Only before any branching."""
        self._refresh()
        self._waiting.bound[0] = max(self._waiting.bound[0], optimise(self._lp, PIVOTS, True))

    def advance(self, cutoff: float, settled: bool) -> bool:
        """Work on the lowest nodes. True if one has a whole solution, which is then the point."""
        pending, waiting = self._pending, self._waiting
        if not pending.used[0] and (count := waiting.used[0]):
            pending.fixed[:count] = waiting.fixed[:count][::-1]
            pending.bound[:count] = waiting.bound[:count][::-1]
            pending.used[0], waiting.used[0] = count, 0
            self._threshold = float(np.quantile(pending.bound[:count], 0.35)) * (1 + STRIDE)
        self._refresh()
        threshold = self._threshold * (1 + 1e-9)
        return sweep(
            self._lp, self._rule, pending, waiting, threshold, cutoff / self._unit, SLICE, settled
        )

    def _refresh(self) -> None:
        self._slices += 1
        if self._slices % 50 == 0:
            restart(self._lp)
