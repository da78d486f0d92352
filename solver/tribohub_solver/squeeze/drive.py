"""What moves the sphere: a load or a velocity, held or from a table. Time starts at zero here."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tribohub_solver.squeeze.table import TimeTable

CLOSING_SHARE = 1e-3
"""Of a cycle: the time in which a table that ends elsewhere returns to its first value."""


class Drive:
    def __init__(
        self, given: float | TimeTable, by_load: bool, eccentricity: float, cycles: int = 1
    ) -> None:
        self.by_load, self.initial_eccentricity, self.cycles = by_load, eccentricity, cycles
        self.varies = isinstance(given, TimeTable)
        if isinstance(given, TimeTable):
            self.origin = given.time[0]
            times, values = [time - self.origin for time in given.time], list(given.value)
            self.period = times[-1]
            if not by_load:
                times, values = _with_turns(times, values)
        else:
            self.origin, self.period = 0.0, math.inf
            times, values = [0.0, math.inf], [given, given]
        self.first, self.largest = values[0], max(map(abs, values))
        self._opening = self._repeat = _Cycle(times, values)
        self.is_closed = cycles == 1 or abs(values[-1] - values[0]) <= 1e-9 * self.largest
        if not self.is_closed:
            soon = min(CLOSING_SHARE * self.period, times[1] / 2)
            start = [values[-1], self._opening.value(soon)]
            self._repeat = _Cycle([0.0, soon, *times[1:]], start + values[1:])

    @property
    def end(self) -> float:
        return self.cycles * self.period

    @property
    def is_steady_squeeze(self) -> bool:
        """A constant velocity toward the pole, under which the film only thins."""
        return not (self.by_load or self.varies) and self.first > 0

    def value(self, time: float) -> float:
        _, cycle, phase = self._place(time)
        return cycle.value(phase)

    def target(self, time: float) -> float:
        """What is imposed at that time: the load, or else the eccentricity."""
        if not self.varies:
            return self.first if self.by_load else self.initial_eccentricity + self.first * time
        done, cycle, phase = self._place(time)
        if self.by_load:
            return cycle.value(phase)
        before = done and self._opening.travels[-1] + (done - 1) * self._repeat.travels[-1]
        return self.initial_eccentricity + before + cycle.travel(phase)

    def corners(self, after: float) -> Iterator[float]:
        """The times of the table's rows, through all its cycles."""
        if not self.varies:
            return
        for done in range(self._place(after)[0], self.cycles):
            start, inner = done * self.period, (self._repeat if done else self._opening).times[1:-1]
            times = [*(start + time for time in inner), (done + 1) * self.period]
            yield from times[bisect_right(times, after) :]

    def first_fall_to(self, level: float) -> float:
        """When the value first goes below `level`; infinite if it never does."""
        if self.first < level:
            return 0.0
        # Closing a cycle passes only between values that the first has had.
        rows = zip(self._opening.times, self._opening.values, strict=True)
        for (start, before), (end, after) in pairwise(rows):
            if after < level:
                return start + (end - start) * (before - level) / (before - after)
        return math.inf

    def _place(self, time: float) -> tuple[int, "_Cycle", float]:
        done = min(int(time / self.period), self.cycles - 1)
        return (done, self._repeat, time - done * self.period) if done else (0, self._opening, time)


def _with_turns(times: list[float], values: list[float]) -> tuple[list[float], list[float]]:
    """With a row wherever the velocity passes zero, so that a step ends where the sphere turns."""
    rows = [(times[0], values[0])]
    for (start, before), (end, after) in pairwise(zip(times, values, strict=True)):
        if before * after < 0 and 1e-3 < (share := before / (before - after)) < 1 - 1e-3:
            rows.append((start + share * (end - start), 0.0))
        rows.append((end, after))
    return [time for time, _ in rows], [value for _, value in rows]


class _Cycle:
    def __init__(self, times: list[float], values: list[float]) -> None:
        self.times, self.values = times, values
        means = np.add(values[1:], values[:-1]) / 2
        spans = np.diff(times) if times[-1] < math.inf else 0.0
        self.travels: list[float] = [0.0, *(spans * means).cumsum().tolist()]

    def value(self, phase: float) -> float:
        row = self._row(phase)
        (start, end), (before, after) = self.times[row : row + 2], self.values[row : row + 2]
        return before + (after - before) * min(max((phase - start) / (end - start), 0.0), 1.0)

    def travel(self, phase: float) -> float:
        row = self._row(phase)
        mean = (self.values[row] + self.value(phase)) / 2
        return self.travels[row] + mean * (phase - self.times[row])

    def _row(self, phase: float) -> int:
        return bisect_right(self.times, phase, 1, len(self.times) - 1) - 1
