"""Monotonic loading on one mesh of rings, by Spence's self-similarity.

Each step of load adds the tractions of a flat punch whose stick zone has the same share of the
radius. Here E*, the sphere's radius and the contact's are all one, and beta is positive.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import brentq
from scipy.special import ellipkm1

from tribohub_solver.arrays import FloatArray, gauss_rule
from tribohub_solver.errors import NotConvergedError
from tribohub_solver.friction import rings

_MOST_SEARCHES = 30


@dataclass(frozen=True)
class Zones:
    """A map onto the radius: from 0 to 1 over the stick zone, and on to 2 over the slip zone.

    `extent` is the artanh of the stick radius, and infinite if all sticks. Even steps in the
    coordinate crowd toward each zone's ends, where the tractions have square roots.
    """

    extent: float

    @property
    def stick_radius(self) -> float:
        return math.tanh(self.extent)

    @property
    def _evenness(self) -> float:
        """A slip zone of many decades would otherwise leave too few rings at its edge."""
        return 1 / (1 - math.log(self.stick_radius) / 2)

    def coordinates(self, count: int) -> FloatArray:
        """The edges of `count` rings in each zone, or twice that in the only one."""
        return np.linspace(0.0, 1.0 if self.extent == math.inf else 2.0, 2 * count + 1)

    def radius(self, coordinate: FloatArray) -> FloatArray:
        t: FloatArray = np.sin(math.pi / 2 * coordinate) ** 2
        if self.extent == math.inf:
            return t
        slipping = self.stick_radius ** (t * (self._evenness + (1 - self._evenness) * t))
        return np.where(coordinate <= 1, np.tanh(t * self.extent), slipping)

    def coordinate(self, radius: FloatArray) -> FloatArray:
        if self.extent == math.inf:
            return np.asarray(2 / math.pi * np.arcsin(np.sqrt(radius)))
        c = self.stick_radius
        stuck = np.arctanh(np.minimum(radius, c)) / self.extent
        power, even = np.log(np.maximum(radius, c)) / math.log(c), self._evenness
        slipping = 2 * power / (even + np.sqrt(even * even + 4 * (1 - even) * power))
        turn = (
            2 / math.pi * np.arcsin(np.sqrt(np.clip(np.where(radius <= c, stuck, slipping), 0, 1)))
        )
        return np.asarray(np.where(radius <= c, turn, 2 - turn))


@dataclass(frozen=True)
class Punch:
    """A flat punch pressed in by one. Its first `stuck` rings stick, and the others slip."""

    edges: FloatArray
    pressure: FloatArray
    shear: FloatArray
    displacement: FloatArray
    stuck: int

    @staticmethod
    def solve(edges: FloatArray, stuck: int, beta: float, mu: float) -> "Punch":
        count, middles = len(edges) - 1, rings.middles(edges)
        on = rings.of_rings(middles, edges)
        w_p, w_q, u_p, u_q = on.w_from_p, beta * on.w_from_q, beta * on.u_from_p, on.u_from_q
        if stuck < count:
            w_p[:, stuck:] += mu * w_q[:, stuck:]
            u_p[:, stuck:] += mu * u_q[:, stuck:]
        matrix = np.block([[w_p, w_q[:, :stuck]], [u_p[:stuck], u_q[:stuck, :stuck]]])
        right = np.concatenate([np.ones(count), np.zeros(stuck)])
        found = lu_solve(lu_factor(matrix, check_finite=False), right, check_finite=False)
        pressure, shear = found[:count], found[count:]
        displacement = u_p @ pressure + u_q[:, :stuck] @ shear
        shear = np.concatenate([shear, mu * pressure[stuck:]])
        return Punch(edges, pressure, shear, displacement, stuck)


@dataclass(frozen=True)
class SphereRatios:
    """The sphere's answer over Hertz's at the same contact radius.

    `loss` is the energy dissipated, over load times approach. The rows of `profiles`, at the rings'
    edges, are the pressure and the shear over p0, and the displacement over a^2 / R.
    """

    load: float
    approach: float
    loss: float
    profiles: FloatArray


def sphere_from(punch: Punch, beta: float) -> SphereRatios:
    edges, area = punch.edges, rings.areas(punch.edges)
    angles, weights = gauss_rule(48)
    t, weights = np.cos(angles * math.pi / 2), weights * np.sin(angles * math.pi / 2) * math.pi / 2
    # Outside the punch, its shear moves nothing along the normal.
    outside = rings.of_rings(1 / t, edges).w_from_p @ punch.pressure
    approach = 1 / float(4 * weights @ (t * (1 - outside)))
    load = approach * float(area @ punch.pressure) / 2

    def superposed(traction: FloatArray, centre: float) -> FloatArray:
        beyond = np.cumsum((-traction[1:] * np.diff(1 / edges[1:]))[::-1])[::-1]
        values: FloatArray = np.concatenate([[centre], edges[1:-1] * beyond, [0.0]])
        return math.pi * approach * values

    pressure, shear = superposed(punch.pressure, punch.pressure[0]), superposed(punch.shear, 0.0)
    on = rings.of_rings(edges, edges)
    moved = beta * on.u_from_p @ rings.middles(pressure) + on.u_from_q @ rings.middles(shear)
    # The loss grows as the fifth power of the radius, which gives it from its rate.
    rate = -2 * approach * float((2 / math.pi * rings.middles(shear) * area) @ punch.displacement)
    loss = rate / 5 / (4 / 3 * load * approach) if punch.stuck < len(area) else 0.0
    return SphereRatios(load, approach, loss, np.array([pressure, shear, 2 / math.pi * moved]))


def stick_search(
    count: int, beta: float, mu: float, start: float, slope: float | None, within: float
) -> tuple[float, float, Punch]:
    """The logarithm of the `extent` at which the shear meets mu p without a jump.

    By the secant method, from a `slope` if one is known, to `within`. Returns the last slope too.
    """

    def attempt(position: float) -> tuple[float, Punch]:
        zones = Zones(math.exp(position))
        punch = Punch.solve(zones.radius(zones.coordinates(count)), count, beta, mu)
        p, q = punch.pressure[count - 1], punch.shear[count - 1]
        # The angle between the traction and the friction cone has no pole where p is small.
        return math.atan2(q - mu * p, p + mu * q), punch

    here, (excess, punch) = start, attempt(start)
    for _ in range(_MOST_SEARCHES):
        step = -excess / slope if slope else -math.copysign(0.02, excess)
        if slope and abs(step) < within:
            return here, slope, punch
        step = min(max(step, -1.0), 0.3 if here > 0 else 1.0)
        before, (excess, punch) = excess, attempt(here + step)
        here, slope = here + step, (excess - before) / step
    raise NotConvergedError("The search for the stick radius did not converge.")


def goodman_extent(beta: float, mu: float) -> float:
    """Spence's `extent` for a shear that leaves the pressure alone, adjusted for the coupling."""
    target = math.atan(mu) / math.atanh(beta)
    if target > 15:
        return target * math.pi / 2

    def excess(position: float) -> float:
        c = math.tanh(math.exp(position))
        return float(math.exp(position) / (c * ellipkm1(c * c)) - target)

    return math.exp(brentq(excess, -100.0, 4.0, xtol=1e-6))
