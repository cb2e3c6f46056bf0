"""Late imports: Pyomo, Numba and the extras cost seconds, so tables name their code by string."""

from importlib import import_module
from typing import Any


def load(target: str) -> Any:
    """The object named by ``"package.module:attribute"``, relative to wideberth."""
    module, _, attribute = target.partition(":")
    return getattr(import_module(f"wideberth.{module}"), attribute)
