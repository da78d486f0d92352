"""A surface from text, a workbook or an array: rows of numbers, and whatever is said of them."""

import math
import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.reading import is_unit
from tribohub_services.schemas import Json
from tribohub_services.sheets.blocks import EMPTY, FAULTY, Block, read_block
from tribohub_services.sheets.choices import chosen_sheets, listed
from tribohub_services.sheets.files import sheets_in
from tribohub_services.sheets.headings import Column, unbracketed
from tribohub_services.sheets.rows import Sheet, TableError, in_sheet, shown
from tribohub_services.surfaces.heads import Head, head_of
from tribohub_services.surfaces.layouts import drop_numbered_header, plain_columns, point_columns
from tribohub_services.surfaces.matrices import read_matrix
from tribohub_services.surfaces.points import (
    MOST_POINT_COLUMNS,
    named_columns,
    read_points,
    require_point_room,
    resemble_places,
)
from tribohub_services.surfaces.row_lengths import (
    aligned_matrix,
    empty_margins,
    require_aligned_points,
)
from tribohub_services.surfaces.scales import Reading
from tribohub_services.surfaces.statements import Statements, kind_named_in, require_clear_commas
from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.sampled import require_grid_room
from tribohub_solver.room import TooLargeError

_DECIMALS = re.compile(r"0\d+")


def read_array(values: FloatArray, options: Json) -> Reading:
    height, width = values.shape
    block = Block(values, np.arange(1, height + 1), np.full(height, width))
    if indices := point_columns(block, options, has_size="spacing_x" in options):
        return read_points(block, plain_columns(indices, ()), Statements(), options)
    return read_matrix(block, (), "", Statements(), options)


def read_table(file: BinaryIO, options: Json) -> Reading:
    sheets = chosen_sheets(sheets_in(file), options.get("sheet"))
    found = [(sheet, head) for sheet in sheets if (head := head_of(sheet))]
    if not found:
        raise TableError("The file holds no matrix of numbers, and no rows of x, y and z.")
    if len(found) > 1:
        names = listed([shown(sheet.name or "") for sheet, _ in found])
        raise TableError(f"The sheets {names} each hold numbers. Choose one with sheet.")
    sheet, head = found[0]
    titles = [head.line(row) for row in head.titles]
    with in_sheet(sheet):
        if not any("," in cell for cell in head.first_row.cells):
            require_clear_commas(titles, separates=head.separator == ",")
        return replace(_read_sheet(sheet, head, options), named_kind=kind_named_in(titles))


def _read_sheet(sheet: Sheet, head: Head, options: Json) -> Reading:
    block = read_block(sheet, head.first_row.number, options.get("decimal_mark"), _require_room)
    _require_whole_numbers(head, block)
    _require_one_table(head, block)
    lines = {row.number: head.line(row) for row in (*head.titles, *block.remarks)}
    headers, width = head.headers(), block.values.shape[1]
    for row, columns in headers if options.get("layout", "xyz") == "xyz" else ():
        count = sum(bool(one.heading) for one in columns)
        # A title may speak of x and y too.
        may_head = (
            min(3, width) <= count <= max(width, len(head.first_row.cells)) + (row is headers[0][0])
        )
        if may_head and (named := named_columns(columns, block)):
            del lines[row.number]
            require_aligned_points(block, named, count, head)
            return _counted(
                read_points(block, named, Statements.of(lines.values()), options), head, block
            )
    if options.get("layout", "xyz") == "xyz":
        drop_numbered_header(block)
    headings = _headings(head, block)
    said = Statements.of(lines.values())
    has_size = "spacing_x" in options or said.is_gwyddion or bool(said.steps("x"))
    is_matrix = (said.is_gwyddion and said.spans("x", 2)) or _has_corner(block)
    may_be_points = "layout" in options or not is_matrix
    if may_be_points and (indices := point_columns(block, options, has_size=has_size)):
        named = plain_columns(indices, headings)
        require_aligned_points(block, named, 0, head)
        return _counted(read_points(block, named, said, options), head, block)
    corner = head.first_row.filled()[0] if FAULTY in block.values[0] else ""
    said = Statements.of([*lines.values(), *_corner_lines(corner)])
    inner_shape, margins = empty_margins(sheet, head, block)
    reading = read_matrix(aligned_matrix(block, head), headings, corner, said, options)
    if reading.values.shape == inner_shape and any(map(any, margins)):
        require_grid_room(
            "upload", *(sum(m) + n for m, n in zip(margins, inner_shape, strict=True))
        )
        reading = replace(reading, values=np.pad(reading.values, margins, constant_values=np.nan))
    for axis, name, count in zip("yx", ("rows", "columns"), reading.values.shape, strict=True):
        if said.counts.get(axis, count) != count:
            raise TableError(f"The file declares {said.counts[axis]:g} {name}, but has {count}.")
    return _counted(reading, head, block)


