"""The deflection under any pressure along a line, by the three schemes of Hamrock, section 20.3.

Each gives the integral of p(x') ln|x - x'| at the nodes. The pressure acts between the first node
and the last.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.progress import Progress, silent

LineScheme = Literal["houpert-hamrock", "hamrock-jacobson", "okamura"]

_BLOCK = 20_000
_FAR = 30.0
_MOST_UNEVEN = 3.001


def log_integral(
    x: FloatArray, pressure: FloatArray, scheme: LineScheme, progress: Progress = silent
) -> tuple[FloatArray, float]:
    """The integral at each node, and the load per length that the scheme sees."""
    at_rows, load = _SCHEMES[scheme](x, pressure)
    count, parts = max(_BLOCK // len(x), 1), []
    for start in range(0, len(x), count):
        progress(start / len(x), f"At node {start + 1:,} of {len(x):,}")
        parts.append(at_rows(slice(start, start + count)))
    return np.concatenate(parts), load


def parabola_nodes(count: int) -> np.ndarray[tuple[int, int], np.dtype[np.intp]]:
    """For each interval, the three nodes of its parabola. The triples do not overlap, except that
    an even count of nodes leaves a last interval, which takes the last three."""
    first = np.minimum(np.arange(count - 1) // 2 * 2, count - 3)
    return first + np.arange(3)[:, None]


_Rows = Callable[[slice], FloatArray]


def _okamura(x: FloatArray, pressure: FloatArray) -> tuple[_Rows, float]:
    """Point loads, felt at the two ends of each node's cell: eq. 20.45."""
    forces = pressure * np.diff(_cell_ends(x))
    ends = _cell_ends(x)
    ends[[0, -1]] = 2 * x[[0, -1]] - ends[[1, -2]]

    def at_rows(rows: slice) -> FloatArray:
        felt = np.log(np.abs(ends[rows.start : rows.stop + 1, None] - x)) @ forces
        return np.asarray((felt[:-1] + felt[1:]) / 2)

    return at_rows, float(forces.sum())


def _hamrock_jacobson(x: FloatArray, pressure: FloatArray) -> tuple[_Rows, float]:
    """A constant pressure on each node's cell."""
    return _panels(x, _cell_ends(x), [pressure])


def _houpert_hamrock(x: FloatArray, pressure: FloatArray) -> tuple[_Rows, float]:
    """A parabola through each triple of nodes."""
    first, widths = parabola_nodes(len(x))[0], np.diff(x)
    curvatures = np.diff(np.diff(pressure) / widths) / (x[2:] - x[:-2])
    own = curvatures[first]
    # A kink beside a short interval would make the parabola swing wildly over the long one next to
    # it, as where one distant node with no pressure is added. So there the interval is a straight
    # line, unless the triples on both sides confirm the curvature.
    is_long = widths > _MOST_UNEVEN * np.minimum(widths[first], widths[first + 1])
    nearby = np.clip(np.arange(len(widths)) + np.arange(-2, 2)[:, None], 0, len(curvatures) - 1)
    confirmed = (np.abs(curvatures[nearby] - own) <= np.abs(own) / 2).all(axis=0)
    bend = np.where(is_long & ~confirmed, 0.0, own) * (widths / 2) ** 2
    middle = (pressure[:-1] + pressure[1:]) / 2 - bend
    return _panels(x, x, [middle, np.diff(pressure) / 2, bend])


def _cell_ends(x: FloatArray) -> FloatArray:
    return np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]])


def _panels(x: FloatArray, ends: FloatArray, powers: list[FloatArray]) -> tuple[_Rows, float]:
    """`powers` are the pressure's coefficients in t, which runs from -1 to 1 over each panel."""
    half = np.diff(ends) / 2
    forces = half * (2 * powers[0] + (2 / 3 * powers[2] if len(powers) > 1 else 0))
    constant = forces @ np.log(half)

    def at_rows(rows: slice) -> FloatArray:
        moments = _log_moments((x[rows, None] - ends[:-1]) / half - 1, len(powers))
        return np.asarray(
            constant + sum(m @ (half * c) for m, c in zip(moments, powers, strict=True))
        )

    return at_rows, float(forces.sum())


def _log_moments(position: FloatArray, count: int) -> list[FloatArray]:
    """The integrals of t^k ln|position - t| from -1 to 1, for k below `count`.

    The closed forms cancel far from the panel, so there they give way to series.
    """
    near = np.abs(position) < _FAR
    inverse = 1 / np.where(near, _FAR, position)
    log, square = -np.log(np.abs(inverse)), inverse * inverse
    moments = [2 * log - square * (1 / 3 + square * (1 / 10 + square * (1 / 21 + square / 36)))]
    if count > 1:
        moments += [
            -inverse * (2 / 3 + square * (2 / 15 + square * (2 / 35 + square * 2 / 63))),
            2 / 3 * log - square * (1 / 5 + square * (1 / 14 + square * (1 / 27 + square / 44))),
        ]
    p = position[near]
    left, right = (np.log(np.abs(p + side) + 1e-300) * (p + side) for side in (1, -1))
    closed = (
        left - right - 2,
        (left * (p - 1) - right * (p + 1)) / 2 - p,
        (left * (p * p - p + 1) - right * (p * p + p + 1) - 2 * p * p - 2 / 3) / 3,
    )
    for moment, values in zip(moments, closed, strict=False):
        moment[near] = values
    return moments


_SCHEMES = {
    "houpert-hamrock": _houpert_hamrock,
    "hamrock-jacobson": _hamrock_jacobson,
    "okamura": _okamura,
}
