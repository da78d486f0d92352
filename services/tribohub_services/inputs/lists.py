"""Lists and tables of quantities, which may be long."""

from functools import cache
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields

from tribohub_services.quantities.kinds import Kind
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import LARGEST, read_quantity
from tribohub_services.schemas import Json

_MOST_TEXTS = 50_000


class Quantities(fields.Field[list[Any]]):
    """A list, or with `rows` a list of equally long lists. `rows` is what one is called.

    Plain numbers are checked in bulk. Each may instead be text with a unit.
    """

    item = "Item"

    def __init__(
        self, kind: Kind, description: str, *, rows: str | None = None, **options: Any
    ) -> None:
        super().__init__(metadata={"description": description, "unit": kind.si}, **options)
        self.kind, self.rows = kind, rows

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> list[Any]:
        table = self._table(value)
        items = [item for row in table for item in row]
        if not set(map(type, items)) <= {int, float} or not _are_in_range(items):
            items = self._read_each(items, len(table[0]))
        numbers = np.array(items, dtype=float)
        # The tail of a computed pressure may be far too small for a typed quantity.
        numbers[np.abs(numbers) < 1 / LARGEST] = 0.0
        loaded: list[Any] = numbers.reshape(len(table), -1).tolist() if items else table
        return loaded if self.rows else loaded[0]

    def json_schema(self) -> Json:
        schema: Json = {"oneOf": [{"type": "number"}, {"type": "string"}]}
        for _ in range(2 if self.rows else 1):
            schema = {"type": "array", "items": schema}
        return schema

    def _table(self, value: Any) -> list[list[Any]]:
        wanted = self.metadata["description"]
        if not isinstance(value, list):
            raise ValidationError(f"Give a list, in square brackets. {wanted}")
        if not self.rows:
            return [value]
        for number, row in enumerate(value, 1):
            if not isinstance(row, list):
                raise ValidationError(f"{self.rows} {number} is not a list. {wanted}")
            if len(row) != len(value[0]):
                raise ValidationError(
                    f"{self.rows} {number} has {len(row)} values, but the first has "
                    f"{len(value[0])}. {wanted}"
                )
        return value

    def _read_each(self, items: list[Any], width: int) -> list[float]:
        if len({item for item in items if isinstance(item, str)}) > _MOST_TEXTS:
            raise ValidationError(
                f"At most {_MOST_TEXTS:,} values may be text. Give numbers in {self.kind.si}."
            )
        read_text = cache(lambda text: read_quantity(text, self.kind))
        numbers: list[float] = []
        try:
            for item in items:
                if type(item) in (int, float) and abs(item) < LARGEST:
                    numbers.append(item)
                else:
                    text = isinstance(item, str)
                    numbers.append(read_text(item) if text else read_quantity(item, self.kind))
        except QuantityError as error:
            row, column = divmod(len(numbers), width)
            place = f"{self.rows} {row + 1}, item" if self.rows else self.item
            raise ValidationError(f"{place} {column + 1}: {error}") from None
        return numbers


def _are_in_range(numbers: list[float]) -> bool:
    return all(-LARGEST < number < LARGEST for number in numbers)
