"""One implicit step in time: backward differences of up to fourth order, on uneven steps.

Only the lubricant in each cell is differenced. That stays smooth where the pressure has a kink: at
a corner of the load, and as a cell cavitates. What one cell loses, the next gains exactly.
"""

from typing import NamedTuple

import numpy as np

from tribohub_solver.arrays import BoolArray, FloatArray
from tribohub_solver.lubricants import Cross, PowerLaw
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.film import Film
from tribohub_solver.squeeze.newton import Instant, Start, solve_instant

HIGHEST_ORDER = 4

# The edge of a cavity moves cell by cell. Each leaves a kink in time that belongs to the grid and
# not to the film, and whose errors do not add up. High orders and tight steps would chase them.
_CAVITY_ORDER = 2
# For the film and for the pressure. A given load leaves the pressure little room to err.
_LOOSER_BY_LOAD, _LOOSER_BY_VELOCITY = (80.0, 2000.0), (30.0, 30.0)
_BRIEF = 1e-3
"""Between stiff bodies the pressure jumps as a cell fills. In a step shorter than this share of a
cycle, or of the time so far, its error counts for that much less."""


class State(NamedTuple):
    time: float
    film: Film
    fields: FloatArray
    """Two rows: the unknowns, and their error from this step and all before it."""
    rates: FloatArray
    """Of both rows."""
    thickness: FloatArray
    cavity: BoolArray | None
    blur: float = 0.0
    """The step, if it began or ended with a cavity. A jump in it may lie anywhere in that time."""
    jolted: bool = False
    """A cavity has just closed, and the pressure jumps. Errors then show only when that was."""

    @property
    def pressure(self) -> FloatArray:
        pressure: FloatArray = self.fields[0, self.film.pressures]
        return pressure

    @property
    def lubricant(self) -> FloatArray:
        """Its thickness in each cell."""
        lubricant: FloatArray = self.thickness - self.fields[0, self.film.voids]
        return lubricant

    @property
    def eccentricity(self) -> float:
        """Extrapolated from the two grids, without the steps' error."""
        (fine, coarse), (fine_error, coarse_error) = self.fields[:, -2:].tolist()
        fine, coarse = fine - fine_error, coarse - coarse_error
        return float(fine + (fine - coarse) / 3)

    @property
    def velocity(self) -> float:
        return float(self.rates[0, -2])


class Past(NamedTuple):
    """The last few instants, newest first, with the `fields` of each."""

    times: list[float]
    fields: FloatArray

    @property
    def order(self) -> int:
        return len(self.times) - 1

    @staticmethod
    def along_tangent(state: State, stride: float) -> "Past":
        """For a first step, which knows only the rates."""
        earlier = state.fields.copy()
        earlier[0] -= stride * state.rates[0]
        return Past([state.time, state.time - stride], np.array([state.fields, earlier]))

    def since(self, time: float) -> "Past":
        count = sum(own >= time for own in self.times)
        return Past(self.times[:count], self.fields[:count])

    def after(self, state: State) -> "Past":
        order = HIGHEST_ORDER if state.cavity is None else _CAVITY_ORDER
        times = [state.time, *self.times[:order]]
        return Past(times, np.concatenate([state.fields[None], self.fields[:order]]))


