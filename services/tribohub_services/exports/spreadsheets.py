"""Writing rows as CSV or xlsx. A number keeps every digit, and text never becomes a formula."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import BinaryIO

CSV_TYPE = "text/csv"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Cell = str | float | bool | None
Rows = Iterable[Sequence[Cell]]
"""The first is the header."""

FORMULA_STARTS = "-=+@＝＋－＠"

_AT_START = rf"\A(?=[\t\r\n]|[\s\0]*[{FORMULA_STARTS}])"
# Where the locale's separator is a semicolon, Excel sees no quotes within a line.
_AT_SPLIT = rf'(?<=[;\t\r\n])(?="*[{FORMULA_STARTS}])'
_FORMULA = re.compile(f"{_AT_START}|{_AT_SPLIT}")
_PART = 1 << 16
_LONGEST_SHEET_NAME = 31


def csv_parts(rows: Rows) -> Iterator[bytes]:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page.

    Text is always quoted, and a missing value never is: Python 3.11's csv cannot do both.
    """
    lines, size = ["\ufeff"], 0
    for row in rows:
        lines.append((",".join(map(_csv_cell, row)) or '""') + "\r\n")
        if (size := size + len(lines[-1])) > _PART:
            yield "".join(lines).encode(errors="backslashreplace")
            lines, size = [], 0
    yield "".join(lines).encode(errors="backslashreplace")


def write_xlsx(file: BinaryIO, sheets: Mapping[str, Rows]) -> None:
    from tribohub_services.exports.workbooks import write_workbook

    write_workbook(file, sheets)


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest that Excel allows beside those that are taken."""
    name = re.sub(r"[^\w .,()-]", "_", wanted) or "_"
    # Excel keeps "History" for its own log of changes, in any letter case.
    refused = {"history", *map(str.casefold, taken)}
    endings = chain(["", " table"], (f" {number}" for number in count(2)))
    choices = (name[: _LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
    return next(choice for choice in choices if choice.casefold() not in refused)


def _csv_cell(value: Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str):
        return '"' + _FORMULA.sub("'", value).replace("\0", "\ufffd").replace('"', '""') + '"'
    return str(value)
