"""Pressures that are given by their values at nodes, along a line or on a grid."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.deformation import biquadratic, rectangles
from tribohub_solver.deformation.line_schemes import LineScheme, log_integral
from tribohub_solver.errors import (
    InvalidInputError,
    finite_array,
    require_choice,
    require_positive,
)
from tribohub_solver.points import Coordinates
from tribohub_solver.progress import Progress, part_of
from tribohub_solver.room import require_room
from tribohub_solver.wording import engineering

GridScheme = Literal["constant", "biquadratic"]
LINE_SCHEMES, GRID_SCHEMES = get_args(LineScheme), get_args(GridScheme)

MOST_NODES = 20_001
_BYTES_PER_NODE = {"constant": 48, "biquadratic": 70}
_MOST_OBLONG = 1e6


@dataclass(frozen=True)
class NodalResponse:
    """`plane` is the deflection over the summed (1 - nu^2) / E. A line's `load` is per length."""

    coordinates: Coordinates
    plane: FloatArray
    load: float
    error_estimate: float


@dataclass(frozen=True, eq=False)
class PressureProfile:
    """A pressure that is the same all along y, and acts from the first node of `x` to the last.

    A line load's deflection is counted against the surface at `datum_distance` from it: by default
    the length of the mesh. Another distance adds the same amount everywhere.
    """

    x: ArrayLike
    values: ArrayLike
    scheme: LineScheme = "houpert-hamrock"
    datum_distance: float | None = None

    def __post_init__(self) -> None:
        x, values = finite_array("x", self.x), finite_array("values", self.values)
        if x.ndim != 1 or not 3 <= x.size <= MOST_NODES:
            raise InvalidInputError(
                "x", f"x must be a list of 3 to {MOST_NODES:,} nodes, not {x.size:,}."
            )
        if values.shape != x.shape:
            raise InvalidInputError(
                "values", f"Give one pressure for each of the {x.size} nodes, not {values.size}."
            )
        # Nodes that differ by rounding alone have no cell between them.
        stalled = np.flatnonzero(np.diff(x) <= 1e-14 * np.abs(x).max())
        if stalled.size:
            node = stalled[0] + 1
            raise InvalidInputError(
                "x",
                f"x must rise, but node {node + 1} ({engineering(x[node], 'm')}) does not lie "
                f"beyond node {node} ({engineering(x[node - 1], 'm')}).",
            )
        require_choice("scheme", self.scheme, LINE_SCHEMES)
        if self.datum_distance is not None:
            require_positive("datum_distance", self.datum_distance)

    @property
    def datum(self) -> float:
        return self.datum_distance or float(np.ptp(np.asarray(self.x)))


@dataclass(frozen=True, eq=False)
class PressureGrid:
    """values[j][i] acts at x = i spacing_x, y = j spacing_y, counted from the grid's centre.

    Constant patches are centred on the nodes. Biquadratic ones end at the outermost nodes.
    """

    values: ArrayLike
    spacing_x: float
    spacing_y: float | None = None
    scheme: GridScheme = "constant"

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme, GRID_SCHEMES)
        if isinstance(self.values, np.ndarray):
            self._require_room(self.values.shape)
        shape = finite_array("values", self.values).shape
        if len(shape) != 2 or not min(shape):
            raise InvalidInputError("values", "Give values as a list of rows, each a list.")
        self._require_room(shape)
        if self.scheme == "biquadratic" and min(shape) < 3:
            raise InvalidInputError(
                "values", f"Biquadratic patches need 3 by 3 values, not {shape[0]} by {shape[1]}."
            )
        for name, spacing in zip(("spacing_x", "spacing_y"), self.spacings, strict=True):
            require_positive(name, spacing)
        if max(self.spacings) > _MOST_OBLONG * min(self.spacings):
            raise InvalidInputError(
                "spacing_y",
                f"One spacing is over {_MOST_OBLONG:g} times the other. Check the units.",
            )

    @property
    def spacings(self) -> tuple[float, float]:
        return self.spacing_x, self.spacing_x if self.spacing_y is None else self.spacing_y

    def _require_room(self, shape: tuple[int, ...]) -> None:
        size = _BYTES_PER_NODE[self.scheme] * math.prod(shape)
        if self.scheme == "biquadratic":
            size += 25_000 * sum(shape)
        what = f"A grid of {' by '.join(map(str, shape))} values"
        require_room("values", what, math.prod(shape), size)


def under_profile(profile: PressureProfile, progress: Progress) -> NodalResponse:
    """Its error is estimated from the difference to another scheme, and from its kinks."""
    x, values = np.asarray(profile.x, dtype=float), np.asarray(profile.values, dtype=float)

    def plane(scheme: LineScheme, done: float) -> tuple[FloatArray, float]:
        integral, load = log_integral(x, values, scheme, part_of(progress, done, done + 0.5))
        return 2 / math.pi * (load * math.log(profile.datum) - integral), load

    best = profile.scheme == "houpert-hamrock"
    chosen, load = plane(profile.scheme, 0.0)
    other, _ = plane("hamrock-jacobson" if best else "houpert-hamrock", 0.5)
    error = (2 if best else 3) * _largest(chosen - other) + _kink_error(x, values, profile.datum)
    error /= _largest(chosen) or 1.0
    return NodalResponse(Coordinates(x, np.zeros(1), np.zeros(1)), chosen, load, max(error, 1e-10))


def under_grid(grid: PressureGrid, progress: Progress) -> NodalResponse:
    """Its error is estimated from how the deflection bends between neighbouring nodes."""
    values = np.asarray(grid.values, dtype=float)
    (rows, columns), (spacing_x, spacing_y) = values.shape, grid.spacings
    if grid.scheme == "constant":
        plane, total = rectangles.on_grid(values, spacing_x, spacing_y, progress), values.sum()
        error = _roughness(plane, 2) / 6
    else:
        plane = biquadratic.on_grid(values, spacing_x, spacing_y, progress)
        total = biquadratic.node_weights(rows) @ values @ biquadratic.node_weights(columns)
        error = _roughness(plane, 3) / 3
    plane /= math.pi
    x, y = np.arange(columns) - (columns - 1) / 2, np.arange(rows) - (rows - 1) / 2
    coordinates = Coordinates(x * spacing_x, y * spacing_y, np.zeros(1))
    return NodalResponse(coordinates, plane, float(total) * spacing_x * spacing_y, max(error, 1e-8))


def _kink_error(x: FloatArray, values: FloatArray, datum: float) -> float:
    """No scheme knows where a kink lies between two nodes, so all of them miss the same force."""
    widths, rises = np.diff(x), np.diff(values)
    turns = np.pad(np.abs(np.diff(rises / widths)), 1)
    # What the turn at either end could add across an interval, but no more than its own rise.
    unknown = np.minimum(np.maximum(turns[:-1], turns[1:]) * widths, np.abs(rises))
    return float((unknown * widths * (1 + np.abs(np.log(datum / widths)))).max()) / 2


def _largest(values: FloatArray) -> float:
    return float(max(values.max(initial=0.0), -values.min(initial=0.0)))


def _roughness(field: FloatArray, order: int) -> float:
    """The largest differences of this order along the two axes, over the largest value."""
    largest, orders = np.zeros(2), np.clip(np.subtract(field.shape, 1), 1, order)
    for start in range(0, len(field), 32):
        strip = field[start : start + 32 + order]
        differences = [np.diff(strip, orders[axis], axis) for axis in (0, 1)]
        largest = np.maximum(largest, list(map(_largest, differences)))
    return float(largest.sum()) / (_largest(field) or 1.0)
