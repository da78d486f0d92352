"""A sheet's numbers in bulk, as one array: for tables of millions of cells."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, dropwhile, islice, pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import bare, is_comment, marks_hole
from tribohub_services.sheets.columns import split_cell
from tribohub_services.sheets.delimited import cells_in
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.marks import DecimalMark, settled
from tribohub_services.sheets.rows import Row, Sheet, StoredNumber, TableError, shown
from tribohub_solver.arrays import FloatArray

EMPTY, FAULTY = -1.25e308, 1.25e308
"""Stand for an empty cell, and for one that is neither a number nor the mark of a hole."""

_BATCH_CHARACTERS, _BATCH_ROWS = 1 << 21, 200
_SAMPLE_CELLS = 2000
_MOST_SPELT, _MOST_REMARKS, _MOST_HOLE_WORDS = 500_000, 1000, 20
_NEEDS_CARE = re.compile(r'"|[\d.] +(?:[µμunmc]?m|in)\b|[Nn][Oo] [Dd]')
_NUMERAL = re.compile(r"[+-]? ?[.,]?\d")
_HUGE = 10**300
_SUMMARY = re.compile(r"(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|m(in|ax))", re.I)

_Item = TypeVar("_Item")


@dataclass(eq=False)
class Block:
    """A hole is NaN. `rows` numbers the rows as the file does, and `lengths` counts their cells.

    `faults` tells, for each column, of its first faulty cell and its first below the top row.
    `units` counts in the same way the cells that have one of their own. `remarks` are the comments
    among the rows, and the notes below them. `with_words` are the columns that have text.
    """

    values: FloatArray
    rows: NDArray[np.intp]
    lengths: NDArray[np.intp]
    faults: dict[tuple[int, bool], str] = field(default_factory=dict)
    units: Counter[tuple[int, bool, str]] = field(default_factory=Counter)
    remarks: list[Row] = field(default_factory=list)
    with_words: set[int] = field(default_factory=set)
    is_workbook: bool = False

    def require_numbers(self, columns: Sequence[int], top: int = 0) -> None:
        """In these columns, from the row with the index `top` down."""
        wanted = {column for column, _ in self.faults}.intersection(columns)
        firsts = [
            (top + int(found.argmax()), column)
            for column in wanted
            if (found := self.values[top:, column] == FAULTY).any()
        ]
        if firsts:
            row, column = min(firsts)
            cause = self.faults[column, row > 0]
            raise TableError(f"Row {self.rows[row]}, {Column(column)}: {cause}")


def read_block(
    sheet: Sheet, first_row: int, decimal_mark: str | None, require_room: Callable[[int, int], None]
) -> Block:
    """From `first_row` down. `require_room` is told of the rows and columns as they grow."""
    reader = _Reader(sheet.separator, first_row, decimal_mark, require_room)
    if sheet.lines is None:
        rows = dropwhile(lambda row: row.number < first_row, sheet.rows())
        for batch, is_last in _with_last(iter(lambda: list(islice(rows, _BATCH_ROWS)), [])):
            reader.add_rows(batch, is_last)
    else:
        number = first_row
        for lines, is_last in _with_last(_batches(islice(sheet.lines(), first_row - 1, None))):
            reader.add_lines(lines, number, is_last)
            number += len(lines)
    return reader.block()


def _batches(lines: Iterator[str]) -> Iterator[list[str]]:
    while some := list(islice(lines, 8)):
        yield [*some, *islice(lines, _BATCH_CHARACTERS // (20 + max(map(len, some))))]


def _with_last(batches: Iterator[list[_Item]]) -> Iterator[tuple[list[_Item], bool]]:
    """The last two are joined, so that the notes below a table lie in one."""
    held = list(islice(batches, 2))
    for batch in batches:
        yield held[0], False
        held = [held[1], batch]
    yield list(chain.from_iterable(held)), True


class _Reader:
    """Gives plain lines to numpy's parser, and reads any others cell by cell."""

    def __init__(
        self,
        separator: str | None,
        first_row: int,
        decimal_mark: str | None,
        require_room: Callable[[int, int], None],
    ) -> None:
        self._separator, self._first_row, self._require_room = separator, first_row, require_room
        self._mark, self._is_stated = decimal_mark, decimal_mark is not None
        self._parts: list[Block] = []
        self._found = Block(np.empty((0, 0)), np.empty(0, int), np.empty(0, int))
        self._known: dict[str, float] = {"": EMPTY}
        self._height = self._width = self._spelt = 0

    def add_lines(self, lines: list[str], first: int, is_last: bool) -> None:
        numbers: Sequence[int] = range(first, first + len(lines))
        if not all(map(str.strip, lines)):
            numbers = [number for number in numbers if lines[number - first].strip()]
            lines = [lines[number - first] for number in numbers]
        if not lines:
            return
        text = "\n".join(lines)
        if self._mark is None and ("." in text or "," in text):
            marked = [line for line in lines if self._may_hold_mark(line)]
            count = 1 + 10 * _SAMPLE_CELLS * len(lines) // len(text)
            self._settle([self._cells(line) for line in marked[:: 1 + len(marked) // count]])
        values = self._plain_numbers(text)
        if values is not None and len(values) == len(lines):
            self._make_room(*values.shape)
            lengths = np.full(len(lines), values.shape[1])
            self._parts.append(Block(values, np.array(numbers), lengths))
        else:
            self._add_cells(list(map(Row, numbers, map(self._cells, lines))), is_last)

    def add_rows(self, rows: list[Row], is_last: bool) -> None:
        if self._mark is None:
            self._settle([row.cells for row in rows])
        self._add_cells(rows, is_last)

    def block(self) -> Block:
        block, start = self._found, 0
        if not self._height or not self._width:
            raise TableError("The file holds no table of numbers.")
        block.is_workbook = self._separator is None
        block.rows = np.concatenate([part.rows for part in self._parts])
        block.lengths = np.concatenate([part.lengths for part in self._parts])
        block.values = np.empty((self._height, self._width))
        while self._parts:
            values = self._parts.pop(0).values
            part = block.values[start : start + len(values)]
            part[:, : values.shape[1]], part[:, values.shape[1] :] = values, EMPTY
            start += len(values)
        return block

    def _make_room(self, height: int, width: int) -> None:
        self._height, self._width = self._height + height, max(self._width, width)
        self._require_room(self._height, self._width)

    def _may_hold_mark(self, line: str) -> bool:
        has_comma = "," in line and (self._separator != "," or '"' in line)
        return ("." in line or has_comma) and not is_comment(line.lstrip()[:20])

    def _settle(self, rows: Sequence[Sequence[str]]) -> None:
        columns: dict[int, list[str]] = {}
        for row in rows:
            for index, cell in enumerate(row):
                if not isinstance(cell, StoredNumber):
                    columns.setdefault(index, []).append(bare(cell))
        self._mark = DecimalMark.of_measurements(list(columns.values()), self._separator)

    def _cells(self, line: str) -> list[str]:
        if self._separator == " ":
            return cells_in(line, " ") if _NEEDS_CARE.search(line) else line.split()
        assert self._separator
        return cells_in(line, self._separator) if '"' in line else line.split(self._separator)

    def _plain_numbers(self, text: str) -> FloatArray | None:
        separator = self._separator
        for mark in {".", ","} - {self._mark}:
            if mark in text and (mark != separator or '"' in text):
                return None
        if self._mark == ",":
            if separator == ",":
                return None
            text = text.replace(",", ".")
        for word in self._known:
            if len(word) > 2:
                text = text.replace(word, "nan")
        if separator and separator != " ":
            text = f"\n{text}\n"
            for left, right in (*[(separator,) * 2] * 2, ("\n", separator), (separator, "\n")):
                text = text.replace(left + right, f"{left}{EMPTY}{right}")
        delimiter = None if separator == " " else separator
        with suppress(ValueError):
            lines = text.split("\n")
            return np.loadtxt(lines, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
        return None

    def _add_cells(self, rows: list[Row], is_last: bool) -> None:
        comments = [row for row in rows if is_comment(_first_filled(row))]
        if comments:
            rows = [row for row in rows if not is_comment(_first_filled(row))]
        while is_last and rows and self._is_note(rows[-1]):
            comments.append(rows.pop())
        self._found.remarks += comments[: _MOST_REMARKS - len(self._found.remarks)]
        if not rows:
            return
        cells = [cell for row in rows for cell in row.cells]
        flat = np.fromiter(self._plain_cells(cells), float, len(cells))
        lengths = np.array([len(row.cells) for row in rows])
        in_row = np.repeat(np.arange(len(rows)), lengths)
        in_column = np.arange(len(cells)) - (lengths.cumsum() - lengths)[in_row]
        for index in np.flatnonzero(flat == FAULTY).tolist():
            is_below = rows[in_row[index]].number > self._first_row
            flat[index] = self._spelt_cell(cells[index], int(in_column[index]), is_below)
        filled = flat != EMPTY
        width = int(in_column[filled].max(initial=-1)) + 1
        self._make_room(len(rows), width)
        values = np.full((len(rows), width), EMPTY)
        values[in_row[filled], in_column[filled]] = flat[filled]
        self._parts.append(Block(values, np.array([row.number for row in rows]), lengths))

    def _is_note(self, row: Row) -> bool:
        """A row of numbers whose first cell went wrong is not one."""
        filled = [cell for cell in map(bare, row.filled()) if cell not in ("\x1a", "\0")]
        if not filled or (len(filled) == len(row.cells) == 1 and not filled[0].strip("*-=_")):
            return True
        numbers = [_NUMERAL.match(cell) is not None or marks_hole(cell) for cell in filled]
        if numbers[0]:
            return False
        is_labelled = filled[0].endswith((":", "=")) or _SUMMARY.match(filled[0]) is not None
        return is_labelled or sum(map(all, pairwise(numbers))) == 0

    def _plain_cells(self, cells: Iterable[str]) -> Iterator[float]:
        """FAULTY for any that needs a closer look."""
        known, mark = self._known, self._mark
        for cell in cells:
            if cell in known:
                yield known[cell]
                continue
            if type(cell) is not StoredNumber:
                if "_" in cell or (mark != "." and "." in cell):
                    cell = "?"
                elif mark == ",":
                    cell = cell.replace(",", ".")
            try:
                yield float(cell)
            except ValueError:
                yield FAULTY

    def _spelt_cell(self, cell: str, column: int, is_below: bool) -> float:
        if cell in self._known:
            return self._known[cell]
        text = cell if isinstance(cell, StoredNumber) else bare(cell[:200]).strip("\x1a\0")
        if not text or marks_hole(text):
            if len(self._known) < _MOST_HOLE_WORDS and (text == cell or len(cell) < 3):
                self._known[cell] = np.nan if text else EMPTY
            return np.nan if text else EMPTY
        if text[0].isalpha() and (column, is_below) in self._found.faults:
            return FAULTY
        if (spelt := self._spelt + 1) > _MOST_SPELT:
            raise TableError(
                f"More than {_MOST_SPELT:,} cells are not plain numbers, as {shown(text)} is not. "
                "Save the numbers without units or thousands marks, and with one decimal mark."
            )
        self._spelt = spelt
        decimal = DecimalMark(self._mark, "stated" if self._is_stated else "usual")
        try:
            number, unit = split_cell(next(settled([text], decimal)))
            if unit and not is_unit(unit):
                raise QuantityError(f"{shown(text)} is not a number.")
        except QuantityError as error:
            advice = " Give a missing point as NaN." if text[0].isalpha() else ""
            self._found.with_words.update([column] if advice else [])
            self._found.faults.setdefault((column, is_below), f"{error}{advice}")
            return FAULTY
        if unit:
            self._found.units[column, is_below, unit] += 1
        return float(number) if abs(number) < _HUGE else math.inf * (1 if number > 0 else -1)


def _first_filled(row: Row) -> str:
    return next(filter(None, map(str.strip, row.cells)), "")
