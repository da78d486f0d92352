"""The solution on ever finer grids, each started and cropped by the one before.

All is in scaled units, in which a deflection is the integral of p / distance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tribohub_solver.errors import NotConvergedError
from tribohub_solver.profile.conditions import FAR, Bounds
from tribohub_solver.profile.descent import Descent, State
from tribohub_solver.profile.grids import Box, Field, box_around, doubled, paired, whole
from tribohub_solver.profile.influence import (
    Filter,
    coefficients,
    convolution,
    quadrant_shape,
    stiffness,
)
from tribohub_solver.progress import Progress, part_of

_COARSEST = 40
_COARSE_TOLERANCE, _COARSE_STEPS = 3e-2, 25
_SINGLE_PRECISION = 1e-6
"""The tightest tolerance for which the steps are taken in single precision."""
_PATIENCE: dict[type, int] = {np.float32: 25, np.float64: 200}
_MOST_ROUNDS = 25


@dataclass(frozen=True)
class Level:
    """Under a given approach, `gap` is what that leaves of it. A hole's is FAR."""

    gap: Field
    spacing_x: float
    spacing_y: float
    bounds: Bounds

    def deflection(self, shape: tuple[int, int], box: Box, precision: type) -> Filter:
        table = coefficients(quadrant_shape(shape, box), self.spacing_x, self.spacing_y)
        return convolution(table.astype(precision, copy=False), shape, box)

    @property
    def own_deflection(self) -> float:
        return float(coefficients((1, 1), self.spacing_x, self.spacing_y)[0, 0])


@dataclass(frozen=True)
class Solution:
    """On the whole grid. `violation` is over the largest deflection."""

    pressure: Field
    deflection: Field
    approach: float
    violation: float
    iterations: int


def solve_level(level: Level, tolerance: float, progress: Progress) -> Solution:
    """The steps work on a box of the grid. Their result is checked afresh on all of it."""
    box, pressure = _start(level, part_of(progress, 0.0, 0.2))
    precision: type = np.float32 if tolerance >= _SINGLE_PRECISION else np.float64
    iterations = 0
    for done in range(_MOST_ROUNDS):
        stage = part_of(progress, 1 - 0.8 / 4**done, 1 - 0.2 / 4**done)
        pressure, steps, settled = _iterated(level, box, pressure, precision, tolerance, stage)
        iterations += steps
        stage(1.0, "Checking the whole grid")
        solution, overlaps = _on_whole_grid(level, box, pressure.astype(float), iterations)
        if solution.violation <= tolerance and (settled or precision is np.float64):
            return solution
        overlaps[box] = True
        if box_around(overlaps) == box:
            precision = np.float64
        else:
            box = box_around(overlaps, 2)
        pressure, violation = solution.pressure[box].copy(), solution.violation
        del solution
    raise NotConvergedError(
        f"After {iterations} iterations the contact conditions are still violated by "
        f"{violation:.1e} of the largest deflection. Raise tolerance above that."
    )


def _start(level: Level, progress: Progress) -> tuple[Box, Field]:
    """A box that should hold the contact, and a first guess of the pressures in it."""
    shape, bounds = level.gap.shape, level.bounds
    axes = tuple(axis for axis in (0, 1) if shape[axis] > _COARSEST)
    if not axes:
        return whole(shape), level.gap / -level.own_deflection
    gap = level.gap.astype(np.float32, copy=False)
    lowest, mean = paired(gap, axes, np.minimum), paired(gap, axes, np.add) / 2 ** len(axes)
    np.copyto(mean, lowest, where=mean > FAR / 8)
    factors = [1 + (axis in axes) for axis in (0, 1)]
    coarse = Level(
        mean,
        level.spacing_x * factors[1],
        level.spacing_y * factors[0],
        replace(bounds, total=bounds.total and bounds.total / 2 ** len(axes)),
    )
    box, pressure = _start(coarse, part_of(progress, 0.0, 0.25))
    stage = part_of(progress, 0.25, 1.0)
    pressure, _, _ = _iterated(coarse, box, pressure, np.float32, None, stage)
    solution, _ = _on_whole_grid(coarse, box, pressure, 0)
    likely = lowest + solution.deflection <= solution.approach
    box = box_around(likely | (solution.pressure > 0) | (lowest == lowest.min()), 1)
    rows, columns = (
        slice(part.start * factor, min(part.stop * factor, count))
        for part, factor, count in zip(box, factors, shape, strict=True)
    )
    inside = gap[rows, columns]
    if bounds.total and bounds.total > bounds.cap * int(np.count_nonzero(inside < FAR)):
        return whole(shape), doubled(solution.pressure, axes)[: shape[0], : shape[1]]
    return (rows, columns), doubled(solution.pressure[box], axes)[whole(inside.shape)]


