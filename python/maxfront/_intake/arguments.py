"""Checks of the arguments that are one plain value. Each error names the argument."""

from __future__ import annotations

from collections.abc import Callable, Collection
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._errors import InputError, listed, shown


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Raises unless the argument ``name`` is one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        allowed = listed(choices, "or", most=len(choices))
        raise InputError(f"{name} must be {allowed}, not {shown(value)}")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} must be True or False, not {shown(value)}")


def check_count(name: str, value: Any, least: int, *, required: bool = False) -> None:
    """Raises unless the argument ``name`` is a whole number from ``least``, or may be ``None``."""
    if (required or value is not None) and not (_is_a(value, Integral) and value >= least):
        raise InputError(f"{name} must be a whole number from {least}, not {shown(value)}")


def check_number(
    name: str, value: Any, rule: str = "from 0", obeys: Callable[[Any], bool] = lambda x: x >= 0
) -> None:
    """``rule`` says in words what ``obeys`` tests."""
    if not (_is_a(value, Real) and obeys(value)):
        raise InputError(f"{name} must be a number {rule}, not {shown(value)}")


def _is_a(value: object, kind: type) -> bool:
    return type(value) is int or (isinstance(value, kind) and not isinstance(value, bool))


def as_real(value: Any) -> Any:
    """A decimal, as files and the command have them, as a float. Anything else stays."""
    return float(value) if isinstance(value, Decimal) and not value.is_snan() else value
