"""Looks for cuts that a fractional or whole plan violates."""

import itertools
import time
from typing import NamedTuple

import numpy as np

from wideberth.kernels.compile import Floats, Ints
from wideberth.kernels.random import new_stream
from wideberth.kernels.upgrade.cuts import Trial, ascend, coverage, grow, least_shortfall, trim
from wideberth.kernels.upgrade.demands import first_unmet, is_met, most_available
from wideberth.run import Run
from wideberth.solvers.upgrade.cut_pool import CutPool, Origin

# A recipe is a way to pick a demand and a way to find trial weights for it.
RECIPES = (
    *itertools.product(("worst", "nearest", "binding"), ("grow", "ascend")),
    ("binding", "polish"),
    ("binding", "shake"),
)

PULL = 0.5  # the most by which a point is moved inwards before it is separated
PROMISING = 1.15  # trial weights whose cut is covered more than this are not worth trimming


class Point(NamedTuple):
    """A solution of a relaxation, with the rows that bind it and their duals."""

    steps: Floats
    rows: Ints
    duals: Floats


class CutFinder:
    """One per thread. Time goes to the recipes whose cuts carry the bound."""

    def __init__(self, pool: CutPool, run: Run, number: int) -> None:
        self.pool, self.table = pool, pool.table
        self.oracle = pool.table.oracle(run.stop)
        self._rng = np.random.default_rng([run.seed, number])
        self._stream = new_stream(run.seed, number)
        self._lightest = self.table.menu.weight[self.table.everything]
        self._heaviest = self.table.menu.weight[self.table.nothing]
        self._order = self.table.short.copy()
        self._rank = {demand: rank for rank, demand in enumerate(self.table.short.tolist())}
        self._spent = np.zeros(len(RECIPES))
        self._credit = np.zeros(len(RECIPES))

    def separate(self, point: Point, inside: Floats) -> bool:
        """One try. The point is moved a little towards a valid plan, which steadies the cuts."""
        binding = [
            (o, y) for r, y in zip(*point[1:], strict=True) if (o := self.pool.origins[r]) and y > 0
        ]
        duals = np.array([dual for _, dual in binding])
        self._credit *= 0.98
        for origin, dual in binding:
            self._credit[origin.recipe] += 0.02 * dual / duals.sum()
        recipe = int(np.argmin(self._spent / (self._credit + 0.03)))
        started = time.perf_counter()
        pull = PULL * self._rng.random()
        steps = (1 - pull) * point.steps + pull * (inside + point.steps.mean()) / 2
        share = np.zeros(len(self._lightest))
        np.maximum.at(share, self.pool.link, steps)
        pick, way = RECIPES[recipe]
        if pick == "binding" and binding:
            demand, weights, _ = binding[self._rng.choice(len(binding), p=duals / duals.sum())][0]
        else:
            demand, weights = self._pick(pick, point.steps), self._lightest
        trial = self._trial(demand, share, weights.copy())
        needed = self._search(way, trial, point.steps)
        found = coverage(trial, needed) < PROMISING and self._keep(
            trial, needed, point.steps, recipe
        )
        self._spent *= 0.995
        self._spent[recipe] += time.perf_counter() - started
        return found

    def refute(self, plan: Ints, cuts: int = 1) -> bool:
        """Add cuts against a plan that misses a demand. False if it is proven to meet them all."""
        weights, steps = self.table.menu.weight[plan], self.pool.steps(plan)
        demand = first_unmet(self.oracle, self._order, weights)
        if demand < 0:
            return False
        share = (plan > self.table.nothing).astype(np.float64)
        for _ in range(cuts):
            trial = self._trial(demand, share, weights.copy())
            # The demand fails, so its shortfall is positive even if rounding hides that.
            needed = max(least_shortfall(self.oracle, trial, np.inf, -np.inf)[1], 1e-200)
            if self.oracle.stop[0]:
                break
            self._keep(trial, needed, steps, 0)
            demand = first_unmet(self.oracle, self._rng.permutation(self._order), weights)
        return True

    def _trial(self, demand: int, share: Floats, weights: Floats) -> Trial:
        slope = np.zeros(len(share))
        return Trial(
            int(demand), self._lightest, self._heaviest, share, weights, slope, self._stream
        )

    def _pick(self, pick: str, steps: Floats) -> int:
        """A demand that a random rounding of the steps leaves unmet."""
        weights = self.table.menu.weight[
            self.pool.plan(steps - 0.6 * self._rng.random(len(steps)), 0.3)
        ]
        short = self.table.short
        if pick == "worst":
            sample = short[(self._rng.random(8) ** 2 * len(short)).astype(np.int64)]
            excess = most_available(self.oracle, sample, weights) / self.table.limit[sample]
            return int(sample[excess.argmax()])
        sample = self._rng.choice(short, 40).tolist()
        unmet = (demand for demand in sample if not is_met(self.oracle, demand, weights))
        return max([*itertools.islice(unmet, 4)] or sample, key=self._rank.__getitem__)

    def _search(self, way: str, trial: Trial, steps: Floats) -> float:
        weights, span = trial.weights, self._heaviest - self._lightest
        free = self.table.menu.weight[self.pool.plan(steps, 1e-6)]  # costs the point nothing
        if way == "grow":
            weights[:] = free
            return grow(self.oracle, trial, 12)
        if way == "ascend":
            weights[:] = self._heaviest - span * trial.share
            return ascend(self.oracle, trial, 40, 0.4)
        if way == "polish":
            return ascend(self.oracle, trial, 25, 0.25)
        chance = 0.5 * (1 - trial.share) ** 2 + 0.5 * (weights > self._lightest)
        weights[:] = np.where(
            self._rng.random(len(span)) < chance, self._heaviest, np.maximum(weights, free)
        )
        return least_shortfall(self.oracle, trial, np.inf, -np.inf)[1] * self._rng.uniform(0.7, 1)

    def _keep(self, trial: Trial, needed: float, steps: Floats, recipe: int) -> bool:
        needed *= 1 - 1e-9
        trim(self.oracle, trial, needed)
        coefficients = self.pool.coefficients(trial.weights, needed)
        return self.pool.add(coefficients, Origin(trial.demand, trial.weights, recipe), steps)


class RootProgress:
    """Says when more cuts at the root no longer pay."""

    WINDOW = 100  # tries
    LEAST_GAIN = 0.02

    def __init__(self) -> None:
        self._bounds: list[float] = []

    def stalled(self, bound: float, run: Run) -> bool:
        self._bounds.append(bound)
        flat = len(self._bounds) > self.WINDOW and (
            bound <= (1 + self.LEAST_GAIN) * self._bounds[-self.WINDOW]
        )
        return flat or run.elapsed > run.time_limit / 4
