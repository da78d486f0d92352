"""One pass through a problem's whole time, at one fineness."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.compliance import layer_depth
from tribohub_solver.errors import NoSolutionError
from tribohub_solver.squeeze.accuracy import Errors
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.extremes import Extremes
from tribohub_solver.squeeze.film import Joint
from tribohub_solver.squeeze.history import History
from tribohub_solver.squeeze.march import Fineness, March
from tribohub_solver.squeeze.readings import read
from tribohub_solver.squeeze.results import StopReason
from tribohub_solver.squeeze.saving import Saved, attributes, restore
from tribohub_solver.squeeze.stepper import State
from tribohub_solver.squeeze.uncertainty import drift
from tribohub_solver.wording import engineering

_FEWEST_INSTANTS = 30
_STATES_AT_ONCE = 128
_SAME_TIME = 1 + 1e-12
_APART = 0.05
"""A sphere that has moved out by this share of its radius has left its film."""
_CYCLES_OF_ERROR = 5
_AT_REST = 2e-10
_KEPT = ("cycles_done", "_outputs_done", "_has_thinned")


@dataclass(frozen=True)
class Plan:
    """Its times run from zero. The run stops at `end`, or sooner at the eccentricity `goal`.

    At `parting` the load pulls harder than a film can hold. `levels` are films to watch for.
    """

    sphere: Sphere
    seat: Seat
    joint: Joint
    drive: Drive
    end: float
    parting: float
    goal: float | None
    output_times: tuple[float, ...]
    levels: tuple[float, ...]


def deepest(sphere: Sphere, seat: Seat) -> float:
    """The eccentricity at which the bodies have given way by half the sphere's radius."""
    return seat.radius - sphere.radius / 2


