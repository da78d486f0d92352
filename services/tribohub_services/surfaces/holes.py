"""Numbers that stand for a missing point, and would be spikes if taken at their word."""

import numpy as np
from numpy.typing import NDArray

from tribohub_solver import InvalidInputError
from tribohub_solver.arrays import FloatArray

_NEVER_A_LENGTH = 1e30
"""Programs write the largest number of single or double precision, or half of it."""
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(4, 10) for part in range(5)]
_DOUBTFUL = [-999, -999.9, -999.99, -999.999, -999.25, -32768, -32767, 32767, 65535]
_DOUBTFUL += [-(2**31), 1 - 2**31, 2**31 - 1, 2**32 - 1]
_MARKS = np.array([*_NINES, *(-nines for nines in _NINES), *_DOUBTFUL])
_SAMPLE_LINES = 200


def mark_holes(values: FloatArray, kind: str, missing: float | str | None) -> None:
    """Puts NaN in their place. `missing` is the stated mark, or "none" if there is not one."""
    away = 1 if kind == "gap" else -1
    if (endless := values == -away * np.inf).any():
        raise InvalidInputError(
            "values", f"The {kind} at {_place(endless)} is infinite. Give a hole as NaN."
        )
    values[(values >= _NEVER_A_LENGTH) | (values <= -_NEVER_A_LENGTH)] = np.nan
    if isinstance(missing, float):
        values[(values == missing) | (values == _in_single_precision(missing))] = np.nan
    if missing is not None:
        return
    large = values[(values <= -999) | (values >= 9999)]
    marks = np.union1d(_MARKS, _MARKS.astype(np.float32))
    found = large[marks[np.searchsorted(marks[:-1], large)] == large]
    for mark in sorted(np.unique(found), key=abs, reverse=True):
        marked = values == mark
        if not _stands_apart(values, marked):
            continue
        if not (f"{abs(mark):f}".startswith("9999") and (mark < 0 or away > 0)):
            raise InvalidInputError(
                "missing_value",
                f"The value {mark:.10g} at {_place(marked)} is far from its neighbours, and is one "
                f"that programs write for a missing point. Give missing_value as {mark:.10g} if it "
                'is that, or as "none" if it is real.',
            )
        values[marked] = np.nan


def _in_single_precision(number: float) -> float:
    return float(np.float32(number)) if abs(number) < _NEVER_A_LENGTH else number


def _stands_apart(values: FloatArray, marked: NDArray[np.bool_]) -> bool:
    """Whether the steps to the marked points are well beyond nearly all other steps."""
    to_marked, others = [], []
    for grid, mask in ((values, marked), (values.T, marked.T)):
        edge = mask[1:] != mask[:-1]
        to_marked.append(np.abs(grid[1:][edge] - grid[:-1][edge]))
        some = np.s_[:, :: 1 + grid.shape[1] // _SAMPLE_LINES]
        others.append(np.abs(np.diff(np.where(mask[some], np.nan, grid[some]), axis=0)).ravel())
    steps, usual = (
        joined[~np.isnan(joined)] for joined in map(np.concatenate, (to_marked, others))
    )
    if not steps.size or not usual.size:
        return True
    return bool(np.median(steps) > 2 * np.quantile(usual, 0.99))


def _place(mask: NDArray[np.bool_]) -> str:
    row, column = divmod(int(mask.argmax()), mask.shape[1])
    return f"row {row + 1}, column {column + 1} of the grid"
