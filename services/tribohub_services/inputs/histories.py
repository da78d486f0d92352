"""A quantity that is constant, or follows a table against time."""

import math
from collections.abc import Sequence
from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.history_files import read_history
from tribohub_services.inputs.lists import Quantities
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import TIME, Kind
from tribohub_services.schemas import Choice, Json, Quantity, StrictSchema, Text, Unit
from tribohub_services.sheets.rows import TableError
from tribohub_services.uploads import uses
from tribohub_solver import TimeTable

_COLUMN = "by its heading, its letter or its number from 1. Needed only if that is not clear."


class History(fields.Field[float | Json]):
    """Loads to a float or to {"time": [...], "value": [...]}, in SI.

    `names` are the headings that a file's column of values may have, the field's own first.
    """

    def __init__(
        self, kind: Kind, description: str, *, names: Sequence[str], **options: Any
    ) -> None:
        super().__init__(metadata={"description": description, "unit": kind.si}, **options)
        self._kind, self._names = kind, names
        self._constant = Quantity(kind, description)
        self._inline, self._uploaded = _inline(kind), _uploaded(kind)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float | Json:
        if isinstance(value, list):
            raise ValidationError(
                'Give a table as {"time": [...], "value": [...]}, or {"upload": ID}.'
            )
        if not isinstance(value, dict):
            constant: float = self._constant.deserialize(value)
            return constant
        if "file" in value:
            raise ValidationError({"file": [uses.NO_PATHS]})
        if not value.keys().isdisjoint(self._uploaded.fields):
            return self._read(self._uploaded.load(value))
        table: Json = self._inline.load(value)
        return table

    def json_schema(self) -> Json:
        tables = [json_schema(self._inline, "A table"), json_schema(self._uploaded, "From a file")]
        return {"oneOf": [*self._constant.json_schema()["oneOf"], *tables]}

    def _read(self, options: Json) -> Json:
        with uses.opened(options[uses.FIELD]) as file:
            try:
                return read_history(file, self._kind, self._names, options)
            except TableError as error:
                raise ValidationError({uses.FIELD: [str(error)]}) from None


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


def _uploaded(kind: Kind) -> StrictSchema:
    class Uploaded(StrictSchema):
        upload = Text("The id that POST /uploads gave a CSV or xlsx file.", required=True)
        sheet = Text("A workbook's sheet, by its name or its number from 1.")
        time_column = Text(f"The column of times, {_COLUMN}")
        value_column = Text(f"The column of values, {_COLUMN}")
        time_unit = Unit(TIME, "The unit of the times, if the file has none.")
        value_unit = Unit(kind, "The unit of the values, if the file has none.")
        decimal_mark = Choice(".,", "Needed only if a number such as 1,500 leaves it in doubt.")

    return Uploaded()
