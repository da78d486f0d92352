"""The film at one instant, by Newton's method, which also finds the cells that cavitate."""

import math
from typing import NamedTuple

import numpy as np

from tribohub_solver.arrays import BoolArray, FloatArray
from tribohub_solver.squeeze.film import Film
from tribohub_solver.squeeze.jacobian import Jacobian

_SHRINK = 0.3
"""The film that the equation is linearised about keeps at least this share in an iteration."""


class Instant(NamedTuple):
    """The unknowns are `guess` + x, and their rates `rates` + `rate_weight` x.

    `load` is None where the guess has the eccentricity right.
    """

    guess: FloatArray
    rates: FloatArray
    rate_weight: float
    load: float | None


class Solution(NamedTuple):
    unknowns: FloatArray
    rates: FloatArray
    thickness: FloatArray
    cavity: BoolArray | None
    jacobian: Jacobian


class Start(NamedTuple):
    """Where a cavitated film is first linearised: its prediction may be neither full nor empty."""

    cavity: BoolArray
    thickness: FloatArray


def solve_instant(
    film: Film,
    instant: Instant,
    accuracy: float,
    pressure_scale: float,
    start: Start | None = None,
    most_changes: int = 20,
    most_iterations: int = 8,
) -> Solution | None:
    """To the relative `accuracy`; None if that fails, or if the cavity changes too often."""
    guess, rates, rate_weight, load = instant
    # The rates are kept apart, since a slow sphere may move by less than its place's last digit.
    lowest, unknowns, rates = film.joint.cavitation_pressure, guess.copy(), rates.copy()
    pressure, void = unknowns[film.pressures], unknowns[film.voids]
    about = thickness = film.thickness(guess)
    cavity, sine = None, film.mesh.sine
    if start:
        full = np.clip((about - void) / start.thickness, 1e-9, 1.0)
        (cavity, about), sine = start, sine * np.minimum(film.at_faces(full), 1.0)
    iterations = changes = 0

    while iterations < most_iterations and changes <= most_changes:
        if cavity is not None:
            before = unknowns.copy()
            pressure[cavity], void[~cavity] = lowest, 0.0
            rates += rate_weight * (unknowns - before)
        flow = film.flow(pressure, about, rates[film.eccentricity_of], sine)
        residual = flow.outflow + film.filling(rates)
        jacobian = Jacobian(film, flow, residual, rate_weight, cavity, load is not None)
        if cavity is not None or about is not thickness:
            residual += jacobian.under(film.thickness(unknowns) - about)
        correction = jacobian.solve(residual, 0.0 if load is None else film.load(unknowns) - load)
        unknowns -= correction
        rates -= rate_weight * correction
        thickness = film.thickness(unknowns)
        of_film = abs(thickness / about - 1)
        of_pressure = abs(correction[film.pressures]) / pressure_scale
        corrected = float(np.maximum.reduce(np.maximum(of_film, of_pressure)))
        if not math.isfinite(corrected):
            return None

        found = _cavity(pressure, void, lowest, cavity)
        if found is not cavity:
            cavity, changes = found, changes + 1
        # Convergence is quadratic, so what is left need not be computed to be known small.
        elif 4 * corrected * corrected < accuracy:
            voided = cavity is not None and cavity.any()
            return Solution(unknowns, rates, thickness, cavity if voided else None, jacobian)
        else:
            iterations += 1
        if cavity is None and corrected < 1 - _SHRINK:
            about = thickness
        else:
            about = np.maximum(np.maximum(thickness, thickness - void), _SHRINK * about)
    return None


def _cavity(
    pressure: FloatArray, void: FloatArray, lowest: float, cavity: BoolArray | None
) -> BoolArray | None:
    """The very `cavity` that was assumed, if the solution bears it out."""
    # The margin keeps rounding from turning a cell that lies on the boundary to and fro.
    if cavity is None:
        return None if np.minimum.reduce(pressure) >= lowest else pressure < lowest
    found = np.where(cavity, void > -1e-18, pressure < lowest * (1 + 1e-9))
    return cavity if (found == cavity).all() else found
