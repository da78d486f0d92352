"""Pressing a gap shut: from SI to units in which every contact has numbers near one, and back."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import NoSolutionError
from tribohub_solver.profile.cascade import Level, solve_level
from tribohub_solver.profile.conditions import FAR, Bounds
from tribohub_solver.profile.influence import coefficients
from tribohub_solver.progress import Progress
from tribohub_solver.wording import engineering


@dataclass(frozen=True)
class Loading:
    """One of `load` and `approach` is None. `hardness` may be infinite."""

    modulus: float
    hardness: float
    load: float | None
    approach: float | None


@dataclass(frozen=True)
class Pressed:
    """`gap` is NaN in a hole, and below zero by the plastic depth where the pressure is capped."""

    pressure: FloatArray
    gap: FloatArray
    approach: float
    max_deflection: float
    violation: float
    iterations: int


def press(
    gap: FloatArray,
    spacings: tuple[float, float],
    loading: Loading,
    tolerance: float,
    progress: Progress,
) -> Pressed:
    """`gap` is NaN in a hole."""
    cell, lowest = math.sqrt(math.prod(spacings)), float(np.fmin.reduce(gap, axis=None))
    compliance = cell / (math.pi * loading.modulus)
    if loading.load is not None:
        datum = _last_to_yield(gap, cell**2, loading.load, loading.hardness, lowest)
        pressure_unit = loading.load / cell**2 / gap.size
    else:
        datum = loading.approach or 0.0
        if datum <= lowest:
            return Pressed(np.zeros(gap.shape), gap - datum, datum, 0.0, 0.0, 0)
        pressure_unit = min((datum - lowest) / compliance / math.sqrt(gap.size), loading.hardness)
    cap = math.inf
    if loading.hardness < FAR * pressure_unit:
        # As a power of two, the cap is the same number in either precision.
        cap = 2.0 ** round(math.log2(loading.hardness / pressure_unit))
        pressure_unit = loading.hardness / cap
    total = loading.load and loading.load / cell**2 / pressure_unit
    gap_unit, (spacing_x, spacing_y) = pressure_unit * compliance, (s / cell for s in spacings)

    # No deflection passes `reach`. A gap further than that from the datum is open or capped for
    # certain, and left as it is it would swamp the others' digits.
    reach = 2 * float(coefficients((1, 1), spacing_x, spacing_y)[0, 0]) * (total or cap * gap.size)
    scaled = gap - datum
    scaled *= 1 / gap_unit
    np.copyto(scaled, FAR, where=~(scaled < min(reach, FAR / 1e6)))
    if cap < math.inf:
        np.maximum(scaled, -reach, out=scaled)
    solution = solve_level(
        Level(scaled, spacing_x, spacing_y, Bounds(cap, total)), tolerance, progress
    )

    pressure, left = solution.pressure, solution.deflection
    largest = float(left.max()) * gap_unit
    pressure *= pressure_unit
    left -= solution.approach
    left *= gap_unit
    left += np.subtract(gap, datum, out=scaled)
    approach = datum + solution.approach * gap_unit
    return Pressed(pressure, left, approach, largest, solution.violation, solution.iterations)


def _last_to_yield(
    gap: FloatArray, area: float, load: float, hardness: float, lowest: float
) -> float:
    """The approach at which rigid bodies would carry the load."""
    cells = math.ceil(load / (hardness * area) * (1 - 1e-14))
    if cells <= 1:
        return lowest
    solid = gap[~np.isnan(gap)]
    if cells > solid.size:
        raise NoSolutionError(
            f"At a hardness of {engineering(hardness, 'Pa', 4)} the whole window carries "
            f"{engineering(hardness * area * solid.size, 'N', 4)}, less than the load of "
            f"{engineering(load, 'N', 4)}. Widen the window, or check the units."
        )
    solid.partition(cells - 1)
    return float(solid[cells - 1])
