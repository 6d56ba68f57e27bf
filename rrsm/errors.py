"""What rrsm raises and warns with."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the mend."""


class Notice(UserWarning):
    """Something that rrsm did with the input, or suspects of it, that the user should know."""


class ConvergenceWarning(UserWarning):
    """The draws of a fit cannot be trusted yet."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


def whole_number(name: str, value: object, least: int) -> int:
    """Return `value` as an int, or say what the argument `name` should have been."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give a whole number of at least {least}.")
    return int(value)


def positive(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} is {value!r}; give a positive, finite number.")
    return float(value)


def one_of(name: str, value: object, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; choose one of {', '.join(choices)}.")
