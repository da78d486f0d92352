"""A batch from a file: a column for the label and for each input, and a row for each case."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, BinaryIO

from marshmallow import ValidationError

from tribohub_services.batches.case_cells import UNREAD, as_number, as_text, unread, value_of
from tribohub_services.batches.catalogue import inputs_of
from tribohub_services.batches.headers import LABEL, Header, Matched
from tribohub_services.batches.plans import MOST_CASES, Errors, Plan, Planned, Varied, too_many
from tribohub_services.declaration import Process
from tribohub_services.quantities.kinds import RATIO
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.schemas import InvalidRequestError, Text
from tribohub_services.sheets.choices import chosen_sheets, listed
from tribohub_services.sheets.columns import require_no_other_unit
from tribohub_services.sheets.files import sheets_in
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.marks import DecimalMark, settler, workbook_settler
from tribohub_services.sheets.records import Records, header_of, records_in
from tribohub_services.sheets.rows import Row, Sheet, TableError, in_sheet, shown

_LABEL = Text("")
_LONGEST_ROW = 1000


def from_table(
    process: Process, file: BinaryIO, sheet: str | None = None, decimal_mark: str | None = None
) -> Plan:
    """The seekable file is CSV or xlsx. Raises InvalidRequestError for a fault of the whole."""
    header = Header(process)
    try:
        found, top = _located(process, sheets_in(file, header.is_heading), sheet, header)
        with in_sheet(found):
            records = records_in(found, top, header.is_heading, MOST_CASES)
            where = f"Sheet {shown(found.name)}, row" if found.name else "Row"
            matched = header.matched(records.columns, f"{where} {top.number}")
            return _planned(records, matched, decimal_mark)
    except TableError as error:
        raise InvalidRequestError({"table": [str(error)]}) from None


def _located(
    process: Process, sheets: list[Sheet], choice: str | None, header: Header
) -> tuple[Sheet, Row]:
    tops = ((sheet, header_of(sheet, header.is_heading)) for sheet in chosen_sheets(sheets, choice))
    found = [(sheet, top) for sheet, top in tops if top]
    # A sheet of notes may name an input here and there.
    for is_likely in (all, lambda known: sum(known) > 1):
        found = [(s, t) for s, t in found if is_likely(map(header.is_heading, t.filled()))] or found
        if len(found) > 1:
            found = [(s, t) for s, t in found if len(t.filled()) > 1] or found
    if len(found) > 1:
        names = listed([shown(sheet.name or "") for sheet, _ in found])
        raise TableError(f"The sheets {names} each hold a table. Choose one with sheet.")
    if not found:
        names = listed([one.name for one in inputs_of(process).values() if one.kind][:3])
        raise TableError(
            f"No header was found. It needs the names of inputs of {process.id}, such as {names}. "
            f"GET /processes/{process.id}/template gives a table to start from."
        )
    return found[0]


def _planned(records: Records, matched: list[Matched], decimal_mark: str | None) -> Plan:
    label = next((one.column for one in matched if one.input.name == LABEL), None)
    inputs = [one for one in matched if one.input.name != LABEL]
    rows, remarks = _without_notes(records, inputs)
    if not inputs:
        raise TableError("The table has labels alone. Add a column for each input.")
    if not rows:
        raise TableError(f"There is no case below the header in row {records.header.number}.")
    if len(rows) > MOST_CASES:
        raise TableError(too_many(f"The table has more than {MOST_CASES:,}"))
    misaligned = records.misalignments(rows, {one.column.index for one in matched})
    aligned = [row for row in rows if row.number not in misaligned]
    strays = _strays(records, aligned)
    readers = _readers(records.sheet, aligned, inputs, remarks, decimal_mark)
    cases = []
    for row in rows:
        errors: Errors = {}
        if fault := misaligned.get(row.number) or strays.get(row.number):
            cells, errors["inputs"] = _unread_row(row, inputs, records.sheet), [fault]
        else:
            cells = _cells(row, inputs, readers, errors)
        cases.append(Planned(cells, row.number, _label(row, label, errors), errors or None))
    return Plan([Varied(one.input.name, column=str(one.column)) for one in inputs], cases)


def _without_notes(records: Records, inputs: list[Matched]) -> tuple[list[Row], list[str]]:
    """Words below the last row of values are notes, unless they may be a case that lacks some."""
    rows, end = records.rows, len(records.rows)
    while end and _may_be_note(rows[end - 1], inputs):
        end -= 1
    previous = rows[end - 1].number if end else rows[0].number if rows else 0
    for row in rows[end:]:
        is_short = records.sheet.separator and len(row.cells) < len(records.header.cells)
        if end and len(records.columns) > 1 and (row.number > previous + 1 or is_short):
            break
        end, previous = end + 1, row.number
    return rows[:end], records.remarks + [cell for row in rows[end:] for cell in row.filled()]


def _may_be_note(row: Row, inputs: list[Matched]) -> bool:
    """It gives no input, or is one cell of several words."""
    given = [cell for one in inputs if (cell := row.cell(one.column.index))]
    if len(given) != 1 or len(row.filled()) > 1:
        return not given
    return " " in given[0] and not as_number(given[0]) and not given[0].startswith(("[", "{"))


def _strays(records: Records, rows: list[Row]) -> dict[int, str]:
    """The rows with something under no heading. A first column that counts them is no fault."""
    headed = {column.index for column in records.columns}
    first = [row.cell(0) for row in rows]
    if all(map(str.isdecimal, first)) and len(set(first)) == len(first):
        headed.add(0)
    found = {}
    for row in rows:
        for index in range(len(row.cells)):
            if index not in headed and (cell := row.cell(index)):
                found[row.number] = (
                    f"There is no heading for {shown(cell)} in {Column(index)}. Name its input, or "
                    "start the heading with # for a column of remarks."
                )
    if len(found) == len(rows) > 0:
        raise TableError(f"Row {rows[0].number}: {found[rows[0].number]}")
    return found


def _readers(
    sheet: Sheet, rows: list[Row], inputs: list[Matched], remarks: list[str], mark: str | None
) -> list[Callable[[str], Any]]:
    numbers: list[list[str]] = []
    for one in inputs:
        kind, cells = one.input.kind, (row.cell(one.column.index) for row in rows)
        numbers.append([text for text in map(as_number, cells) if text] if kind else [])
        is_bare = not one.unit and any(text[-1].isdigit() for text in numbers[-1])
        if kind and kind is not RATIO and is_bare:
            advice = "Put the unit in the heading, as in [{unit}]."
            require_no_other_unit(remarks, one.column, kind, advice)
    decimal = DecimalMark(mark, "stated") if mark else DecimalMark.of(numbers, sheet.separator)
    settling = workbook_settler if sheet.name is not None else settler
    remembering = lru_cache(maxsize=256, typed=True)
    return [
        remembering(partial(value_of, matched=one, settle=settling(cells, decimal)))
        for one, cells in zip(inputs, numbers, strict=True)
    ]


def _cells(
    row: Row, inputs: list[Matched], readers: list[Callable[[str], Any]], errors: Errors
) -> list[Any]:
    values, given = [], {}
    for one, read in zip(inputs, readers, strict=True):
        cell, name = row.cell(one.column.index), one.input.name
        try:
            values.append(read(cell) if cell else None)
        except QuantityError as error:
            values.append(unread(cell, one))
            errors[name] = [str(error)]
        if cell:
            given[name] = values[-1]
    for place, one in enumerate(inputs):
        name = one.input.name
        whole = name.rpartition(".")[0]
        if name in given and not isinstance(given.get(whole, {}), dict):
            values[place] = f"{UNREAD}{given[name]}, beside {given[whole]}"
            errors.setdefault(name, [f"Give {whole} as a whole or by parts; not both."])
    return values


def _unread_row(row: Row, inputs: list[Matched], sheet: Sheet) -> list[Any]:
    """Its text stands for its first quantity, and no shared input may stand in for the others."""
    text = as_text((sheet.separator or ";").join(row.cells)[:_LONGEST_ROW])
    first = next((one for one in inputs if one.input.kind), inputs[0])
    return [UNREAD + text if one is first else "?" for one in inputs]


def _label(row: Row, column: Column | None, errors: Errors) -> str | None:
    text = as_text(row.cell(column.index)) if column else ""
    try:
        _LABEL.deserialize(text)
    except ValidationError as error:
        errors[LABEL] = list(map(str, error.messages))
        return text[: Text.LONGEST].encode(errors="replace").decode().replace("\0", "")
    return text or None
