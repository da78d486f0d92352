"""Where a surface's numbers start in a sheet, and what stands above them."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import is_comment, is_number, marks_hole, uncommented
from tribohub_services.sheets.headings import Column, unbracketed
from tribohub_services.sheets.rows import Row, Sheet
from tribohub_services.surfaces.points import names_places
from tribohub_services.surfaces.statements import is_statement

_MOST_ROWS, _ENOUGH_ROWS, _ENOUGH_CELLS, _JUDGED_CELLS = 1000, 60, 20_000, 30
_GLUED_UNIT = re.compile(r"^([xyz])([cmµμun]m)$", re.IGNORECASE)
_PROSE = re.compile(r"\bunits? ?:.*\(|\bx ?(,|and) ?y in\b", re.IGNORECASE)
_GARBLED = re.compile(r"[+-]?\d+[.,]\d")
"""A row of such cells is one of numbers that went wrong, and not a header."""


@dataclass(frozen=True)
class Head:
    """`counts` are whole numbers on a line of their own, as some programs give the grid's size."""

    first_row: Row
    titles: list[Row]
    counts: list[int]
    separator: str | None

    def line(self, row: Row) -> str:
        return (self.separator or "\t").join(row.cells)

    def headers(self) -> list[tuple[Row, list[Column]]]:
        """The rows that may head the columns, nearest first, each with the units below it."""
        found, units = [], Row(0, ())
        for row in reversed(self.titles):
            if _PROSE.search(self.line(row)) or is_statement(self.line(row)):
                continue
            cells = [uncommented(cell.strip()) for cell in row.cells]
            if self.separator == " ":
                cells = [cell for cell in cells if cell]
                # A comment may list the columns with commas.
                if (listing := " ".join(cells)).count(",") > 1:
                    cells = [cell.strip() for cell in listing.split(",")]
            cells = [_GLUED_UNIT.sub(r"\1 [\2]", cell) for cell in cells]
            filled = [unbracketed(cell) for cell in cells if cell.strip("-=_ ")]
            if len(filled) > 1 and 2 * sum(is_unit(cell, LENGTH) for cell in filled) >= len(filled):
                units = Row(row.number, cells)
            elif len(filled) > 1:
                found.append(
                    (row, [Column(i, cell, units.cell(i)) for i, cell in enumerate(cells)])
                )
        if units.cells:
            found.append((units, [Column(i, "", cell) for i, cell in enumerate(units.cells)]))
        return found


class _Judged(NamedTuple):
    """`values` counts numbers and holes."""

    row: Row
    values: int
    words: int
    starts_with_word: bool


def head_of(sheet: Sheet) -> Head | None:
    """None if the sheet has no numbers."""
    head = _first_rows(sheet)
    body = [one for one in head if one.values > 1 and one.values >= one.words][-_ENOUGH_ROWS // 2 :]
    width = Counter(len(one.row.cells) for one in body).most_common(1)[0][0] if body else 1
    has_labels = len(body) > 1 and 2 * sum(one.starts_with_word for one in body) > len(body) + 1
    separator = sheet.separator or "\t"

    def is_body(one: _Judged) -> bool:
        fits = len(one.row.cells) == width
        if not one.starts_with_word:
            return one.values > one.words or (fits and one.values > 1)
        is_full = one.values + one.words >= min(width - 1, _JUDGED_CELLS)
        is_numbers = one.values > 1 and (one.words == 1 or has_labels or one.values > 2 * one.words)
        return fits and is_full and is_numbers and not is_statement(separator.join(one.row.cells))

    starts = [index for index, one in enumerate(head) if is_body(one)]
    # Whatever stands above a header of x and y is a title, though it may hold numbers.
    headers = (i for i, one in enumerate(head) if not one.values and one.words == width > 2)
    header = next((i for i in headers if names_places(head[i].row.cells)), -1)
    if sum(index < header and not head[index].words for index in starts) < 2:
        starts = [index for index in starts if index > header] or starts
    if not starts:
        return None
    counts: list[int] = []
    while len(starts) > 1 and head[starts[0]].values <= 2 < max(one.values for one in head):
        first, is_apart = head[starts[0]].row, starts[1] > starts[0] + 1
        is_short = len(first.cells) < width - 1 or len(first.cells) == 2 == width - 1
        if not is_apart and not (is_short and all(map(str.isdecimal, first.filled()))):
            break
        counts += [] if is_apart else [int(cell[:18]) for cell in first.filled()]
        del starts[0]
    titles = [one.row for one in head[: starts[0]]]
    return Head(head[starts[0]].row, titles, counts, sheet.separator)


def _first_rows(sheet: Sheet) -> list[_Judged]:
    head: list[_Judged] = []
    run = cells = 0
    for row in sheet.rows():
        head.append(_judged(row))
        is_numbers = head[-1].values > max(1, head[-1].words)
        run, cells = (run + 1, cells + len(row.cells)) if is_numbers else (0, 0)
        if len(head) == _MOST_ROWS or run == _ENOUGH_ROWS or (cells > _ENOUGH_CELLS and run > 4):
            break
    return head


def _judged(row: Row) -> _Judged:
    filled = row.filled()[:_JUDGED_CELLS]
    is_rule = len(filled) == 1 and not row.cell(0).strip("*-") and len(row.cell(0)) > 2
    if is_comment(filled[0]) or is_rule:
        return _Judged(row, 0, len(filled), True)
    are_values = [is_number(cell) or marks_hole(cell) for cell in filled]
    if len(filled) > 2 and not any(are_values) and all(map(_GARBLED.match, filled)):
        return _Judged(row, len(filled), 0, False)
    return _Judged(row, sum(are_values), len(filled) - sum(are_values), not are_values[0])
