"""Roughness to lay over a body: made from a seed, or measured."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import InvalidInputError, require_between, require_positive
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.progress import Progress
from tribohub_solver.wording import engineering

_WIDEST_BAND = 1000
_WAVES_TO_THE_LONGEST = 4
_BLOCK = 128


@dataclass(frozen=True)
class SelfAffineRoughness:
    """Waves of random phase whose power falls as q^(-2 - 2 hurst) between two wavelengths.

    A seed gives one endless surface, with `rms` over all of it, whatever the window and grid.
    """

    rms: float
    longest_wavelength: float
    shortest_wavelength: float
    hurst_exponent: float = 0.8
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("rms", "longest_wavelength", "shortest_wavelength"):
            require_positive(name, getattr(self, name))
        require_between("hurst_exponent", self.hurst_exponent, 0.0, 1.0)
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InvalidInputError("seed", f"seed must be a whole number, not {self.seed!r}.")
        if not 1.5 <= self.longest_wavelength / self.shortest_wavelength <= _WIDEST_BAND * 1.000001:
            raise InvalidInputError(
                "shortest_wavelength",
                f"longest_wavelength ({engineering(self.longest_wavelength, 'm')}) must be 1.5 to "
                f"{_WIDEST_BAND} times shortest_wavelength "
                f"({engineering(self.shortest_wavelength, 'm')}).",
            )
        if self.rms > self.longest_wavelength / 10:
            raise InvalidInputError(
                "rms",
                f"rms ({engineering(self.rms, 'm')}) is over a tenth of longest_wavelength "
                f"({engineering(self.longest_wavelength, 'm')}), which is too steep for a "
                "half-space. A number without a unit is read in metres.",
            )

    def heights(self, x: FloatArray, y: FloatArray, side: int, progress: Progress) -> FloatArray:
        """Each `side` of a contact has its own surface, so that equal seeds do not add in phase."""
        random = np.random.Generator(np.random.PCG64([self.seed, side]))
        lowest, highest = 1 / self.longest_wavelength, 1 / self.shortest_wavelength
        step = lowest / _WAVES_TO_THE_LONGEST
        count = math.ceil(highest / step - 1e-6)
        # Each wavenumber lies anywhere in its interval, so that the surface never repeats.
        along_x = (np.arange(count) + random.random(count)) * step
        along_y = (np.arange(-count, count) + random.random(2 * count)) * step
        waves_y = np.exp(2j * np.pi * np.outer(y, along_y))
        total, power = np.zeros((len(y), len(x))), 0.0
        for start in range(0, count, _BLOCK):
            progress(start / count, "Making the roughness")
            block = along_x[start : start + _BLOCK]
            size = np.hypot(block, along_y[:, None])
            amplitude = (size / lowest) ** (-1 - self.hurst_exponent)
            amplitude *= (size >= lowest) & (size <= highest)
            power += float(np.vdot(amplitude, amplitude)) / 2
            rows = waves_y @ (amplitude * np.exp(2j * np.pi * random.random(size.shape)))
            waves_x = np.exp(-2j * np.pi * np.outer(x, block))
            total += rows.view(float) @ waves_x.view(float).T
        total *= self.rms / math.sqrt(power)
        return total


def measured_heights(measured: SurfaceGrid, shape: tuple[int, int]) -> FloatArray:
    """About their mean: the middle of the measurement, mirrored at its edges as far as needed."""
    values = measured.array
    rows, columns = (
        np.minimum(index, 2 * have - 1 - index)
        for have, wanted in zip(values.shape, shape, strict=True)
        for index in [(np.arange(wanted) + (have - wanted) // 2) % (2 * have)]
    )
    heights: FloatArray = values[np.ix_(rows, columns)]
    heights -= np.nanmean(values)
    return heights if measured.kind == "height" else np.negative(heights, out=heights)


def highest_peak(roughness: SelfAffineRoughness | SurfaceGrid) -> float:
    """Above the mean, or about that for one that is not made yet."""
    if isinstance(roughness, SelfAffineRoughness):
        return 4 * roughness.rms
    values = roughness.array
    extreme = np.nanmax(values) if roughness.kind == "height" else np.nanmin(values)
    return abs(float(extreme - np.nanmean(values)))
