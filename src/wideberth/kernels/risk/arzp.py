"""The capacity loops of ARZP (Vass et al., §V). The dual holds only zones that can be avoided."""

import numpy as np

from wideberth.kernels.compile import Bits, Flags, Floats, Ints, StopFlag, inner, kernel
from wideberth.kernels.risk.crr import Dual, level_lines, mark_cycle, new_heights, solve_heights
from wideberth.kernels.risk.exposure import paths_hit
from wideberth.kernels.shortest import new_scratch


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
    dual: Dual, tight: Ints, probability: Floats, certain: float, allowed: Floats, stop: StopFlag
) -> Ints:
    """The loop of S1: the zones that are raised, in turn, before CRR's paths get too bad."""
    count, state, work = len(allowed), new_heights(dual), new_scratch(dual.arcs)
    capacity, anywhere = tight.copy(), np.ones(len(tight), np.bool_)
    paths = np.zeros((count + 1, dual.zones.shape[1]), np.uint64)  # the last is scratch
    raised, steps, solved = np.empty(count * len(tight), np.int64), 0, False
    while not stop[0]:
        zone = cheapest_to_raise(capacity, probability, count, anywhere)
        if zone < 0:
            break
        capacity[zone] += 1
        # If the zone holds no face down, CRR would answer as before.
        if not solved or (state.lowered_by == zone).any():
            solved = solve_heights(dual, capacity, count, state) < 0
            if solved:
                level_lines(dual, state, work, paths[count], paths[:count])
                worth = log_unavailability(dual.zones, probability, certain, paths[:count])
                if (worth > allowed).any():
                    break
        raised[steps], steps = zone, steps + 1
    return raised[:steps]
