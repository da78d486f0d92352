"""Where the table lies in a sheet: its titles, header, row of units, body and notes."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise

from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import (
    is_comment,
    is_number,
    marks_gap,
    resembles_number,
    uncommented,
)
from tribohub_services.sheets.headings import Column, unbracketed
from tribohub_services.sheets.rows import MOST_EMPTY_ROWS, Row, Sheet, TableError

_HEAD_ROWS, _SAMPLE_ROWS, _MOST_NOTES = 1000, 20, 1000
_RULE = re.compile(r"[-=_+:* ]{3,}")
_TOTAL = re.compile(r"(totals?|sum|summe|gesamt|mean|average|avg|mittelwert)\b", re.IGNORECASE)
_SUMMARY = re.compile(rf"{_TOTAL.pattern}|(max|min)(imum)?\b|(peak|count)\b|.*:$", re.IGNORECASE)
_WHOLE = re.compile(r"[+-]?\d+")


@dataclass(frozen=True)
class Table:
    """`sample` is the body's first rows. `remarks` is the text around it, as far as it is read."""

    sheet: Sheet
    header: Row | None
    columns: list[Column]
    sample: list[Row]
    remarks: list[str] = field(default_factory=list)

    def numeric_columns(self) -> list[Column]:
        rows = [row for row in self.sample if any(map(is_number, row.cells))]
        counts = (sum(is_number(row.cell(c.index)) for row in rows) for c in self.columns)
        least = min(2, len(rows) / 2)
        return [c for c, count in zip(self.columns, counts, strict=True) if count >= least > 0]

    def body(self) -> Iterator[Row]:
        """Every row below the header, notes too."""
        first = self.sample[0].number
        return dropwhile(lambda row: row.number < first, self.sheet.rows())

    def rows(self, columns: Sequence[Column]) -> Iterator[Row]:
        """Down to the last that has numbers for these columns, of which the first is the key.

        Words between rows of numbers are given too, since they may be a row that went wrong.
        """
        notes: list[Row] = []
        indices, previous = [column.index for column in columns], 0
        usual = self._usual_width()
        for row in self.body():
            apart, previous = bool(notes) or 0 < previous < row.number - 1, row.number
            first = row.cell(0)
            if is_comment(first) and (0 in indices or not any(map(is_number, row.cells))):
                self._remark(row)
            elif _is_note(row, indices, apart):
                self._remark(row)
                if len(notes) < _MOST_NOTES and not is_rule(row):
                    notes.append(row)
            else:
                yield from notes
                notes.clear()
                if self.sheet.separator and len(row.cells) != usual:
                    self._require_aligned(row, usual)
                yield row

    def _remark(self, row: Row) -> None:
        if row.number > MOST_EMPTY_ROWS:
            raise TableError(f"The file's notes run beyond row {MOST_EMPTY_ROWS:,}. Remove them.")
        if len(self.remarks) < _MOST_NOTES:
            self.remarks.extend(cell for cell in row.filled() if cell.casefold() != "min")

    def _usual_width(self) -> int:
        """Some programs end each row of numbers with a separator, but not the header."""
        if self.header:
            return len(self.header.cells)
        rows = [row for row in self.sample if sum(map(is_number, row.cells)) > 1]
        return min((len(row.cells) for row in rows), default=0)

    def _require_aligned(self, row: Row, usual: int) -> None:
        """A cell too many or too few may have moved the others into the wrong columns."""
        separator, cells = self.sheet.separator, [cell.strip() for cell in row.cells]
        count = f"Row {row.number} has {len(cells)} cells where the table has {usual} columns"
        if len(cells) < usual:
            if separator == " ":
                raise TableError(f"{count}: it has a gap, or a heading has a blank in it.")
            return
        if not any(cells[usual:]) and len(cells) <= min(len(r.cells) for r in self.sample[:2]):
            return
        split = separator in (",", " ") and any(
            _WHOLE.fullmatch(left) and right[:1].isdigit() for left, right in pairwise(cells)
        )
        if split:
            raise TableError(
                f"{count}. A {'comma' if separator == ',' else 'blank'} inside a number splits it: "
                "put the number in quotes, or separate the columns with semicolons."
            )
        if any(map(is_number, cells[usual:])):
            raise TableError(f"{count}. Give each column a heading, or remove the extra cell.")


