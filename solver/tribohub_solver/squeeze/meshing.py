"""When the film needs another mesh, and which."""

import math

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.squeeze import grading
from tribohub_solver.squeeze.influence import Influence
from tribohub_solver.squeeze.mesh import Mesh, angles_at
from tribohub_solver.squeeze.saving import Saved, attributes, restore
from tribohub_solver.squeeze.stepper import State

_MOST_CELLS = 700
_MOST_MODE_CELLS = 4_000_000
_COARSEST = 1.6
"""The grid is made anew once a cell is this many times the size that it should have."""
_REFINEMENT = 1.3
_KEPT = ("_resolution", "_alarm")


class Mesher:
    """`resolution` scales the number of cells, and rises once the grid's error passes `alarm`."""

    def __init__(self, sphere: Sphere, seat: Seat, resolution: float, alarm: float) -> None:
        self._rim, self._resolution, self._alarm = seat.angle, resolution, alarm
        self._highest_resolution = 2.5 * resolution
        self._influence = Influence(sphere, seat, math.ceil(12 * resolution))
        self.most_cells = min(_MOST_CELLS, _MOST_MODE_CELLS // self._influence.modes)

    def saved(self) -> Saved:
        return attributes(self, _KEPT)

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)

    def mesh(self, knots: FloatArray) -> Mesh:
        return Mesh(knots, self._rim, self._influence)

    def first(self, clearance: float, eccentricity: float) -> Mesh:
        def gap_at(knots: FloatArray) -> FloatArray:
            return clearance - eccentricity * np.cos(angles_at(knots, self._rim))

        return self.mesh(grading.first_knots(gap_at, self._resolution))

    def better(self, state: State, pressure_scale: float, slack: float = _COARSEST) -> Mesh | None:
        """None while no cell is over `slack` times the size that it should have."""
        mesh, most = state.film.mesh, self.most_cells
        pressure = state.pressure[mesh.fine] / pressure_scale
        sizes = grading.wanted_sizes(mesh.knots, state.thickness[mesh.fine], pressure)
        # A grid that has all the cells allowed is judged by the resolution that it can reach.
        resolution = min(self._resolution, most / grading.count(mesh.knots, sizes))
        if grading.coarseness(mesh.knots, sizes, resolution) <= slack:
            return None
        if state.cavity is not None:
            sizes = np.minimum(sizes, self._for_cavity(state, pressure))
        return self.mesh(grading.graded_knots(mesh.knots, sizes, self._resolution, most))

    def refine(self, times: int = 1) -> None:
        self._resolution *= _REFINEMENT**times

    def raise_resolution(self, error: float) -> bool:
        """Refining as soon as the two grids drift apart usually spares a second run."""
        if self._resolution >= self._highest_resolution or error <= self._alarm:
            return False
        # What has gathered stays, so only further growth sounds the alarm again.
        self.refine()
        self._alarm = _REFINEMENT * error
        return True

    def _for_cavity(self, state: State, pressure: FloatArray) -> FloatArray:
        """A cavity's lubricant keeps the shape that the film left, and needs some cells for that.

        Half as many do. It gets no finer ones, which its jumps would ask for without end.
        """
        mesh = state.film.mesh
        sizes = grading.wanted_sizes(mesh.knots, state.lubricant[mesh.fine], pressure)
        return np.maximum(2 * sizes, self._resolution * (mesh.knots[2:] - mesh.knots[:-2]))
