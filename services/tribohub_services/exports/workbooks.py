"""The xlsx half of `spreadsheets`, apart because openpyxl is slow to import."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from tribohub_services.exports.spreadsheets import FORMULA_STARTS, Cell, Rows, sheet_name

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WITHIN_ESCAPE = re.compile("(?<=_)(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767
_CUT = "… (cut short: a cell holds no more)"
_ROWS_MEASURED, _NARROWEST, _WIDEST = 100, 11, 80
_BOLD, _WRAPPED = Font(name="Calibri", size=11, bold=True), Alignment(wrap_text=True)


def write_workbook(file: BinaryIO, sheets: Mapping[str, Rows]) -> None:
    book = Workbook(write_only=True)
    book.properties.creator = "Tribohub"
    for name, rows in sheets.items():
        sheet, rest = book.create_sheet(sheet_name(name, book.sheetnames)), iter(rows)
        first = list(islice(rest, _ROWS_MEASURED))
        sheet.freeze_panes = "A2"
        for column, width in _widths(first).items():
            sheet.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(chain(first, rest)):
            sheet.append([_cell(sheet, value, is_header=number == 0) for value in row])
    book.save(file)


def _widths(rows: list[Sequence[Cell]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in rows:
        for column, value in enumerate(row, 1):
            length = len(value) if isinstance(value, str) else 0
            widths[column] = max(widths.get(column, _NARROWEST), length)
    return {column: min(width, _WIDEST) + 3 for column, width in widths.items()}


def _cell(sheet: Any, value: Cell, *, is_header: bool) -> Any:
    if value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, str):
        cell = _text(sheet, value)
    elif isinstance(value, float) and float(f"{value:.16g}") != value:
        # openpyxl would write 16 digits, and this number needs 17.
        cell = WriteOnlyCell(sheet, repr(float(value)))
        cell.data_type = "n"
    elif is_header:
        cell = WriteOnlyCell(sheet, value)
    else:
        return value
    if is_header:
        cell.font = _BOLD
    return cell


def _text(sheet: Any, text: str) -> Any:
    text = _NOT_IN_XML.sub("\ufffd", text)
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - len(_CUT)] + _CUT
    # Excel would read _x0041_ as "A", but not across two runs of text.
    runs = _WITHIN_ESCAPE.split(text)
    cell = WriteOnlyCell(sheet)
    cell.value = CellRichText(runs) if len(runs) > 1 else text
    cell.data_type = "s"
    if text.lstrip().startswith(tuple(FORMULA_STARTS)):
        # Or editing the cell would turn it into a formula.
        cell.quotePrefix = True
    if len(text) > _WIDEST:
        cell.alignment = _WRAPPED
    return cell
