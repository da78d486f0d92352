"""How pressures on a grid of cells deflect the surface, and nearly the inverse of that.

A deflection here is the integral of p / distance. Over pi E*, it is in metres.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import fft

from tribohub_solver.arrays import FloatArray
from tribohub_solver.deformation.convolution import half_period
from tribohub_solver.deformation.rectangles import patch_coefficients
from tribohub_solver.profile.grids import Box, Field, whole

_BLOCK = 131_072
_NEAR = 128
"""Beyond so many cells, two terms of the series give a coefficient to ten digits."""
_LEAST_THREADED = 400_000


def coefficients(shape: tuple[int, int], spacing_x: float, spacing_y: float) -> FloatArray:
    """`patch_coefficients`, with a series far from the patch: quicker, and free of cancellation."""
    rows, columns = shape
    reach = _NEAR * max(spacing_x, spacing_y)
    near = min(rows, math.ceil(reach / spacing_y)), min(columns, math.ceil(reach / spacing_x))
    if near == shape:
        return patch_coefficients(shape, spacing_x, spacing_y)
    x2 = (np.arange(columns, dtype=float) * spacing_x) ** 2
    y2 = (np.arange(rows, dtype=float)[:, None] * spacing_y) ** 2
    x2[0] = 1e-20 * spacing_x**2
    area = spacing_x * spacing_y
    bend_x = x2 * (area * (2 * spacing_x**2 - spacing_y**2) / 24)
    bend_y = y2 * (area * (2 * spacing_y**2 - spacing_x**2) / 24)
    table, height = np.empty(shape), max(_BLOCK // 8 // columns, 1)
    for start in range(0, rows, height):
        part = slice(start, start + height)
        inverse = 1 / (x2 + y2[part])
        table[part] = ((bend_x + bend_y[part]) * inverse * inverse + area) * np.sqrt(inverse)
    table[: near[0], : near[1]] = patch_coefficients(near, spacing_x, spacing_y)
    return table


class Filter:
    """Multiplies the Fourier transform of the cells in `box` by a spectrum, for a grid of `shape`.

    `spectrum` is one quadrant of it, which is even except along the axes in `odd`. Rows that are
    only padding are never transformed.
    """

    def __init__(
        self, spectrum: Field, shape: tuple[int, int], box: Box, odd: tuple[int, ...] = ()
    ) -> None:
        self._spectrum, self._shape, self._box, self._odd = spectrum, shape, box, odd

    def round_to(self, precision: type) -> None:
        self._spectrum = self._spectrum.astype(precision, copy=False)

    def __call__(self, source: Field) -> Field:
        (rows, columns), (across, along) = self._shape, self._box
        half_y, half_x = (count - 1 for count in self._spectrum.shape)
        precision = self._spectrum.dtype
        waves = np.empty((rows, half_x + 1), np.result_type(precision, np.complex64))
        result = np.empty(self._shape, precision)

        def forward(block: slice) -> None:
            part = source[block]
            padded = np.zeros((len(part), 2 * half_x), precision)
            padded[:, along] = part
            waves[across][block] = fft.rfft(padded, workers=1)

        def filtered(block: slice) -> None:
            spectrum = self._spectrum[:, block]
            padded = np.zeros((2 * half_y, spectrum.shape[1]), waves.dtype)
            padded[across] = waves[across, block]
            padded = fft.fft(padded, axis=0, overwrite_x=True, workers=1)
            padded[:half_y] *= spectrum[:-1]
            padded[half_y:] *= -spectrum[:0:-1] if 0 in self._odd else spectrum[:0:-1]
            if self._odd:
                padded *= (-1j) ** len(self._odd)
            waves[:, block] = fft.ifft(padded, axis=0, overwrite_x=True, workers=1)[:rows]

        def backward(block: slice) -> None:
            result[block] = fft.irfft(waves[block], workers=1)[:, :columns]

        _in_blocks(forward, len(source), half_x)
        _in_blocks(filtered, half_x + 1, 2 * half_y)
        _in_blocks(backward, rows, half_x)
        return result


def convolution(
    quadrant: Field, shape: tuple[int, int], box: Box, odd: tuple[int, ...] = ()
) -> Filter:
    """With free boundaries. The kernel is a `quadrant` of `quadrant_shape`, which is spent."""
    # The cosine or sine transform of one quadrant is the whole spectrum.
    for axis in (0, 1):
        if axis in odd:
            lines = quadrant.swapaxes(0, axis)
            if len(lines) > 2:
                lines[1:-1] = fft.dst(lines[1:-1], 1, axis=0)
            lines[0] = lines[-1] = 0
        else:
            quadrant = fft.dct(quadrant, 1, axis=axis, overwrite_x=True)
    return Filter(quadrant, shape, box, odd)


def stiffness(shape: tuple[int, int], spacing_x: float, spacing_y: float) -> Filter:
    """The pressure that gives a deflection, were the grid periodic: about |q| in Fourier space."""
    # A margin keeps the cells of opposite edges from acting as neighbours.
    rows, columns = (half_period(count // 2 + 3) + 1 for count in shape)
    compliance = fft.dctn(coefficients((rows, columns), spacing_x, spacing_y).astype(np.float32), 1)
    return Filter(1 / np.maximum(compliance, compliance[-1, -1] / 2), shape, whole(shape))


def quadrant_shape(shape: tuple[int, int], box: Box) -> tuple[int, int]:
    """The period need only be long enough for the farthest pair of cells."""
    rows, columns = (
        half_period(max(part.stop, count - part.start)) + 1
        for count, part in zip(shape, box, strict=True)
    )
    return rows, columns


def _in_blocks(work: Callable[[slice], None], count: int, length: int) -> None:
    """Takes so many lines of this length in blocks that fit a core's cache."""
    step = max(_BLOCK // length // 8 * 8, 16)
    blocks = [slice(start, start + step) for start in range(0, count, step)]
    if fft.get_workers() > 1 and count * length > _LEAST_THREADED:
        with ThreadPoolExecutor(fft.get_workers()) as pool:
            list(pool.map(work, blocks))
    else:
        for block in blocks:
            work(block)
