"""A pressure as a short sum of modes, whatever the range of its scales.

A contact of 1e-8 rad, or the edge zone of a thin layer, would take millions of Legendre modes. But
those are the eigenfunctions of the Laplacian on the sphere, and the stresses depend on the degree n
only through a smooth function. So the Laplacian is taken on quintic splines whose knots follow the
pressure, and its eigenfunctions there stand in for them. The lowest are the Legendre modes
themselves. The higher ones live where the knots are close, and their degrees are not whole numbers.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline
from scipy.linalg import eigh
from scipy.special import legendre_p_all

from tribohub_solver.arrays import FloatArray, gauss_rule
from tribohub_solver.joint_stress.loading import Loading, Pressure

_DEGREE = 5
_BAND = np.arange(_DEGREE + 1)


@dataclass(frozen=True)
class Modes:
    """`shapes` gives each mode's share of the pressure, P, with dP/dth and cot(th) dP/dth.

    Each of the three has a row for each mode and a column for each angle.
    """

    degrees: FloatArray
    shapes: Callable[[FloatArray], FloatArray]

    def __add__(self, other: "Modes") -> "Modes":
        return Modes(
            np.concatenate([self.degrees, other.degrees]),
            lambda angles: np.concatenate([self.shapes(angles), other.shapes(angles)], axis=1),
        )


def legendre_modes(amplitudes: FloatArray) -> Modes:
    n = np.arange(len(amplitudes), dtype=float)

    def shapes(angles: FloatArray) -> FloatArray:
        cosines = np.cos(angles)
        unit = np.zeros((3, len(n), len(angles)))
        unit[0] = legendre_p_all(len(n) - 1, cosines)[0]
        # P'(n + 1) = P'(n - 1) + (2n + 1) P(n), which is several times quicker than SciPy's slopes.
        steps = (2 * n[:-1, None] + 1) * unit[0, :-1]
        unit[2, 1::2], unit[2, 2::2] = steps[::2].cumsum(axis=0), steps[1::2].cumsum(axis=0)
        unit[1] = -np.sin(angles) * unit[2]
        unit[2] *= -cosines
        unit *= amplitudes[:, None]
        return unit

    return Modes(n, shapes)


def spline_modes(knots: FloatArray, loading: Loading, pressure: Pressure) -> tuple[Modes, float]:
    """The pressure's modes, and its first moment: the load over 2 pi R^2.

    The knots run from the pole to pi, or to where a small load is no longer felt.
    """
    basis = _EvenSplines(knots)
    degrees, vectors = _eigenmodes(basis)
    angles, weights = _load_rule(knots, loading)
    forces = weights * np.sin(angles) * pressure(angles)
    coefficients = (vectors * (basis.moments(angles, forces) @ vectors))[basis.folded]
    spline = BSpline.construct_fast(basis.mirrored, np.ascontiguousarray(coefficients), _DEGREE)
    near_pole = 1e-5 * knots[1]

    def shapes(angles: FloatArray) -> FloatArray:
        off_pole = np.maximum(angles, near_pole)
        slopes = spline(off_pole, 1).T
        return np.array([spline(angles).T, slopes * (angles > 0), slopes / np.tan(off_pole)])

    return Modes(degrees, shapes), float(forces @ np.cos(angles))


class _EvenSplines:
    """B-splines that are even about both ends, one for each knot."""

    def __init__(self, knots: FloatArray) -> None:
        self.knots, last = knots, len(knots) - 1
        before, after = -knots[_DEGREE:0:-1], 2 * knots[-1] - knots[-2 : -_DEGREE - 2 : -1]
        self.mirrored = np.concatenate([before, knots, after])
        index = np.arange(last + _DEGREE)
        self.folded = last - np.abs(last - np.abs(index - _DEGREE // 2))
        # Six B-splines overlap, so the sums of every sixth give each of them on its own.
        combs = (index[:, None] % len(_BAND) == _BAND).astype(float)
        self._combs = BSpline.construct_fast(self.mirrored, combs, _DEGREE)

    def moments(self, angles: FloatArray, weights: FloatArray) -> FloatArray:
        members = self._members(self.knots.searchsorted(angles) - 1)
        terms = self._combs(angles) * weights[:, None]
        return np.asarray(np.bincount(members.ravel(), terms.ravel(), len(self.knots)), dtype=float)

    def products(self) -> list[FloatArray]:
        """Over the sphere's surface, of the splines and of their slopes."""
        size, (points, weights) = len(self.knots), gauss_rule(_DEGREE + 1)
        spans = (self.knots[1:] - self.knots[:-1])[:, None]
        angles = self.knots[:-1, None] + spans * points
        roots = np.sqrt(spans * weights * np.sin(angles))[..., None]
        members = self._members(np.arange(size - 1))
        entries = (size * members[:, :, None] + members[:, None, :]).ravel()
        return [
            np.asarray(np.bincount(entries, (f.mT @ f).ravel()), dtype=float).reshape(size, size)
            for f in (roots * self._combs(angles), roots * self._combs(angles, 1))
        ]

    def _members(self, intervals: NDArray[np.intp]) -> NDArray[np.intp]:
        first = intervals[:, None]
        return np.asarray(self.folded[first + (_BAND - first) % len(_BAND)])


def _eigenmodes(basis: _EvenSplines) -> tuple[FloatArray, FloatArray]:
    """Rising degrees, and the coefficients of modes of unit norm."""
    mass, stiffness = basis.products()
    # The eigenvalues span up to twenty decades. Inverted about their middle, each end loses ten.
    shift = 10 / (basis.knots[-1] * np.diff(basis.knots).min())
    inverses, vectors = eigh(mass, stiffness + shift * mass, check_finite=False)
    inverses, vectors = inverses[::-1], vectors[:, ::-1]
    degrees = np.sqrt(np.maximum(1 / inverses - shift, 0.0) + 0.25) - 0.5
    # These modes are special at the sphere's centre, and must be told by their degree.
    exact = 3 if basis.knots[-1] == math.pi else 1
    degrees[:exact] = np.arange(exact)
    return degrees, vectors / np.sqrt(inverses)


def _load_rule(knots: FloatArray, loading: Loading) -> tuple[FloatArray, FloatArray]:
    """Gauss points in the root of the distance from the edge, in which the pressure is smooth."""
    edge = loading.edge
    # A knot within rounding of a loaded rim would put a point on the singularity.
    clear = edge - 0.1 * min(np.diff(knots).min(), edge)
    cuts = np.union1d(knots[knots < clear], loading.breaks[:-1])
    roots = np.sqrt(np.append(edge - cuts, 0.0))
    points, weights = gauss_rule(4 if len(loading.breaks) else 12 if len(cuts) < 8 else 6)
    spans = (roots[:-1] - roots[1:])[:, None]
    u = roots[:-1, None] - spans * points
    return (edge - u * u).ravel(), (2 * u * spans * weights).ravel()
