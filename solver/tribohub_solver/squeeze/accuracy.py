"""A run's estimated errors, gathered from its readings."""

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.saving import Saved, attributes, restore
from tribohub_solver.validity import CONTINUUM_LENGTH

_KEPT = ("_all", "_thick", "of_thinnest")


class Errors:
    """Under a load the film thins without end. Errors below 10 nm are reported, but not pursued."""

    def __init__(self, by_load: bool) -> None:
        self._floor = CONTINUUM_LENGTH if by_load else 0.0
        self._all, self._thick = np.zeros(3), np.zeros(3)
        self.of_thinnest = 0.0
        """In the thinnest film wherever that is 10 nm or more, against nothing but itself."""

    @property
    def total(self) -> float:
        return float(self._all.sum())

    @property
    def pursued(self) -> tuple[float, float]:
        """From the grids, and from the steps."""
        grids, cusp, steps = self._thick.tolist()
        return grids + cusp, steps

    def weigh(self, films: FloatArray, errors: FloatArray, of_thinnest: FloatArray) -> None:
        """For readings with these thinnest `films`."""
        # np.maximum, unlike max, keeps a NaN.
        self._all = np.maximum(self._all, errors.max(axis=0, initial=0.0))
        self._thick = np.maximum(self._thick, errors[~(films < self._floor)].max(axis=0, initial=0))
        self.of_thinnest = of_thinnest[films >= CONTINUUM_LENGTH].max(initial=self.of_thinnest)

    def weigh_drift(self, film: float, error: float) -> None:
        for errors in (self._all, self._thick) if film >= self._floor else (self._all,):
            errors[2] = max(errors[2], error)

    def saved(self) -> Saved:
        return attributes(self, _KEPT)

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)
