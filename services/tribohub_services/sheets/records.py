"""A table of records under known headings. Its cells may be words, numbers or empty."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import is_comment, is_number, resembles_number, uncommented
from tribohub_services.sheets.headings import Column, unbracketed
from tribohub_services.sheets.layout import is_rule
from tribohub_services.sheets.rows import Merge, Row, Sheet, TableError, shown

_IN_BRACKETS = re.compile(r"[\[(][^\W\d_][^,]*[\])]")
_NO_UNIT = re.compile(r"[\[(]?[-–1]?[\])]|[-–]|units?:?|text", re.IGNORECASE)
_HEAD_ROWS, _MOST_NOTES = 100, 1000


@dataclass(frozen=True)
class Records:
    """`columns` are those with a heading. `remarks` is the text above and below the table."""

    sheet: Sheet
    header: Row
    columns: list[Column]
    rows: list[Row]
    remarks: list[str]

    def misalignments(self, rows: list[Row], read: Collection[int]) -> dict[int, str]:
        """By row: a cell too many or too few may have moved the others into the wrong columns.

        The columns that are not `read` hold remarks.
        """
        separator, last = self.sheet.separator, self.columns[-1].index
        if separator is None:
            return {}
        width, found = len(self.header.cells), {}
        # Some programs end each row with a separator, but not the header.
        padded = all(len(row.cells) > width and not row.cell(width) for row in rows)
        usual = min(len(row.cells) for row in rows) if padded and rows[1:] else width
        shortest = min((len(row.cells) for row in rows), default=0)
        remarks = [c.index for c in self.columns if c.index not in read and c.index - 1 in read]
        for row in rows:
            count = f"It has {len(row.cells)} cells where the table has {width} columns"
            spills = any(map(str.strip, row.cells[last + 1 :]))
            if separator in ", " and (spills or len(row.cells) > usual):
                found[row.number] = (
                    f"{count}. A {'comma' if separator == ',' else 'blank'} inside a cell splits "
                    "it: put the cell in quotes, or separate the columns with semicolons."
                )
            elif separator == "," and len(row.cells) > shortest and (split := _split(row, remarks)):
                found[row.number] = (
                    f"It is longer than other rows, and {shown(split)} may be one number or a "
                    "number and a remark. Quote the number, or start the remark with a word."
                )
            elif separator == " " and len(row.cells) < width:
                found[row.number] = f"{count}: between blanks, no cell can be empty."
        return found


def _split(row: Row, remarks: list[int]) -> str | None:
    """A number whose comma may have put its last digits in a column of remarks."""
    for index in remarks:
        before, remark = row.cell(index - 1), row.cell(index)
        if before[-1:].isdigit() and remark[:1].isdigit() and all(map(is_number, (before, remark))):
            return f"{before},{remark}"
    return None


def header_of(sheet: Sheet, is_heading: Callable[[str], bool]) -> Row | None:
    """The row with most known headings; of several above the numbers, the last."""
    best, most, is_in_body = None, (0, False), False
    for row in islice(sheet.rows(), _HEAD_ROWS):
        cells = row.filled()
        known = (sum(map(is_heading, cells)), not any(map(is_number, cells)))
        if known[0] and (known > most or (known == most == (1, True) and not is_in_body)):
            best, most, is_in_body = row, known, False
        elif len(cells) > 1 or not known[1]:
            is_in_body = True
    return best


def records_in(sheet: Sheet, header: Row, is_heading: Callable[[str], bool], most: int) -> Records:
    """Reading stops soon after `most` rows."""
    rows = (row for row in sheet.rows() if not is_rule(row))
    remarks = [sheet.name or ""]
    for row in rows:
        if row.number == header.number:
            break
        remarks += row.filled()
    units = next(rows, None)
    if units and not _holds_units(units):
        rows, units = chain([units], rows), None  # type: ignore[assignment]
    under = units or Row(0, ())
    columns = [
        Column(index, header.cell(index), uncommented(under.cell(index)))
        for index in range(len(header.cells))
        if header.cell(index)
    ]
    body, follows_header = [], False
    for row in rows:
        cells = row.filled()
        if cells in (header.filled(), under.filled()):
            follows_header = cells == header.filled()
            continue
        if _are_headings(cells, is_heading, len(columns)) or (follows_header and _holds_units(row)):
            raise TableError(
                f"Row {row.number} is a second header, unlike row {header.number}. Send each table "
                "on its own."
            )
        follows_header = False
        if _is_remark(row):
            remarks += cells[: _MOST_NOTES - len(remarks)]
            continue
        body.append(row)
        if len(body) > most + _MOST_NOTES:
            break
    return Records(sheet, header, columns, [*_as_shown(body, columns, sheet.merges())], remarks)


def _as_shown(body: list[Row], columns: list[Column], merges: list[Merge]) -> Iterator[Row]:
    """With a merged value in each cell that it covers. A note across the table stays one cell."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.rows.start].append(merge)
    covered: dict[int, tuple[range, str]] = {}
    for row in body:
        for merge in starting.get(row.number, ()):
            is_note = len(row.filled()) == 1 and len(merge.columns) > 1
            if not is_note and (value := row.cell(merge.columns.start)):
                under = (column.index for column in columns if column.index in merge.columns)
                covered |= dict.fromkeys(under, (merge.rows, value))
        filled = {index: value for index, (rows, value) in covered.items() if row.number in rows}
        if filled:
            width = max(len(row.cells), max(filled) + 1)
            yield Row(row.number, [filled.get(index) or row.cell(index) for index in range(width)])
        else:
            yield row


def _is_remark(row: Row) -> bool:
    """A label may start with # as well."""
    first, others = row.cell(0), row.filled()[1:]
    if not is_comment(first) or uncommented(first).isdigit() or any(map(resembles_number, others)):
        return False
    return not others or first.startswith(("# ", "% ", "// "))


def _are_headings(cells: list[str], is_heading: Callable[[str], bool], width: int) -> bool:
    if any(cell[0].isdigit() for cell in cells):
        return False
    return sum(map(is_heading, cells)) > max(width > 1, len(cells) / 2)


def _holds_units(row: Row) -> bool:
    """Nothing else, since a case's label may be spelt like a unit."""
    cells = [uncommented(cell) or cell for cell in row.filled()]
    units = [is_unit(unbracketed(cell)) or bool(_IN_BRACKETS.fullmatch(cell)) for cell in cells]
    others = (cell for cell, unit in zip(cells, units, strict=True) if not unit)
    return any(units) and all(map(_NO_UNIT.fullmatch, others))
