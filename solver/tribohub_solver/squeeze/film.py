"""The film equation on a mesh: what flows out of a cell is the lubricant that it loses.

With V the sphere's velocity and h the film, the flow through the circle at the angle th is

    pi R sin(th) [(2/3) h^2 rate - h V sin(th)]

where `rate` is the mean shear rate across the film under the stress -h (dq/dth) / 4R, q being the
reduced pressure (Ioannou 1984, section 3.2). A cell is either full, or at the cavitation pressure
with a *void*: the part of its film's thickness that holds no lubricant.

The film's *unknowns* are one vector: the cells' pressures, their voids, and each grid's
eccentricity. The film and the lubricant are linear in it.
"""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.lubricants import Lubricant
from tribohub_solver.squeeze.mesh import Mesh

LEAST_FILM = 2e-11

_MOST_TABULATED = 100


@dataclass(frozen=True)
class Joint:
    """What the film equation needs besides its mesh."""

    radius: float
    clearance: float
    lubricant: Lubricant
    cavitation_pressure: float
    stiffens: bool = False
    """Whether the flow is choked below `LEAST_FILM`, by the factor 1 + (LEAST_FILM / h)^4.

    Under a load, a film between rigid bodies thins exponentially, and would soon underflow.
    """


class Flow(NamedTuple):
    """The film in one state, with what is needed to linearise about it."""

    film: FloatArray
    face_film: FloatArray
    fluidity: FloatArray
    stress: FloatArray
    rate: FloatArray
    rate_slope: FloatArray
    squared: FloatArray
    """(2/3) h^2, or less where the flow is choked."""
    power: FloatArray | float
    """Its slope against h, in logarithms."""
    swept: FloatArray
    """The lubricant's thickness at each face, times sin(th)."""
    dragged: FloatArray
    """That, times V."""
    outflow: FloatArray
    """Each cell's, over its area."""


class _Dense(NamedTuple):
    opening: FloatArray
    filling: FloatArray
    divergence: FloatArray
    gathered: FloatArray


class Film:
    def __init__(self, mesh: Mesh, joint: Joint) -> None:
        self.mesh, self.joint = mesh, joint
        n = len(mesh.area)
        self.size, self.deforming = 2 * n + 2, True
        self.pressures, self.voids = slice(0, n), slice(n, 2 * n)
        self.eccentricities = slice(2 * n, 2 * n + 2)
        self.eccentricity_of = 2 * n + mesh.grid_of
        """For each cell, the place of its grid's eccentricity among the unknowns."""
        self.cosine: FloatArray = 1 - mesh.depth
        self._areas = 2 * np.pi * joint.radius**2 * mesh.area
        self.load_weights = self._areas * self.cosine

        self._per_girth: FloatArray = 2 * joint.radius / mesh.sine
        self.outward: FloatArray = 1 / (self._per_girth * mesh.area)
        self.inward = (mesh.interior / self._per_girth)[:-1] / mesh.area[1:]
        self.stress_factor = 1 / (4 * joint.radius * mesh.reach)
        own, other = self.stress_factor, -self.stress_factor * mesh.interior
        self._gradient = mesh.stencil(own, other)
        self.face_weights = np.array([[1 - mesh.blend, own], [mesh.blend, other]])
        """Of a face's own cell and of its neighbour: in ln(face film), and in the gradient."""

        # On a small mesh, one product with a dense matrix is quicker than several calls of numpy.
        self._dense: _Dense | None = None
        if n <= _MOST_TABULATED:
            unknowns, cells = np.eye(self.size), np.eye(n)
            opening = self.opening(unknowns)
            filling = opening - unknowns[:, self.voids]
            self._dense = _Dense(opening, filling, self.divergence(cells), self.gathered(cells))

    def undeforming(self) -> "Film":
        """The same film, between bodies that are deformed but not deforming."""
        film = copy(self)
        film.deforming = False
        return film

    def unknowns(self, pressure: FloatArray, eccentricity: float) -> FloatArray:
        """Those of a film with no voids."""
        return np.concatenate([pressure, np.zeros_like(pressure), [eccentricity, eccentricity]])

    def volume(self, thickness: FloatArray) -> FloatArray:
        """For rows of the cells' thicknesses: a column for each grid, in m^3."""
        return self.mesh.totals(thickness * self._areas)

    def thickness(self, unknowns: FloatArray) -> FloatArray:
        return self.opening(unknowns) + self.joint.clearance

    def load(self, unknowns: FloatArray) -> FloatArray:
        """For rows of unknowns or of pressures: a column for each grid, in N."""
        return self.mesh.totals(unknowns[..., self.pressures] * self.load_weights)

    def flow(
        self, pressure: FloatArray, film: FloatArray, velocity: FloatArray, sine: FloatArray
    ) -> Flow:
        """NaN wherever the film is not positive. `sine` is sin(th) times the share that is full."""
        h = self.at_faces(film)
        q, fluidity = self.joint.lubricant.reduced_pressure(pressure)
        stress = self._gradient.dot(q) * h
        rate, rate_slope = self.joint.lubricant.shear_rate(stress)
        squared, swept = 2 / 3 * h * h, h * sine
        power: FloatArray | float = 2.0
        if self.joint.stiffens and np.minimum.reduce(h) < 1e3 * LEAST_FILM:
            free = 1 / (1 + (LEAST_FILM / h) ** 4)
            squared, power = squared * free, 6 - 4 * free
        dragged = swept * velocity
        outflow = self.divergence(squared * rate - dragged)
        return Flow(
            film, h, fluidity, stress, rate, rate_slope, squared, power, swept, dragged, outflow
        )

    def at_faces(self, film: FloatArray) -> FloatArray:
        # Interpolating the logarithm chokes the flow as a cell empties, which keeps it positive.
        faces: FloatArray = np.exp(self.mesh.to_faces.dot(np.log(film)))
        return faces

    def opening(self, unknowns: FloatArray) -> FloatArray:
        """Each cell's mean film less the clearance, for one state or for rows of them."""
        if self._dense:
            return unknowns @ self._dense.opening
        elastic = self.mesh.opening(unknowns[..., self.pressures])
        return np.asarray(elastic - unknowns[..., self.eccentricity_of] * self.cosine)

    def filling(self, rates: FloatArray) -> FloatArray:
        """How fast each cell's lubricant thickens, for rows of the unknowns' rates."""
        if not self.deforming:
            return -rates[..., self.eccentricity_of] * self.cosine - rates[..., self.voids]
        if self._dense:
            return rates @ self._dense.filling
        return self.opening(rates) - rates[..., self.voids]

    def divergence(self, faces: FloatArray) -> FloatArray:
        """From the bracket in the equation to what each cell loses by it, over its area."""
        if self._dense:
            return faces @ self._dense.divergence
        cells = faces * self.outward
        cells[..., 1:] -= faces[..., :-1] * self.inward
        return cells

    def gathered(self, cells: FloatArray) -> FloatArray:
        """The inverse of `divergence`."""
        if self._dense:
            return cells @ self._dense.gathered
        faces: FloatArray = cells * self.mesh.area
        for grid in self.mesh.grids:
            np.add.accumulate(faces[..., grid], axis=-1, out=faces[..., grid])
        return faces * self._per_girth