def _require_room(rows: int, columns: int) -> None:
    """Not to the last row and column, which may be labels."""
    try:
        if columns <= MOST_POINT_COLUMNS:
            require_point_room(rows)
        else:
            require_grid_room("upload", rows - 1, columns - 1)
    except TooLargeError as error:
        advice = f"The file is too large, even in its first {rows:,} rows of numbers."
        raise TooLargeError("upload", f"{advice} {error}") from None


def _require_whole_numbers(head: Head, block: Block) -> None:
    """Between commas, 1,05 would pass for two numbers."""
    some = block.values[:1000]
    if head.separator != "," or not (np.isfinite(some).all() and (some == np.rint(some)).all()):
        return
    pairs = some[:, :4:2] + 1e-9 * some[:, 1:4:2] if some.shape[1] == 6 else None
    is_split = pairs is not None and some[:, 1::2].min() >= 0 and resemble_places(*pairs.T)
    if is_split or any(map(_DECIMALS.fullmatch, head.first_row.cells[1:])):
        raise TableError(
            f"Row {head.first_row.number} seems to have decimal commas, and commas between its "
            "cells too. Separate the columns with semicolons."
        )


def _require_one_table(head: Head, block: Block) -> None:
    for row in block.remarks:
        if row.number < block.rows[-1] and Statements.of([head.line(row)]).is_gwyddion:
            raise TableError(f"A second channel starts at row {row.number}. Save one to a file.")


def _headings(head: Head, block: Block) -> list[Column]:
    """The words just above the numbers, if there are enough of them to head the columns."""
    used = int((block.values != EMPTY).any(axis=0).sum())
    for row, columns in head.headers()[:1]:
        count = sum(bool(one.heading or one.under) for one in columns)
        is_prose = head.separator == " " and row.cell(0).startswith(("#", "%"))
        if used - 1 <= count <= used and len(columns) >= used and not (is_prose and used > 3):
            return [
                column if column.units(LENGTH) else replace(column, under="") for column in columns
            ]
    return []


def _has_corner(block: Block) -> bool:
    """Whether the first row lacks just its first number, as a row of coordinates does."""
    cells = block.values[:2, (block.values[:2] != EMPTY).any(axis=0)]
    is_blank = (cells == EMPTY) | (cells == FAULTY)
    return bool(is_blank[0, 0] and is_blank.sum() == 1 and cells.shape[1] > 3)


def _corner_lines(corner: str) -> list[str]:
    """A unit after "y\\x" is that of both, and one on its own is that of every number."""
    if is_unit(unbracketed(corner), LENGTH):
        return [f"unit: {unbracketed(corner)}"]
    return [re.sub(r"(?i)^[xy] ?[\\/] ?[xy]\b", "xy", corner)]


def _counted(reading: Reading, head: Head, block: Block) -> Reading:
    if head.counts and math.prod(head.counts) not in (reading.values.size, len(block.rows)):
        height, width = reading.values.shape
        raise TableError(
            f"Above row {head.first_row.number} stands {' '.join(map(str, head.counts))}, which is "
            f"neither a whole row nor the size of this grid of {height} by {width}."
        )
    return reading
