"""Preconditioned conjugate gradients within the bounds, at one convolution a step.

The constrained gradients of Polonsky and Keer (Wear 231, 1999) convolve a direction to find the
step's length, and then the clipped pressures. Here the length is predicted, the step is clipped,
and only that step is convolved. The least energy along it, which may lie outside the bounds, is
where the next step starts. A clipped step need not lower the energy, so one that does not is cut
back, and if need be followed by a plain gradient step, which always does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tribohub_solver.profile.conditions import Bounds
from tribohub_solver.profile.grids import Field

Operator = Callable[[Field], Field]

# These set the speed alone, and were tuned on smooth, rough and capped contacts.
_FIRST_LENGTH, _USUAL_LENGTH, _SHORTEST_LENGTH = 0.8, 0.55, 0.01
_LEAST_SHARE, _MOST_SHARE = 0.3, 1.3
_TRUST = 0.8
_OWN_STEP = 0.25


@dataclass(frozen=True)
class State:
    """Under a given load, the gap is known only up to the approach."""

    pressure: Field
    gap: Field

    def moved(self, step: Field, response: Field, share: float) -> "State":
        return State(self.pressure + share * step, self.gap + share * response)


@dataclass(frozen=True)
class _Step:
    pressure: Field
    response: Field
    curvature: float


class Descent:
    """`best` is always within the bounds, and its energy never rises.

    `own_deflection` is that of a cell under its own unit pressure.
    """

    def __init__(
        self,
        start: State,
        bounds: Bounds,
        deflect: Operator,
        stiffness: Operator,
        own_deflection: float,
    ) -> None:
        self.best = self._ahead = start
        self._bounds, self._deflect, self._stiffness = bounds, deflect, stiffness
        self._own_step = _OWN_STEP / own_deflection
        self._length, self._is_first = _FIRST_LENGTH, True
        self._last: _Step | None = None
        self._free = bounds.between(start.pressure).astype(start.pressure.dtype)
        self._target = self._next_target()

    def error(self) -> float:
        """That of the best pressures, relative and in the mean square, judged by the next step."""
        best, target = self.best.pressure, self._target
        change, size = target - best, max(_dot(best, best), _dot(target, target))
        return math.sqrt(_dot(change, change) / size) / min(self._length, 1) if size else 0.0

    def advance(self) -> None:
        best, ahead, target = self.best, self._ahead, self._target
        step = target - ahead.pressure
        response = self._deflect(step)
        trial, change = State(target, ahead.gap + response), target - best.pressure
        # The energy's slopes at the two ends of the way from the best to the trial.
        first, last = _dot(best.gap, change), _dot(trial.gap, change)
        curvature = _dot(step, response)
        if first + last < 0 and curvature > 0:
            most = _MOST_SHARE if self._last else 1.0
            share = min(max(-_dot(ahead.gap, step) / curvature, _LEAST_SHARE), most)
            self.best, self._ahead = trial, ahead.moved(step, response, share)
            self._last = _Step(step, response, curvature)
            length = _USUAL_LENGTH if self._is_first else self._length * share**_TRUST
        else:
            share = first / (first - last) if first < 0 < last else 0.0
            self.best = best.moved(change, trial.gap - best.gap, min(share, 1))
            if share < 0.1:
                self._take_plain_step()
            self._ahead, self._last, length = self.best, None, self._length / 2
        self._length, self._is_first = min(max(length, _SHORTEST_LENGTH), 2), False
        self._target = self._next_target()

    def _take_plain_step(self) -> None:
        best = self.best
        target = self._bounds.nearest(best.pressure - self._own_step * best.gap)
        step = target - best.pressure
        response = self._deflect(step)
        fall, curvature = -_dot(best.gap, step), _dot(step, response)
        if fall >= curvature:
            self.best = State(target, best.gap + response)
        elif fall > 0:
            self.best = best.moved(step, response, fall / curvature)

    def _next_target(self) -> Field:
        ahead, bounds = self._ahead, self._bounds
        closure = self._free_mean(ahead.gap)
        ahead.gap[...] -= closure
        if self.best is not ahead:
            self.best.gap[...] -= closure
        # A cell that its own gap would take to a bound goes there, and no neighbour counts on it.
        alone = ahead.pressure - self._own_step * ahead.gap
        is_free = bounds.between(alone)
        free = self._free = is_free.astype(alone.dtype)
        direction = self._stiffness(ahead.gap * free) * free
        direction -= self._free_mean(direction)
        direction *= -self._length
        if last := self._last:
            # Conjugate to the last step, and with what was left undone of that.
            direction *= free
            slope = _dot(direction, last.response) + _dot(ahead.gap, last.pressure)
            direction -= slope / last.curvature * last.pressure
        direction += ahead.pressure
        np.copyto(alone, direction, where=is_free)
        return bounds.nearest(alone)

    def _free_mean(self, field: Field) -> float:
        """What a given load takes out of a gap or a direction."""
        count = 0.0 if self._bounds.total is None else float(self._free.sum())
        return float((field * self._free).sum()) / count if count else 0.0


def _dot(a: Field, b: Field) -> float:
    return float(np.vdot(a, b))
