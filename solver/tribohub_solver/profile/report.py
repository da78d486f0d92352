"""From the solved pressures to the result."""

import math

import numpy as np

from tribohub_solver.profile.gaps import GridGap
from tribohub_solver.profile.pressing import Loading, Pressed
from tribohub_solver.profile.results import PressureSection, ProfileContactResult, SolvedGrid


def result_of(gap: GridGap, loading: Loading, pressed: Pressed, kind: str) -> ProfileContactResult:
    """Without stresses or warnings. It takes over the arrays of `pressed`."""
    pressure, left, area = pressed.pressure, pressed.gap, math.prod(gap.spacings)
    touching, holes = pressure > 0, np.isnan(left)
    cells, missing = int(np.count_nonzero(touching)), int(np.count_nonzero(holes[gap.rows]))
    load = loading.load or float(pressure.sum()) * area
    plastic_area = plastic_depth = None
    if loading.hardness < math.inf:
        capped = pressure >= loading.hardness
        plastic_area = int(np.count_nonzero(capped)) * area
        plastic_depth = abs(float(left.min(where=capped, initial=0.0)))
    np.maximum(left, 0.0, out=left)
    np.copyto(left, 0.0, where=touching)
    if has_holes := holes.any():
        left[holes] = max(np.fmax.reduce(left, axis=None), pressed.max_deflection)
    row, column = np.unravel_index(pressure.argmax() if cells else left.argmin(), pressure.shape)
    return ProfileContactResult(
        load=load,
        approach=pressed.approach,
        first_touch=float(np.fmin.reduce(gap.values, axis=None)),
        max_pressure=float(pressure[row, column]),
        max_pressure_x=float(gap.x[column]) if cells else None,
        max_pressure_y=float(gap.y[row]) if cells else None,
        mean_pressure=load / (cells * area) if cells else None,
        contact_area=cells * area,
        contact_area_fraction=cells / pressure.size,
        plastic_area=plastic_area,
        max_plastic_depth=plastic_depth,
        max_deflection=pressed.max_deflection,
        contact_modulus=loading.modulus,
        kind=kind,
        missing_points=missing,
        roughness_rms=gap.roughness_rms,
        iterations=pressed.iterations,
        grid=SolvedGrid(len(gap.x), len(gap.y), *gap.spacings, gap.x, gap.y),
        body_a=None,
        body_b=None,
        section_x=PressureSection(gap.x, pressure[row].copy(), left[row].copy()),
        section_y=PressureSection(gap.y, pressure[:, column].copy(), left[:, column].copy()),
        pressure=pressure,
        gap=left,
        holes=holes.astype(float) if has_holes else None,
        error_estimate=pressed.violation,
        warnings=(),
    )
