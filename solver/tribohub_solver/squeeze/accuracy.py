"""A run's estimated errors, gathered from its readings."""

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.columns import PRESSURES, Column
from tribohub_solver.squeeze.readings import Readings
from tribohub_solver.squeeze.saving import Saved, attributes, restore
from tribohub_solver.validity import CONTINUUM_LENGTH

_KEPT = ("_errors", "_largest", "of_thinnest", "known_of_steps")
_STEPS = 2


class Errors:
    """Under a load the film thins without end. Errors below 10 nm are reported, but not pursued."""

    def __init__(self, by_load: bool) -> None:
        self._floor = CONTINUUM_LENGTH if by_load else 0.0
        # For all the readings, and for those that are pursued.
        self._errors, self._largest = np.zeros((2, 3, 3)), np.tile([1.0, 1e-12, 1e-2], (2, 1))
        self.known_of_steps = 0.0
        """The steps' error when it was last judged."""
        self.of_thinnest = 0.0
        """In the thinnest film wherever that is 10 nm or more, against nothing but itself."""

    @property
    def total(self) -> float:
        return float(self._shares(0).sum())

    @property
    def pursued(self) -> tuple[float, float]:
        """From the grids, and from the steps."""
        grids, cusp, steps = self._shares(1).tolist()
        return grids + cusp, steps

    def weigh(self, readings: Readings, reported: np.ndarray, settled: np.ndarray) -> None:
        """The steps' error counts wherever the film has `settled`, since it may be passing zero at
        the instants that are `reported`."""
        rows, films = np.abs(readings.history), readings.history[:, Column.MIN_FILM]
        counted = np.where(
            np.array([reported, reported, reported | settled]).T[..., None], readings.errors, 0.0
        )
        pressures = rows[:, PRESSURES].max(axis=1)
        sizes = np.array([0 * films, rows[:, Column.LOAD], pressures]).T
        self._raise(self._largest, films, sizes)
        self._raise(self._errors, films, counted)
        self._weigh_thinnest(films[reported], readings.thinnest_errors[reported, 3])

    def weigh_films(self, films: FloatArray, errors: FloatArray) -> None:
        """For thinnest films that are reported by themselves, with their `thinnest_errors`."""
        self._raise(self._errors[..., 0], films, errors[:, :3])
        self._weigh_thinnest(films, errors[:, 3])

    def weigh_drift(self, error: float) -> None:
        self._errors[:, _STEPS, 0] = max(self._errors[0, _STEPS, 0], error)

    def saved(self) -> Saved:
        return attributes(self, _KEPT)

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)

    def _shares(self, which: int) -> FloatArray:
        return np.asarray((self._errors[which] / self._largest[which]).max(axis=1))

    def _raise(self, both: FloatArray, films: FloatArray, rows: FloatArray) -> None:
        for highest, some in zip(both, (rows, rows[~(films < self._floor)]), strict=True):
            # np.maximum, unlike max, keeps a NaN.
            np.maximum(highest, some.max(axis=0, initial=0.0), out=highest)

    def _weigh_thinnest(self, films: FloatArray, errors: FloatArray) -> None:
        self.of_thinnest = errors[films >= CONTINUUM_LENGTH].max(initial=self.of_thinnest)
