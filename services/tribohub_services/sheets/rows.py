"""What every kind of file is read into."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

MOST_EMPTY_ROWS = 1 << 21
"""Twice a spreadsheet's rows, all of which an export may hold."""


class TableError(ValueError):
    """A file that cannot be read for certain. The message says where, and what to change."""


class StoredNumber(str):
    """A workbook's number, with the unit of its format if any. Its point is a decimal point."""


class Row(NamedTuple):
    """`number` is the one that the user's editor shows."""

    number: int
    cells: Sequence[str]

    def cell(self, index: int) -> str:
        cell = self.cells[index] if index < len(self.cells) else ""
        return cell if isinstance(cell, StoredNumber) else cell.strip()

    def filled(self) -> list[str]:
        return [cell for index in range(len(self.cells)) if (cell := self.cell(index))]


class Merge(NamedTuple):
    """Cells that a workbook shows as one: by row numbers, and column indexes from 0."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Sheet:
    """Each call of `rows` starts again, and leaves out the empty ones.

    A workbook's sheet has a `name`, and text has a `separator`: a space for any run of blanks.
    Text also has its `lines`, every one. In `rows`, only the first cell of a merge has its value.
    """

    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    lines: Callable[[], Iterator[str]] | None = None
    merges: Callable[[], list[Merge]] = list


def filled_rows(rows: Iterator[Row]) -> Iterator[Row]:
    empty = 0
    for row in rows:
        if any(map(str.strip, row.cells)):
            yield row
        elif (empty := empty + 1) > MOST_EMPTY_ROWS:
            raise TableError(f"The file has more than {MOST_EMPTY_ROWS:,} empty rows. Remove them.")


@contextmanager
def in_sheet(sheet: Sheet) -> Iterator[None]:
    """A fault in this block is told with the name of the sheet, if it has one."""
    try:
        yield
    except TableError as error:
        if sheet.name is None:
            raise
        raise TableError(f"Sheet {shown(sheet.name)}. {error}") from None


def shown(cell: str) -> str:
    """A user's text, for a message."""
    return repr(cell[:40] + "…" * (len(cell) > 40))