def take_step(
    now: State, past: Past, time: float, drive: Drive, accuracy: float, least_pressure: float = 0.0
) -> tuple[State, float] | None:
    """The new state by Newton's method to the relative `accuracy`, and this step's own error.

    None if the method fails, so try a shorter step. Pressures are measured against the highest,
    or against `least_pressure` if that is more.
    """
    film = now.film
    weights, rate_weight = _weights([time - t for t in past.times])
    # The rows: the predicted unknowns, a spare, and the past's part in their rate and its error's.
    known = weights.dot(past.fields.reshape(len(past.times), -1)).reshape(4, -1)
    predicted, target = known[0], drive.target(time)
    guess = predicted.copy()
    if not drive.by_load:
        guess[film.eccentricities] = target
    start, looser = None, _LOOSER_BY_LOAD if drive.by_load else _LOOSER_BY_VELOCITY
    if now.cavity is not None or past.fields[:, 0, film.voids].any():
        start, accuracy = _first_cavity(now, predicted), looser[0] * accuracy
    scale = max(np.maximum.reduce(abs(predicted[film.pressures])), least_pressure)
    instant = Instant(
        guess, known[2] + rate_weight * guess, rate_weight, target if drive.by_load else None
    )
    if drive.varies and isinstance(film.joint.lubricant, PowerLaw | Cross):
        # Where such a flow stops or turns, convergence is not quadratic until it is all but done.
        solution = solve_instant(film, instant, accuracy**2, scale, start, most_iterations=20)
    else:
        solution = solve_instant(film, instant, accuracy, scale, start)
    if solution is None:
        return None
    unknowns, found_rates, thickness, cavity, jacobian = solution

    # The same factors turn the rate's truncation error, and the past's errors, into unknowns.
    known[1] = truncation = (unknowns - predicted) / (time - past.times[-1])
    own, inherited = jacobian.solve(film.filling(known[1::2]))
    error = own - inherited
    void = unknowns[film.voids]
    of_film, of_pressure = film.filling(own) / thickness, own[film.pressures] / scale
    blur = 0.0
    if start or cavity is not None:
        blur = time - now.time
        if (void >= thickness).any():
            return None
        of_film, of_pressure = of_film / looser[0], of_pressure / looser[1]
        of_pressure *= min(blur / (_BRIEF * min(time, drive.period)), 1.0)
    rates = known[2:]
    rates[0] = found_rates
    rates[1] += rate_weight * error - truncation
    state = State(time, film, np.array([unknowns, error]), rates, thickness, cavity, blur)
    return state, float(np.maximum.reduce(np.maximum(abs(of_film), abs(of_pressure))))


def _first_cavity(now: State, predicted: FloatArray) -> Start:
    """The lubricant's prediction is sound, but not the void's in a cell that has just filled."""
    film, void = now.film, predicted[now.film.voids]
    lubricant = np.maximum(film.thickness(predicted) - void, 0.5 * now.lubricant)
    cavity = predicted[film.pressures] < film.joint.cavitation_pressure
    if now.cavity is not None:
        cavity = np.where(now.cavity, void > 0, cavity)
    for grid in film.mesh.grids:
        # Something must carry the load.
        cavity[grid][now.pressure[grid].argmax()] = False
    return Start(cavity, lubricant + np.where(cavity, np.maximum(void, 0.0), 0.0))


def settled(
    film: Film, past: Past, load: float | None, accuracy: float, scale: float
) -> tuple[State, Past] | None:
    """The past, shifted so that its newest state obeys this film's equation; and that state.

    A state carried from another grid is off by that grid's error. Left so, it would relax in an
    instant, and the steps would shrink to follow what is not physics.
    """
    now, *earlier = past.times
    weights, rate_weight = _weights([now - time for time in earlier], every=True)
    carried = past.fields[0, 0]
    rates = rate_weight * past.fields[0] + np.tensordot(weights[1], past.fields[1:], 1)
    start = None
    if past.fields[:, 0, film.voids].any():
        thickness, void = film.thickness(carried), carried[film.voids]
        start = Start(void > 0.05 * (thickness - void), np.maximum(thickness, thickness - void))
    instant = Instant(carried, rates[0], rate_weight, load)
    solution = solve_instant(film, instant, accuracy, scale, start, most_changes=100)
    if solution is None or (solution.unknowns[film.voids] >= solution.thickness).any():
        return None
    fields = past.fields.copy()
    fields[:, 0] += solution.unknowns - carried
    fields[0, 0] = solution.unknowns
    state = State(now, film, fields[0], rates, solution.thickness, solution.cavity)
    return state, Past(past.times, fields)


def _weights(ages: list[float], *, every: bool = False) -> tuple[FloatArray, float]:
    """Weights on the past states for the prediction and for the rate, and the new state's in it.

    The prediction goes through every past state; the rate through the new one and, unless `every`
    is set, all but the oldest.
    """
    prediction = []
    for own in ages:
        weight = 1.0
        for other in ages:
            if other != own:
                weight *= other / (other - own)
        prediction.append(weight)
    oldest = 0.0 if every else 1 / ages[-1]
    rate = [w * (oldest - 1 / age) for w, age in zip(prediction, ages, strict=True)]
    return np.array([prediction, rate]), sum([1 / age for age in ages]) - oldest
