"""The highest von Mises stress in a half-space under cells of constant pressure.

The stresses under one rectangle are Love's (Phil. Trans. A 228, 1929). A plane of them at one depth
is a convolution, so the search is over depth alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.grids import Field, box_around, paired, whole
from tribohub_solver.profile.influence import convolution, quadrant_shape
from tribohub_solver.progress import Progress
from tribohub_solver.stress.peaks import Peak

_CELLS_TO_A_DEPTH = 24
"""Pressures are merged into cells as wide as the depth over this. A stress moves by 0.05 %."""
_SLACK = 1e-3
_ODD_AXES = ((), (), (1,), (0,), (0, 1))
_BLOCK = 16_384


@dataclass(frozen=True)
class _Patch:
    """`corner` is the place of the first cell's outer corner; it and `spacings` go y, x."""

    pressure: Field
    corner: tuple[float, float]
    spacings: tuple[float, float]

    def merged_for(self, depth: float) -> "_Patch":
        axes = tuple(
            axis for axis in (0, 1) if 2 * self.spacings[axis] * _CELLS_TO_A_DEPTH <= depth
        )
        if not axes:
            return self
        # A margin of two wide cells keeps the border open.
        margins = [
            (2, 2 + self.pressure.shape[axis] % 2) if axis in axes else (0, 0) for axis in (0, 1)
        ]
        pressure = paired(np.pad(self.pressure, margins), axes, np.add) / 2 ** len(axes)
        y, x = (self.corner[i] - margins[i][0] * self.spacings[i] for i in (0, 1))
        along_y, along_x = (self.spacings[i] * (1 + (i in axes)) for i in (0, 1))
        return _Patch(pressure, (y, x), (along_y, along_x)).merged_for(depth)


def peak_von_mises(
    pressure: FloatArray,
    x: FloatArray,
    y: FloatArray,
    spacings: tuple[float, float],
    poisson_ratio: float,
    progress: Progress,
) -> Peak:
    """Under the centre of any cell, and at any depth."""
    (rows, columns), highest = box_around(pressure > 0), float(pressure.max())
    patch = _Patch(
        np.pad((pressure[rows, columns] / highest).astype(np.float32), 1),
        (float(y[rows.start]) - 1.5 * spacings[1], float(x[columns.start]) - 1.5 * spacings[0]),
        (spacings[1], spacings[0]),
    )
    # No peak lies deeper than the contact is narrow.
    deepest = min(n * size for n, size in zip(patch.pressure.shape, patch.spacings, strict=True))
    shallowest = min(spacings) / 8
    depths = [shallowest * 2**i for i in range(math.ceil(math.log2(deepest / shallowest)) + 1)]
    planes: dict[float, Peak] = {}
    while depths:
        for depth in depths:
            progress(len(planes) / (len(planes) + 12), "Searching the stresses below the surface")
            planes[depth] = _plane_peak(patch.merged_for(depth), depth, poisson_ratio)
        depths = list(_doubtful_depths(planes))
    best = max(
        _plane_peak(patch, 0.0, poisson_ratio),
        _refined(patch, planes, poisson_ratio),
        key=lambda peak: peak.value,
    )
    return Peak(best.value * highest, best.x, best.y, best.z)


def _doubtful_depths(planes: dict[float, Peak]) -> Iterator[float]:
    """Between two planes that could hide a higher stress.

    In logarithms of stress and depth, Hertz's peak bends by 0.45. This allows for 1.
    """
    best = max(peak.value for peak in planes.values())
    for upper, lower in pairwise(sorted(planes)):
        bulge = 1 + math.log(lower / upper) ** 2 / 8
        if max(planes[upper].value, planes[lower].value) * bulge > best * (1 + _SLACK):
            yield math.sqrt(upper * lower)


def _refined(patch: _Patch, planes: dict[float, Peak], poisson_ratio: float) -> Peak:
    """By a parabola through three planes with the same cells."""
    depth, step = max(planes, key=lambda depth: planes[depth].value), 0.05
    merged, middle = patch.merged_for(depth), planes[depth]
    above, below = (_plane_peak(merged, depth * math.exp(s), poisson_ratio) for s in (-step, step))
    found = [middle, above, below]
    if (bend := 2 * middle.value - above.value - below.value) > 0:
        shift = step * min(max((below.value - above.value) / (2 * bend), -2), 2)
        found.append(_plane_peak(merged, depth * math.exp(shift), poisson_ratio))
    return max(found, key=lambda peak: peak.value)


def _plane_peak(patch: _Patch, depth: float, poisson_ratio: float) -> Peak:
    shape, box = patch.pressure.shape, whole(patch.pressure.shape)
    kernels = _kernels(quadrant_shape(shape, box), patch.spacings, depth, poisson_ratio)
    square = np.zeros(shape, np.float32)
    for odd in _ODD_AXES:
        square += convolution(kernels.pop(0), shape, box, odd)(patch.pressure) ** 2
    place = np.unravel_index(square.argmax(), shape)
    y, x = (patch.corner[i] + (int(place[i]) + 0.5) * patch.spacings[i] for i in (0, 1))
    return Peak(math.sqrt(square[place]), float(x), float(y), depth)


def _kernels(
    shape: tuple[int, int], spacings: tuple[float, float], depth: float, poisson_ratio: float
) -> list[Field]:
    """Under a unit pressure on one cell: five stresses whose squares add up to von Mises's."""
    y, x = ((np.arange(shape[i] + 1) - 0.5) * spacings[i] for i in (0, 1))
    kernels = [np.empty(shape, np.float32) for _ in _ODD_AXES]
    height = max(_BLOCK // shape[1], 8)
    for start in range(0, shape[0], height):
        corners = _corner_terms(x, y[start : start + height + 1, None], depth, poisson_ratio)
        for kernel, term in zip(kernels, corners, strict=True):
            kernel[start : start + height] = np.diff(np.diff(term, axis=0), axis=1) / (2 * math.pi)
    return kernels


def _corner_terms(x: FloatArray, y: FloatArray, z: float, nu: float) -> tuple[FloatArray, ...]:
    """Boussinesq's stresses times 2 pi, integrated over x and y."""
    r, xy = np.sqrt(x * x + y * y + z * z), x * y
    over_x, over_y = z / (x * x + z * z) / r, z / (y * y + z * z) / r
    solid_angle = np.arctan2(xy, z * r)
    part_x = np.arctan(xy * (r - z) / (x * x * r + z * y * y))
    xx = xy * over_x - 2 * nu * solid_angle - (1 - 2 * nu) * part_x
    yy = xy * over_y - 2 * nu * solid_angle - (1 - 2 * nu) * (solid_angle - part_x)
    zz = -solid_angle - xy * (over_x + over_y)
    root = math.sqrt(3)
    return (
        root / 2 * (xx - yy),
        zz - (xx + yy) / 2,
        root * z * y * over_x,
        root * z * x * over_y,
        -root * (z / r + (1 - 2 * nu) * np.log(r + z)),
    )
