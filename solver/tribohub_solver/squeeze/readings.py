"""From states of the film to the numbers reported, extrapolated and with their errors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tribohub_solver.arrays import FloatArray, peak
from tribohub_solver.squeeze.columns import Column
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.stepper import State
from tribohub_solver.squeeze.uncertainty import errors_of

PROFILE_CELLS = 100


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

    errors = errors_of(states, drive, values, pressures[0])
    return Readings(history.T, profiles.swapaxes(0, 1), *errors)


def _three(values: FloatArray) -> FloatArray:
    """From [corrected or as stepped, state, grid] to: fine, coarse, and fine as stepped."""
    return np.array([values[0, :, 0], values[0, :, 1], values[1, :, 0]])


def _extrapolated(values: FloatArray) -> FloatArray:
    """Richardson's step for a scheme of second order."""
    return np.asarray(values[0] + (values[0] - values[1]) / 3)
