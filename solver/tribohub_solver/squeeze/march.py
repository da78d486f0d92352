"""The film through time, on steps and grids of the solver's own choosing."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.errors import NotConvergedError
from tribohub_solver.squeeze.carry import carried
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.film import Film, Joint
from tribohub_solver.squeeze.meshing import Mesher
from tribohub_solver.squeeze.saving import Saved, attributes, restore
from tribohub_solver.squeeze.start import first_state, rigid_pressure
from tribohub_solver.squeeze.stepper import Past, State, settled, take_step
from tribohub_solver.validity import CONTINUUM_LENGTH
from tribohub_solver.wording import engineering

_MOST_STEPS = 40_000
"""From one corner or output time to the next."""
_SHORTEST, _MOST_FORCED = 1e-11, 200
# Of the step, by order. Faster growth is unstable if it lasts, as it does while a joint rests.
_STABLE_GROWTH, _BRIEF_GROWTH = (2.5, 2.2, 1.55, 1.27), (2.5, 2.5, 2.0, 2.0)
_CHANGE = 0.4
"""The most that the logarithm of the film, or of the pole's pressure, may change in a step.

A step's error estimate looks backward, and misses a rise that has only just begun.
"""
_CHANGE_BETWEEN_CHECKS = 0.4
_MEMORY = 15
"""Where the past has kinks, a step's error estimate can trust it for this many strides."""
_SETTLING = 0.5
"""The start lasts this share of the time to the first reading, or to a rigid film's end."""
_LENIENCE = 15.0
"""How many times the usual error the first step may make. It falls to one over the start."""
_SEALED = 1e-4
"""A film this much thinner than at the pole has sealed the rest in."""
_MOLECULAR = 1e-9
_ALL_BUT_SEALED = 5.0
_JOLT = 2e-3
"""Of a cycle or of the time so far: how long a cavity's closing is left out of the errors."""
_KEPT = ("_stride", "_change_since_check", "_steps", "_jolt_ends", "least_pressure", "step_error")
_OF_PEAK = 0.3
"""A pressure that has fallen is measured against this share of the highest so far."""


@dataclass(frozen=True)
class Fineness:
    """`resolution` and `alarm` are the mesher's. `step_error` is the error allowed in one step."""

    resolution: float
    alarm: float
    step_error: float


