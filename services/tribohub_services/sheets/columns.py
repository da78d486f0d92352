"""Columns of quantities, in SI."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from tribohub_services.quantities.kinds import Kind
from tribohub_services.quantities.numbers import QuantityError, split_number
from tribohub_services.quantities.reading import LARGEST, in_si, is_unit, plain, unit_size
from tribohub_services.sheets.cells import UNCALCULATED, bare, marks_gap
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.layout import Table
from tribohub_services.sheets.marks import DecimalMark, settled
from tribohub_services.sheets.rows import StoredNumber, TableError, shown

_LONGEST_CELL = 100
_SIMPLE = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d{1,3})?)(?: ?([a-df-wA-Zµ][\w/]*))?")
_DATE = re.compile(r"\d+:\d\d|\d{1,4}([-./])\d\d?\1\d\d|\d\d?(\. ?|-)[A-Za-zä]{3}\b|\d+ days?,")
_ACCOUNTING = re.compile(r"\([\d., ]+\)|[\d., ]+-")
_WORD = re.compile(r"[^\W\d_][\w/]+")


@dataclass(frozen=True)
class Wanted:
    """`unit` is the request's, given as its field `option`.

    Bare numbers with no unit anywhere are taken as SI only if `is_si_if_bare`.
    """

    column: Column
    kind: Kind
    unit: str | None
    option: str
    is_si_if_bare: bool


@dataclass(frozen=True)
class Columns:
    """`rows` numbers the rows as the file does."""

    rows: list[int]
    values: list[list[float]]


def read_columns(
    table: Table, wanted: Sequence[Wanted], *, most_rows: int, decimal_mark: str | None = None
) -> Columns:
    rows: list[int] = []
    cells: list[list[str]] = [[] for _ in wanted]
    for row in islice(table.rows([one.column for one in wanted]), most_rows + 1):
        rows.append(row.number)
        for one, texts in zip(wanted, cells, strict=True):
            cell = row.cell(one.column.index)
            texts.append(
                cell if isinstance(cell, StoredNumber) else bare(cell[: 2 * _LONGEST_CELL])
            )
    if len(rows) > most_rows:
        raise TableError(f"The table has more than {most_rows:,} rows. Thin it out.")
    decimal = (
        DecimalMark(decimal_mark, "stated")
        if decimal_mark
        else DecimalMark.of(cells, table.sheet.separator)
    )
    values = [
        _values(table, one, rows, settled(texts, decimal))
        for one, texts in zip(wanted, cells, strict=True)
    ]
    return Columns(rows, values)


def _values(table: Table, wanted: Wanted, rows: list[int], cells: Iterator[str]) -> list[float]:
    kind, (unit, size) = wanted.kind, _stated_unit(wanted)
    values: list[float] = []
    first_bare, own_sizes = None, set()
    try:
        for cell in cells:
            number, own_unit = split_cell(cell)
            own_size = unit_size(own_unit, kind) if own_unit else None
            if own_size is None:
                first_bare = first_bare or (rows[len(values)] if number else None)
            elif size is None:
                own_sizes.add(own_size)
            elif own_size != size:
                raise QuantityError(f"{shown(cell)} disagrees with {unit}.")
            values.append(_in_si(number, own_size or size, kind))
    except QuantityError as error:
        raise TableError(f"Row {rows[len(values)]}, {wanted.column}: {error}") from None
    if first_bare and size is None:
        if own_sizes - {1}:
            raise TableError(
                f"Row {first_bare}, {wanted.column}: The number has no unit, while others have one."
            )
        if not own_sizes:
            _require_si(table, wanted)
    return values


def _stated_unit(wanted: Wanted) -> tuple[str, Fraction | None]:
    """The words for the whole column's unit, and its size."""
    column, sizes = wanted.column, {}
    if column.has_factor:
        raise TableError(f"The heading of {column} holds a factor. Give a unit alone.")
    for unit in column.units(wanted.kind):
        try:
            sizes[unit_size(unit, wanted.kind)] = f"the file's unit {unit!r}"
        except QuantityError as error:
            raise TableError(f"The unit of {column}: {error}") from None
    if wanted.unit:
        sizes.setdefault(unit_size(wanted.unit, wanted.kind), f"{wanted.option} {wanted.unit!r}")
    if len(sizes) > 1:
        raise TableError(f"For {column}, {' and '.join(sizes.values())} disagree. Keep one.")
    return next(((words, size) for size, words in sizes.items()), ("", None))


def _require_si(table: Table, wanted: Wanted) -> None:
    kind = wanted.kind
    advice = f"Give {wanted.option}, or put the unit in the heading, as in [{{unit}}]."
    if not wanted.is_si_if_bare:
        advice = advice.replace("{unit}", kind.si)
        raise TableError(
            f"There is no unit for {wanted.column}, in the file or the request. {advice}"
        )
    require_no_other_unit(table.remarks, wanted.column, kind, advice)


def require_no_other_unit(remarks: list[str], column: Column, kind: Kind, advice: str) -> None:
    """Before a column of bare numbers is taken as SI. `advice` may name the other as {unit}."""
    for word in dict.fromkeys(_WORD.findall(plain(" ".join(remarks)).replace("_", " "))):
        # "Dan" and "Min" are hardly units.
        if (len(word) > 3 or not word.istitle()) and _is_other_than_si(word, kind):
            advice = advice.replace("{unit}", word if is_unit(word, kind) else kind.si)
            raise TableError(
                f"There is no unit for {column}. It would be read in {kind.si}, but the "
                f"file speaks of {word} elsewhere. {advice}"
            )


def _is_other_than_si(word: str, kind: Kind) -> bool:
    try:
        return is_unit(word, kind) and unit_size(word, kind) != 1
    except QuantityError:
        return True


def split_cell(cell: str) -> tuple[Fraction, str]:
    """Its number and its unit, if any. Raises QuantityError."""
    if len(cell) > _LONGEST_CELL:
        raise QuantityError(f"{shown(cell)} is not a number.")
    if simple := _SIMPLE.fullmatch(cell):
        return Fraction(Decimal(simple[1].replace(",", "."))), simple[2] or ""
    if cell == UNCALCULATED:
        raise QuantityError(
            "Its formula has no stored value. Open the workbook in a spreadsheet, and save it."
        )
    if not cell or marks_gap(cell):
        what = f"holds {shown(cell)}" if cell else "is empty"
        raise QuantityError(f"There is a gap: the cell {what}. Fill it in, or remove the row.")
    if _DATE.match(cell):
        raise QuantityError(f"{shown(cell)} is a date or a clock time. Give a number.")
    if _ACCOUNTING.fullmatch(cell):
        raise QuantityError(f"If {shown(cell)} is negative, write a minus sign before its digits.")
    number, unit = split_number(plain(cell))
    return number, unit.strip()


def _in_si(number: Fraction, size: Fraction | None, kind: Kind) -> float:
    # As in a list given inline: a computed tail may be far too small for a typed quantity.
    is_tiny = number.denominator > LARGEST and abs(number * (size or 1)) < 1 / LARGEST
    return 0.0 if is_tiny else in_si(number, size, kind)
