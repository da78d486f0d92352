"""The unit of some of a table's numbers, from its headings, cells and titles, and the request."""

from collections import Counter
from collections.abc import Collection, Sequence
from fractions import Fraction

import numpy as np

from tribohub_services.schemas import Json
from tribohub_services.sheets.blocks import Block
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.scales import agreed_unit
from tribohub_services.surfaces.statements import Statements
from tribohub_solver.arrays import FloatArray


def cell_units(block: Block, columns: Collection[int], top: bool | None = None) -> Counter[str]:
    """Those that the columns' cells have of their own: in the `top` row, below it, or in either."""
    found: Counter[str] = Counter()
    for (column, is_below, unit), count in block.units.items():
        if column in columns and top is not is_below:
            found[unit] += count
    return found


def unit_for(
    what: str,
    numbers: FloatArray,
    stated: Sequence[str],
    in_cells: Counter[str],
    requested: str | None,
) -> Fraction:
    if in_cells and not stated and requested is None:
        sizes = np.abs(numbers)
        if in_cells.total() < np.count_nonzero((sizes > 0) & (sizes < 1e30)):
            raise TableError(f"Only some cells of {what} have a unit. Give it in all, or as unit.")
    return agreed_unit(what, [*stated, *in_cells], requested)


def require_no_other_mention(unit: Fraction, said: Statements, options: Json) -> None:
    """For values whose unit only the request gives, while a title names one in passing."""
    if said.mentions and unit not in {agreed_unit("a title", [u], None) for u in said.mentions}:
        raise TableError(
            f"unit is {options['unit']}, but the file speaks only of {said.mentions[0]}: they may "
            f"disagree. Correct unit, or add the line '# Value units: {options['unit']}'."
        )
