"""A surface's values, given inline as a list of rows."""

import math
from functools import cache
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.numbers import QuantityError, split_number
from tribohub_services.quantities.reading import LARGEST, plain, read_quantity
from tribohub_services.schemas import Json
from tribohub_solver.arrays import FloatArray

_MOST_TEXTS = 50_000


class GridValues(fields.Field[tuple[FloatArray, dict[int, float]]]):
    """Loads to the bare numbers, with NaN elsewhere, and those with a unit by their flat index."""

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description, "unit": LENGTH.si}, **options)

    def _deserialize(
        self, value: Any, attr: str | None, data: Any, **kwargs: Any
    ) -> tuple[FloatArray, dict[int, float]]:
        width = _width(value)
        items = [item for row in value for item in row]
        if len({item for item in items if isinstance(item, str)}) > _MOST_TEXTS:
            raise ValidationError(
                f"At most {_MOST_TEXTS:,} values may be text. Give numbers, and their unit as unit."
            )
        read_text, with_units = cache(_read_text), {}
        for index, item in enumerate(items):
            if (
                item is None
                or isinstance(item, float)
                or (type(item) is int and abs(item) < LARGEST)
            ):
                continue
            try:
                is_text = isinstance(item, str)
                number, has_unit = (
                    read_text(item) if is_text else (read_quantity(item, LENGTH), True)
                )
            except QuantityError as error:
                row, column = divmod(index, width)
                raise ValidationError(f"Row {row + 1}, column {column + 1}: {error}") from None
            items[index] = None if has_unit else number
            if has_unit:
                with_units[index] = number
        return np.array(items, dtype=float).reshape(-1, width), with_units

    def json_schema(self) -> Json:
        item = {"anyOf": [{"type": "number", "nullable": True}, {"type": "string"}]}
        return {"type": "array", "items": {"type": "array", "items": item}}


def _width(rows: object) -> int:
    if not isinstance(rows, list) or not rows or not isinstance(rows[0], list) or not rows[0]:
        raise ValidationError("Give a list of rows, one for each y, as in [[0, 1], [2, 3]].")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise ValidationError(f"Row {number} is not a list.")
        if len(row) != len(rows[0]):
            raise ValidationError(
                f"Row {number} has {len(row)} values, but the first has {len(rows[0])}. Give a "
                "missing point as null."
            )
    return len(rows[0])


def _read_text(text: str) -> tuple[float, bool]:
    """The number, and whether it had a unit and so is in SI."""
    if text.strip().casefold() in ("", "nan"):
        return math.nan, False
    number = read_quantity(text, LENGTH)
    return number, bool(split_number(plain(text))[1].strip())
