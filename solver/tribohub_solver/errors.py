"""What the solver raises, and how it says that a result needs care."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray

_Value = TypeVar("_Value")


class SolverError(Exception):
    """Base of every error that the solver raises on purpose."""


class InvalidInputError(SolverError, ValueError):
    """An input that the model cannot take. `field` names it, with dots for nesting."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return self.message


class NoSolutionError(SolverError):
    """The inputs are each valid, but the model has no solution for them."""


class NotConvergedError(SolverError):
    """The numerical method did not reach an answer that could be trusted."""


@dataclass(frozen=True)
class ModelWarning:
    """A reason to doubt a result. `code` is stable; `message` is for people."""

    code: str
    message: str


def require_finite(field: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InvalidInputError(field, f"{field} must be a finite number, not {value!r}.")


def require_positive(field: str, value: float) -> None:
    require_finite(field, value)
    if value <= 0:
        raise InvalidInputError(field, f"{field} must be greater than zero, not {value:g}.")


def require_between(field: str, value: float, low: float, high: float) -> None:
    require_finite(field, value)
    if not low <= value <= high:
        raise InvalidInputError(
            field, f"{field} must be between {low:g} and {high:g}, not {value:g}."
        )


def require_choice(field: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InvalidInputError(field, f"{field} must be {' or '.join(choices)}, not {value!r}.")


def finite_array(field: str, values: ArrayLike) -> FloatArray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InvalidInputError(
            field, f"{field} must hold numbers only, in rows of equal length."
        ) from None
    if not np.isfinite(array).all():
        raise InvalidInputError(field, f"Every value of {field} must be a finite number.")
    return array


def positive_values(field: str, values: ArrayLike) -> FloatArray:
    """One case stays a numpy scalar, on which arithmetic is ten times quicker than on an array."""
    if isinstance(values, float | int) and 0 < values < math.inf:
        return cast(FloatArray, np.float64(values))
    array = finite_array(field, values)
    if array.size:
        require_positive(field, array.min())
    return array


def require_one_of(**values: _Value | None) -> tuple[str, _Value]:
    """The name and value of the only alternative that was given."""
    given = [(name, value) for name, value in values.items() if value is not None]
    if len(given) == 1:
        return given[0]
    *others, last = values
    found = " and ".join(name for name, _ in given) + " were" if given else "none was"
    raise InvalidInputError(
        given[-1][0] if given else others[0],
        f"Give exactly one of {', '.join(others)} or {last}; {found} given.",
    )
