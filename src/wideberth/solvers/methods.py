"""The table of methods. Each family's package lists its own rows in METHODS and MODELS."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wideberth.errors import InputError, unknown
from wideberth.lazy import load
from wideberth.problems.catalogue import PROBLEMS


@dataclass(frozen=True)
class Method:
    problem: str
    name: str
    target: str  # "module:function"; the function takes (problem, run) and returns an Outcome
    summary: str


def methods_for(problem: str) -> dict[str, Method]:
    rows = load(f"solvers.{PROBLEMS[problem].family}:METHODS")
    return {row.name: row for row in rows if row.problem == problem}


def find_method(problem: str, name: str) -> Method:
    methods = methods_for(problem)
    if name not in methods:
        raise unknown(f"{problem} method", name, methods)
    return methods[name]


def model_builder(problem: str) -> Callable[[Any], Any]:
    """The function that gives a problem's Pyomo model, for export."""
    models = load(f"solvers.{PROBLEMS[problem].family}:MODELS")
    if problem not in models:
        raise InputError(f"{problem} has no linear model to export")
    return load(models[problem])
