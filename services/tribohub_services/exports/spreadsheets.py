"""Writing rows as CSV or xlsx. A number stays a number, and text never becomes a formula."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

CSV_TYPE = "text/csv"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Cell = str | float | bool | None
Rows = Iterable[Sequence[Cell]]
"""The first is the header."""

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_PART = 1 << 16


def csv_parts(rows: Rows) -> Iterator[bytes]:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page.

    Text is always quoted, so that a spreadsheet that splits at semicolons keeps it in one cell.
    """
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow(map(_csv_cell, row))
        if text.tell() > _PART:
            yield text.getvalue().encode(errors="replace")
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode(errors="replace")


def write_xlsx(file: BinaryIO, sheets: Mapping[str, Rows]) -> None:
    book, bold = Workbook(write_only=True), Font(bold=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, row in enumerate(rows):
            cells: list[object] = []
            for column, value in enumerate(map(_plain, row), 1):
                if not isinstance(value, str):
                    cells.append(value)
                    continue
                cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                cell.data_type = "s"
                if value.lstrip().startswith(_FORMULA_STARTS):
                    # Or editing the cell would turn it into one.
                    cell.quotePrefix = True
                if number == 0:
                    cell.font, width = bold, min(max(len(value) + 3, 14), 60)
                    sheet.column_dimensions[get_column_letter(column)].width = width
                cells.append(cell)
            sheet.append(cells)
    book.save(file)


def _plain(value: Cell) -> Cell:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def _csv_cell(value: Cell) -> Cell:
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r", "\n"))
    ):
        return f"'{value}"
    return _plain(value)
