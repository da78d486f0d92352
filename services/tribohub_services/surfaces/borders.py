"""Whether a matrix has coordinates or indices along its top and its left."""

import numpy as np

from tribohub_services.sheets.blocks import EMPTY, FAULTY
from tribohub_solver import InvalidInputError
from tribohub_solver.arrays import FloatArray

_ADVICE = (
    'Give layout as "matrix" if every number is a value, or as "labelled" if the first row and '
    "column hold x and y."
)


def borders_of(values: FloatArray, *, left_is_named: bool) -> tuple[bool, bool]:
    """Whether the first row, and whether the first column, holds labels and not values."""
    if min(values.shape) < 2:
        return False, False
    corner = values[0, 0]
    across, down = _finite(values[:4, 1:]), _finite(values[1:, :4].T)
    if left_is_named or (values[1:, 0] == FAULTY).all():
        return not abs(corner) < 1e30 and _is_monotonic(across[0]), True
    doubted = [_may_be_labels(lines) for lines in (across, down)]
    is_ordered = _is_monotonic(across[0]) and _is_monotonic(down[0])
    is_even = _is_even(across[0]) and _is_even(down[0])
    if corner == FAULTY or (corner == EMPTY and is_ordered and (is_even or any(doubted))):
        return is_ordered, is_ordered
    if not abs(corner) < 1e30 and is_ordered and max(values.shape) > 3:
        if is_even and all(doubted):
            return True, True
        raise _doubt("first row and column")
    if is_even and min(values.shape) > 3 and all(doubted):
        return True, True
    if is_even and any(doubted):
        raise _doubt("first row and column")
    if is_ordered and min(values.shape) > 4 and all(map(_is_unlike_the_rest, (across, down))):
        raise _doubt("first row and column")
    top, left = _finite(values[:4]), _finite(values[:, :4].T)
    return _is_index(top, "first row"), _is_index(left, "first column")


def _is_index(lines: FloatArray, where: str) -> bool:
    """Of labels along one side alone, only a count among numbers that are not whole is certain."""
    if not _may_be_labels(lines):
        return False
    inner = lines[1:][np.isfinite(lines[1:])]
    counts = lines[0, 0] in (0, 1) and (np.diff(lines[0]) == 1).all()
    if counts and lines.shape[1] > (3 if _is_foreign(lines) else 7) and (inner % 1).any():
        return True
    raise InvalidInputError(
        "layout",
        f"The {where} is evenly spaced, unlike the rest, so it may hold coordinates. If it does, "
        'delete it. If not, give layout as "matrix".',
    )


def _doubt(where: str) -> InvalidInputError:
    return InvalidInputError("layout", f"The {where} may hold coordinates or values. {_ADVICE}")


def _finite(lines: FloatArray) -> FloatArray:
    return np.where(np.abs(lines) < 1e30, lines, np.nan)


def _is_monotonic(line: FloatArray) -> bool:
    steps = np.diff(line)
    return bool(np.isfinite(line).all() and ((steps > 0).all() or (steps < 0).all()))


def _is_even(line: FloatArray) -> bool:
    """The shorter the line, the more easily it is nearly so by chance."""
    if len(line) < 2 or not _is_monotonic(line):
        return False
    even = np.linspace(line[0], line[-1], len(line))
    share = 0.3 if len(line) > 7 else 0.05 if len(line) > 3 else 1e-3
    return bool(np.abs(line - even).max() <= share * abs(even[1] - even[0]))


def _may_be_labels(lines: FloatArray) -> bool:
    """`lines` are the outermost and up to three inside it."""
    return lines.shape[1] > 2 and _is_even(lines[0]) and _is_unlike_the_rest(lines)


def _is_unlike_the_rest(lines: FloatArray) -> bool:
    rises = np.diff(lines[1]) * (lines[0, 1] - lines[0, 0])
    is_straight = np.allclose(rises, rises[0], rtol=1e-3, atol=0)
    return _is_foreign(lines) or not (is_straight or (rises > 0).all())


def _is_foreign(lines: FloatArray) -> bool:
    """Whether the outermost line is far from where those inside it lead."""
    if len(lines) < 3:
        return False
    steps = np.diff(lines, axis=0)
    if len(lines) == 3:
        return _size(steps[0]) > 3 * _size(steps[1])
    bends = np.diff(steps, axis=0)
    return _size(bends[0]) > 3 * _size(bends[1]) + 0.5 * _size(steps[1])


def _size(numbers: FloatArray) -> float:
    known = numbers[~np.isnan(numbers)]
    return float(np.abs(known).mean()) if known.size else np.nan