class March:
    """Starts from the film that is not yet deforming. `state` is the present instant.

    Nothing is read between the start and `first_reading`.
    """

    def __init__(
        self,
        sphere: Sphere,
        seat: Seat,
        joint: Joint,
        drive: Drive,
        fineness: Fineness,
        first_reading: float,
    ) -> None:
        self._drive, self.step_error = drive, fineness.step_error
        self.mesher = Mesher(sphere, seat, fineness.resolution, fineness.alarm)
        film = Film(self.mesher.first(joint.clearance, drive.initial_eccentricity), joint)
        self.least_pressure = 0.0 if drive.is_steady_squeeze else self._slight_pressure(film)
        self.state = self._start(film)
        self.past: Past | None = None
        thinnest, speed = float(self.state.thickness.min()), abs(self.state.velocity)
        self._floor = min(_MOLECULAR, thinnest / 100)
        self.start_ends, self._stride = 0.0, 1e-3 * next(drive.corners(0.0), math.inf)
        if speed and not drive.varies:
            self.start_ends = _SETTLING * min(first_reading, self.state.thickness[0] / speed)
        if speed:
            self._stride = min(
                self._stride, 0.8 * math.sqrt(self._allowed_error) * thinnest / speed
            )
        self._change_since_check, self._steps, self._jolt_ends = 0.0, 0, 0.0

    @property
    def settling(self) -> bool:
        """The bodies start to deform with a jolt that dies away, and needs no close following."""
        return self.state.time < self.start_ends

    @property
    def is_too_thin(self) -> bool:
        """For its error to be pursued. Under a load, the film thins without end."""
        return self._drive.by_load and np.minimum.reduce(self.state.thickness) < CONTINUUM_LENGTH

    @property
    def can_refine(self) -> bool:
        return self.state.film.mesh.cells < self.mesher.most_cells - 1

    def advance(self, limit: float, longest: float, goal: float | None = None) -> bool:
        """One step of at most `longest`, in an even series that ends exactly at `limit`.

        It does not go past the eccentricity `goal`. False, and no step, if the film has closed.
        """
        if self._openness <= 1:
            return False
        if self._change_since_check >= _CHANGE_BETWEEN_CHECKS:
            self._regrid()
        before = self.state
        try:
            past, state = self._accepted_step(limit, longest)
        except NotConvergedError:
            # In its last moments, a sealing film may be too narrow for any grid to follow.
            if self._openness <= _ALL_BUT_SEALED:
                return False
            raise
        if goal is not None and (state.eccentricity - goal) * (before.eccentricity - goal) < 0:
            state = self._step_to(goal, past, state)
        pole, pole_before = (abs(s.fields[0, 0]) + self.least_pressure for s in (state, before))
        change = max(
            float(np.maximum.reduce(abs(np.log(state.thickness / before.thickness)))),
            abs(math.log(pole / pole_before)),
        )
        self._stride = min(self._stride, (state.time - before.time) * _CHANGE / (change + 1e-30))
        self._change_since_check += change
        if _has_closed(before, state):
            self._jolt_ends = state.time + _JOLT * min(state.time, self._drive.period)
        if state.time <= self._jolt_ends:
            state = state._replace(jolted=True)
        self.past, self.state = past.after(state), state
        if self._drive.varies:
            self.least_pressure = max(self.least_pressure, _OF_PEAK * self._pressure_scale(state))
        if state.time == limit:
            self._steps = 0
        return True

    def absorb_error(self) -> None:
        """Subtract the steps' error from the state itself, and start its estimate anew.

        That estimate is noisy, and carried through tens of cycles it would grow by itself.
        """
        state, past = self.state, self.past
        assert past
        fields, rates = past.fields.copy(), state.rates.copy()
        for values, errors in (fields.swapaxes(0, 1), rates):
            values -= errors
            errors[:] = 0.0
        thickness = state.film.thickness(fields[0, 0])
        corrected = state._replace(fields=fields[0], rates=rates, thickness=thickness)
        if not state.jolted and (np.minimum(corrected.lubricant, thickness) > 0).all():
            self.state, self.past = corrected, Past(past.times, fields)

    def sharpen(self, levels: int) -> None:
        """Finer steps and grids from here on; with negative `levels`, coarser."""
        self.step_error /= 4**levels
        self.mesher.refine(levels)

    def saved(self) -> Saved:
        """After at least one step."""
        state, past = self.state, self.past
        assert past
        return attributes(self, _KEPT) | {
            "mesher": self.mesher.saved(),
            "knots": state.film.mesh.knots,
            "times": past.times,
            "fields": past.fields,
            "rates": state.rates,
            "thickness": state.thickness,
            "cavity": False if state.cavity is None else state.cavity,
        }

    def resume(self, saved: Saved) -> None:
        restore(self, _KEPT, saved)
        self.mesher.resume(saved["mesher"])
        film = Film(self.mesher.mesh(saved["knots"]), self.state.film.joint)
        self.past = past = Past(saved["times"].tolist(), saved["fields"])
        cavity = None if saved["cavity"] is False else saved["cavity"]
        self.state = State(
            past.times[0], film, past.fields[0], saved["rates"], saved["thickness"], cavity
        )

    @property
    def _openness(self) -> float:
        """The thinnest film, in units of one that counts as sealed. A load needs no way out."""
        if self._drive.by_load:
            return math.inf
        film = self.state.thickness
        return float(film.min() / max(_SEALED * film[0], self._floor))

    @property
    def _allowed_error(self) -> float:
        if not self.settling:
            return self.step_error
        return self.step_error * math.pow(_LENIENCE, 1 - self.state.time / self.start_ends)

    def _pressure_scale(self, state: State) -> float:
        return max(float(np.maximum.reduce(abs(state.pressure))), self.least_pressure)

    def _slight_pressure(self, film: Film) -> float:
        """One that hardly matters in this run, for a drive that starts from zero."""
        drive = self._drive
        if drive.by_load:
            return 0.1 * drive.largest / float(abs(film.load_weights[film.mesh.fine]).sum())
        rigid = rigid_pressure(film, drive.initial_eccentricity, drive.largest)
        return 1e-2 * min(float(rigid.mean()), 1e6)

    def _step(self, past: Past, time: float) -> tuple[State, float] | None:
        accuracy = self._allowed_error / 3
        return take_step(self.state, past, time, self._drive, accuracy, self.least_pressure)

    def _accepted_step(self, limit: float, longest: float) -> tuple[Past, State]:
        now, allowed = self.state, self._allowed_error
        while True:
            self._steps += 1
            if self._steps > _MOST_STEPS or not self._stride > 1e-13 * now.time + 1e-30:
                raise self._stuck()
            remaining = min(limit - now.time, 1e9 * self._stride)
            count = math.ceil(remaining / min(self._stride, longest) - 0.1)
            stride = remaining / max(count, 1)
            time = now.time + stride if count > 1 else limit
            past = self.past
            if past and (self._drive.varies or now.cavity is not None):
                past = past.since(time - _MEMORY * stride)
            if not past or past.order < 1:
                past = Past.along_tangent(now, stride)
            step = self._step(past, time)
            if step is None:
                self._stride = stride / 3
                continue
            state, error = step
            room = (allowed / (error + 1e-30)) ** (1 / (past.order + 1))
            growths = _BRIEF_GROWTH if self._drive.is_steady_squeeze else _STABLE_GROWTH
            self._stride = stride * min(max(0.95 * room, 0.2), growths[past.order - 1])
            # Late in a long run, the time has too few digits to follow the start of a sudden load.
            if self._drive.varies and self._steps < _MOST_FORCED:
                self._stride = max(self._stride, _SHORTEST * time)
                if stride <= 1.2 * _SHORTEST * time:
                    return past, state
            if error <= 2.2 * allowed:
                return past, state

    def _step_to(self, goal: float, past: Past, beyond: State) -> State:
        """The step that went `beyond` an eccentricity, shortened by the rule of false position."""
        ends = [self.state, beyond]
        for _ in range(40):
            first, second = (state.eccentricity - goal for state in ends)
            time = ends[0].time + (ends[1].time - ends[0].time) * first / (first - second)
            step = self._step(past, time) if ends[0].time < time < ends[1].time else None
            if step is None:
                break
            miss = step[0].eccentricity - goal
            if abs(miss) < 1e-9 * abs(beyond.eccentricity - self.state.eccentricity):
                return step[0]
            ends[miss * second > 0] = step[0]
        return ends[1]

    def _start(self, film: Film) -> State:
        """On a mesh that is made anew until it suits that state."""
        accuracy = self.step_error / 3
        state = first_state(film, self._drive, accuracy)
        for _ in range(12):
            scale = self._pressure_scale(state)
            if not (mesh := self.mesher.better(state, scale, 1.5)):
                break
            film = Film(mesh, film.joint)
            pressure = carried(state.film, film, state.fields, state.thickness, scale)[
                0, film.pressures
            ]
            guess = np.maximum(pressure, 0.0), state.rates[0, state.film.eccentricities]
            state = first_state(film, self._drive, accuracy, guess)
        return state

    def _regrid(self) -> None:
        now, past, self._change_since_check = self.state, self.past, 0.0
        old, scale, drive = now.film, self._pressure_scale(now), self._drive
        watched = (
            (now.thickness,) if drive.varies or drive.first < 0 else (now.thickness, now.pressure)
        )
        error = max(map(old.mesh.disagreement, watched)) / 3
        if not self.is_too_thin and self.mesher.raise_resolution(error):
            mesh = self.mesher.better(now, scale, slack=0.0)
        else:
            mesh = self.mesher.better(now, scale)
        if mesh is None or past is None:
            return
        film, rows = Film(mesh, old.joint), past.fields.reshape(2 * len(past.times), -1)
        fields: FloatArray = carried(old, film, rows, now.thickness, scale)
        load = drive.target(now.time) if drive.by_load else None
        past = Past(past.times, fields.reshape(len(past.times), 2, -1))
        if moved := settled(film, past, load, self.step_error / 3, scale):
            self.state, self.past = moved

    def _stuck(self) -> NotConvergedError:
        state = self.state
        return NotConvergedError(
            f"The solver could not go past {engineering(self._drive.origin + state.time, 's')}, at "
            f"an eccentricity of {engineering(state.eccentricity, 'm')}, where the thinnest film "
            f"is {engineering(state.thickness.min(), 'm', 3)} and the pressure has reached "
            f"{engineering(state.pressure.max(), 'Pa', 3)}. End the run before that."
        )


def _has_closed(before: State, after: State) -> bool:
    """Whether a cavity has gone from either grid, or is closing on the pole."""
    if before.cavity is None or after.cavity is None:
        return before.cavity is not None
    for grid in before.film.mesh.grids:
        was, now = before.cavity[grid], after.cavity[grid]
        edges = np.diff([was, now], prepend=False, append=False).sum(axis=1)
        if edges[1] < edges[0] or (was & ~now)[:3].any():
            return True
    return False
