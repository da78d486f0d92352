"""The array type of the solver, and small numerical tools that several models share."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc, roots_legendre

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]


@lru_cache(maxsize=64)
def even_gauss_rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Points and weights that integrate an even function over [0, 1], to degree 4 count - 1."""
    points, weights = roots_legendre(2 * count)
    return points[count:], weights[count:]


@lru_cache(maxsize=16)
def gauss_rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Points and weights on [0, 1]."""
    points, weights = roots_legendre(count)
    return (points + 1) / 2, weights / 2


def smooth_cutoff(fraction: FloatArray) -> FloatArray:
    """Falls from 1 at fraction 0 to 0 at fraction 1, both to twelve digits, and is flat beyond.

    A series weighted with it converges fast wherever its sum is smooth.
    """
    return np.asarray(0.5 * erfc(10.0 * fraction - 5.0))


def peak(positions: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Place and height of the maximum of each row of values, refined by a parabola."""
    rows = np.arange(len(values))
    top = values.argmax(axis=1)
    middle = np.clip(top, 1, len(positions) - 2)
    x0, x1, x2 = positions[middle - 1], positions[middle], positions[middle + 1]
    y0, y1, y2 = values[rows, middle - 1], values[rows, middle], values[rows, middle + 1]
    rise = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - rise) / (x2 - x0)
    slope = rise + bend * (x1 - x0)
    inside = (top == middle) & (bend < 0)
    shift = np.where(inside, -slope / (2 * np.where(inside, bend, 1.0)), 0.0)
    return positions[top] + shift, values[rows, top] + slope * shift / 2
