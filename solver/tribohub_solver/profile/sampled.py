"""A surface, or the gap between two, given by its values on a grid."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import (
    InvalidInputError,
    require_choice,
    require_finite,
    require_positive,
)
from tribohub_solver.room import require_room

SurfaceKind = Literal["gap", "height"]
KINDS = get_args(SurfaceKind)

_BYTES_PER_CELL = 205
_MOST_OBLONG = 1e6
_LONGEST_SIDE = 32_768


def require_grid_room(field: str, rows: int, columns: int) -> None:
    """Refuse a grid that could not be solved within the size limits."""
    what = f"A grid of {rows} by {columns} points"
    require_room(field, what, rows * columns, _BYTES_PER_CELL * rows * columns)
    if max(rows, columns) > _LONGEST_SIDE:
        raise InvalidInputError(field, f"{what} is too long: a side may have {_LONGEST_SIDE:,}.")


def require_spacings(field: str, *spacings: float) -> None:
    if max(spacings) > _MOST_OBLONG * min(spacings):
        raise InvalidInputError(
            field, f"One spacing is over {_MOST_OBLONG:g} times the other. Check the units."
        )


@dataclass(frozen=True, eq=False)
class SurfaceGrid:
    """values[j][i], in m, lies i spacings along x and j along y from the first. NaN is a hole.

    A `gap` grows away from the other body, and a `height` toward it. `centre_x` and `centre_y`
    place the middle of the grid. `named_kind` is what its source calls the values: a result warns
    if that is not `kind`.
    """

    values: ArrayLike
    spacing_x: float
    spacing_y: float | None = None
    kind: SurfaceKind = "gap"
    centre_x: float = 0.0
    centre_y: float = 0.0
    named_kind: SurfaceKind | None = None

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, KINDS)
        if isinstance(self.values, np.ndarray) and self.values.ndim == 2:
            require_grid_room("values", *self.values.shape)
        values = self.array
        if values.ndim != 2 or not values.size:
            raise InvalidInputError("values", "Give values as a list of rows, each a list.")
        require_grid_room("values", *values.shape)
        lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        if math.isnan(lowest):
            raise InvalidInputError("values", "Every point is missing, so nothing can touch.")
        if math.isinf(lowest) or math.isinf(highest):
            raise InvalidInputError("values", "A value is infinite. Give a hole as NaN or null.")
        for name, spacing in zip(("spacing_x", "spacing_y"), self.spacings, strict=True):
            require_positive(name, spacing)
        require_spacings("spacing_y", *self.spacings)
        require_finite("centre_x", self.centre_x)
        require_finite("centre_y", self.centre_y)

    @property
    def array(self) -> FloatArray:
        try:
            return np.asarray(self.values, dtype=float)
        except (TypeError, ValueError):
            raise InvalidInputError(
                "values", "values must hold numbers only, in rows of equal length."
            ) from None

    @property
    def spacings(self) -> tuple[float, float]:
        return self.spacing_x, self.spacing_x if self.spacing_y is None else self.spacing_y
