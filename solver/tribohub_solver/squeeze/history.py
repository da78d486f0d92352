"""The rows that a run reports, in memory that does not grow with its length."""

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.columns import Column
from tribohub_solver.squeeze.readings import PROFILE_CELLS
from tribohub_solver.squeeze.saving import Saved, attributes, restore

MOST_ROWS = 10_000

_MOST_PROFILES = 25
_CANDIDATE_PROFILES = 100
_NEWEST_ROWS = 2000
_SPANS = 300
_KEPT = ("_rows", "_times", "_profiles", "_last_profile", "_seen", "_stride")


class History:
    """Past `MOST_ROWS`, all but the newest rows are thinned.

    In each of some hundreds of equal spans of time, every column keeps its lowest and its highest.
    """

    def __init__(self) -> None:
        self._rows = np.empty((0, len(Column)))
        self._last_profile = np.empty((4, PROFILE_CELLS + 1))
        self.forget_profiles()

    def forget_profiles(self) -> None:
        self._times, self._profiles = np.empty(0), np.empty((0, 4, PROFILE_CELLS + 1))
        self._seen, self._stride = 0, 1

    def add(self, rows: FloatArray, profiles: FloatArray) -> None:
        profiles = profiles[..., :: profiles.shape[-1] // PROFILE_CELLS]
        chosen = slice(-self._seen % self._stride, None, self._stride)
        self._times = np.concatenate([self._times, rows[chosen, Column.TIME]])
        self._profiles = np.concatenate([self._profiles, profiles[chosen]])
        self._seen, self._last_profile = self._seen + len(rows), profiles[-1]
        while len(self._times) > _CANDIDATE_PROFILES:
            self._times, self._profiles = self._times[::2], self._profiles[::2]
            self._stride *= 2
        self._rows = np.concatenate([self._rows, rows])
        if len(self._rows) > MOST_ROWS:
            self._thin()

    @property
    def rows(self) -> FloatArray:
        return self._rows

    def profiles(self) -> tuple[FloatArray, FloatArray]:
        """Some of the rows' times, evenly among the steps and with the last; and their profiles."""
        times, profiles, last = self._times, self._profiles, self._rows[-1:, Column.TIME]
        if len(last) and last not in times[-1:]:
            times = np.concatenate([times, last])
            profiles = np.concatenate([profiles, self._last_profile[None]])
        rows = np.linspace(0, len(times) - 1, min(len(times), _MOST_PROFILES)).round().astype(int)
        return times[rows], profiles[rows]

    def saved(self) -> Saved:
        return attributes(self, _KEPT)

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)

    def _thin(self) -> None:
        times, old = self._rows[:, Column.TIME], self._rows[:-_NEWEST_ROWS]
        keep = np.isin(times, self._times)
        keep[len(old) :] = True
        # A power of two, so that the spans of one thinning nest in those of the next.
        span = 2.0 ** np.ceil(np.log2(times[len(old)] / _SPANS))
        starts = np.flatnonzero(np.diff(times[: len(old)] // span, prepend=-1))
        for start, rows in zip(starts, np.split(old, starts[1:]), strict=True):
            keep[start + rows.argmin(axis=0)] = keep[start + rows.argmax(axis=0)] = True
        self._rows = self._rows[keep]
