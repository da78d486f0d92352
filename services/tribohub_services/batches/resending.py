"""A batch's cases as the rows of a workbook that reads back as the same cases."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from tribohub_services.batches.case_cells import UNREAD, as_number, written
from tribohub_services.batches.case_table import CaseTable
from tribohub_services.batches.catalogue import Input, inputs_of
from tribohub_services.batches.headers import LABEL, Header
from tribohub_services.exports.spreadsheets import Cell
from tribohub_services.quantities.numbers import QuantityError, split_number
from tribohub_services.quantities.reading import LARGEST, plain
from tribohub_services.schemas import InvalidRequestError, Json
from tribohub_services.sheets.headings import Column

_LONGEST_QUANTITY = 200


class _Quantity(NamedTuple):
    number: Fraction
    unit: str


def rows_of(table: CaseTable) -> list[list[Cell]]:
    """The header, and a row for each case with its shared inputs too."""
    known, header = inputs_of(table.process), Header(table.process)
    cases = [{LABEL: case.label, **dict(_parts(case.inputs, known, ""))} for case in table]
    columns = [
        _column(known.get(name) or Input(name), [case.get(name) for case in cases], header)
        for name in dict.fromkeys(name for case in cases for name in case)
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _parts(inputs: Json, known: Mapping[str, Input], prefix: str) -> Iterator[tuple[str, Any]]:
    """A group with an unknown part stays whole, since an unknown heading would fail the table."""
    for key, value in inputs.items():
        name = prefix + key
        if isinstance(value, dict) and value and all(f"{name}.{part}" in known for part in value):
            yield from _parts(value, known, f"{name}.")
        else:
            yield name, value


def _column(one: Input, typed: list[Any], header: Header) -> list[Cell]:
    values = [_read(value) for value in typed] if one.kind else typed
    units = Counter(value.unit for value in values if isinstance(value, _Quantity))
    unit = units.most_common(1)[0][0] if units else ""
    if "" in units or any(map(_would_take_a_unit, values)) or not _can_head(one, unit, header):
        unit = ""
    return [f"{one.name} [{unit}]" if unit else one.name, *(_cell(v, unit) for v in values)]


def _read(typed: Any) -> Any:
    if not isinstance(typed, str) or not as_number(typed):
        return typed
    if len(typed) <= _LONGEST_QUANTITY:
        with suppress(QuantityError):
            number, unit = split_number(plain(typed).strip())
            return _Quantity(number, unit.strip())
    # Or the table's other numbers might settle what a single job refuses.
    return UNREAD + typed


def _would_take_a_unit(value: Any) -> bool:
    if isinstance(value, str):
        return value.startswith(UNREAD) and value[-1].isdigit()
    return not isinstance(value, _Quantity | None)


def _can_head(one: Input, unit: str, header: Header) -> bool:
    try:
        matched = header.matched([Column(0, f"{one.name} [{unit}]")], "")
    except InvalidRequestError:
        return False
    return [(found.input.name, found.unit) for found in matched] == [(one.name, unit)]


def _cell(value: Any, unit: str) -> Cell:
    if isinstance(value, _Quantity):
        number = value.number
        if value.unit == unit and abs(number) < LARGEST and Fraction(repr(float(number))) == number:
            return float(number)
        return f"{written(number)} {value.unit}".rstrip()
    cell: Cell = json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
    return cell
