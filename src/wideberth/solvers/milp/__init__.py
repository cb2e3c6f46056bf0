"""The one solver layer: a Pyomo model becomes a matrix, which HiGHS or CBC solves."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from wideberth.run import Run
from wideberth.solvers.milp.cbc import solve_with_cbc
from wideberth.solvers.milp.highs import solve_with_highs
from wideberth.solvers.milp.program import Answer, Program

__all__ = ["QUICK_PROOF", "Answer", "solve_model"]

# HiGHS options for a model with a good start, where the primal heuristics only cost time.
QUICK_PROOF = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}


def solve_model(
    model: Any,
    run: Run,
    *,
    seconds: float = math.inf,
    on_progress: Callable[[float | None, float | None], None] | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Answer:
    """Solve a linear Pyomo model within the run's time, or ``seconds`` if that is less.

    The variables' values are the start, if all have one and they are feasible. If the answer has
    an objective, they hold its solution afterwards. ``on_progress`` hears (objective, bound).
    """
    program = Program.from_model(model)
    seconds = min(seconds, run.remaining)
    if program.contradictory:
        return Answer("infeasible")
    if not program.variables:
        return Answer("optimal", program.offset, program.offset)
    if run.stopped or seconds <= 0:
        raw = Answer("stopped")
    elif run.solver == "cbc":
        raw = solve_with_cbc(program, run, seconds)
    else:
        raw = solve_with_highs(program, run, seconds, on_progress, highs_options or {})
    return program.load(raw)
