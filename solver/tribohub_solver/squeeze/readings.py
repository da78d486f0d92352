"""From states of the film to the numbers reported, extrapolated and with their errors."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tribohub_solver.arrays import FloatArray, peak
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.mesh import Mesh
from tribohub_solver.squeeze.stepper import State

PROFILE_CELLS = 100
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


class Column(IntEnum):
    """Those of the history, in its order."""

    TIME = 0
    ECCENTRICITY = 1
    LOAD = 2
    OUTFLOW = 3
    POLE_FILM = 4
    MIN_FILM = 5
    POLE_PRESSURE = 6
    MAX_PRESSURE = 7
    VELOCITY = 8
    LUBRICANT_VOLUME = 9
    CAVITY_VOLUME = 10


_PRESSURES = [Column.POLE_PRESSURE, Column.MAX_PRESSURE]


class Readings(NamedTuple):
    """A row for each state."""

    history: FloatArray
    profiles: FloatArray
    """Its angles, film, pressure and filled share, at a multiple of `PROFILE_CELLS` steps."""
    errors: FloatArray
    """From the grids, from a cusp at the pole, and from the steps. Each is given as a share of the
    value, and then in the load and in the pressure, where those are set against the largest."""
    thinnest_errors: FloatArray
    """Those shares in the thinnest film alone, and their sum against nothing but that film."""


def read(states: Sequence[State], drive: Drive) -> Readings:
    """Reading many states at once is far quicker, but they must share their mesh."""
    film, mesh = states[0].film, states[0].film.mesh
    time = np.array([state.time for state in states])
    # Each has first the values without the steps' error, and then those as they were stepped.
    both = np.array([(state.fields, state.rates) for state in states]).transpose(1, 2, 0, 3)
    jolted = np.array([state.jolted for state in states])
    both[:, 1, jolted] = 0.0
    unknowns, rates = np.array([both[:, 0] - both[:, 1], both[:, 0]]).swapaxes(0, 1)
    pressures, films = unknowns[..., film.pressures], film.thickness(unknowns)
    films[0] = np.clip(films[0], 0.5 * films[1], 2 * films[1])
    voids, blur = unknowns[..., film.voids], np.array([state.blur for state in states])
    # The pressure's error is noise while the edge of a cavity moves.
    pressures[0, blur > 0] = pressures[1, blur > 0]

    count = PROFILE_CELLS * math.ceil(mesh.cells / PROFILE_CELLS)
    fields = np.array([pressures, np.log(films)]).swapaxes(0, 1)
    angles, fine, coarse = mesh.sampled(fields, count)
    pressure, log_film = np.array([fine[0], coarse[0], fine[1]]).swapaxes(0, 1)
    pressure[..., -1] = 0.0
    tops = peak(angles, np.array([-log_film, pressure]).reshape(-1, len(angles)))[1]
    log_thinness, highest = tops.reshape(2, 3, -1)

    # For each column: the fine grid, the coarse, and the fine as stepped.
    values = np.empty((len(Column), 3, len(states)))
    values[Column.TIME] = time
    values[Column.ECCENTRICITY] = _three(unknowns[..., film.eccentricities])
    values[Column.VELOCITY] = _three(rates[..., film.eccentricities])
    values[Column.LOAD] = _three(film.load(pressures))
    # The rim's own pressure is too small a difference to give the outflow; the volume does.
    values[Column.OUTFLOW] = _three(-film.volume(film.filling(rates)))
    values[Column.LUBRICANT_VOLUME] = _three(film.volume(films - voids))
    values[Column.CAVITY_VOLUME] = _three(film.volume(voids))
    logs = np.array([log_film[..., 0], -log_thinness])
    values[Column.POLE_FILM], values[Column.MIN_FILM] = np.exp(logs)
    values[Column.POLE_PRESSURE], values[Column.MAX_PRESSURE] = pressure[..., 0], highest
    given = Column.LOAD if drive.by_load else Column.VELOCITY
    values[given] = [drive.value(instant) for instant in time]

    history = _extrapolated(values.swapaxes(0, 1))
    history[[Column.POLE_FILM, Column.MIN_FILM]] = np.exp(_extrapolated(logs.swapaxes(0, 1)))
    shape, thickness = _extrapolated(pressure), np.exp(_extrapolated(log_film))
    history[Column.MIN_FILM] = np.minimum(history[Column.MIN_FILM], thickness.min(axis=1))
    history[Column.MAX_PRESSURE] = np.maximum(history[Column.MAX_PRESSURE], shape.max(axis=1))
    history[Column.CAVITY_VOLUME] = np.maximum(history[Column.CAVITY_VOLUME], 0.0)
    filled = np.ones_like(shape)
    for row, state in enumerate(states):
        if state.cavity is not None:
            share = np.clip(1 - voids[1, row] / films[1, row], 0.0, 1.0)
            filled[row] = np.interp(angles, mesh.centres[mesh.fine], share[mesh.fine])
    profiles = np.array([np.broadcast_to(angles, shape.shape), thickness, shape, filled])

    differences = np.abs(values[:, 1:] - values[:, :1])
    if blur.any():
        shifts = np.abs(rates[1, :, film.pressures]) * blur[:, None]
        differences[_PRESSURES] -= shifts.max(axis=1)
        differences[Column.LOAD] -= np.abs(film.load(rates[1])).max(axis=1) * blur
    if drive.by_load:
        differences[[Column.POLE_FILM, Column.MIN_FILM]] *= _OF_LOADED_FILMS
    scales = _scales(np.abs(values[:, 0]), states[0], drive)
    cusp = np.abs(_plainly_at_pole(mesh, pressures[0]) - pressure[0, :, 0])
    # The edge of a cavity that closes on the pole is a kink there, but no cusp.
    cusp[unknowns[1, :, film.voids][:, :6].any(axis=1)] = 0.0
    parts = np.zeros((len(Column), 3, len(states)))
    parts[:, ::2] = differences * np.array([[_OF_GRIDS], [_OF_STEPS]])
    parts[Column.POLE_PRESSURE, 1] = _OF_CUSP * cusp
    parts[..., jolted] = 0.0
    errors = np.zeros((3, *parts.shape[1:]))
    errors[0] = (parts / scales[:, None]).max(axis=0)
    if not drive.is_steady_squeeze:
        errors[1:] = parts[Column.LOAD], parts[_PRESSURES].max(axis=0)
    own = parts[Column.MIN_FILM]
    thinnest = [*own / scales[Column.MIN_FILM], own.sum(axis=0) / values[Column.MIN_FILM, 0]]
    return Readings(history.T, profiles.swapaxes(0, 1), errors.T, np.array(thinnest).T)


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
    scales[[Column.OUTFLOW, Column.LOAD, *_PRESSURES]] = np.inf
    return scales


def _plainly_at_pole(mesh: Mesh, pressures: FloatArray) -> FloatArray:
    """Shear thinning, or a steep rise in viscosity, gives the pressure a cusp at the pole.

    The scheme is of lower order there, which shows as a plainer extrapolation that disagrees.
    """
    first, second = mesh.centres[:2] ** 2
    return np.asarray((pressures[:, 0] * second - pressures[:, 1] * first) / (second - first))


def _three(values: FloatArray) -> FloatArray:
    """From [corrected or as stepped, state, grid] to: fine, coarse, and fine as stepped."""
    return np.array([values[0, :, 0], values[0, :, 1], values[1, :, 0]])


def _extrapolated(values: FloatArray) -> FloatArray:
    """Richardson's step for a scheme of second order."""
    return np.asarray(values[0] + (values[0] - values[1]) / 3)
