"""A matrix of values, perhaps with coordinates or indices along its top and left."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.schemas import Json
from tribohub_services.sheets.blocks import EMPTY, FAULTY, Block
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.axes import Axis, OffGridError, axis_of
from tribohub_services.surfaces.borders import borders_of
from tribohub_services.surfaces.points import resemble_places
from tribohub_services.surfaces.scales import Reading
from tribohub_services.surfaces.statements import Statements
from tribohub_services.surfaces.units import cell_units, require_no_other_mention, unit_for
from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.sampled import require_grid_room

_LEFT = re.compile(r"|y|index|rows?|line|unnamed: 0|no\.?|nr\.?|y ?[\\/] ?x")
_X_FIRST = re.compile(r"x\b[^\\]*\\ ?y\b", re.IGNORECASE)


def read_matrix(
    block: Block, headings: Sequence[Column], corner: str, said: Statements, options: Json
) -> Reading:
    """`headings` are any words above its columns, and `corner` is the text of its first cell."""
    used = np.flatnonzero((block.values != EMPTY).any(axis=0))
    first, end = int(used[0]), int(used[-1]) + 1
    cells = block.values[:, first:end]
    if layout := options.get("layout"):
        top = left = layout == "labelled"
    elif "\\" in corner:
        top = left = True
    else:
        names = [name for one in headings if one.index == first for name in one.names or [""]]
        top, left = borders_of(cells, left_is_named=any(map(_LEFT.fullmatch, names)))
    columns = range(first + left, end)
    block.require_numbers(columns, top=int(top and not left))
    if first not in block.with_words:
        block.require_numbers([first], top=int(top))
    values, rows = cells[int(top) :, int(left) :], block.rows[int(top) :]
    if not values.size:
        raise TableError("The matrix has no values inside its first row and column.")
    if not layout and (top or left) and len(columns) == 3 and resemble_places(*values.T[:2]):
        raise TableError("Inside its labels, the table seems to hold x, y and z. Head them so.")
    values = _with_holes(values, rows, columns, block.is_workbook, has_labels=(top, left))
    stated = [unit for one in headings if one.index in columns for unit in one.units(LENGTH)]
    stated += said.units["z"]
    in_cells = cell_units(block, columns, top=False if top else None)
    unit = unit_for("the values", values, stated, in_cells, options.get("unit"))
    if not stated and not in_cells:
        require_no_other_mention(unit, said, options)
    reading = Reading(values, unit, said.steps("x"), said.steps("y"), missing=said.missing)
    if top and left and (cells[1:, 0] != FAULTY).any():
        block.require_numbers([first], top=1)
        is_x_first = _X_FIRST.match(corner) is not None
        return _placed(reading, block, range(first, end), is_x_first, said, options)
    if left:
        _require_count(cells[int(top) :, 0], first)
    height, width = values.shape
    return replace(
        reading,
        along_x=[*reading.along_x, *said.spans("x", width)],
        along_y=[*reading.along_y, *said.spans("y", height)],
    )


def _with_holes(
    values: FloatArray,
    rows: NDArray[np.intp],
    columns: range,
    is_workbook: bool,
    has_labels: tuple[bool, bool],
) -> FloatArray:
    """An empty line is one of holes if it has a label, or if single cells are empty too."""
    if is_workbook and not has_labels[1] and rows[-1] - rows[0] >= len(rows):
        require_grid_room("upload", int(rows[-1] - rows[0]) + 1, len(columns))
        spread = np.full((rows[-1] - rows[0] + 1, len(columns)), EMPTY)
        spread[rows - rows[0]] = values
        values, rows = spread, np.arange(rows[0], rows[-1] + 1)
    is_empty = values == EMPTY
    empty_rows, empty_columns = is_empty.all(axis=1), is_empty.all(axis=0)
    if not is_empty[~empty_rows].any(axis=0)[~empty_columns].any():
        advice = "is empty. Fill it with NaN if its points are missing, or else delete it."
        if empty_rows.any() and not has_labels[1]:
            raise TableError(f"Row {rows[empty_rows.argmax()]} {advice}")
        if empty_columns.any() and not has_labels[0]:
            raise TableError(f"Column {Column(columns[empty_columns.argmax()]).letter} {advice}")
    values[is_empty] = np.nan
    return values


def _require_count(labels: FloatArray, column: int) -> None:
    """With no x above them, the rows' labels can only be names or a count."""
    if (labels != FAULTY).any() and not (
        np.abs(labels).max() < 1e30 and (np.diff(labels) == 1).all()
    ):
        raise TableError(
            f"By its heading, {Column(column)} labels the rows, but it does not count them. Delete "
            "it, or head the other columns with their x."
        )


def _placed(
    reading: Reading,
    block: Block,
    columns: range,
    is_x_first: bool,
    said: Statements,
    options: Json,
) -> Reading:
    """With x and y rising. Indices give no spacing."""
    cells = block.values[:, columns.start : columns.stop]
    labels = [cells[0, 1:], cells[1:, 0]]
    in_cells = [cell_units(block, columns[1:], top=True), cell_units(block, columns[:1], top=False)]
    axes = [
        _axis(labels[0], [f"Row {block.rows[0]}, {Column(column)}" for column in columns[1:]]),
        _axis(labels[1], [f"Row {row}, {Column(columns[0])}" for row in block.rows[1:]]),
    ]
    are_indices = all(axis.counts_points for axis in axes) and not (
        any(in_cells) or said.has_lateral_unit
    )
    require_grid_room("upload", axes[1].count, axes[0].count)
    values = np.full((axes[1].count, axes[0].count), np.nan)
    values[np.ix_(axes[1].places, axes[0].places)] = reading.values
    if is_x_first:
        values, axes, labels, in_cells = values.T.copy(), axes[::-1], labels[::-1], in_cells[::-1]
    spacings, centre = [[*reading.along_x], [*reading.along_y]], [0.0, 0.0]
    for index, name in enumerate("xy"):
        if are_indices:
            spacings[index] += said.spans(name, axes[index].count)
            continue
        stated = said.units[name]
        # Here the request's unit is that of the values, unless the coordinates have none.
        requested = None if stated or in_cells[index] else options.get("unit")
        size = unit_for(
            f"the {name} coordinates", labels[index], stated, in_cells[index], requested
        )
        spacings[index].append(axes[index].spacing(size))
        centre[index] = axes[index].centre(size)
    return replace(
        reading,
        values=values,
        along_x=spacings[0],
        along_y=spacings[1],
        centre=(centre[0], centre[1]),
    )


def _axis(labels: FloatArray, places: Sequence[str]) -> Axis:
    if (is_lost := ~(np.abs(labels) < 1e30)).any():
        raise TableError(f"{places[int(is_lost.argmax())]}: The coordinate is missing.")
    try:
        axis = axis_of(labels)
    except OffGridError as error:
        raise TableError(
            f"{places[error.point]}: The coordinate {labels[error.point]:.10g} {error}."
        ) from None
    taken, firsts = np.unique(axis.places, return_index=True)
    if len(taken) < len(labels):
        again = np.setdiff1d(np.arange(len(labels)), firsts)[0]
        raise TableError(f"{places[again]}: The coordinate {labels[again]:.10g} comes twice.")
    return axis
