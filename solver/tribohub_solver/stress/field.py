"""A sliding contact's stress field in SI, in the caller's axes."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.hertz.footprint import Footprint, unit_vector
from tribohub_solver.stress.integrals import confocal
from tribohub_solver.stress.sliding import Place, under_ellipse, under_line
from tribohub_solver.stress.tensor import StressTensor


@dataclass(frozen=True)
class StressField:
    """The traction on the body is `friction` times the pressure, at `direction` from x."""

    footprint: Footprint
    poisson_ratio: float
    friction: float = 0.0
    direction: float = 0.0

    @property
    def unit(self) -> float:
        """The length in which a `Place` is measured."""
        return self.footprint.semi_major if self.footprint.axis_ratio else self.footprint.semi_minor

    @property
    def beta(self) -> float:
        """The minor semi-axis, in that unit."""
        return self.footprint.semi_minor / self.unit

    def place_of(self, x: FloatArray, y: FloatArray, z: FloatArray) -> Place:
        cosine, sine = self.footprint.major_direction
        along, across = (cosine * x + sine * y) / self.unit, (cosine * y - sine * x) / self.unit
        if self.footprint.semi_major == math.inf:
            along = np.zeros_like(across)
        depth = z / self.unit
        # A depth whose square would underflow is the surface, to far more digits than are kept.
        return along, across, *confocal(along, across, depth * (depth > 1e-70), self.beta)

    def position_of(self, place: Place) -> tuple[FloatArray, FloatArray, FloatArray]:
        cosine, sine = self.footprint.major_direction
        along, across, s, q = place
        x, y = cosine * along - sine * across, sine * along + cosine * across
        return self.unit * x, self.unit * y, self.unit * s * q

    def stress(self, place: Place) -> StressTensor:
        footprint, nu = self.footprint, self.poisson_ratio
        along, across = unit_vector(self.direction - footprint.major_angle)
        traction = self.friction * along, self.friction * across
        if footprint.axis_ratio:
            stress = under_ellipse(place, self.beta, nu, *traction)
        else:
            stress = under_line(place, nu, *traction)
        if footprint.major_angle:
            stress = stress.turned(*footprint.major_direction)
        return stress.scaled(footprint.max_pressure)
