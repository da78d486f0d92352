"""The contact at one load, in units that both methods share."""

from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray

# Even steps, and a few more where the pressure falls steeply.
PROFILE_RADII = np.union1d(np.linspace(0.0, 1.0, 201), [0.9925, 0.9975])


@dataclass(frozen=True)
class State:
    """Over Hertz's contact radius a, approach a^2 / R and pressure at some reference load.

    `loss` is over that load times that approach. The rows of `profile` are the radius, pressure,
    shear, radial displacement and slip.
    """

    contact_radius: float
    stick_radius: float
    approach: float
    max_pressure: float
    max_shear: float
    loss: float
    profile: FloatArray
    loss_error: float = 0.0

    def scaled(self, size: float) -> "State":
        """The similar state whose radii are `size` times as large, at size^3 times the load."""
        return State(
            self.contact_radius * size,
            self.stick_radius * size,
            self.approach * size**2,
            self.max_pressure * size,
            self.max_shear * size,
            self.loss * size**5,
            self.profile * size ** np.array([1, 1, 1, 2, 2])[:, None],
            self.loss_error * size**5,
        )
