"""Rows of x, y and z, in any order, put on their grid."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.reading import is_unit
from tribohub_services.schemas import Json
from tribohub_services.sheets.blocks import EMPTY, Block
from tribohub_services.sheets.choices import listed
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.axes import Axis, OffGridError, axis_of
from tribohub_services.surfaces.scales import Reading
from tribohub_services.surfaces.statements import Statements
from tribohub_services.surfaces.units import cell_units, require_no_other_mention, unit_for
from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.sampled import require_grid_room
from tribohub_solver.room import require_room

MOST_POINT_COLUMNS = 12

_BYTES_PER_POINT = 8 * MOST_POINT_COLUMNS
_PLACE = r"pos(ition)?|coord(inate)?s?|koordinate|axis|values?|points?|distance|index|px|pixels?"
_NAMES = {
    "x": [rf"(({_PLACE})\W*)?x(\W*({_PLACE}))?", r"ix|col(umn)?"],
    "y": [rf"(({_PLACE})\W*)?y(\W*({_PLACE}))?", r"iy|row"],
    "z": [
        rf"(({_PLACE})\W*)?z(\W*({_PLACE}|height))?|(\w+ )?(height|gap|höhe|spalt)s?( \w)?",
        r"h|g|values?|elevation|separation|clearance|topography|profile",
    ],
}
_INDEX = re.compile(r"\b(px|pixels?|index|ix|iy|col(umn)?|row)\b", re.IGNORECASE)


def require_point_room(count: int) -> None:
    require_room("upload", f"A list of {count:,} points", count, _BYTES_PER_POINT * count)


def named_columns(columns: Sequence[Column], block: Block) -> list[Column] | None:
    """Those of x, y and z, if the headings name x and y."""
    x, y, z = (_named(columns, axis) for axis in "xyz")
    if not x or not y:
        return None
    others = [one for one in columns if one not in (*x, *y) and one.heading]
    lengths = [one for one in others if any(is_unit(unit, LENGTH) for unit in one.units())]
    z = z or lengths or others
    for axis, found in zip("xyz", (x, y, z), strict=True):
        if len(found) != 1:
            where = listed([str(one) for one in found], "or")
            fault = f"The {axis} may be in {where}" if found else f"There is no column for {axis}"
            raise TableError(f"{fault}. Head just one column {axis}.")
    if max(x[0].index, y[0].index, z[0].index) >= block.values.shape[1]:
        raise TableError("The header names more columns than there are numbers in a row.")
    return [*x, *y, *z]


def names_places(cells: Sequence[str]) -> bool:
    columns = [Column(0, cell) for cell in cells]
    return bool(_named(columns, "x") and _named(columns, "y"))


def resemble_places(x: FloatArray, y: FloatArray) -> bool:
    """Whether each repeats while their pairs do not, as on a grid that may have faults."""
    x, y = x[:100_000], y[:100_000]
    x, y = (np.nan_to_num(line).clip(-1e30, 1e30) for line in (x, y))
    counts = len(np.unique(x)), len(np.unique(y))
    pairs = len(np.unique(x + 1j * y))
    # Few points may be so by chance, unless they nearly fill their grid.
    is_dense = pairs >= 50 or (pairs > 0.8 * len(x) and counts[0] * counts[1] <= 1.5 * pairs)
    return min(counts) > 1 and max(counts) <= 0.7 * pairs and 3 * pairs > len(x) and is_dense


def read_points(
    block: Block, columns: Sequence[Column], said: Statements, options: Json
) -> Reading:
    block.require_numbers([column.index for column in columns])
    x, y, z = (block.values[:, column.index] for column in columns)
    z[z == EMPTY] = np.nan
    rows = block.rows
    if not (is_placed := (np.abs(x) < 1e30) & (np.abs(y) < 1e30)).all():
        if (lost := ~is_placed & ~np.isnan(z)).any():
            raise TableError(f"Row {rows[lost.argmax()]} has a z, but lacks its x or its y.")
        x, y, z, rows = x[is_placed], y[is_placed], z[is_placed], rows[is_placed]
    if not len(z):
        raise TableError("No row has an x and a y.")
    axes = []
    for name, column, coordinates in zip("xy", columns, (x, y), strict=False):
        try:
            axes.append(axis_of(coordinates))
        except OffGridError as error:
            raise TableError(
                f"Row {rows[error.point]}, {column}: {name} = {coordinates[error.point]:.10g} "
                f"{error}. Give points on an even grid, with NaN for a missing z."
            ) from None
    values = _gridded(axes[0], axes[1], z, rows)
    stated = [_units(column, axis, said) for axis, column in zip("xyz", columns, strict=True)]
    in_cells, requested = [cell_units(block, [one.index]) for one in columns], options.get("unit")
    unit = unit_for("z", z, stated[2], in_cells[2], requested)
    if not stated[2] and not in_cells[2]:
        require_no_other_mention(unit, said, options)
    spacings, centre = [said.steps("x"), said.steps("y")], [0.0, 0.0]
    for index, (name, axis, column) in enumerate(zip("xy", axes, columns, strict=False)):
        is_index = (
            _INDEX.search(f"{column.heading} {column.under}".replace("_", " "))
            and not stated[index]
        )
        if is_index or (spacings[index] and axis.counts_points and not stated[index]):
            if abs(axis.step - 1) > 1e-9:
                raise TableError(f"The indices in {column} rise by {axis.step:g}, and not by 1.")
            continue
        size = unit_for(name, (x, y)[index], stated[index], in_cells[index], requested)
        spacings[index].append(axis.spacing(size))
        centre[index] = axis.centre(size)
    return Reading(
        values, unit, spacings[0], spacings[1], centre=(centre[0], centre[1]), missing=said.missing
    )


def _named(columns: Sequence[Column], axis: str) -> list[Column]:
    for pattern in _NAMES[axis]:
        if found := [c for c in columns if any(re.fullmatch(pattern, name) for name in c.names)]:
            return found
    return []


def _units(column: Column, axis: str, said: Statements) -> list[str]:
    if column.has_factor:
        raise TableError(f"The heading of {column} holds a factor. Give a unit alone.")
    own = [unit for unit in column.units(LENGTH) if not _INDEX.fullmatch(unit)]
    return [*own, *said.units[axis]]


def _gridded(x: Axis, y: Axis, z: FloatArray, rows: NDArray[np.intp]) -> FloatArray:
    require_grid_room("upload", y.count, x.count)
    if x.count * y.count > 20 * len(z):
        raise TableError(
            f"The {len(z):,} points would fill under a twentieth of their grid of {y.count} by "
            f"{x.count}. If they are scattered, resample them on an even grid."
        )
    values, places = np.full(y.count * x.count, np.nan), y.places * x.count + x.places
    values[places] = z
    kept = values[places]
    if (differs := (kept != z) & ~(np.isnan(kept) & np.isnan(z))).any():
        first = int(differs.argmax())
        twin = np.flatnonzero(places == places[first])[-1]
        raise TableError(
            f"Rows {rows[first]} and {rows[twin]} give the same point, with z = {z[first]:.10g} "
            f"and z = {z[twin]:.10g}. Keep one."
        )
    return values.reshape(y.count, x.count)
