"""The contact conditions: which pressures are allowed, and how far a state is from meeting them."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.profile.grids import Field

FAR = 1e15
"""The gap of a hole, in the solver's scaled units. Its square still fits single precision."""

_MOST_SHIFTS = 200


@dataclass(frozen=True)
class Bounds:
    """Pressures lie from zero to `cap`. Under a given load, they add up to `total`."""

    cap: float
    total: float | None

    def nearest(self, pressure: Field) -> Field:
        """The allowed pressures that are nearest to these: all shifted alike, and then clipped."""
        clipped = self._clipped(pressure)
        if self.total is None:
            return clipped
        slack = 2 * np.finfo(pressure.dtype).eps * self.total
        shift, low, high = 0.0, -math.inf, math.inf
        for _ in range(_MOST_SHIFTS):
            excess = float(clipped.sum()) - self.total
            if abs(excess) <= slack:
                break
            low, high = (shift, high) if excess > 0 else (low, shift)
            count = int(np.count_nonzero(self.between(clipped)))
            following = shift + excess / count if count else math.nan
            if not low < following < high:
                low, high = self._bracket(pressure, low, high)
                following = (low + high) / 2
            if pressure.dtype.type(following) == pressure.dtype.type(shift):
                break
            shift = following
            clipped = self._clipped(pressure - shift)
        return clipped

    def between(self, pressure: Field) -> Field:
        """Where a pressure is at neither bound."""
        return (pressure > 0) & (pressure < self.cap) if self.cap < math.inf else pressure > 0

    def closure(self, pressure: Field, gap: Field) -> float:
        """How much further the bodies must approach to fit these pressures best."""
        if self.total is None:
            return 0.0
        if (elastic := self.between(pressure)).any():
            return float(gap[elastic].mean(dtype=float))
        # With every cell open or at the cap, the approach is the least that yields them all.
        return float(gap[pressure > 0].max())

    def violation(self, pressure: Field, gap: Field) -> float:
        """The widest gap under a pressure, or the deepest overlap that is not at the cap."""
        elastic = gap * (pressure < self.cap) if self.cap < math.inf else gap
        return max(float(gap.max(where=pressure > 0, initial=0)), -float(elastic.min()))

    def _clipped(self, pressure: Field) -> Field:
        return np.asarray(np.clip(pressure, 0, self.cap))

    def _bracket(self, pressure: Field, low: float, high: float) -> tuple[float, float]:
        if low == -math.inf:
            solid = pressure.min(where=pressure > -FAR / 1e6, initial=pressure.max())
            low = float(solid) - min(self.cap, self.total or 0.0)
        return low, min(high, float(pressure.max()))
