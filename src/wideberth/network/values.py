"""Checks on the numbers that files and graphs supply."""

import math

from wideberth.errors import InputError


def number(value: object, what: str) -> float:
    try:
        parsed = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r}, which is not a number") from None
    if not math.isfinite(parsed):
        raise InputError(f"{what} is {value}, but must be a finite number")
    return parsed


def non_negative(value: object, what: str) -> float:
    parsed = number(value, what)
    if parsed < 0:
        raise InputError(f"{what} is {value}, but must not be negative")
    return parsed


def probability(value: object, what: str) -> float:
    parsed = number(value, what)
    if not 0 <= parsed <= 1:
        raise InputError(f"{what} is {value}, but must lie in [0, 1]{_percent_hint(parsed)}")
    return parsed


def availability(value: object, what: str, *, perfect: bool = False) -> float:
    """A number in (0, 1), or in (0, 1] where something may be ``perfect``."""
    parsed = number(value, what)
    if not (0 < parsed < 1 or (perfect and parsed == 1)):
        interval = "(0, 1]" if perfect else "(0, 1)"
        raise InputError(f"{what} is {value}, but must lie in {interval}{_percent_hint(parsed)}")
    return parsed


def _percent_hint(value: float) -> str:
    return f"; if it is a percentage, write {value / 100:.12g}" if 1 < value <= 100 else ""