def table_in(sheet: Sheet, names: Collection[str]) -> Table | None:
    """`names` are headings to look for, in lower case. None if it has neither them nor numbers."""
    head, numbers = _head(sheet)
    run = next((i for i, pair in enumerate(pairwise(numbers)) if min(pair) > 1), len(head))
    header = _named_header(head, numbers, names, run)
    if header is None:
        if run == len(head) and not any(count > 1 for count in numbers):
            return None
        start = run if run < len(head) else next(i for i, n in enumerate(numbers) if n > 1)
        header, start = _header_above(head, start)
    else:
        start = header + 1
    units = Row(0, ())
    if start < len(head) and _is_units(head[start]):
        units, start = head[start], start + 1
    sample = head[start : start + _SAMPLE_ROWS]
    if not sample:
        return None
    top = Row(0, ()) if header is None else head[header]
    columns = [
        Column(index, uncommented(top.cell(index)), uncommented(units.cell(index)))
        for index in range(max(len(row.cells) for row in (top, *sample)))
    ]
    remarks = [cell for row in (*head[:start], sample[0]) for cell in row.filled()]
    return Table(sheet, top if top.cells else None, columns, sample, [sheet.name or "", *remarks])


def _head(sheet: Sheet) -> tuple[list[Row], list[int]]:
    """The first rows, well into the numbers, and how many numbers each has."""
    head, numbers, run = [], [], 0
    for row in sheet.rows():
        if not is_rule(row):
            head.append(row)
            numbers.append(0 if is_comment(row.cell(0)) else sum(map(is_number, row.cells)))
            run = run + 1 if numbers[-1] > 1 else 0
        if run > _SAMPLE_ROWS or len(head) == _HEAD_ROWS:
            break
    return head, numbers


def _named_header(
    head: list[Row], numbers: list[int], names: Collection[str], run: int
) -> int | None:
    """The row with most known headings; of several, the last, since a title may hold them too."""
    best, most = None, 2
    for index, row in enumerate(head):
        if numbers[index] > 1:
            if best is None and index >= run and is_number(row.filled()[0]):
                break
            if best is not None and (best == index - 1 or not _are_settings(row)):
                break
        if numbers[index] < len(row.filled()) - 1:
            columns = (Column(0, uncommented(cell)) for cell in row.filled())
            known = sum(_is_known(column, names) for column in columns)
            if known >= most and known > numbers[index]:
                best, most = index, known
    return best


def _are_settings(row: Row) -> bool:
    """As in "Rate, 100, Gain, 2", where each number follows its name."""
    return not any(map(all, pairwise([True, *map(is_number, row.filled())])))


def _is_known(column: Column, names: Collection[str]) -> bool:
    has_unit = any(map(is_unit, column.units())) and not is_unit(unbracketed(column.heading))
    return not column.names.isdisjoint(names) or (has_unit and not is_number(column.heading))


def _header_above(head: list[Row], start: int) -> tuple[int | None, int]:
    """The header's place, if there is one, and that of the row of units or the body."""
    while start and _may_be_data(head[start - 1]):
        start -= 1
    if start and _is_units(head[start - 1]):
        start -= 1
    for index in reversed(range(start)):
        if len(head[index].filled()) > 1:
            return index, index + 1
        if not is_comment(head[index].cell(0)):
            break
    return None, start


def _may_be_data(row: Row) -> bool:
    cells = row.filled()
    return not is_comment(cells[0]) and (
        any(map(resembles_number, cells)) or all(map(marks_gap, cells))
    )


def _is_units(row: Row) -> bool:
    cells = [uncommented(cell) or cell for cell in row.filled()]
    units = [cell[0] in "[(" or is_unit(cell) for cell in cells]
    return 2 * sum(units) >= min(len(cells), 4) and not any(map(is_number, cells))


def is_rule(row: Row) -> bool:
    return all(_RULE.fullmatch(cell) for cell in row.cells if cell.strip())


def _is_note(row: Row, indices: Sequence[int], apart: bool) -> bool:
    key = row.cell(indices[0])
    if indices[0] == 0 and key[:1].isdigit() and " " not in key and is_number(key):
        return False
    label = next(cell for cell in row.cells if cell.strip()).strip()
    if resembles_number(key) or marks_gap(key):
        return _TOTAL.match(label) is not None
    if not any(resembles_number(cell) or marks_gap(cell) for cell in map(row.cell, indices)):
        return True
    is_words = label[:2].isalpha() and not marks_gap(label)
    return is_words and ((apart and bool(key)) or _SUMMARY.match(label) is not None)
