"""The largest stresses under a frictionless Hertzian contact, for one case or arrays of cases."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.special.cython_special import elliprd

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import finite_array, positive_values, require_between, require_choice
from tribohub_solver.hertz.ellipse import METHODS, Method
from tribohub_solver.stress.integrals import ellipse_integrals

_DEPTHS = np.linspace(0.0, 1.0, 17)[:, None]
_ELLIPRD = cast(Any, elliprd)["double"]
_STEPS = (1e-2, 1e-3, 1e-4, 1e-5)
_NEIGHBOURS = np.array([-1.0, 0.0, 1.0])[:, None]


@dataclass(frozen=True)
class AxisPeaks:
    """Stresses over the maximum pressure, and depths over the minor semi-axis."""

    max_shear: FloatArray
    max_shear_depth: FloatArray
    max_von_mises: FloatArray
    max_von_mises_depth: FloatArray


@dataclass(frozen=True)
class RollingShear:
    """The amplitude over the maximum pressure, and its place over the semi-axis along x."""

    amplitude: FloatArray
    depth: FloatArray
    offset: FloatArray


def hertz_rolling_shear(axis_ratio: ArrayLike, method: Method = "exact") -> RollingShear:
    """Lundberg and Palmgren's orthogonal shear, for rolling along x. Hamrock, eqs. 19.23 to 19.36.

    `axis_ratio` is the semi-axis along x over that along y: zero for a line.
    """
    require_choice("method", method, METHODS)
    if isinstance(axis_ratio, float) and axis_ratio:
        ratio = positive_values("axis_ratio", axis_ratio)
    else:
        ratio = finite_array("axis_ratio", axis_ratio)
        positive_values("axis_ratio", ratio[ratio != 0])
    if method == "hamrock-brewe":
        t = 1 + 0.16 / np.sinh(0.5 / np.maximum(ratio, 1e-3))
    else:
        # This start lies above the root of a convex cubic, so Newton's method cannot overshoot.
        square = ratio * ratio
        t = 1 + np.minimum(square / 2, np.cbrt(square / 2))
        for _ in range(7):
            t = t - ((t * t - 1) * (2 * t - 1) - square) / (6 * t * t - 2 * t - 2)
    root = np.sqrt(2 * t - 1)
    return RollingShear(
        amplitude=root / (2 * t * (t + 1)),
        depth=1 / ((t + 1) * root),
        offset=t / (t + 1) * np.sqrt(2 * t + 1) / root,
    )


def hertz_axis_peaks(axis_ratio: ArrayLike, poisson_ratio: ArrayLike) -> AxisPeaks:
    """The peak shear and von Mises stress, which without friction lie under the centre.

    `axis_ratio` is the minor semi-axis over the major: zero for a line.
    """
    if isinstance(axis_ratio, float) and isinstance(poisson_ratio, float):
        return _peaks_of_one(float(axis_ratio), float(poisson_ratio))
    return _peaks(axis_ratio, poisson_ratio)


def _peaks(axis_ratio: ArrayLike, poisson_ratio: ArrayLike) -> AxisPeaks:
    """The best of a few depths and then Newton's method, on each of three smooth measures."""
    ratio, nu = np.broadcast_arrays(
        _checked("axis_ratio", axis_ratio, 1.0), _checked("poisson_ratio", poisson_ratio, 0.5)
    )
    shape, ratio, nu = ratio.shape, np.maximum(ratio.ravel(), 1e-20), nu.ravel()

    def each_at_its_own(depths: FloatArray) -> FloatArray:
        values = _measures(depths, ratio, nu)
        return np.array([values[measure][measure] for measure in range(3)])

    depth = _DEPTHS[np.argmax(_measures(_DEPTHS, ratio, nu), axis=1), 0]
    for step in _STEPS:
        middle = np.maximum(depth, step)
        above, here, below = each_at_its_own(middle[:, None] + step * _NEIGHBOURS).swapaxes(0, 1)
        slope, bend = (below - above) / (2 * step), (above - 2 * here + below) / step**2
        depth = np.maximum(middle + np.clip(slope / np.maximum(-bend, 1e-3), -0.06, 0.06), 0.0)
    along, across, von_mises = each_at_its_own(depth)
    found = np.maximum(along, across), np.where(along > across, *depth[:2]), von_mises, depth[2]
    return AxisPeaks(*(values.reshape(shape)[()] for values in found))


# The same two numbers come again for a second body of one material, and at any other load.
@lru_cache(maxsize=256)
def _peaks_of_one(axis_ratio: float, nu: float) -> AxisPeaks:
    """The same to the last digit, in floats: on so few values numpy's calls cost most."""
    if not (0 <= axis_ratio <= 1 and 0 <= nu <= 0.5):
        return _peaks(axis_ratio, nu)
    beta = max(axis_ratio, 1e-20)

    def at(depth: float, measure: int) -> float:
        value: float = _measures(depth, beta, nu, math.sqrt, _integrals_of_one)[measure]
        return value

    found = []
    for measure, values in enumerate(_measures(_DEPTHS[:, 0], beta, nu)):
        depth = float(_DEPTHS[values.argmax(), 0])
        for step in _STEPS:
            middle = max(depth, step)
            above, here = at(middle - step, measure), at(middle, measure)
            below = at(middle + step, measure)
            slope, bend = (below - above) / (2 * step), (above - 2 * here + below) / step**2
            depth = max(middle + min(max(slope / max(-bend, 1e-3), -0.06), 0.06), 0.0)
        found.append((at(depth, measure), depth))
    along, across, von_mises = found
    peaks: Any = np.array([*(along if along[0] > across[0] else across), *von_mises])
    return AxisPeaks(*peaks)


def _integrals_of_one(t: float, major: float, minor: float) -> tuple[float, float]:
    return _ELLIPRD(t, minor, major) / 3, _ELLIPRD(t, major, minor) / 3


def _checked(name: str, given: ArrayLike, highest: float) -> FloatArray:
    values = finite_array(name, given)
    for extreme in (values.min(initial=0.0), values.max(initial=0.0)):
        require_between(name, extreme, 0.0, highest)
    return values


def _measures(
    depth: Any, beta: Any, nu: Any, sqrt: Any = np.sqrt, integrals: Any = ellipse_integrals
) -> tuple[Any, ...]:
    """The shear in the planes of the major and the minor axis, and the von Mises stress."""
    z = depth * beta
    major, minor = 1 + z * z, beta * beta + z * z
    mean = sqrt(major * minor)
    i1, i2 = integrals(z * z, major, minor)
    common = (1 - 2 * nu) / mean + 2 * nu * z * (i1 + i2)
    along = beta * (common + 2 * (1 - nu) * z * i1 - (1 - 2 * nu) / (major + mean))
    across = beta * (common + 2 * (1 - nu) * z * i2 - (1 - 2 * nu) / (minor + mean))
    return along / 2, across / 2, sqrt(along * along - along * across + across * across)