def _iterated(
    level: Level,
    box: Box,
    guess: Field,
    precision: type,
    tolerance: float | None,
    progress: Progress,
) -> tuple[Field, int, bool]:
    """The pressures, the steps taken, and whether they met `tolerance`: None on a coarse grid."""
    bounds, (descent, deflection) = level.bounds, _descent(level, box, guess, precision)
    goal, name = tolerance or _COARSE_TOLERANCE, "{} by {} cells".format(*guess.shape)
    steps, mark, marked, done = 0, math.inf, 0, 0.0
    while True:
        best, error = descent.best, descent.error()
        if tolerance and error <= goal and deflection:
            gap = best.gap - bounds.closure(best.pressure, best.gap)
            error = max(error, 1.25 * bounds.violation(best.pressure, gap) / deflection)
        if error < 0.8 * mark:
            mark, marked = error, steps
        stalled = steps - marked > _PATIENCE[precision] if tolerance else steps > _COARSE_STEPS
        if error <= goal or stalled:
            return best.pressure, steps, error <= goal
        done = max(done, math.log(error) / math.log(goal))
        progress(0.9 * done, f"Iteration {steps + 1} on {name}")
        del best
        descent.advance()
        steps += 1


def _descent(level: Level, box: Box, guess: Field, precision: type) -> tuple[Descent, float]:
    """From the allowed pressures nearest to the guess; with their largest deflection."""
    gap, bounds = level.gap[box], level.bounds
    pressure = bounds.nearest(np.where(gap < FAR, guess, -FAR).astype(precision, copy=False))
    # Rounding in the first deflection would show in the pressures, times the contact's width in
    # cells. That of a step is only in proportion to the step.
    deflect = level.deflection(gap.shape, whole(gap.shape), gap.dtype.type)
    deflection = deflect(pressure)
    deflect.round_to(precision)
    if bounds.total is None and (energy := float(np.vdot(pressure, deflection))):
        # Only the guess's shape is trusted. Too high a load would be a long way down.
        share = min(max(-float(np.vdot(pressure, gap)) / energy, 0.0), 1.0)
        if share < 0.9:
            pressure *= share
            deflection *= share
    gap = gap + deflection
    gap -= bounds.closure(pressure, gap)
    start = State(pressure, gap.astype(precision, copy=False))
    inverse = stiffness(gap.shape, level.spacing_x, level.spacing_y)
    return Descent(start, bounds, deflect, inverse, level.own_deflection), float(deflection.max())


def _on_whole_grid(level: Level, box: Box, inside: Field, steps: int) -> tuple[Solution, Field]:
    """The solution that the pressures in the box give, and where the bodies then overlap."""
    bounds, shape = level.bounds, level.gap.shape
    if bounds.total and (elastic := (free := bounds.between(inside)) * inside).any():
        # Single precision leaves the load off in its last digit.
        inside += free * inside * ((bounds.total - inside.sum()) / elastic.sum())
        np.clip(inside, 0, bounds.cap, out=inside)
    deflection = level.deflection(shape, box, inside.dtype.type)(inside)
    pressure, gap = np.zeros(shape, inside.dtype), level.gap + deflection
    pressure[box] = inside
    approach = bounds.closure(inside, gap[box])
    gap -= approach
    largest = float(deflection.max())
    violation = bounds.violation(pressure, gap) / largest if largest else math.inf
    return Solution(pressure, deflection, approach, violation, steps), gap < 0
