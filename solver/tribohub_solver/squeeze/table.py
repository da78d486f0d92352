"""A load or a velocity against time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tribohub_solver.errors import InvalidInputError, finite_array

MOST_ROWS = 100_000


@dataclass(frozen=True)
class TimeTable:
    """Values at rising times (s), joined by straight lines. A run starts at the first time."""

    time: Sequence[float]
    value: Sequence[float]

    def __post_init__(self) -> None:
        for name in ("time", "value"):
            object.__setattr__(self, name, _column(name, getattr(self, name)))
        times, values = len(self.time), len(self.value)
        if times != values:
            lacking = "value" if values < times else "time"
            raise InvalidInputError(
                lacking,
                f"Row {min(times, values) + 1} has no {lacking}: the table has {times} times and "
                f"{values} values.",
            )
        if not 2 <= times <= MOST_ROWS:
            raise InvalidInputError(
                "time", f"A table needs from 2 to {MOST_ROWS:,} rows, not {times:,}."
            )
        for row in np.flatnonzero(np.diff(self.time) <= 0)[:1]:
            earlier, later = self.time[row : row + 2]
            fault = (
                f"repeats the time of row {row + 1}, {later:.10g} s. For a sudden change, give it "
                "a short time"
                if later == earlier
                else f"is at {later:.10g} s, before the {earlier:.10g} s of row {row + 1}"
            )
            raise InvalidInputError("time", f"The times must rise, but row {row + 2} {fault}.")


def _column(name: str, values: Sequence[float]) -> tuple[float, ...]:
    try:
        column = finite_array(name, values)
    except InvalidInputError:
        for row, value in enumerate(values if isinstance(values, Sequence | np.ndarray) else (), 1):
            if not isinstance(value, int | float | np.number) or not np.isfinite(value):
                message = f"Row {row} has a gap: its {name} is {value}, not a finite number."
                raise InvalidInputError(name, message) from None
        raise
    if column.ndim != 1:
        raise InvalidInputError(name, f"{name} must be a list of numbers, one for each row.")
    return tuple(column.tolist())
