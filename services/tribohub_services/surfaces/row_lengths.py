"""Rows of text with cells too many or too few, and the empty cells round a matrix."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from tribohub_services.sheets.blocks import EMPTY, FAULTY, Block
from tribohub_services.sheets.headings import Column
from tribohub_services.sheets.rows import Sheet, TableError
from tribohub_services.surfaces.heads import Head


def aligned_matrix(block: Block, head: Head) -> Block:
    """A row of coordinates that starts without a corner is moved to stand above its columns."""
    height = np.flatnonzero((block.values != EMPTY).any(axis=1))[-1] + 1
    block.values, block.rows = block.values[:height], block.rows[:height]
    values, lengths = block.values, block.lengths[:height]
    block.lengths = lengths
    if head.separator is None or len(lengths) < 2:
        return block
    end, usual = _end(block), _usual(lengths[1:])
    if lengths[0] == usual - 1 == end - 1 and _is_ordered(block, end):
        values[0, 1:end], values[0, 0], lengths[0] = values[0, : end - 1].copy(), FAULTY, usual
        block.faults[0, False] = "The row has a cell too few."
    has_last = values[:, end - 1] != EMPTY
    is_odd = lengths > usual if usual < end else (lengths < usual) & ~has_last
    _refuse(block, is_odd & (has_last if usual < end else (values != EMPTY).any(axis=1)), usual)
    _require_one_block(block, end)
    return block


def empty_margins(
    sheet: Sheet, head: Head, block: Block
) -> tuple[tuple[int, int], list[tuple[int, int]]]:
    """The filled cells' shape, and the lines of holes before and after them on each axis.

    Empty lines round a matrix are its own only in bare text that leaves single cells empty too.
    """
    filled = block.values != EMPTY
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    shape = int(rows[-1]) + 1, int(columns[-1] - columns[0]) + 1
    if not sheet.lines or head.titles or filled[np.ix_(rows, columns)].all():
        return shape, []
    above = sum(
        bool(line) and not line.strip(f' "{sheet.separator}')
        for line in islice(sheet.lines(), head.first_row.number - 1)
    )
    left, right = int(columns[0]), int(block.lengths.min() - columns[-1] - 1)
    # One alone, on the right only, is a separator that ends each row.
    right = max(0, right) if left or right > 1 else 0
    return shape, [(above, len(filled) - shape[0]), (left, right)]


def require_aligned_points(
    block: Block, columns: Sequence[Column], headings: int, head: Head
) -> None:
    if head.separator is None:
        return
    end, usual = _end(block), _usual(block.lengths)
    last = max(column.index for column in columns)
    # Words may follow the numbers, and a missing z may be left out at the end of a row.
    beyond = np.abs(block.values[:, max(usual, headings) :]) < 1e300
    is_short = block.lengths < last + (last != columns[2].index)
    if head.separator == " " and min(end, usual) > 3:
        is_short = block.lengths < usual
    _refuse(block, beyond.any(axis=1) | (is_short & (block.values != EMPTY).any(axis=1)), usual)
    numbers = np.count_nonzero((np.abs(block.values[:1000]) < 1e300).any(axis=0))
    if headings and (numbers > headings + 1 or (numbers > headings and columns[0].index == 0)):
        raise TableError(
            f"Row {block.rows[0]} has {numbers} numbers under {headings} headings. Head each "
            "column; if the numbers have decimal commas, separate them with semicolons."
        )


def _end(block: Block) -> int:
    return int(np.flatnonzero((block.values != EMPTY).any(axis=0))[-1]) + 1


def _usual(lengths: NDArray[np.intp]) -> int:
    """Of two that are as common, the greater."""
    counts = np.bincount(lengths)
    return int(np.flatnonzero(counts == counts.max())[-1])


def _is_ordered(block: Block, end: int) -> bool:
    lines = (block.values[0, : end - 1], block.values[1:, 0])
    steps = [np.diff(line.clip(-1e30, 1e30)) for line in lines]
    return all(len(step) and np.abs(step - step[0]).max() < 0.5 * abs(step[0]) for step in steps)


def _refuse(block: Block, is_odd: NDArray[np.bool_], usual: int) -> None:
    if is_odd.any():
        odd = int(is_odd.argmax())
        block.require_numbers(
            range(block.values.shape[1]) if FAULTY in block.values[odd] else (), odd
        )
        raise TableError(
            f"Row {block.rows[odd]} has {block.lengths[odd]} cells where most have {usual}. Give "
            "a missing point as NaN, and keep each row on one line."
        )


def _require_one_block(block: Block, width: int) -> None:
    """Blank lines at even intervals part channels, or the lines of a scan that is wrapped."""
    starts = np.flatnonzero(np.diff(block.rows) > 1) + 1
    sizes = np.diff([0, *starts, len(block.rows)])
    if len(starts) and sizes.min() == sizes.max() > 1 and (len(sizes) > 2 or sizes[0] == width):
        raise TableError(
            f"Blank lines part the numbers into {len(sizes)} blocks of {sizes[0]} rows; the second "
            f"starts at row {block.rows[starts[0]]}. Save one matrix, without blank lines."
        )
