"""Inputs and results as the text of a table's cell."""

import json
from typing import Any

import numpy as np

from tribohub_api.backend import backend
from tribohub_services.display import Scale, System, rounded, scale_for
from tribohub_services.uploads import uses
from tribohub_services.uploads.names import name_of

INPUT_DIGITS = 7
"""Enough to tell a seat's radius from its sphere's."""

_MOST_LISTED = 12


def scale_of(values: list[Any], unit: str, system: System) -> Scale:
    """One for values that stand side by side."""
    sizes = [np.abs(numbers).max() for one in values if (numbers := _numbers(one)).size]
    return scale_for(float(max(sizes, default=0.0)), unit, system)


def cell(value: Any, scale: Scale, digits: int = 4) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    numbers = _numbers(value) / scale.size
    if not numbers.size:
        return str(value)
    if numbers.size > _MOST_LISTED:
        least, most = rounded(numbers.min(), digits), rounded(numbers.max(), digits)
        text = f"{_extent(value)} values, from {least} to {most}"
    elif np.ndim(value) == 2:
        text = "; ".join(cell(row, Scale("", scale.size), digits) for row in value)
    else:
        text = ", ".join(rounded(number, digits) for number in numbers)
    return f"{text} {scale.unit}".rstrip()


def as_typed(name: str, typed: Any) -> str:
    if isinstance(typed, str):
        return name_of(backend().engine, typed) if name.endswith(f".{uses.FIELD}") else typed
    if isinstance(typed, list):
        rows = typed if typed and isinstance(typed[0], list) else [typed]
        if sum(map(len, rows)) > _MOST_LISTED:
            return f"{_extent(typed)} values"
        return "; ".join(", ".join(as_typed("", one) for one in row) for row in rows)
    if isinstance(typed, bool):
        return "Yes" if typed else "No"
    return "" if typed is None or typed == {} else json.dumps(typed)


def _extent(values: list[Any]) -> str:
    return f"{len(values)} × {len(values[0])}" if isinstance(values[0], list) else str(len(values))


def _numbers(value: Any) -> Any:
    if not isinstance(value, int | float | list):
        return np.empty(0)
    try:
        numbers = np.array(value, dtype=float).ravel()
    except (TypeError, ValueError):
        return np.empty(0)
    return numbers[np.isfinite(numbers)]
