"""The states that a history of load passes through, and their errors."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.friction.state import State

_SAFETY = 1.5


@dataclass(frozen=True)
class Path:
    """`states` are at the given loads; `loads` and `approaches` are at every step.

    `error` is relative. The other errors are absolute, in the units of a `State`; `leg_errors` are
    those of the loss since the given load before.
    """

    states: list[State]
    loads: FloatArray
    approaches: FloatArray
    leg_errors: FloatArray
    loss_error: float
    stick_error: float
    traction_error: float = 0.0
    slip_error: float = 0.0
    error: float = 0.0

    @property
    def losses(self) -> FloatArray:
        return np.array([state.loss for state in self.states])

    def loss_is_within(self, tolerance: float, least: float = 0.0) -> bool:
        """The loss is a small difference, so it is allowed ten times the tolerance."""
        return self.loss_error <= 10 * tolerance * max(self.states[-1].loss, least)


def compared(paths: list[Path], with_peaks: bool) -> Path:
    """The last and finest path, with its errors. Two meshes may agree by chance, so an estimate is
    never below a quarter of the difference between the two before."""
    path = paths[-1]
    for share, (fine, coarse) in zip((1.0, 0.25), itertools.pairwise(paths[::-1]), strict=False):
        weight, lost = _SAFETY * share, fine.losses - coarse.losses
        pairs = list(zip(fine.states, coarse.states, strict=True))
        _, pressure, shear, moved, slip = weight * np.max(
            [np.abs(one.profile - other.profile) for one, other in pairs], axis=(0, 2)
        )
        path = replace(
            path,
            leg_errors=np.maximum(path.leg_errors, weight * np.abs(np.diff(lost, prepend=0.0))),
            loss_error=max(path.loss_error, weight * float(np.abs(lost).max())),
            traction_error=max(path.traction_error, pressure, shear),
            slip_error=max(path.slip_error, moved, slip),
            error=max(path.error, *(weight * _change(*pair, with_peaks) for pair in pairs)),
        )
    return path


def _change(one: State, other: State, with_peaks: bool) -> float:
    if not one.approach:
        return 0.0
    changes = [other.approach / one.approach - 1, other.contact_radius / one.contact_radius - 1]
    if with_peaks:
        changes.append(other.max_pressure / one.max_pressure - 1)
        changes.append((other.max_shear - one.max_shear) / one.max_pressure)
    return max(map(abs, changes))
