"""Any history of load, by small steps on ever finer rings. Here beta is positive."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.friction.state import State
from tribohub_solver.friction.stepping import Indenter
from tribohub_solver.progress import Progress, part_of

_REACH = 1.05
_FINEST_SCALE = 5e-4
_FIRST_DENSITY = 20
_MOST_RINGS = 640
_MOST_WORK = 2e11
# Most runs end on the third mesh, and the later ones share what is left of the progress.
_STAGES = (0.0, 0.05, 0.2, 0.6, 0.8, 0.9, 0.95)


@dataclass(frozen=True)
class Path:
    """`states` are at the given loads; `loads` and `approaches` are at every step."""

    states: list[State]
    loads: FloatArray
    approaches: FloatArray
    error: float = 0.0
    loss_error: float = 0.0
    stick_error: float = 0.0

    def loss_is_within(self, tolerance: float) -> bool:
        """The loss is a small difference, so it is allowed ten times the tolerance; and one below
        1e-4 of the largest load times its approach is measured against that."""
        return self.loss_error <= 10 * tolerance * max(self.states[-1].loss, 1e-4)


def retraced(loads: FloatArray, peak: State) -> Path:
    """For a contact in which nothing rubs, from its state at the largest load."""
    steps = np.concatenate([[0.0], *_steps(loads, np.linspace(0.0, 1.0, 51), 1)])
    states = [peak.scaled(math.cbrt(load)) for load in loads]
    return Path(states, steps, peak.approach * np.cbrt(steps) ** 2)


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
            path = _compared(paths, resolves_peak(peak))
            if path.error <= tolerance and path.loss_is_within(tolerance):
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
    swept = float(np.abs(np.diff(steps ** (5 / 3))).sum())
    loss_error = 1.2 * peak.loss * swept * unseen + states[-1].loss / (5 * density)
    return Path(states, steps, np.array(approaches), 0.0, loss_error, float(widest))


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
    return len(edges) <= _MOST_RINGS + 1 and bool((rings**3 + 100 * rings**2).sum() <= _MOST_WORK)


def _compared(paths: list[Path], with_peaks: bool) -> Path:
    """The finest path, with its errors. Two meshes may agree by chance, so the estimate is never
    below a quarter of the difference between the two before."""
    error, loss_error = 0.0, paths[-1].loss_error
    for weight, (fine, coarse) in zip((1.0, 0.25), itertools.pairwise(paths[::-1]), strict=False):
        for one, other in zip(fine.states, coarse.states, strict=True):
            loss_error = max(loss_error, 1.5 * weight * abs(one.loss - other.loss))
            if one.approach:
                changes = [other.approach / one.approach, other.contact_radius / one.contact_radius]
                if with_peaks:
                    changes += [
                        other.max_pressure / one.max_pressure,
                        1 + (other.max_shear - one.max_shear) / one.max_pressure,
                    ]
                error = max(error, 1.5 * weight * max(abs(change - 1) for change in changes))
    return replace(paths[-1], error=error, loss_error=loss_error)
