"""A table against time from an uploaded file: which sheet and columns hold it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import BinaryIO

from tribohub_services.quantities.kinds import TIME, Kind
from tribohub_services.quantities.reading import is_unit
from tribohub_services.schemas import Json
from tribohub_services.sheets.choices import chosen_column, chosen_sheets, listed
from tribohub_services.sheets.columns import Columns, Wanted, read_columns
from tribohub_services.sheets.files import sheets_in
from tribohub_services.sheets.headings import Column, folded
from tribohub_services.sheets.layout import Table, table_in
from tribohub_services.sheets.rows import Sheet, TableError, in_sheet, shown
from tribohub_solver.squeeze.table import MOST_ROWS


@dataclass(frozen=True)
class _Role:
    """The time or the value. `column` and `unit` are the request's."""

    name: str
    kind: Kind
    headings: Sequence[str]
    column: str | None
    unit: str | None

    def candidates(self, table: Table) -> list[Column]:
        """The columns that its name or its unit points to."""
        with_unit = [c for c in table.columns if any(is_unit(u, self.kind) for u in c.units())]
        for heading in self.headings:
            if named := [column for column in table.columns if heading in column.names]:
                # "t [s]" beside "T [°C]".
                return [column for column in named if column in with_unit] or named
        words = {heading for heading in self.headings if len(heading) > 1}
        return [
            column
            for column in table.columns
            if column in with_unit or any(words & set(name.split()) for name in column.names)
        ]

    def wanted(self, column: Column) -> Wanted:
        is_plain = folded(column.heading) in self.headings
        return Wanted(column, self.kind, self.unit, f"{self.name}_unit", is_plain)


def read_history(file: BinaryIO, kind: Kind, names: Sequence[str], options: Json) -> Json:
    """{"time", "value"} in SI. Raises TableError."""
    time, value = (
        _Role(name, own, headings, options.get(f"{name}_column"), options.get(f"{name}_unit"))
        for name, own, headings in (
            ("time", TIME, ("time", "t")),
            ("value", kind, (*map(folded, names), "value")),
        )
    )
    table = _table(chosen_sheets(sheets_in(file), options.get("sheet")), time, value)
    with in_sheet(table.sheet):
        columns = _columns(table, time, value)
        wanted = [time.wanted(columns[0]), value.wanted(columns[1])]
        mark = options.get("decimal_mark")
        read = read_columns(table, wanted, most_rows=MOST_ROWS, decimal_mark=mark)
        _require_rising(read, columns[0])
    return dict(zip(("time", "value"), read.values, strict=True))


def _table(sheets: list[Sheet], time: _Role, value: _Role) -> Table:
    names = [*time.headings, *value.headings]
    names += [folded(role.column) for role in (time, value) if role.column]
    tables = [table for sheet in sheets if (table := table_in(sheet, names))]
    if not tables:
        raise TableError(
            f"No table was found. It needs two columns of numbers, such as time [s] and "
            f"{value.headings[0]} [{value.kind.si}]."
        )
    # Unless the request describes the values, only a sheet that does so itself could be read.
    if len(tables) > 1 and not (value.column or value.unit):
        tables = [table for table in tables if _describes(table, value)] or tables
    if len(tables) > 1:
        found = listed([shown(table.sheet.name or "") for table in tables])
        raise TableError(f"The sheets {found} each hold a table. Choose one with sheet.")
    return tables[0]


def _describes(table: Table, role: _Role) -> bool:
    cells = (cell for row in table.sample[:2] for cell in row.filled())
    has_units = any(is_unit(cell.lstrip("0123456789.,+- "), role.kind) for cell in cells)
    return has_units or bool(role.candidates(table))


def _columns(table: Table, time: _Role, value: _Role) -> tuple[Column, Column]:
    labels = {name for row in table.sample[:2] for name in Column(0, row.filled()[0]).names}
    if "time" in labels and len(table.columns) > 2:
        raise TableError("The times run along a row. Put them in a column.")
    numeric = table.numeric_columns()
    first, second = _column(table, time, numeric), _column(table, value, numeric)
    if len(numeric) == 2:
        first = first or next(column for column in numeric if column != second)
        if first in numeric:
            second = second or next(column for column in numeric if column != first)
    if first is None or second is None:
        role = value if first else time
        raise TableError(
            f"It is not clear which column holds the {role.headings[0]}. Give {role.name}_column: "
            f"there are {listed([str(column) for column in numeric or table.columns])}."
        )
    if first == second:
        raise TableError(f"The time and the {value.headings[0]} cannot both be in {first}.")
    return first, second


def _column(table: Table, role: _Role, numeric: list[Column]) -> Column | None:
    if role.column:
        return chosen_column(table, role.column)
    found = role.candidates(table)
    if len(found) > 1:
        raise TableError(
            f"The {role.headings[0]} may be in {listed([str(c) for c in found], 'or')}. Choose "
            f"one with {role.name}_column."
        )
    # Among several columns, a force alone may as well be the body's weight as the load.
    if found and role.kind is not TIME and len(numeric) > 2:
        words = {word for name in found[0].names for word in name.split()}
        if words.isdisjoint(role.headings) and found[0].names.isdisjoint(role.headings):
            return None
    return found[0] if found else None


def _require_rising(read: Columns, column: Column) -> None:
    if len(read.rows) < 2:
        raise TableError(f"A table needs at least 2 rows of numbers; this has {len(read.rows)}.")
    for (above, earlier), (row, later) in pairwise(zip(read.rows, read.values[0], strict=True)):
        if later == earlier:
            raise TableError(
                f"Row {row}, {column}: The times must rise, but this repeats the {later:.10g} s of "
                f"row {above}. For a sudden change, give it a short time."
            )
        if later < earlier:
            raise TableError(
                f"Row {row}, {column}: The times must rise, but {later:.10g} s is before the "
                f"{earlier:.10g} s of row {above}."
            )
