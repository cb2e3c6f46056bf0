"""A linear model as arrays, in the form that both solvers get: scaled, and to be minimised."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn

_Floats = NDArray[np.float64]

GAP = 1e-8  # the relative gap at which a solver may stop; tighter than `optimal` needs
FEASIBILITY = 1e-7

# Solvers prune with an absolute tolerance near 1e-6, so small objectives are scaled up to this.
OBJECTIVE_SIZE = 1e3
LARGEST_COST = 1e9


@dataclass(frozen=True)
class Answer:
    """Why a solve ended, apart from what it found."""

    status: Literal["optimal", "infeasible", "stopped"]
    objective: float | None = None
    bound: float | None = None
    values: _Floats | None = field(default=None, repr=False)

    @property
    def found(self) -> bool:
        return self.objective is not None


@dataclass
class Program:
    variables: list[Any]
    integer: NDArray[np.bool_]
    lower: _Floats
    upper: _Floats
    row_first: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: _Floats
    row_lower: _Floats
    row_upper: _Floats
    costs: _Floats
    offset: float
    contradictory: bool  # a constraint with no variables fails
    scale: float = 1.0  # negative if the model maximises
    start: _Floats | None = None

    @staticmethod
    def from_model(model: Any) -> "Program":
        variables = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
        column = {id(variable): index for index, variable in enumerate(variables)}
        first, columns, coefficients, limits, contradictory = [0], [], [], [], False
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = _linear(body, constraint)
            low, high = _limits(low, high)
            if not terms.linear_vars:
                contradictory |= not low - FEASIBILITY <= terms.constant <= high + FEASIBILITY
                continue
            columns += [column[id(variable)] for variable in terms.linear_vars]
            coefficients += terms.linear_coefs
            first.append(len(columns))
            limits.append((low - terms.constant, high - terms.constant))
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        terms = _linear(objective.expr, objective)
        costs = np.zeros(len(variables))
        costs[[column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        lower, upper = np.array([_limits(*v.bounds) for v in variables], float).reshape(-1, 2).T
        row_lower, row_upper = np.array(limits, float).reshape(-1, 2).T
        program = Program(
            variables,
            np.array([variable.is_integer() for variable in variables], np.bool_),
            lower,
            upper,
            np.array(first, np.int32),
            np.array(columns, np.int32),
            np.array(coefficients, float),
            row_lower,
            row_upper,
            costs,
            float(terms.constant),
            contradictory,
        )
        start = np.array([variable.value for variable in variables], float)
        program.start = start if program.allows(start) else None
        program.scale = program._magnification() * (1 if objective.is_minimizing() else -1)
        return program

    def allows(self, values: _Floats) -> bool:
        rows = np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_first))
        activity = np.bincount(rows, self.coefficients * values[self.columns], len(self.row_lower))
        slacks = (
            values - self.lower,
            self.upper - values,
            activity - self.row_lower,
            self.row_upper - activity,
            -abs(values - np.rint(values))[self.integer],
        )
        return all((slack >= -FEASIBILITY).all() for slack in slacks)

    def unscaled(self, value: float | None) -> float | None:
        if value is None or not abs(value) < 1e29:
            return None
        return value / self.scale + self.offset

    def load(self, raw: Answer) -> Answer:
        """Put the better of the solver's solution and the start into the model."""
        known = [values for values in (raw.values, self.start) if values is not None]
        if not known:
            return Answer(raw.status, None, self.unscaled(raw.bound))
        values = min(known, key=lambda candidate: self.scale * float(self.costs @ candidate))
        values = np.where(self.integer, np.rint(values), values)
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        objective = float(self.costs @ values) + self.offset
        if raw.status == "infeasible":  # the start shows that the solver is wrong
            return Answer("stopped", objective)
        return Answer(raw.status, objective, self.unscaled(raw.bound))

    def _magnification(self) -> float:
        largest = float(np.abs(self.costs).max(initial=0))
        typical = largest if self.start is None else abs(float(self.costs @ self.start)) or largest
        if typical == 0:
            return 1.0
        wanted = min(max(1.0, OBJECTIVE_SIZE / typical), LARGEST_COST / largest)
        return 2.0 ** math.ceil(math.log2(wanted))  # a power of two loses no digits


def _linear(expression: Any, owner: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise ValueError(f"{owner.name} is not linear")
    return terms


def _limits(low: float | None, high: float | None) -> tuple[float, float]:
    return -math.inf if low is None else low, math.inf if high is None else high
