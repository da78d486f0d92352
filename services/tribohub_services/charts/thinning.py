"""Fewer values than a picture has pixels, without losing the extremes."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tribohub_solver.arrays import FloatArray

_STRETCHES = 1000
MOST_CELLS = 300
"""Along a map's side."""


def envelope(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The ends, and the lowest and highest point of each short stretch of a long line."""
    if len(y) <= 4 * _STRETCHES:
        return x, y
    size = math.ceil(len(y) / _STRETCHES)
    stretches = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts, missing = size * np.arange(len(stretches)), np.isnan(stretches)
    lowest = np.where(missing, np.inf, stretches).argmin(axis=1)
    highest = np.where(missing, -np.inf, stretches).argmax(axis=1)
    kept = np.unique(np.concatenate([[0, len(y) - 1], starts + lowest, starts + highest]))
    return x[kept], y[kept]


def block_starts(first: int, stop: int, most: int = MOST_CELLS) -> NDArray[np.intp]:
    """Where each of at most so many blocks starts, and last where they all stop."""
    return np.append(np.arange(first, stop, math.ceil((stop - first) / most)), stop)


def pooled(
    rows: Iterable[FloatArray], down: NDArray[np.intp], across: NDArray[np.intp]
) -> FloatArray:
    """In each block, the value that is largest in size. Only one row is held at a time."""
    high = np.full((len(down) - 1, len(across) - 1), -np.inf)
    low = -high
    for number, row in zip(range(down[-1]), rows, strict=False):
        if number >= down[0]:
            block, part = np.searchsorted(down, number, "right") - 1, row[: across[-1]]
            np.maximum(high[block], np.maximum.reduceat(part, across[:-1]), out=high[block])
            np.minimum(low[block], np.minimum.reduceat(part, across[:-1]), out=low[block])
    return np.where(-low > high, low, high)
