"""The capacity loops of ARZP (Vass et al., §V). The dual holds only zones that can be avoided."""

import math

import numpy as np

from wideberth.kernels.compile import Bits, Flags, Floats, Ints, StopFlag, kernel, leaf, inner
from wideberth.kernels.risk.crr import Dual, level_lines, mark_cycle, new_heights, solve_heights
from wideberth.kernels.risk.exposure import paths_hit
from wideberth.kernels.shortest import new_scratch

SLACK = 0.01  # by this share S1 lets the logarithm of each unavailability worsen


@inner
def cheapest_to_raise(capacity: Ints, probability: Floats, count: int, eligible: Flags) -> int:
    least, chosen = np.inf, -1
    for zone in range(len(capacity)):
        if eligible[zone] and capacity[zone] < count and capacity[zone] * probability[zone] < least:
            least, chosen = capacity[zone] * probability[zone], zone
    return chosen


@kernel
def crossings(zones: Bits, paths: Bits) -> Ints:
    hits = np.empty(len(zones), np.int64)
    for zone in range(len(zones)):
        hits[zone] = paths_hit(zones, zone, paths)
    return hits


@kernel
def log_unavailability(zones: Bits, probability: Floats, certain: float, paths: Bits) -> Floats:
    totals = np.full(len(paths), certain)
    for zone in range(len(zones)):
        for lost in range(paths_hit(zones, zone, paths)):
            totals[lost] += probability[zone]
    return np.log(totals)


@kernel
def raise_until_feasible(dual: Dual, capacity: Ints, probability: Floats, paths: Bits) -> None:
    """Raise the cheapest zone of each negative cycle until CRR finds the paths."""
    state, cutting = new_heights(dual), np.zeros(len(capacity), np.bool_)
    while True:
        face = solve_heights(dual, capacity, len(paths), state)
        if face < 0:
            break
        cutting[:] = False
        mark_cycle(state, face, cutting)
        capacity[cheapest_to_raise(capacity, probability, len(paths), cutting)] += 1
    level_lines(dual, state, new_scratch(dual.arcs), paths[0].copy(), paths)


@kernel
def make_room(
    dual: Dual, capacity: Ints, probability: Floats, certain: float, stop: StopFlag, paths: Bits
) -> None:
    """S1 before its shortening: raise capacities until CRR's paths would be too much worse."""
    count, state, work = len(paths), new_heights(dual), new_scratch(dual.arcs)
    allowed = log_unavailability(dual.zones, probability, certain, paths) * (1 - SLACK)
    anywhere, trial, spare = np.ones(len(capacity), np.bool_), paths.copy(), paths[0].copy()
    solved = False
    while not stop[0]:
        zone = cheapest_to_raise(capacity, probability, count, anywhere)
        if zone < 0:
            return
        capacity[zone] += 1
        if solved and not (state.lowered_by == zone).any():
            continue  # the zone holds no face down, so CRR would answer as before
        if solve_heights(dual, capacity, count, state) < 0:
            solved = True
            level_lines(dual, state, work, spare, trial)
            if (log_unavailability(dual.zones, probability, certain, trial) > allowed).any():
                capacity[zone] -= 1
                return
            paths[:] = trial
