"""The evenly spaced lines on which coordinates lie, though they were rounded in print."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from tribohub_services.surfaces.scales import Spacing
from tribohub_solver.arrays import FloatArray

_JITTER, _COARSEST_ROUNDING = 0.05, 0.3
"""As shares of the spacing."""


class OffGridError(ValueError):
    """`point` is the index of a coordinate that shows it."""

    def __init__(self, point: int, cause: str) -> None:
        super().__init__(cause)
        self.point = point


@dataclass(frozen=True, eq=False)
class Axis:
    """`places` gives each coordinate its line, counted up from 0 at `start`."""

    places: NDArray[np.intp]
    count: int
    start: float
    step: float
    misfit: float

    @property
    def counts_points(self) -> bool:
        """Whether it may be an index."""
        return abs(self.step - 1) < 1e-9 and min(abs(self.start), abs(self.start - 1)) < 1e-9

    def spacing(self, unit: Fraction) -> Spacing:
        slack = 1e-4 + 4 * self.misfit / (self.step * (self.count - 1))
        return Spacing((self.step * float(unit),), "by its coordinates", slack)

    def centre(self, unit: Fraction) -> float:
        middle = self.start + self.step * (self.count - 1) / 2
        return float(f"{middle * float(unit):.12g}") if abs(middle) > 1e-9 * self.step else 0.0


def axis_of(coordinates: FloatArray) -> Axis:
    """They are finite, in any order, and may repeat. Raises OffGridError."""
    distinct, repeats = np.unique(coordinates, return_counts=True)
    if len(distinct) < 2:
        raise OffGridError(0, "is that of every point, so this is a line scan and not a surface")
    lines, weights = _lines(distinct, repeats)
    # A stray point must not set the spacing.
    is_full = weights > weights.max() / 2
    if 2 * is_full.sum() >= max(len(lines), 4):
        lines = lines[is_full]
    gaps = np.diff(lines)
    usual = np.quantile(gaps, 0.5, method="lower")
    step = gaps[np.rint(gaps / usual) == 1].mean()
    step, start = _fitted(np.append(0, np.rint(gaps / step).cumsum()), lines)
    places = np.rint((distinct - start) / step)
    misfits = np.abs(distinct - start - step * places)
    allowed = max(_JITTER * step, min(0.75 * _last_digit(distinct), _COARSEST_ROUNDING * step))
    if misfits.max() > allowed:
        stray = int((coordinates == distinct[misfits.argmax()]).argmax())
        raise OffGridError(stray, f"lies off the even grid of the others, whose step is {step:.6g}")
    taken, firsts = np.unique(places, return_index=True)
    skips = np.diff(taken) - 1
    if 2 * skips.sum() > len(taken) or np.count_nonzero(skips) > max(2, len(taken) / 10):
        after = distinct[firsts[skips.argmax() + 1]]
        raise OffGridError(
            int((coordinates == after).argmax()),
            f"is {skips.max() + 1:.0f} steps of {step:.6g} from the one before, and too many whole "
            "lines are absent for an even grid",
        )
    every = np.rint((coordinates - start) / step - taken[0]).astype(np.intp)
    step, start = _fitted(places - taken[0], distinct)
    return Axis(every, int(taken[-1] - taken[0]) + 1, start, step, float(misfits.max()))


def _lines(distinct: FloatArray, repeats: NDArray[np.intp]) -> tuple[FloatArray, NDArray[np.intp]]:
    """Coordinates that differ only by noise make one line. Gives each line's number of points."""
    gaps = np.diff(distinct)
    rising = np.sort(gaps)
    # Noise shows as a leap in the sizes of the gaps. So does a stray point, but it stays alone.
    for leap in np.flatnonzero(rising[1:] > 5 * rising[:-1])[::-1]:
        starts = np.append(0, np.flatnonzero(gaps > rising[leap]) + 1)
        spread = (distinct[np.append(starts[1:], len(distinct)) - 1] - distinct[starts]).max()
        allowed = (4 * _JITTER if len(starts) > 2 else 1e-3) * rising[leap + 1]
        weights = np.add.reduceat(repeats, starts)
        if spread < allowed and 2 * np.count_nonzero(weights == 1) < len(weights):
            return np.add.reduceat(distinct * repeats, starts) / weights, weights
    return distinct, repeats


def _fitted(places: FloatArray, coordinates: FloatArray) -> tuple[float, float]:
    """The step and the start, by least squares."""
    offsets, middle = places - places.mean(), coordinates.mean()
    step = float(offsets @ (coordinates - middle) / (offsets @ offsets))
    return step, float(middle - step * places.mean())


def _last_digit(distinct: FloatArray) -> float:
    """Its worth in the largest coordinates, where a count of significant digits is coarsest."""
    sizes = np.abs(distinct)
    top = np.floor(np.log10(sizes.max()))
    largest = sizes[sizes >= 10**top * (1 - 1e-12)]
    if len(largest) < 5:
        largest = np.sort(sizes)[-5:]
    for digit in 10 ** (top - np.arange(9)):
        if np.allclose(largest / digit, np.rint(largest / digit), rtol=0, atol=1e-4):
            return float(digit)
    return 0.0
