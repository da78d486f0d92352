"""What a run's every step goes to show, whether or not it is reported."""

import math
from collections.abc import Sequence

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.columns import Column
from tribohub_solver.squeeze.mesh import lagrange
from tribohub_solver.squeeze.readings import Readings
from tribohub_solver.squeeze.saving import Saved, attributes, restore

_LOADED = 0.5
"""The share of the highest pressure that counts as carrying load."""
_KEPT = (
    *("thinnest", "pressures", "crossings", "thickest", "loaded", "first_cavity"),
    *("_tail", "_scores", "_hardest"),
)


class Extremes:
    """`crossings` are the times at which the thinnest film first falls below each of `levels`.

    `depth` is the seat's thickness over its radius.
    """

    def __init__(self, cycles: int, period: float, levels: Sequence[float], depth: float) -> None:
        self._period, self._levels, self._depth = period, np.log(levels), depth
        self.thinnest = np.full((cycles, 6), math.inf)
        """For each cycle: the time, the film, and the errors of that reading."""
        self.pressures = np.zeros(cycles)
        self.crossings = np.full(len(levels), math.nan)
        self.thickest, self.first_cavity = 0.0, math.nan
        self.loaded = np.zeros(181)
        """For each whole degree, the highest pressure under which the load reached that far."""
        self._tail = np.empty((0, 6))
        self._scores = np.full((5, 2), -math.inf)
        self._hardest: dict[str, FloatArray] = {}

    def watch(self, readings: Readings) -> None:
        """The readings of consecutive steps in one cycle."""
        rows, profiles = readings.history, readings.profiles
        cycle = math.ceil(rows[-1, Column.TIME] / self._period * (1 - 1e-12)) - 1
        cycle = min(max(cycle, 0), len(self.pressures) - 1)
        self._watch_film(rows[:, [Column.TIME, Column.MIN_FILM]], readings.thinnest_errors, cycle)
        highest = rows[:, Column.MAX_PRESSURE]
        self.pressures[cycle] = max(self.pressures[cycle], highest.max())
        self.thickest = max(self.thickest, rows[:, Column.POLE_FILM].max())
        voided = np.flatnonzero(profiles[:, 3].min(axis=1) < 1)
        if len(voided) and math.isnan(self.first_cavity):
            self.first_cavity = rows[voided[0], Column.TIME]
        reach = np.where(profiles[:, 2] > _LOADED * highest[:, None], profiles[:, 0], 0.0)
        np.maximum.at(self.loaded, np.degrees(reach.max(axis=1)).round().astype(int), highest)
        self._watch_hardness(rows, profiles)

    def end_cycle(self, done: int) -> None:
        """The instant between two cycles belongs to both."""
        self.thinnest[done : done + 1] = self._tail[-1]

    def hardest(self) -> dict[float, FloatArray]:
        """The profiles of the instants that may stress the bodies most, by their times."""
        return {time: self._hardest[str(n)] for n, time in enumerate(self._scores[:, 1].tolist())}

    def saved(self) -> Saved:
        return attributes(self, _KEPT)

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)

    def _watch_hardness(self, rows: FloatArray, profiles: FloatArray) -> None:
        """The highest pressure and load stress the surface and the sphere's core; the steepest
        fall of pressure, over about its thickness, shears a layer; suction pulls it off."""
        angles, pressures = profiles[:, 0], profiles[:, 2]
        scores = [
            np.abs(pressures).max(axis=1),
            np.abs(rows[:, Column.LOAD]),
            _steepest_fall(angles[0], pressures, self._depth / 2),
            _steepest_fall(angles[0], pressures, 2 * self._depth),
            -np.minimum(pressures, 0.0) @ np.gradient(-np.cos(angles[0])),
        ]
        for index, score in enumerate(scores):
            # Of equal loads the last, when the film is thinnest and the pressure most concentrated.
            row = len(rows) - 1 - score[::-1].argmax()
            if score[row] >= self._scores[index, 0]:
                self._scores[index] = score[row], rows[row, Column.TIME]
                self._hardest[str(index)] = profiles[row].copy()

    def _watch_film(self, films: FloatArray, errors: FloatArray, cycle: int) -> None:
        known = len(self._tail)
        rows = np.concatenate([self._tail, np.concatenate([films, errors], axis=1)])
        self._tail = rows[-3:]
        times, logs = rows[:, 0], np.log(rows[:, 1])
        lowest = known + logs[known:].argmin()
        if rows[lowest, 1] < self.thinnest[cycle, 1]:
            self.thinnest[cycle] = rows[lowest]
        # A trough between two steps.
        troughs = (logs[1:-1] < logs[:-2]) & (logs[1:-1] <= logs[2:])
        for row in (1 + np.flatnonzero(troughs)).tolist():
            strides = np.diff(times[row - 1 : row + 2])
            unevenness = strides.max() / strides.min()
            if row >= known - 1 and unevenness < 30:
                between = _between(times, logs, row - 1, row + 1, 3)
                # Through uneven steps, a parabola can swing far on a small jump.
                if unevenness < 3 or logs[row] - between[1].min() < 0.01:
                    self._deepen(rows[row], *between)
        for index, level in enumerate(self._levels):
            if math.isnan(self.crossings[index]) and logs.min() < level:
                self.crossings[index] = _crossing(times, logs, level)

    def _deepen(self, row: FloatArray, times: FloatArray, logs: FloatArray) -> None:
        time, film = times[logs.argmin()], math.exp(logs.min())
        own = self.thinnest[min(int(time / self._period), len(self.thinnest) - 1)]
        if film < own[1]:
            doubt = (row[1] / film - 1) / 2
            own[:] = time, film, *(row[2:] + doubt * np.array([0, 0, 1, 1]))


def _steepest_fall(angles: FloatArray, pressures: FloatArray, reach: float) -> FloatArray:
    """For each row, the largest change of pressure over the angle `reach`."""
    beyond = np.interp(angles + reach, angles, np.arange(len(angles)))
    cell = np.minimum(beyond.astype(int), len(angles) - 2)
    share = beyond - cell
    further = pressures[:, cell] * (1 - share) + pressures[:, cell + 1] * share
    return np.asarray(np.abs(pressures - further).max(axis=1))


def _crossing(times: FloatArray, logs: FloatArray, level: float) -> float:
    below = int((logs < level).argmax())
    if below == 0:
        return float(times[0])
    times, logs = _between(times, logs, below - 1, below, min(below + 1, 4))
    after = max(int((logs < level).argmax()), 1)
    return float(np.interp(level, logs[[after, after - 1]], times[[after, after - 1]]))


def _between(
    times: FloatArray, values: FloatArray, first: int, last: int, width: int
) -> tuple[FloatArray, FloatArray]:
    """From row `first` to `last`, on the polynomial through `width` rows that end at `last`."""
    nodes, fine = slice(last + 1 - width, last + 1), np.linspace(times[first], times[last], 65)
    return fine, lagrange(times[nodes], fine, width) @ values[nodes]
