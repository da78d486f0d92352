"""Whether rows of numbers are points of x, y and z, or a matrix."""

from collections.abc import Sequence

import numpy as np

from tribohub_services.schemas import Json
from tribohub_services.sheets.blocks import EMPTY, FAULTY, Block
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.points import MOST_POINT_COLUMNS, resemble_places
from tribohub_solver import InvalidInputError
from tribohub_solver.arrays import FloatArray

_SAMPLE_ROWS = 100_000


def point_columns(block: Block, options: Json, *, has_size: bool) -> list[int] | None:
    """The columns of x, y and z where no heading names them, or None for a matrix.

    `has_size` tells whether the file or the request gives a spacing, as a matrix needs.
    """
    layout = options.get("layout")
    if layout in ("matrix", "labelled"):
        return None
    sample = block.values[:_SAMPLE_ROWS]
    is_words = 2 * (sample == FAULTY).sum(axis=0) > len(sample)
    used = np.flatnonzero((block.values != EMPTY).any(axis=0) & ~is_words).tolist()
    is_counted = len(used) > 3 and (np.diff(sample[:, used[0]].clip(-1e30, 1e30)) == 1).all()
    if is_counted and resemble_places(*sample[:, used[1:3]].T):
        used = used[1:]
    if layout:
        if len(used) < 3:
            raise TableError(f"Points need three columns of numbers, and there are {len(used)}.")
        return used[:3]
    if len(sample) == 3 and len(used) > 5 and resemble_places(*sample[:2, used]):
        raise _doubt("The three rows may be x, y and z", "save one point to a row")
    if len(used) > MOST_POINT_COLUMNS or len(sample) < 4:
        return None
    if len(used) < 3:
        if len(sample) > 8 * len(used) and not is_words.any():
            raise _doubt("So few columns may be a line scan or a list", "save a matrix, or x, y, z")
        return None
    columns = sample[:, used].T
    is_squat = len(used) > 3 and len(sample) < (30 if has_size else 8) * len(used)
    if resemble_places(*columns[:2]):
        if len(used) == 3:
            return used
    elif is_squat or _is_mirrored(columns) or (has_size and _are_alike(columns)):
        return None
    raise _doubt(
        f"The {len(used)} columns may start with x, y and z",
        'give layout as "xyz", or head the columns',
    )


def drop_numbered_header(block: Block) -> None:
    """pandas heads unnamed columns 0, 1 and 2, which would pass for a point or for indices."""
    is_filled = block.values[0] != EMPTY
    if block.values[0, is_filled].tolist() != [0, 1, 2] or len(block.rows) < 5:
        return
    x, y, _ = block.values[1:, is_filled].T
    fills_a_place = (x == 0).any() and (y == 1).any() and not ((x == 0) & (y == 1)).any()
    if resemble_places(x, y) and not (is_filled[0] and fills_a_place):
        block.values, block.rows, block.lengths = (
            block.values[1:],
            block.rows[1:],
            block.lengths[1:],
        )
        block.faults |= {(column, False): cause for (column, _), cause in block.faults.items()}


def plain_columns(indices: Sequence[int], headings: Sequence[Column]) -> list[Column]:
    by_index = {column.index: column for column in headings}
    return [by_index.get(index, Column(index)) for index in indices]


def _doubt(reason: str, remedy: str) -> InvalidInputError:
    return InvalidInputError(
        "layout", f'{reason}. If so, {remedy}. If they are a matrix, give layout as "matrix".'
    )


def _is_mirrored(columns: FloatArray) -> bool:
    """As a symmetric surface is, and a list of points never."""
    return np.array_equal(columns, columns[::-1], equal_nan=True)


def _are_alike(columns: FloatArray) -> bool:
    """Whether each column follows its neighbour, as the lines of a surface do."""
    whole = columns[:, (np.abs(columns) < 1e30).all(axis=0)]
    if whole.shape[1] < 2:
        return False
    return bool((np.diff(whole, axis=0).std(axis=1) <= 0.5 * whole[1:].std(axis=1)).all())
