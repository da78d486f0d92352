"""Where a field is wanted: at listed points or on a grid, with z the depth in the body."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import InvalidInputError, ModelWarning, finite_array
from tribohub_solver.progress import Progress
from tribohub_solver.room import require_room
from tribohub_solver.wording import engineering

# Small enough that a formula's temporaries stay in the processor's cache.
_BLOCK = 8192
_BYTES_PER_POINT = 160
_SUSPECT, _FARTHEST = 100, 1e12


@dataclass(frozen=True, eq=False)
class Grid:
    """Every combination of these coordinates; each is one value or a list of them.

    A field on it has the axes (z, y, x), less those that were given as one value.
    """

    x: ArrayLike = 0.0
    y: ArrayLike = 0.0
    z: ArrayLike = 0.0

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            array = finite_array(name, values)
            if array.ndim > 1 or not array.size:
                raise InvalidInputError(name, f"{name} must be one value, or a list of values.")


@dataclass(frozen=True)
class Coordinates:
    """For listed points, one value for each. For a grid, the values along each of its axes."""

    x: FloatArray
    y: FloatArray
    z: FloatArray


@dataclass(frozen=True)
class Sites:
    """Checked points. `field` is the input that they came from."""

    field: str
    coordinates: Coordinates
    shape: tuple[int, ...]

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def require_near(self, size: float) -> None:
        farthest = max(np.abs(axis).max(initial=0.0) for axis in vars(self.coordinates).values())
        if farthest > _FARTHEST * size:
            raise InvalidInputError(
                self.field,
                f"A point lies {farthest:g} m away, over {_FARTHEST:g} times the size of the "
                "loaded area. Check the units.",
            )

    def unit_warnings(self, size: float) -> Iterator[ModelWarning]:
        """Millimetres that were read as metres put the points far from a load of this size."""
        axes = [axis[:: len(axis) // 1000 + 1] for axis in vars(self.coordinates).values()]
        typical = max(float(np.median(np.abs(axis))) for axis in axes) if self.count else 0.0
        if typical > _SUSPECT * size:
            yield ModelWarning(
                "check-units",
                f"The points lie about {typical / size:.0f} times as far out as the loaded area "
                "reaches. A number without a unit is read in metres.",
            )

    def evaluate(
        self,
        function: Callable[[FloatArray, FloatArray, FloatArray], Sequence[FloatArray]],
        progress: Progress,
        block: int = _BLOCK,
    ) -> list[FloatArray]:
        """The arrays that `function` gives for x, y and z, taken a block of points at a time."""
        arrays: list[FloatArray] = []
        for start in range(0, max(self.count, 1), block):
            progress(start / max(self.count, 1), f"At point {start + 1:,} of {self.count:,}")
            parts = function(*self._between(start, min(start + block, self.count)))
            arrays = arrays or [np.empty((self.count, *part.shape[1:])) for part in parts]
            for array, part in zip(arrays, parts, strict=True):
                # Adding zero turns -0.0 into 0.0.
                np.add(part, 0.0, out=array[start : start + block])
        return [array.reshape(self.shape + array.shape[1:]) for array in arrays]

    def _between(self, start: int, stop: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        x, y, z = self.coordinates.x, self.coordinates.y, self.coordinates.z
        if self.field == "points":
            return x[start:stop], y[start:stop], z[start:stop]
        k, j, i = np.unravel_index(np.arange(start, stop), (len(z), len(y), len(x)))
        return x[i], y[j], z[k]


def require_room_for_points(field: str, count: int) -> None:
    require_room(field, f"{count:,} points", count, _BYTES_PER_POINT * count)


def sites_of(points: ArrayLike | None, grid: Grid | None) -> Sites:
    """With neither given, there are no points."""
    if grid is None:
        rows = finite_array("points", [] if points is None else points)
        if rows.shape != (0,) and rows.shape[1:] != (3,):
            raise InvalidInputError("points", "Give a list of points, each as [x, y, z].")
        sites = Sites("points", Coordinates(*rows.reshape(-1, 3).T), (len(rows),))
    elif points is None:
        axes = [np.asarray(values, dtype=float) for values in (grid.x, grid.y, grid.z)]
        shape = tuple(axis.size for axis in reversed(axes) if axis.ndim)
        sites = Sites("grid", Coordinates(*(axis.ravel() for axis in axes)), shape or (1,))
    else:
        raise InvalidInputError("grid", "Give points or grid; not both.")
    require_room_for_points(sites.field, sites.count)
    depths = sites.coordinates.z
    if depths.min(initial=0.0) < 0:
        first = int((depths < 0).argmax())
        raise InvalidInputError(
            "grid.z" if grid else "points",
            f"{'The grid' if grid else f'Point {first + 1}'} has z = "
            f"{engineering(depths[first], 'm')}, which is outside the body. z is the depth below "
            "the surface, and cannot be negative.",
        )
    return sites
