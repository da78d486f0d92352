"""Any history of load, by small steps on ever finer rings. Here beta is positive."""

import itertools
import math

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.friction.path import Path, compared
from tribohub_solver.friction.state import State
from tribohub_solver.friction.stepping import Indenter
from tribohub_solver.progress import Progress, part_of

_REACH = 1.05
_FINEST_SCALE = 5e-4
_FIRST_DENSITY = 20
_MOST_RINGS = 640
_WORK_FOR_FEW_LOADS, _MOST_WORK = 3e10, 2e11
_NEGLIGIBLE_LOSS = 1e-4
# Most runs end on the third mesh, and the later ones share what is left of the progress.
_STAGES = (0.0, 0.05, 0.2, 0.6, 0.8, 0.9, 0.95)


def retraced(loads: FloatArray, peak: State, error: float) -> Path:
    """From the state at the largest load and its error, if nothing rubs or the load only rises."""
    steps = np.concatenate([[0.0], *_steps(loads, np.linspace(0.0, 1.0, 51), 1)])
    states = [peak.scaled(math.cbrt(load)) for load in loads]
    approaches, no_loss = peak.approach * np.cbrt(steps) ** 2, np.zeros(len(loads))
    return Path(states, steps, approaches, no_loss, peak.loss_error, error, error, error, error)


def resolves_peak(peak: State) -> bool:
    """Whether the rings can be as fine as the stick zone, over which the pressure peaks."""
    return peak.stick_radius > _FINEST_SCALE


def follow(
    loads: FloatArray, beta: float, mu: float, peak: State, tolerance: float, progress: Progress
) -> Path:
    """`loads` are shares of the largest. `peak` is the state after monotonic loading to that one,
    which shows where the rings are needed."""
    densities = [_FIRST_DENSITY, 2 * _FIRST_DENSITY]
    while _is_affordable(loads, peak, 2 * densities[-1]):
        densities.append(2 * densities[-1])
    paths: list[Path] = []
    for density, start, end in zip(densities, _STAGES, _STAGES[1:], strict=False):
        paths.append(march(loads, beta, mu, peak, density, part_of(progress, start, end)))
        if len(paths) >= min(len(densities), 3):
            path = compared(paths, resolves_peak(peak))
            if path.error <= tolerance and path.loss_is_within(tolerance, _NEGLIGIBLE_LOSS):
                break
    return path


def march(
    loads: FloatArray, beta: float, mu: float, peak: State, density: int, progress: Progress
) -> Path:
    """One run, on about `density` rings to a radius and more where they are needed."""
    edges = _edges(loads, peak, density)
    indenter, legs = Indenter(edges, beta, mu), _legs(loads, peak, edges, density)
    total, states, approaches = sum(map(len, legs)), [], [0.0]
    for number, leg in enumerate(legs, 1):
        for load in leg:
            message = f"Toward load {number} of {len(legs)}, on {len(edges) - 1} rings"
            progress(len(approaches) / (total + 1), message)
            indenter.step_to(float(load))
            approaches.append(indenter.approach)
        states.append(indenter.state())
    widest = np.diff(edges)[np.searchsorted(edges, states[-1].stick_radius, "right") - 1]
    steps = np.concatenate([[0.0], *legs])
    # Two errors of the loss that a comparison of meshes may miss: all that is lost in a slip zone
    # of a few rings or less, and a share of a ring's width in any zone.
    unseen = density * (peak.contact_radius - peak.stick_radius) < 3
    swept = np.abs(np.diff(loads ** (5 / 3), prepend=0.0))
    lost = np.diff([state.loss for state in states], prepend=0.0)
    errors = 1.2 * peak.loss * swept * unseen + np.abs(lost) / (5 * density)
    return Path(states, steps, np.array(approaches), errors, float(errors.sum()), float(widest))


def _edges(loads: FloatArray, peak: State, density: int) -> FloatArray:
    """Fine enough at the centre for the stick zone and the lightest load, and around the edge of
    each small swing of load for the narrow band that it makes slip."""
    sizes = np.cbrt(loads)
    core = max(min(sizes[sizes > 0].min(), peak.stick_radius, 0.3) / 2, _FINEST_SCALE)
    r = np.union1d(np.linspace(0.0, _REACH, 4001), np.geomspace(1e-5, 1.0, 400))
    extra = np.zeros_like(r)
    turns = _turning_points(sizes) * peak.contact_radius
    for low, high in {tuple(sorted(pair)) for pair in itertools.pairwise(turns[1:])}:
        distance = np.maximum(np.maximum(low - r, r - high), 0.0)
        extra = np.maximum(extra, 0.25 / (distance + max(high - low, _FINEST_SCALE)))
    weight = np.maximum(extra, 1.0) + 0.25 / (r + core)
    counted = np.append(0.0, np.cumsum(np.diff(r) * (weight[1:] + weight[:-1]) / 2))
    count = min(round(counted[-1] * _FIRST_DENSITY), _MOST_RINGS // 4) * density // _FIRST_DENSITY
    return np.interp(np.linspace(0.0, counted[-1], count + 1), counted, r)


def _turning_points(values: FloatArray) -> FloatArray:
    """With the start at zero, and the end."""
    values = np.append(0.0, values)
    values = values[np.append(True, np.diff(values) != 0)]
    rising = np.diff(values) > 0
    return np.asarray(values[np.concatenate([[True], rising[1:] != rising[:-1], [True]])])


def _legs(loads: FloatArray, peak: State, edges: FloatArray, density: int) -> list[FloatArray]:
    return _steps(loads, edges / peak.contact_radius, density // 10)


def _steps(loads: FloatArray, sizes: FloatArray, fewest: int) -> list[FloatArray]:
    """For each given load, the loads that lead to it. Every leg stops at the cubes of the same
    `sizes`, so that the two sides of a loop can be compared point by point."""
    levels = sizes**3
    turns, turn, legs = _turning_points(loads), 0, []
    for start, end in itertools.pairwise([0.0, *loads]):
        if start == end:
            legs.append(np.empty(0))
            continue
        turn += start == turns[turn + 1]
        first, last = sorted(turns[turn : turn + 2])
        stops = levels[(first < levels) & (levels < last)]
        if len(stops) < fewest:
            stops = np.linspace(first, last, fewest + 1)
        low, high = sorted((start, end))
        margin = 1e-9 * (high - low)
        between = stops[(low + margin < stops) & (stops < high - margin)]
        legs.append(np.append(between if end > start else between[::-1], end))
    return legs


def _is_affordable(loads: FloatArray, peak: State, density: int) -> bool:
    edges = _edges(loads, peak, density)
    steps = np.concatenate(_legs(loads, peak, edges, density))
    rings = np.searchsorted(edges, np.cbrt(steps)).astype(float)
    allowed = min(_WORK_FOR_FEW_LOADS * max(len(loads) / 10, 1), _MOST_WORK)
    return len(edges) <= _MOST_RINGS + 1 and bool((rings**3 + 100 * rings**2).sum() <= allowed)
