"""The film at the first instant, when the bodies are deformed but not yet deforming."""

import math

import numpy as np
from scipy.linalg.lapack import dgesv

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import NoSolutionError
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.film import Film
from tribohub_solver.squeeze.newton import Instant, Start, solve_instant
from tribohub_solver.squeeze.stepper import State

_Steady = tuple[FloatArray, FloatArray]
"""The pressures, and each grid's velocity."""


def first_state(film: Film, drive: Drive, accuracy: float, guess: _Steady | None = None) -> State:
    """`guess` is what another mesh gave, carried to this one."""
    eccentricity = drive.initial_eccentricity
    if drive.first < 0:
        return _pulled(film, drive, accuracy)
    pressure, velocity = np.zeros(len(film.cosine)), np.zeros(2)
    if drive.first > 0:
        pressure, velocity = _squeezed(film, drive, accuracy, guess)
    fields, rates = np.zeros((2, 2, film.size))
    fields[0], rates[0, film.eccentricities] = film.unknowns(pressure, eccentricity), velocity
    return State(0.0, film, fields, rates, film.thickness(fields[0]), None)


def rigid_pressure(film: Film, eccentricity: float, speed: float) -> FloatArray:
    """Between undeformed bodies, if the viscosity did not rise with it."""
    gap = film.joint.clearance - eccentricity * film.cosine
    return _summed_inward(film, _drops(film, gap, np.full(2, speed))[0])


def _rigid_speed(film: Film, eccentricity: float, load: float) -> float:
    """Roughly, by the secant method on logarithms."""
    log_speed, step, slope, before = -7.0, 0.0, 1.0, 0.0
    for _ in range(30):
        carried = film.load(rigid_pressure(film, eccentricity, math.exp(log_speed)))[0]
        excess = math.log(carried / load)
        slope = max((excess - before) / step, 0.05) if step else slope
        step, before = min(max(-excess / slope, -20.0), 20.0), excess
        log_speed += step
        if abs(excess) < 0.05:
            break
    return math.exp(log_speed)


def _squeezed(film: Film, drive: Drive, accuracy: float, guess: _Steady | None) -> _Steady:
    """Newton's method from `guess` or, failing that, from rest with the drive rising."""

    def at_rest(share: float) -> _Steady:
        given, start = share * drive.first, drive.initial_eccentricity
        speed = _rigid_speed(film, start, given) if drive.by_load else given
        return np.zeros(len(film.cosine)), np.full(2, speed)

    if found := _newton(film, guess or at_rest(1.0), drive, 1.0, accuracy):
        return found
    known, reached, stride = None, 1e-12, 1e3
    while stride > 1.02:
        share = min(reached * stride, 1.0)
        found = _newton(film, known or at_rest(share), drive, share, accuracy)
        if found is None:
            stride **= 0.4
        elif share == 1:
            return found
        else:
            known, reached = found, share
    given = "load" if drive.by_load else "velocity"
    raise NoSolutionError(
        "No film can carry the lubricant away this fast at the first instant: the pressure would "
        f"seal the film, or thicken the lubricant without bound. Lower the {given}, let it rise "
        "from zero in a table, or start further from the seat with a lower initial_eccentricity."
    )


def _newton(
    film: Film, guess: _Steady, drive: Drive, share: float, accuracy: float
) -> _Steady | None:
    """The flow is known, so the equation is solved for q and summed inward from the rim.

    Unlike the general form, this one converges from zero pressure for every lubricant.
    """
    (pressure, velocity), mesh, given = guess, film.mesh, share * drive.first
    velocity = velocity if drive.by_load else np.full(2, given)
    for _ in range(40):
        thickness = film.thickness(film.unknowns(pressure, drive.initial_eccentricity))
        drop, by_log_film, by_log_velocity = _drops(film, thickness, velocity)
        by_cell = mesh.to_faces.dot(mesh.compliance / thickness[:, None])
        matrix = _summed_inward(film, by_log_film[:, None] * by_cell)
        q, fluidity = film.joint.lubricant.reduced_pressure(pressure)
        matrix.ravel()[:: len(matrix) + 1] += fluidity
        sides = _summed_inward(film, np.array([drop, by_log_velocity]).T)
        sides[:, 0] -= q
        *_, solved, singular = dgesv(matrix, sides)
        (change, per_log_velocity), faster = solved.T, np.zeros(2)
        if drive.by_load:
            faster = (given - film.load(pressure + change)) / film.load(per_log_velocity)
            change += faster[mesh.grid_of] * per_log_velocity
        opening = mesh.compliance @ change / thickness
        if singular or not np.isfinite(opening).all():
            return None
        # Neither the film, the pressure nor the velocity may lose more than half in one step.
        shrink = max(-opening.min(), -faster.min())
        if (highest := pressure.max()) > 0:
            shrink = max(shrink, (-change / (pressure + 0.1 * highest)).max())
        damping = max(1.0, 2 * shrink)
        pressure = np.maximum(pressure + change / damping, 0.0)
        velocity = velocity * (1 + faster / damping)
        moved = max(np.abs(opening).max(), np.abs(change).max() / pressure.max(), *abs(faster))
        if moved**2 < accuracy:
            return pressure, velocity
    return None


def _drops(
    film: Film, thickness: FloatArray, velocity: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The fall of q across each face, and its slopes against -ln(face film) and ln(velocity)."""
    h, radius, mesh = film.at_faces(thickness), film.joint.radius, film.mesh
    rate = 1.5 * velocity[mesh.grid_of] * (radius + h) * mesh.sine / (h * h)
    stress, slope = film.joint.lubricant.shear_stress(rate)
    drop = stress / (h * film.stress_factor)
    by_log_rate = drop * slope * rate / stress
    return drop, drop + by_log_rate * (2 - h / (radius + h)), by_log_rate


def _summed_inward(film: Film, values: FloatArray) -> FloatArray:
    for grid in film.mesh.grids:
        np.add.accumulate(values[grid][::-1], out=values[grid][::-1])
    return values


def _pulled(film: Film, drive: Drive, accuracy: float) -> State:
    """One step, too short to move the sphere, in which the bodies keep their deformation."""
    start, lowest = drive.initial_eccentricity, film.joint.cavitation_pressure
    rigid = film.undeforming()
    gap = film.thickness(film.unknowns(np.zeros(len(film.cosine)), start))
    load = drive.first if drive.by_load else None
    speed = _rigid_speed(film, start, -load) if load else -drive.first
    suction = np.maximum(-rigid_pressure(film, start, speed), lowest)
    rates = film.unknowns(0 * suction, -speed)
    instant = Instant(film.unknowns(suction, start), rates, speed / (1e-6 * gap.min()), load)
    cavity = (suction == lowest) & (film.mesh.interior > 0)
    scale = -suction.min()
    found = solve_instant(rigid, instant, accuracy, scale, Start(cavity, gap), 4 * len(gap), 60)
    if found is None:
        raise NoSolutionError(
            "No film can follow this pull at the first instant: its suction would draw the bodies "
            "together. Let the pull rise from zero in a table."
        )
    rates = found.rates
    rates[film.pressures] = 0.0
    unknowns = film.unknowns(found.unknowns[film.pressures], start)
    fields = np.array([unknowns, 0 * unknowns])
    return State(0.0, film, fields, np.array([rates, 0 * rates]), found.thickness, found.cavity)
