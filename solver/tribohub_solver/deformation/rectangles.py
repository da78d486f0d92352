"""The deflection under rectangular patches of constant pressure. Hamrock, eq. 20.68.

Each function gives the integral of p / distance. Over pi E*, that is the deflection.
"""

import numpy as np
from scipy import fft

from tribohub_solver.arrays import FloatArray
from tribohub_solver.deformation.convolution import convolve, half_period
from tribohub_solver.progress import Progress, silent

_BLOCK = 32_768


def corner_integral(x: FloatArray, y: FloatArray) -> FloatArray:
    """Of 1 / distance from the origin, over the rectangle from the origin to (x, y).

    The printed logarithms are NaN on a patch's border, and cancel at negative coordinates.
    """
    width, height = np.abs(x), np.abs(y)
    ratio = (height + 1e-150) / (width + 1e-150)
    return np.asarray(np.sign(y) * x * np.arcsinh(ratio) + np.sign(x) * y * np.arcsinh(1 / ratio))


def patch_coefficients(shape: tuple[int, int], spacing_x: float, spacing_y: float) -> FloatArray:
    """For a unit pressure on one patch, at [j, i] patches from it along y and x."""
    rows, columns = shape
    x, y = (np.arange(columns) + 0.5) * spacing_x, (np.arange(rows) + 0.5) * spacing_y
    corners = np.empty((rows + 1, columns + 1))
    count = max(_BLOCK // columns, 1)
    for start in range(0, rows, count):
        part = y[start : start + count, None]
        corners[start + 1 : start + count + 1, 1:] = x * np.arcsinh(part / x) + part * np.arcsinh(
            x / part
        )
    corners[1:, 0] = -corners[1:, 1]
    corners[0] = -corners[1]
    return np.diff(np.diff(corners, axis=0), axis=1)


def on_grid(
    pressure: FloatArray, spacing_x: float, spacing_y: float, progress: Progress = silent
) -> FloatArray:
    """At the centre of every patch. Rows run along y."""
    rows, columns = map(half_period, pressure.shape)
    # The kernel is even, so the cosine transform of one quadrant is its whole spectrum.
    spectrum = fft.dctn(
        patch_coefficients((rows + 1, columns + 1), spacing_x, spacing_y), 1, overwrite_x=True
    )
    return convolve([pressure], lambda _, block: [spectrum[:, block]], progress)


def at_points(
    pressure: FloatArray, ends_x: FloatArray, ends_y: FloatArray, x: FloatArray, y: FloatArray
) -> FloatArray:
    """Anywhere on the surface, for patches between these ends."""
    jumps = np.diff(np.diff(np.pad(pressure, 1), axis=0), axis=1)
    corners = corner_integral(ends_x - x[:, None, None], ends_y[:, None] - y[:, None, None])
    return np.asarray(corners.reshape(len(x), jumps.size) @ jumps.ravel())
