"""Where the cells should be: close together wherever the film or the pressure bends."""

import math
from collections.abc import Callable

import numpy as np

from tribohub_solver.arrays import FloatArray

# Cells per unit of the knots' coordinate, at a resolution of 1, are the root of the sum of squares
# of a floor and of these multiples of (ln h)', sqrt((ln h)'') and sqrt(p'' / max p).
_FLOOR = 2.7
_FILM_SLOPE = 1.25
_FILM_BEND = 1.0
_PRESSURE_BEND = 0.8
_GROWTH = 0.5
"""How fast the cell size may grow along the grid, at a resolution of 1."""
_SMALLEST = 2e-4


def first_knots(gap_at: Callable[[FloatArray], FloatArray], resolution: float) -> FloatArray:
    """Even knots, unless the undeformed gap already asks for more."""
    knots = np.linspace(0.0, 1.0, 2 * math.ceil(2.5 * resolution) + 1)
    gap = gap_at((knots[1:] + knots[:-1]) / 2)
    sizes = wanted_sizes(knots, gap, (gap.min() / gap) ** 2)
    if coarseness(knots, sizes, resolution) <= 1.3:
        return knots
    return graded_knots(knots, sizes, resolution, 4 * len(knots))


def wanted_sizes(knots: FloatArray, film: FloatArray, pressure: FloatArray) -> FloatArray:
    """The cell size that the solution asks for at each inner knot, at a resolution of 1.

    `pressure` is a share of the highest that matters.
    """
    centres = (knots[1:] + knots[:-1]) / 2
    fields = np.array([np.log(film), pressure])
    slopes = (fields[:, 1:] - fields[:, :-1]) / (centres[1:] - centres[:-1])
    bends = np.abs(slopes[:, 1:] - slopes[:, :-1]) / (knots[2:-1] - knots[1:-2])
    bend = _FILM_BEND**2 * bends[0] + _PRESSURE_BEND**2 * bends[1]
    bend = np.concatenate([bend[:1], bend, bend[-1:]])
    density = _FLOOR**2 + (_FILM_SLOPE * slopes[0]) ** 2 + (bend[1:] + bend[:-1]) / 2
    return np.asarray(np.maximum(density**-0.5, _SMALLEST))


def count(knots: FloatArray, sizes: FloatArray) -> float:
    """About how many cells of these sizes would span the film."""
    return float(((knots[2:] - knots[:-2]) / sizes).sum()) / 2


def coarseness(knots: FloatArray, sizes: FloatArray, resolution: float) -> float:
    """The largest ratio of a cell's size to the size that it should have."""
    return float(((knots[2:] - knots[:-2]) / sizes).max()) * resolution / 2


def graded_knots(knots: FloatArray, sizes: FloatArray, resolution: float, most: int) -> FloatArray:
    """Knots that give the solution the sizes that it asks for, in at most `most` cells."""
    sizes = np.concatenate([sizes[:1], sizes, sizes[-1:]])
    ramp = _GROWTH * knots
    sizes = np.minimum.accumulate(sizes - ramp) + ramp
    sizes = np.minimum.accumulate((sizes + ramp)[::-1])[::-1] - ramp
    # With the size linear between knots, the count of cells and its inverse have closed forms,
    # and the new sizes vary smoothly however coarse the old grid was.
    widths = knots[1:] - knots[:-1]
    growth = (sizes[1:] - sizes[:-1]) / widths
    growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
    counts = np.concatenate([[0.0], (np.log1p(growth * widths / sizes[:-1]) / growth).cumsum()])
    pairs = min(max(math.ceil(resolution * counts[-1] / 2), 8), most // 2)
    targets = np.arange(2 * pairs) * (counts[-1] / (2 * pairs))
    cell = np.searchsorted(counts, targets, side="right") - 1
    inside = sizes[cell] * np.expm1(growth[cell] * (targets - counts[cell])) / growth[cell]
    return np.append(knots[cell] + inside, 1.0)
