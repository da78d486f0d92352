"""The search of a whole stress field for the largest values of some measures.

It runs in ellipsoidal coordinates: an angle along the contact, an angle across it, and the size of
the confocal ellipsoid. In them the stresses have no square roots at the contact's edge, and a
slender contact is as round as a circle.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from tribohub_solver.arrays import FloatArray
from tribohub_solver.stress.field import StressField
from tribohub_solver.stress.sliding import Place
from tribohub_solver.stress.tensor import StressTensor

Measures = Callable[[StressTensor], Sequence[FloatArray]]

_STARTS = 3
_FINEST_STEP = 1e-8
_MOST_ROUNDS = 80
_TIE = 2e-15


@dataclass(frozen=True)
class Peak:
    """A stress in Pa, and its place. Where places tie, as on a ring, it is one of them."""

    value: float
    x: float
    y: float
    z: float


@dataclass(frozen=True)
class _Region:
    """Coordinates, a grid of them to start from, and the bounds that they must keep."""

    place: Callable[[FloatArray], Place]
    axes: list[FloatArray]
    low: list[float]
    high: list[float]


def find_peaks(field: StressField, measures: Measures) -> list[Peak]:
    return find_peaks_and_edge_peaks(field, measures)[0]


def find_peaks_and_edge_peaks(
    field: StressField, measures: Measures
) -> tuple[list[Peak], list[Peak]]:
    """The stresses have a cusp on the contact's edge, so that is searched by itself."""
    inside, on_edge = (_search(field, region(field), measures) for region in (_body, _edge))
    slack = 10 * _TIE * field.footprint.max_pressure
    pairs = zip(inside, on_edge, strict=True)
    return [peak if peak.value > edge.value + slack else edge for peak, edge in pairs], on_edge


def _body(field: StressField) -> _Region:
    def place(coordinates: FloatArray) -> Place:
        along, across, size = coordinates
        s = field.beta * np.sinh(size)
        y = field.beta * np.cosh(size) * np.cos(along) * np.sin(across)
        return np.sqrt(1 + s * s) * np.sin(along), y, s, np.cos(along) * np.cos(across)

    length = math.pi / 2 if field.footprint.axis_ratio else 0.0
    axes = [
        np.linspace(-length, length, 17 if length else 1),
        np.linspace(-math.pi / 2, math.pi / 2, 25),
        np.linspace(0.0, 3.2, 25),
    ]
    return _Region(place, axes, [-length, -math.pi / 2, 0.0], [length, math.pi / 2, 20.0])


def _edge(field: StressField) -> _Region:
    def place(coordinates: FloatArray) -> Place:
        (angle,) = coordinates
        # Crowds the points toward the tips of a slender ellipse.
        along, across = np.cos(angle), math.sqrt(field.beta) * np.sin(angle)
        size, zero = np.hypot(along, across), np.zeros_like(angle)
        if field.footprint.axis_ratio:
            return along / size, field.beta * across / size, zero, zero
        return zero, np.copysign(1.0, across), zero, zero

    return _Region(place, [np.linspace(-math.pi, math.pi, 361)], [-math.inf], [math.inf])


def _search(field: StressField, region: _Region, measures: Measures) -> list[Peak]:
    """From the best few local maxima of each measure on a grid, by a shrinking pattern."""

    def heights(coordinates: FloatArray) -> FloatArray:
        stress = field.stress(region.place(coordinates))
        return np.array(measures(stress)) / field.footprint.max_pressure

    grid = np.array(np.meshgrid(*region.axes, indexing="ij"))
    starts = []
    for values in heights(grid):
        is_top = values >= maximum_filter(values, size=3, mode="nearest")
        ranked = np.argsort(np.where(is_top, -values, np.inf), axis=None, kind="stable")
        starts.append(grid.reshape(len(grid), -1)[:, np.resize(ranked, _STARTS)])
    centres = np.concatenate(starts, axis=1)
    start = np.arange(centres.shape[1])
    # Nearest first, so that a tie keeps the centre and a symmetric peak stays on its plane.
    moves = [(0, -1, 1, -3, 3) if len(axis) > 1 else (0,) for axis in region.axes]
    pattern = np.array(sorted(itertools.product(*moves), key=lambda m: sum(map(abs, m)))).T
    spacing = np.array([axis[:2][-1] - axis[0] for axis in region.axes])[:, None, None]
    low, high = (np.array(bound)[:, None, None] for bound in (region.low, region.high))
    step = np.full(len(start), 1 / 3)
    for _ in range(_MOST_ROUNDS):
        trial = centres[:, :, None] + spacing * step[:, None] * pattern[:, None, :]
        trial = np.clip(trial, low, high)
        values = heights(trial)[start // _STARTS, start]
        best = (values >= values.max(axis=1, keepdims=True) - _TIE).argmax(axis=1)
        centres, reached = trial[:, start, best], values[start, best]
        step *= np.where(np.abs(pattern[:, best]).max(axis=0) == 3, 1.0, 1 / 3)
        if step.max() < _FINEST_STEP:
            break
    x, y, z = field.position_of(region.place(centres))
    # The cosine of a right angle is not quite zero.
    rounding = 1e-15 * field.unit
    winners = reached.reshape(-1, _STARTS).argmax(axis=1) + start[::_STARTS]
    return [
        Peak(
            float(reached[i]) * field.footprint.max_pressure + 0.0,
            *(float(axis[i]) if abs(axis[i]) > rounding else 0.0 for axis in (x, y, z)),
        )
        for i in winners
    ]