class Run:
    def __init__(self, plan: Plan, fineness: Fineness) -> None:
        self._plan, self._outputs = plan, plan.output_times
        drive, first_reading = plan.drive, next((t for t in self._outputs if t > 0), 0.0)
        if plan.levels:
            first_reading = 0.0
        self.march = March(plan.sphere, plan.seat, plan.joint, drive, fineness, first_reading)
        self.history, self.errors = History(), Errors(drive.by_load)
        self.extremes = Extremes(
            drive.cycles, drive.period, plan.levels, min(layer_depth(plan.seat), 0.3)
        )
        self.stop_reason: StopReason = "completed"
        self.arrived = self._has_thinned = False
        self.cycles_done = self._outputs_done = 0
        # Under a steady squeeze the film only thins, unless the seat reaches past the equator.
        only_thins = drive.is_steady_squeeze and plan.seat.angle <= math.pi / 2
        self._watches_all = not (only_thins and self._outputs) or bool(plan.levels)
        self._waiting: list[tuple[State, bool]] = []
        self.first_film = float(self.march.state.thickness[0])
        self._note(self.march.state)

    def steps(self) -> Iterator[None]:
        """Runs to the stop, and yields after each step."""
        plan, march, drive = self._plan, self.march, self._plan.drive
        end, corners = min(plan.end, plan.parting), drive.corners(march.state.time)
        corner = next(corners, math.inf)
        longest = min(end, drive.period) / (_FEWEST_INSTANTS if self._watches_all else 4)
        while (reason := self._reason_to_stop(end)) is None:
            while corner <= march.state.time * _SAME_TIME:
                corner = next(corners, math.inf)
            limit = min(corner, end, *self._outputs[self._outputs_done : self._outputs_done + 1])
            if not march.advance(limit, longest, plan.goal):
                reason = "film-closed"
                break
            self._note(march.state)
            yield
        self.stop_reason = reason
        if not self._watches_all:
            self._wait(march.state, reported=False)
        if reason == "completed" and plan.goal is None:
            # An output time may lie beyond the end by its rounding.
            for time in self._outputs[self._outputs_done :]:
                self._wait(march.state._replace(time=time), reported=True)
        self.take_stock()

    @property
    def stage(self) -> tuple[int, bool]:
        """When this changes, it is worth asking whether the run is fine enough to go on."""
        return self.cycles_done, self._has_thinned

    def take_stock(self) -> None:
        """Each cycle's thinnest film is reported, whatever the history holds."""
        self._read_waiting()
        rows = self.extremes.thinnest[np.isfinite(self.extremes.thinnest[:, 1])]
        self.errors.weigh_films(rows[:, 1], rows[:, 2:])

    def saved(self) -> Saved:
        self._read_waiting()
        return attributes(self, _KEPT) | {
            name: getattr(self, name).saved() for name in ("march", "history", "errors", "extremes")
        }

    def resume(self, saved: Saved) -> None:
        self._waiting.clear()
        restore(self, _KEPT, saved)
        for name in ("march", "history", "errors", "extremes"):
            getattr(self, name).resume(saved[name])

    def _reason_to_stop(self, end: float) -> StopReason | None:
        plan, state = self._plan, self.march.state
        eccentricity, start = state.eccentricity, plan.drive.initial_eccentricity
        if eccentricity > deepest(plan.sphere, plan.seat):
            remedy = "lower load" if plan.drive.by_load else "shorter duration"
            raise NoSolutionError(
                "The film has not sealed, and the sphere has sunk into its seat by half its "
                f"radius, far beyond linear elasticity. Give a {remedy}."
            )
        if plan.goal is not None and (eccentricity - start) / (plan.goal - start) > 1 - 1e-9:
            self._weigh_arrival(state)
            self.arrived = True
            return "completed"
        if end == math.inf and state.thickness.min() < _AT_REST:
            raise NoSolutionError(
                f"This load never takes the sphere to final_eccentricity. It comes to rest near "
                f"{engineering(eccentricity, 'm', 4)}, with its film all but gone. Give a smaller "
                "final_eccentricity, or a duration."
            )
        if state.time * _SAME_TIME >= end:
            return "pulled-apart" if plan.parting < plan.end else "completed"
        return "pulled-apart" if eccentricity < min(start, 0) - _APART * plan.joint.radius else None

    def _weigh_arrival(self, state: State) -> None:
        """An error in the eccentricity is one in the time at which it reaches its goal."""
        (fine, coarse), (error, _) = state.fields[:, -2:]
        errors = np.abs([[(fine - coarse) / 3, 0, 3 * error, 0]]) / abs(state.velocity * state.time)
        self.errors.weigh_films(state.thickness.min(keepdims=True), errors)

    def _note(self, state: State) -> None:
        """Each step is read at most once, but for output times that it cannot tell apart."""
        drive, done = self._plan.drive, self._outputs_done
        if drive.is_steady_squeeze and not (self.march.settling or state.jolted or state.blur):
            self.errors.weigh_drift(drift(state))
        self._has_thinned = self._has_thinned or bool(self.march.is_too_thin)
        self._outputs_done = bisect_right(self._outputs, state.time * _SAME_TIME, done)
        for time in self._outputs[done : self._outputs_done]:
            self._wait(state._replace(time=time), reported=True)
        if (self._watches_all or state.cavity is not None) and done == self._outputs_done:
            self._wait(state, reported=not self._outputs)
        if state.time * _SAME_TIME >= (self.cycles_done + 1) * drive.period:
            self._read_waiting()
            self.cycles_done += 1
            self.extremes.end_cycle(self.cycles_done)
            if self.cycles_done % _CYCLES_OF_ERROR == 0:
                self.march.absorb_error()
            if not self._outputs and state.time * _SAME_TIME < self._plan.end:
                self.history.forget_profiles()

    def _wait(self, state: State, reported: bool) -> None:
        waiting = self._waiting
        if waiting and (len(waiting) == _STATES_AT_ONCE or state.film is not waiting[0][0].film):
            self._read_waiting()
        waiting.append((state, reported))

    def _read_waiting(self) -> None:
        if not self._waiting:
            return
        states, flags = zip(*self._waiting, strict=True)
        self._waiting.clear()
        readings, reported = read(states, self._plan.drive), np.array(flags)
        self.extremes.watch(readings)
        settled = np.array([state.time >= self.march.start_ends for state in states])
        self.errors.weigh(readings, reported, settled & (not self._plan.drive.is_steady_squeeze))
        if reported.any():
            self.history.add(readings.history[reported], readings.profiles[reported])
