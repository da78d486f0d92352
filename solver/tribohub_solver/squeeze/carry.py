"""Moving a film's past from one mesh to another."""

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.film import Film
from tribohub_solver.squeeze.mesh import lagrange

_FILM_WEIGHT = 30.0
"""A relative error in the film counts as this many times one in the pressure."""
_WIDTH = 6
_JUMP = 0.35
"""A second difference of ln(lubricant) above this, beside a void, is the edge of a cavity."""


def carried(
    old: Film, new: Film, rows: FloatArray, thickness: FloatArray, pressure_scale: float
) -> FloatArray:
    """Rows of unknowns, the first of which has this `thickness`, with their lubricant kept.

    A thin film is a small difference of large displacements, and would not survive plain
    interpolation of the pressure. So the film's volume is interpolated too, and the pressure
    corrected to match it wherever the film is thin enough to care.
    """
    count, pressures, voids = len(rows), rows[:, old.pressures], rows[:, old.voids]
    known = np.concatenate([pressures, old.mesh.opening(pressures), thickness[None]])
    moved = np.zeros((count, new.size))
    moved[:, new.eccentricities] = rows[:, old.eccentricities]
    lubricant = old.opening(rows) - voids if voids.any() else None
    for before, after in zip(old.mesh.grids, new.mesh.grids, strict=True):
        remap = _Remap(old.mesh.area[before], new.mesh.area[after])
        means = remap.smooth(known[:, before])
        compliance = new.mesh.compliance[after, after]
        slack = np.abs(means[-1]) / (_FILM_WEIGHT * pressure_scale)
        mismatch = means[count:-1].T - compliance @ means[:count].T
        correction = np.linalg.solve(compliance + np.diag(slack), mismatch)
        moved[:, after] = means[:count] + correction.T
        if lubricant is not None:
            held = (thickness - voids[0])[before]
            kept = remap.across_jumps(lubricant[:, before], held, voids[:, before])
            moved[:, new.voids][:, after] = new.opening(moved)[:, after] - kept
    return moved


class _Remap:
    """Means over new cells from those over old ones, by interpolating the running total."""

    def __init__(self, old_areas: FloatArray, new_areas: FloatArray) -> None:
        self._old, self._new = old_areas, new_areas
        self._nodes, self._targets = (np.append(0.0, a.cumsum()) for a in (old_areas, new_areas))
        self._weights = lagrange(self._nodes, self._targets, _WIDTH)[:, 1:].T

    def smooth(self, rows: FloatArray) -> FloatArray:
        return self._means((rows * self._old).cumsum(axis=1) @ self._weights)

    def across_jumps(self, rows: FloatArray, held: FloatArray, voids: FloatArray) -> FloatArray:
        """Near a jump in `held`, a cell gets its gentler slope, which makes no false thin place."""
        totals = (rows * self._old).cumsum(axis=1)
        sums = totals @ self._weights
        bends = np.pad(np.abs(np.diff(np.log(held), 2)), 1)
        beside = np.convolve(voids.any(axis=0), np.ones(3), "same") > 0
        rough = np.convolve(beside & (bends > _JUMP), np.ones(_WIDTH - 1), "same") > 0

        last = len(held) - 1
        cells = np.minimum(np.searchsorted(self._nodes, self._targets, "right") - 1, last)
        edges = np.flatnonzero(rough[cells])
        cell, centres = cells[edges], self._nodes[1:] - self._old / 2
        inner, outer = np.maximum(cell - 1, 0), np.minimum(cell + 1, last)
        rise, onward = held[cell] - held[inner], held[outer] - held[cell]
        other = np.where(abs(rise) < abs(onward), inner, outer)
        sloped = rise * onward > 0
        reach = np.where(sloped, centres[other] - centres[cell], np.inf)
        slope = (rows[:, other] - rows[:, cell]) / reach
        beyond = self._nodes[cell + 1] - self._targets[edges]
        mean_beyond = rows[:, cell] + slope * (self._old[cell] - beyond) / 2
        sums[:, edges] = totals[:, cell] - beyond * mean_beyond
        return self._means(sums)

    def _means(self, sums: FloatArray) -> FloatArray:
        return np.asarray(np.diff(sums) / self._new)
