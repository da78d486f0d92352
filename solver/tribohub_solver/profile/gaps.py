"""The gap before loading, on the grid that is solved, from whichever way it was given."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import BoolArray, FloatArray
from tribohub_solver.errors import NoSolutionError
from tribohub_solver.profile.grids import centres
from tribohub_solver.profile.roughness import SelfAffineRoughness, measured_heights
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.profile.shapes import common_length, smooth_gap
from tribohub_solver.profile.window import Bodies, Cells
from tribohub_solver.progress import Progress, part_of


@dataclass(frozen=True)
class GridGap:
    """NaN is a missing point, or lies beyond a roller's ends.

    `rows` are those on the bodies. With `has_ends`, the first and last of them are a roller's ends.
    """

    values: FloatArray
    x: FloatArray
    y: FloatArray
    spacings: tuple[float, float]
    rows: slice
    has_ends: bool = False
    roughness_rms: float | None = None

    def edges_reached(self, touching: BoolArray) -> list[int]:
        """0 for the window's edges along x, and 1 for those along y."""
        reached = touching[:, [0, -1]].any(), touching[[0, -1]].any() and not self.has_ends
        return [index for index in (0, 1) if reached[index]]


def from_surface(surface: SurfaceGrid) -> GridGap:
    """Heights have no datum of their own, so their gap is zero at the highest."""
    values, (spacing_x, spacing_y) = surface.array, surface.spacings
    rows, columns = values.shape
    return GridGap(
        np.fmax.reduce(values, axis=None) - values if surface.kind == "height" else values,
        centres(columns, spacing_x) + surface.centre_x,
        centres(rows, spacing_y) + surface.centre_y,
        surface.spacings,
        slice(0, rows),
    )


def from_bodies(
    bodies: Bodies, cells: tuple[Cells, Cells], modulus: float, progress: Progress
) -> GridGap:
    along_x, along_y = cells
    x, y = centres(along_x.count, along_x.spacing), centres(along_y.count, along_y.spacing)
    gap, heights = smooth_gap(bodies, x, y, modulus), []
    on_bodies = np.flatnonzero(~np.isnan(gap[:, 0]))
    for side, body in enumerate(bodies):
        if isinstance(body.roughness, SelfAffineRoughness):
            stage = part_of(progress, side / 2, (side + 1) / 2)
            heights.append(body.roughness.heights(x, y, side, stage))
        elif body.roughness:
            heights.append(measured_heights(body.roughness, (len(y), len(x))))
    if heights:
        roughness = heights[0] if len(heights) == 1 else np.add(*heights)
        gap -= roughness
    if math.isnan(np.fmin.reduce(gap, axis=None)):
        raise NoSolutionError("No cell of the window lies on both bodies. Check its size.")
    return GridGap(
        gap,
        x,
        y,
        (along_x.spacing, along_y.spacing),
        slice(int(on_bodies[0]), int(on_bodies[-1]) + 1),
        has_ends=2 * (y[-1] + along_y.spacing) > common_length(bodies),
        roughness_rms=float(np.nanstd(roughness)) if heights else None,
    )
