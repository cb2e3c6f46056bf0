"""HiGHS, through highspy."""

from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from wideberth.errors import SolverError
from wideberth.run import Run
from wideberth.solvers.milp.program import GAP, Answer, Program

_Status = highspy.HighsModelStatus
_LIMITS = (
    _Status.kTimeLimit,
    _Status.kInterrupt,
    _Status.kSolutionLimit,
    _Status.kIterationLimit,
    _Status.kObjectiveBound,
    _Status.kObjectiveTarget,
)


def new_highs(**options: Any) -> Any:
    """A quiet HiGHS on one thread: it fixes its thread count at first use in a process."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def pass_program(highs: Any, program: Program) -> None:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(program.costs), len(program.row_lower)
    lp.col_cost_ = program.costs * program.scale
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = program.row_first
    lp.a_matrix_.index_ = program.columns
    lp.a_matrix_.value_ = program.coefficients
    lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in program.integer]
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; a coefficient may be too large")


def solve_with_highs(
    program: Program,
    run: Run,
    seconds: float,
    on_progress: Callable[[float | None, float | None], None] | None,
    options: Mapping[str, Any],
) -> Answer:
    highs = new_highs(
        time_limit=float(seconds),
        random_seed=run.seed % 2**31,
        mip_rel_gap=GAP,
        mip_abs_gap=0.0,
        **options,
    )
    pass_program(highs, program)
    if program.start is not None:
        size = len(program.start)
        highs.setSolution(size, np.arange(size, dtype=np.int32), program.start)

    def heed_stop(event: Any) -> None:
        if run.stop[0]:
            event.interrupt()

    def tell_progress(event: Any) -> None:
        if on_progress:
            state = event.data_out
            on_progress(*map(program.unscaled, (state.mip_primal_bound, state.mip_dual_bound)))

    highs.cbSimplexInterrupt += heed_stop
    highs.cbMipInterrupt += heed_stop
    if on_progress:
        highs.cbMipInterrupt += tell_progress
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    # Every model here is bounded, so "unbounded or infeasible" means infeasible.
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Answer("infeasible")
    if status != _Status.kOptimal and status not in _LIMITS:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if program.integer.any():
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if status == _Status.kOptimal else None
    return Answer("optimal" if status == _Status.kOptimal else "stopped", None, bound, values)
