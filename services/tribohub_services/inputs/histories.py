"""A quantity that is constant, or follows a table against time."""

import math
from collections.abc import Sequence
from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.lists import Quantities
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import TIME, Kind
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import TimeTable


class History(fields.Field[float | Json]):
    """Loads to a float or to {"time": [...], "value": [...]}, in SI.

    `names` are the headings that a file's column of values may have, the field's own first.
    """

    def __init__(
        self, kind: Kind, description: str, *, names: Sequence[str], **options: Any
    ) -> None:
        super().__init__(metadata={"description": description, "unit": kind.si}, **options)
        self._names = names
        self._constant = Quantity(kind, description)
        self._inline = _inline(kind)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float | Json:
        if isinstance(value, list):
            raise ValidationError('Give a table as {"time": [...], "value": [...]}.')
        if not isinstance(value, dict):
            constant: float = self._constant.deserialize(value)
            return constant
        table: Json = self._inline.load(value)
        return table

    def json_schema(self) -> Json:
        return {"oneOf": [*self._constant.json_schema()["oneOf"], json_schema(self._inline)]}


def built_history(loaded: float | Json) -> float | TimeTable:
    """What the solver takes for a loaded History."""
    return TimeTable(**loaded) if isinstance(loaded, dict) else loaded


class _Column(Quantities):
    item = "Row"

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> list[Any]:
        for row, cell in enumerate(value if isinstance(value, list) else (), 1):
            if _is_gap(cell):
                raise ValidationError(f"Row {row} has a gap. Give its {attr}, or remove the row.")
        return super()._deserialize(value, attr, data, **kwargs)


def _is_gap(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in ("", "nan")
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _inline(kind: Kind) -> Inputs:
    class Inline(Inputs):
        time = _Column(TIME, "The rising times of the table's rows.", required=True)
        value = _Column(kind, "The value at each time.", required=True)

        @staticmethod
        def build(data: Json) -> TimeTable:
            return TimeTable(**data)

    return Inline()
