"""A pressure on the joint, with what is needed to resolve it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import InvalidInputError, finite_array

Pressure = Callable[[FloatArray], FloatArray]

_FEWEST_SAMPLES = 16
_ORDER = 6
_ROUGHNESS = 4e-3
_NEGLIGIBLE = 0.02


@dataclass(frozen=True)
class Loading:
    """A pressure from the pole to `edge`, where it is `unbounded` or else falls to zero.

    `rougher` is a less accurate version of it, by which its error is judged. Both are smooth
    between the `breaks`. Around each of the `places` they vary over the angle in `widths`, and
    `edge_width` is how closely the edge must be followed. Little load lies beyond `extent`.
    """

    pressure: Pressure
    rougher: Pressure
    edge: float
    edge_width: float
    extent: float
    places: FloatArray
    widths: FloatArray
    breaks: FloatArray
    unbounded: bool = False


def contact_loading(
    pressure: Pressure, rougher: Pressure, edge: float, layer: float, *, unbounded: bool
) -> Loading:
    """A dry contact's, which is smooth but for a square root at its edge."""
    width = 3e-4 * min(edge, layer)
    pole, none = np.zeros(1), np.empty(0)
    return Loading(pressure, rougher, edge, width, edge, pole, pole + edge / 2, none, unbounded)


def sampled_loading(angles: ArrayLike, pressure: ArrayLike, layer: float) -> Loading:
    """The curve through samples of a continuous pressure. Every other one gives `rougher`."""
    x, p = finite_array("angles", angles), finite_array("pressure", pressure)
    if x.ndim != 1 or len(x) < _FEWEST_SAMPLES or x[0] < 0 or (np.diff(x) <= 0).any():
        raise InvalidInputError(
            "angles", f"angles must be at least {_FEWEST_SAMPLES} rising values, none negative."
        )
    highest = float(np.abs(p).max(initial=0.0))
    if p.shape != x.shape or abs(p[-1]) > 1e-6 * highest:
        raise InvalidInputError(
            "pressure", "pressure must have a value for each angle, and be zero at the last."
        )
    edge, curve = float(x[-1]), _curve(x, p)
    fewer = _fewer(x)
    extent = float(x[np.flatnonzero(np.abs(p) > _NEGLIGIBLE * highest)[-1] + 1])
    # The kink at the edge leaves an error of about a tenth of the fall over one knot's spacing.
    steepness = abs(p[-2]) / (edge - x[-2]) / highest
    width = min(1e-2 / max(steepness, 1e-2 / edge), layer / 10)
    places, widths = _features(x, p / highest)
    return Loading(curve, _curve(x[fewer], p[fewer]), edge, width, extent, places, widths, x)


def _fewer(x: FloatArray) -> NDArray[np.bool_]:
    """Every other sample, and those at which the spacing jumps, which mark a feature's place."""
    spacing = np.diff(x)
    jumps = np.abs(np.log(spacing[1:] / spacing[:-1])) > np.log(4)
    return np.concatenate([[True], jumps | (np.arange(len(jumps)) % 2 == 1), [True]])


def _mirrored(x: FloatArray, p: FloatArray) -> tuple[FloatArray, FloatArray]:
    off_axis = x > 0
    return np.append(-x[off_axis][::-1], x), np.append(p[off_axis][::-1], p)


def _curve(x: FloatArray, p: FloatArray) -> Pressure:
    """A cubic spline, with its slopes limited so that it cannot swing out beside a sharp edge."""
    x, p = _mirrored(x, p)
    secants = np.diff(p) / np.diff(x)
    sizes, bends = np.abs(secants), np.abs(np.diff(secants))
    limit = 3 * np.minimum(np.append(sizes[0], sizes), np.append(sizes, sizes[-1]))
    # At a smooth crest a secant may vanish where the slope does not.
    limit[2:-2] += np.minimum(np.minimum(bends[:-2], bends[2:]), bends[1:-1])
    curve = CubicHermiteSpline(x, p, np.clip(CubicSpline(x, p)(x, 1), -limit, limit))
    return lambda angles: np.asarray(curve(angles), dtype=float)


def _features(x: FloatArray, p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Where the sixth differences over every sample, every second, every fourth ... are large.

    A difference that is small counts for nothing, however fine its stride, so noise is ignored.
    """
    x, p = _mirrored(x, p)
    places, widths, stride = [np.zeros(1)], [x[-1:] / 2], 1
    while _ORDER * stride < len(x):
        divided = p
        for order in range(1, _ORDER + 1):
            span = x[order * stride :] - x[: -order * stride]
            divided = order * (divided[stride:] - divided[:-stride]) / span
        spacing = (_ROUGHNESS / np.maximum(np.abs(divided), 1e-30)) ** (1 / _ORDER)
        middle = x[_ORDER // 2 * stride : -_ORDER // 2 * stride]
        rough = (spacing < span / _ORDER) & (middle >= 0)
        places.append(middle[rough])
        widths.append(2 * spacing[rough])
        stride *= 2
    return np.concatenate(places), np.concatenate(widths)
