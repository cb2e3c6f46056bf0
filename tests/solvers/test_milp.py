import os
import random
import signal
import threading

import pyomo.environ as pyo
import pytest

from wideberth.run import Run
from wideberth.solvers.milp import solve_model
from wideberth.solvers.supervise import supervise

pytestmark = pytest.mark.parametrize("solver", ["highs", "cbc"])


def knapsack(scale=1.0):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=sum(w * model.x[i] for i, w in enumerate([5, 7, 4, 3])) <= 14)
    worth = sum(scale * v * model.x[i] for i, v in enumerate([8, 11, 6, 4]))
    model.worth = pyo.Objective(expr=worth + scale, sense=pyo.maximize)
    return model


def market_split():
    """Too hard to finish. The start, all zero, costs the sum of the targets."""
    rng = random.Random(1)
    rows = [[rng.randrange(100) for _ in range(60)] for _ in range(7)]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), domain=pyo.Binary, initialize=0)
    model.short = pyo.Var(range(7), bounds=(0, None), initialize=lambda m, r: sum(rows[r]) // 2)

    @model.Constraint(range(7))
    def split(m, r):
        return sum(a * m.x[i] for i, a in enumerate(rows[r])) + m.short[r] == sum(rows[r]) // 2

    model.miss = pyo.Objective(expr=sum(model.short.values()))
    return model


@pytest.mark.parametrize("scale", [1, 1e-13, 1e12])
def test_optimum_and_bound_at_any_scale(solver, scale):
    model = knapsack(scale)
    answer = solve_model(model, Run(solver=solver))
    assert answer.status == "optimal"
    assert [answer.objective / scale, answer.bound / scale] == pytest.approx([22, 22], rel=1e-7)
    assert [model.x[i].value for i in range(4)] == [0, 1, 1, 1]


def test_infeasible(solver):
    model = knapsack()
    model.too_many = pyo.Constraint(expr=sum(model.x.values()) >= 3.2)
    answer = solve_model(model, Run(solver=solver))
    assert (answer.status, answer.found) == ("infeasible", False)


def test_with_no_time_the_start_is_the_answer(solver):
    model = market_split()
    start = pyo.value(model.miss)
    answer = solve_model(model, Run(solver=solver, time_limit=0))
    assert (answer.status, answer.objective) == ("stopped", start)


def test_the_solver_accepts_the_start(solver):
    """A planted exact split, which no solver would find by itself in time."""
    rng, model = random.Random(2), pyo.ConcreteModel()
    planted = [rng.randrange(2) for _ in range(60)]
    model.x = pyo.Var(range(60), domain=pyo.Binary, initialize=dict(enumerate(planted)))
    model.y = pyo.Var(domain=pyo.Binary, initialize=1)
    model.rows = pyo.ConstraintList()
    for _ in range(7):
        row = [rng.randrange(100) for _ in planted]
        model.rows.add(sum(a * (model.x[i] - planted[i]) for i, a in enumerate(row)) == 0)
    model.gain = pyo.Objective(expr=model.y, sense=pyo.maximize)
    assert solve_model(model, Run(solver=solver, time_limit=20)).status == "optimal"


def test_a_time_limit_keeps_the_best_solution_and_a_bound(solver):
    model = market_split()
    start = pyo.value(model.miss)
    answer = solve_model(model, Run(solver=solver, time_limit=1))
    assert answer.status == "stopped"
    assert answer.bound <= answer.objective <= start
    assert answer.objective == pytest.approx(pyo.value(model.miss))


def test_ctrl_c_keeps_the_best_solution(solver):
    model, run = market_split(), Run(solver=solver, time_limit=100)
    threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
    answer, stopped = supervise(lambda: solve_model(model, run), run, None)
    assert (stopped, answer.status, answer.found) == ("interrupt", "stopped", True)
    assert run.remaining > 0
