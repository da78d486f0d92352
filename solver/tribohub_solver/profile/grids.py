"""Moving between a grid, a part of it, and one that is half as fine."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tribohub_solver.arrays import BoolArray, FloatArray

Field = NDArray[Any]
"""In single or double precision. Rows run along y."""
Box = tuple[slice, slice]


def centres(count: int, spacing: float) -> FloatArray:
    """Of so many cells, counted from the middle of them all."""
    return (np.arange(count) - (count - 1) / 2) * spacing


def whole(shape: tuple[int, ...]) -> Box:
    return slice(0, shape[0]), slice(0, shape[1])


def box_around(cells: BoolArray, margin: int = 0) -> Box:
    """The least that holds these cells, of which there must be one, and the margin."""
    rows, columns = (
        slice(max(int(found[0]) - margin, 0), min(int(found[-1]) + 1 + margin, count))
        for axis, count in zip((1, 0), cells.shape, strict=True)
        for found in [np.flatnonzero(cells.any(axis=axis))]
    )
    return rows, columns


def paired(field: Field, axes: tuple[int, ...], combine: np.ufunc) -> Field:
    """Each two neighbours along these axes, combined. An odd last one pairs with itself."""
    for axis in axes:
        lines = field.swapaxes(0, axis)
        even, odd = lines[::2], lines[1::2]
        result, count = np.empty_like(even), len(odd)
        combine(even[:count], odd, out=result[:count])
        combine(even[count:], even[count:], out=result[count:])
        field = result.swapaxes(0, axis)
    return field


def doubled(field: Field, axes: tuple[int, ...]) -> Field:
    """Interpolated linearly to cells half as wide along these axes."""
    for axis in reversed(axes):
        shape = list(field.shape)
        shape[axis] *= 2
        result = np.empty(shape, field.dtype)
        fine, coarse = result.swapaxes(0, axis), field.swapaxes(0, axis)
        rise = (coarse[1:] - coarse[:-1]) / 4
        fine[0], fine[-1] = coarse[0], coarse[-1]
        np.subtract(coarse[1:], rise, out=fine[2::2])
        np.add(coarse[:-1], rise, out=fine[1:-1:2])
        field = result
    return field
