"""How far each reading may be off."""

import math
from collections.abc import Sequence

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.columns import PRESSURES, Column
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.mesh import Mesh
from tribohub_solver.squeeze.stepper import State

_SEALING = 0.02
"""As a film seals under a velocity, the outflow and the thinnest film fall to zero in a finite
time, and no grid holds their relative error. Below this share of the displaced flow and of the film
at the pole, their errors are measured against that share."""

# The reported values are extrapolated, so their errors are of higher order than the differences
# below. These multiples of the differences bounded them over hundreds of random joints.
_OF_GRIDS = 1 / 3
_OF_CUSP = 1.5
_OF_STEPS = 3.0
_OF_LOADED_FILMS = 0.6
"""Under a given load, the films extrapolate better."""


def errors_of(
    states: Sequence[State], drive: Drive, values: FloatArray, pressures: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The `errors` and `thinnest_errors` of their readings.

    Each column of `values` has the fine grid's, the coarse grid's, and the fine grid's as stepped.
    """
    film = states[0].film
    differences = np.abs(values[:, 1:] - values[:, :1])
    if (blur := np.array([state.blur for state in states])).any():
        rates = np.array([state.rates[0] for state in states])
        shifts = np.abs(rates[:, film.pressures]) * blur[:, None]
        differences[PRESSURES] -= shifts.max(axis=1)
        differences[Column.LOAD] -= np.abs(film.load(rates)).max(axis=1) * blur
    if drive.by_load:
        differences[[Column.POLE_FILM, Column.MIN_FILM]] *= _OF_LOADED_FILMS
    scales = _scales(np.abs(values[:, 0]), states[0], drive)
    cusp = np.abs(_plainly_at_pole(film.mesh, pressures) - values[Column.POLE_PRESSURE, 0])
    # The edge of a cavity that closes on the pole is a kink there, but no cusp.
    cusp[[state.fields[0, film.voids][:6].any() for state in states]] = 0.0
    parts = np.zeros((len(Column), 3, len(states)))
    parts[:, ::2] = differences * np.array([[_OF_GRIDS], [_OF_STEPS]])
    parts[Column.POLE_PRESSURE, 1] = _OF_CUSP * cusp
    parts[..., [state.jolted for state in states]] = 0.0
    errors = np.zeros((3, *parts.shape[1:]))
    errors[0] = (parts / scales[:, None]).max(axis=0)
    if not drive.is_steady_squeeze:
        errors[1:] = parts[Column.LOAD], parts[PRESSURES].max(axis=0)
    own = parts[Column.MIN_FILM]
    thinnest = [*own / scales[Column.MIN_FILM], own.sum(axis=0) / values[Column.MIN_FILM, 0]]
    return errors.T, np.array(thinnest).T


def drift(state: State) -> float:
    """The steps' error in a full film. It has a sign, and may pass zero at the instants read."""
    film, error = state.thickness, state.film.opening(state.fields[1])
    return _OF_STEPS * float(np.maximum.reduce(abs(error) / (film + _SEALING * film[0])))


def _scales(sizes: FloatArray, state: State, drive: Drive) -> FloatArray:
    """What each column's error is measured against; infinite if it is not measured."""
    joint, scales = state.film.joint, np.full_like(sizes, np.inf)
    area = math.pi * (joint.radius * state.film.mesh.sine.max()) ** 2
    own = slice(Column.LOAD, Column.MAX_PRESSURE + 1)
    scales[own] = sizes[own]
    if not drive.by_load:
        scales[Column.MIN_FILM] = np.maximum(
            sizes[Column.MIN_FILM], _SEALING * sizes[Column.POLE_FILM]
        )
    if drive.is_steady_squeeze:
        scales[Column.OUTFLOW] = np.maximum(sizes[Column.OUTFLOW], _SEALING * area * drive.first)
        return scales
    scales[Column.ECCENTRICITY] = np.maximum(sizes[Column.ECCENTRICITY], sizes[Column.POLE_FILM])
    scales[[Column.OUTFLOW, Column.LOAD, *PRESSURES]] = np.inf
    return scales


def _plainly_at_pole(mesh: Mesh, pressures: FloatArray) -> FloatArray:
    """Shear thinning, or a steep rise in viscosity, gives the pressure a cusp at the pole.

    The scheme is of lower order there, which shows as a plainer extrapolation that disagrees.
    """
    first, second = mesh.centres[:2] ** 2
    return np.asarray((pressures[:, 0] * second - pressures[:, 1] * first) / (second - first))
