"""The deflection under a pressure that is biquadratic on each patch of 3 by 3 nodes.

The patches are Jeng and Hamrock's (Hamrock, section 20.6). Their integrals are found by writing
1 / distance as a sum of Gaussians, each of which is a product of a factor in x and a factor in y.
Along one axis there are two shapes of node, the ends and the middles of the parabolas, so the
grid's inside is a convolution. The nodes at its borders have other shapes, and are corrected for.
"""

import math

import numpy as np
from scipy import fft

from tribohub_solver.arrays import FloatArray, gauss_rule
from tribohub_solver.deformation.convolution import convolve, half_period
from tribohub_solver.deformation.line_schemes import parabola_nodes
from tribohub_solver.progress import Progress, silent

_STEP = 0.22
_NEAR = 8
_NEGLIGIBLE = 6.0

# The three Lagrange parabolas on a triple's first and on its second interval, in powers of the
# distance from that interval's middle.
_PIECES = np.array(
    [
        [[3 / 8, -1, 1 / 2], [3 / 4, 1, -1], [-1 / 8, 0, 1 / 2]],
        [[-1 / 8, 0, 1 / 2], [3 / 4, -1, -1], [3 / 8, 1, 1 / 2]],
    ]
)


def on_grid(
    pressure: FloatArray, spacing_x: float, spacing_y: float, progress: Progress = silent
) -> FloatArray:
    """The integral of p / distance, at every node. Rows run along y."""
    rows, columns = pressure.shape
    diagonal = math.hypot(columns * spacing_x, rows * spacing_y)
    rates, weights = _gaussians(min(spacing_x, spacing_y), diagonal)
    along_x = _Axis(columns, rates * spacing_x)
    is_square = (rows, spacing_y) == (columns, spacing_x)
    along_y = along_x if is_square else _Axis(rows, rates * spacing_y)
    weights = (weights * spacing_x * spacing_y)[:, None]
    ends, middles = along_y.spectra * weights
    plain, alternating = (ends + middles).T / 2, (ends - middles).T / 2
    is_odd = np.arange(columns) % 2

    def spectra(parity: int, block: slice) -> list[FloatArray]:
        return [factor @ along_x.spectra[parity][:, block] for factor in (plain, alternating)]

    total = convolve([pressure * (1 - is_odd), pressure * is_odd], spectra, progress)
    corrections = [
        (correction, along_x.felt(pressure[row]))
        for row, correction in along_y.corrections.items()
        if pressure[row].any()
    ] + [
        (along_y.convolved(pressure[:, column]), correction)
        for column, correction in along_x.corrections.items()
        if pressure[:, column].any()
    ]
    if corrections:
        in_y = np.vstack([factor * weights for factor, _ in corrections])
        total += in_y.T @ np.vstack([factor for _, factor in corrections])
    return total


def node_weights(count: int) -> FloatArray:
    """Simpson's rule, which integrates these parabolas exactly, at unit spacing."""
    nodes = parabola_nodes(count)
    areas = (_PIECES @ [1, 0, 1 / 12])[np.arange(count - 1) - nodes[0]]
    return np.asarray(np.bincount(nodes.ravel(), areas.T.ravel()), dtype=float)


def _gaussians(shortest: float, longest: float) -> tuple[FloatArray, FloatArray]:
    """Rates t and weights for which 1 / r is the sum of weight exp(-(t r)^2), to nine digits.

    This is the trapezoidal rule in ln t. Beyond its two ends the terms form geometric series.
    """
    rates = np.exp(np.arange(math.log(1e-3 / longest), math.log(3e4 / shortest), _STEP))
    weights = 2 / math.sqrt(math.pi) * _STEP * rates
    weights[[0, -1]] /= 1 - math.exp(-_STEP)
    return rates, weights


class _Axis:
    """What each Gaussian (a row) feels at each node from the nodes of one axis, at unit spacing."""

    def __init__(self, count: int, rates: FloatArray) -> None:
        self._count, self._half = count, half_period(count)
        self._moments = _interval_moments(rates, self._half + 3)
        self.spectra = fft.dct(np.array([self._inner(0), self._inner(1)]), 1)
        self.corrections = {
            node: self._correction(node)
            for node in {0, *range(count - (1 if count % 2 else 3), count)}
        }

    def convolved(self, values: FloatArray) -> FloatArray:
        """As if every node had the shape of an inner one."""
        is_odd = np.arange(self._count) % 2
        waves = fft.rfft([values * (1 - is_odd), values * is_odd], 2 * self._half)
        total = self.spectra[0] * waves[0] + self.spectra[1] * waves[1]
        return np.asarray(fft.irfft(total)[:, : self._count])

    def felt(self, values: FloatArray) -> FloatArray:
        corrections = (values[node] * change for node, change in self.corrections.items())
        return np.asarray(self.convolved(values) + sum(corrections))

    def _piece(self, powers: FloatArray, interval: int, count: int) -> FloatArray:
        """From a polynomial on the interval that starts at this node, at nodes 0 to count - 1."""
        start = self._half + 3 - interval - 1
        return np.asarray(powers @ self._moments[:, :, start : start + count])

    def _inner(self, parity: int, node: int = 0, count: int | None = None) -> FloatArray:
        first, second = _PIECES
        if parity:
            pieces = {-1: first[1], 0: second[1]}
        else:
            pieces = {-2: first[2], -1: second[2], 0: first[0], 1: second[0]}
        count = count or self._half + 1
        return np.asarray(sum(self._piece(p, node + at, count) for at, p in pieces.items()))

    def _correction(self, node: int) -> FloatArray:
        nodes = parabola_nodes(self._count)
        change = -self._inner(node % 2, node, self._count)
        for which, interval in zip(*np.nonzero(nodes == node), strict=True):
            powers = _PIECES[interval - nodes[0, interval], which]
            change += self._piece(powers, interval, self._count)
        return change


def _interval_moments(rates: FloatArray, count: int) -> FloatArray:
    """[Gaussian, k, i]: the integral of v^k exp(-(t x)^2), where x = count - i - 1/2 + v.

    v runs from -1/2 to 1/2, so i counts the unit intervals from x = count down to x = -count.
    """
    moments = np.zeros((len(rates), 3, count))
    near = min(_NEAR, count)
    # A steep Gaussian dies out within an interval, and the rule is spent on that part alone.
    starts, t = np.arange(near)[:, None], rates[:, None, None]
    length = np.clip(_NEGLIGIBLE / t - starts, 0.0, 1.0)
    points, weights = gauss_rule(20)
    values = np.exp(-((t * (starts + length * points)) ** 2)) * length * weights
    for power in range(3):
        moments[:, power, :near] = values.sum(axis=2)
        values *= length * points - 0.5
    points, weights = gauss_rule(5)
    powers = weights * (points - 0.5) ** np.arange(3)[:, None]
    squares = (np.arange(near, count) + points[:, None]) ** 2
    for row, rate in enumerate(rates[rates * near < _NEGLIGIBLE]):
        felt = squares[:, : int(_NEGLIGIBLE / rate)]
        moments[row, :, near : near + felt.shape[1]] = powers @ np.exp(-rate * rate * felt)
    return np.concatenate([moments[:, :, ::-1], moments * [[1], [-1], [1]]], axis=2)
