"""A sphere on fixed rings, taken from one load to the next with Coulomb's law.

Lengths are over Hertz's contact radius at the largest load, which with E* = R = 1 is 4 / 3.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import NotConvergedError
from tribohub_solver.friction import rings
from tribohub_solver.friction.state import PROFILE_RADII, State

_Flags = NDArray[np.int8]

_OPEN, _STUCK, _FORWARD, _REVERSE = np.int8(2), np.int8(0), np.int8(1), np.int8(-1)
_MOST_HALVINGS = 6
_ROUNDING = 1e-11


@dataclass(frozen=True)
class _Trial:
    flags: _Flags
    pressure: FloatArray
    shear: FloatArray
    approach: float
    gap: FloatArray
    moved: FloatArray


class Indenter:
    def __init__(self, edges: FloatArray, beta: float, mu: float) -> None:
        self._edges, self._mu = edges, mu
        self._radii, self._areas = rings.middles(edges), rings.areas(edges)
        on = rings.of_rings(self._radii, edges)
        self._from_pressure = np.array([on.w_from_p, beta * on.u_from_p])
        self._from_shear = np.array([beta * on.w_from_q, on.u_from_q])
        self._stiffness = 1 / np.diag(on.w_from_p)
        zero = np.zeros(len(self._radii))
        self._apart = _Trial(np.full(len(zero), _OPEN), zero, zero, 0.0, self._radii**2 / 2, zero)
        self._now, self._slip = self._apart, zero
        self._load = self._loss = 0.0
        self._is_growing = True

    @property
    def approach(self) -> float:
        return self._now.approach

    def step_to(self, load: float, halvings: int = 0) -> None:
        """`load` is a share of the largest."""
        anchors = self._anchors(load)
        trial = self._settled(load, anchors) if load else self._apart
        if trial is None:
            if halvings == _MOST_HALVINGS:
                raise NotConvergedError(
                    "The zones of stick and slip did not settle. With so much friction, give "
                    '"no-slip".'
                )
            self.step_to((self._load + load) / 2, halvings + 1)
            self.step_to(load, halvings + 1)
            return
        before, change = self._now, (trial.moved - anchors) * (trial.flags != _STUCK)
        self._loss -= float((before.shear + trial.shear) / 2 * self._areas @ change)
        self._slip = np.where(trial.flags == _OPEN, 0.0, self._slip + change)
        self._now, self._is_growing, self._load = trial, load > self._load, load

    def state(self) -> State:
        now, loss = self._now, max(self._loss, 0.0) * 3 / 4
        closed = np.flatnonzero(now.flags != _OPEN)
        if not closed.size:
            return State(0.0, 0.0, 0.0, 0.0, 0.0, loss, np.zeros((5, len(PROFILE_RADII))))
        count = closed[-1] + 1
        if count == len(self._radii):
            raise NotConvergedError("The contact grew past the rings that were laid out for it.")
        radius = self._contact_radius(count)
        slipping = np.flatnonzero(now.flags[:count] != _STUCK)
        stick_radius = min(self._edges[slipping[0]], radius) if slipping.size else radius
        profile = self._profile(count, radius)
        _, pressures, *_ = profile
        pressure = max(float(now.pressure.max()) * math.pi / 2, float(pressures[0]))
        shear = float(np.abs(now.shear).max()) * math.pi / 2
        return State(radius, float(stick_radius), now.approach, pressure, shear, loss, profile)

    def _contact_radius(self, count: int) -> float:
        """From one ring's closing to the next's, the first's pressure rises from zero as the
        second's gap falls to zero. The constants are fitted to Hertz's contact on even rings,
        and hold with friction to a twentieth of a ring."""
        pressed = max(self._now.pressure[count - 1] / self._stiffness[count - 1], 0.0)
        share = pressed / (pressed + 3.08 * max(self._now.gap[count], 1e-300))
        inner, outer = self._radii[count - 1 : count + 1]
        lag = 0.25 - 0.72 * math.sqrt(min((outer - inner) / inner, 0.1))
        return float(inner + (share - lag) * (outer - inner))

    def _profile(self, count: int, radius: float) -> FloatArray:
        """The last ring is only partly loaded, and is left out."""
        now, inside = self._now, max(count - 1, 1)
        radii, known = PROFILE_RADII * radius, np.append(0.0, self._radii[:inside])
        # The pressure is smooth once the square root at the edge is taken out, but for a cusp.
        smooth = now.pressure[:inside] / np.sqrt(1 - np.minimum(known[1:] / radius, 0.999) ** 2)
        centre = smooth[0] - np.diff(smooth[:2]).sum() / 2
        root = math.pi / 2 * np.sqrt(1 - PROFILE_RADII**2)
        pressure = root * np.interp(radii, known, np.append(centre, smooth))
        ratio = now.shear[:inside] / np.maximum(now.pressure[:inside], 1e-300)
        shear = pressure * np.interp(radii, known, np.append(0.0, ratio))
        moved = np.interp(radii, np.append(0.0, self._radii), np.append(0.0, now.moved))
        # A growing contact's edge has only just been touched.
        at_edge = 0.0 if self._is_growing else self._slip[count - 1]
        slip = np.interp(radii, [*known, radius], [0.0, *self._slip[:inside], at_edge])
        return np.array([radii, pressure, shear, moved, slip])

    def _anchors(self, load: float) -> FloatArray:
        """The displacement at which each ring would stick.

        For a ring that closes during the step, it is that at the moment of closing. Until then the
        zones stay as they are, and everything is linear in the load.
        """
        now = self._now
        if not 0 < self._load < load:
            return now.moved
        ahead = self._solved(now.flags, load, now.moved)
        is_open = now.flags == _OPEN
        closing = np.maximum(now.gap - ahead.gap, np.maximum(now.gap, 1e-300))
        share: FloatArray = is_open * np.maximum(now.gap, 0.0) / closing
        return now.moved + share * (ahead.moved - now.moved)

    def _settled(self, load: float, anchors: FloatArray) -> _Trial | None:
        """Solves, sorts the rings anew by what came out, and repeats until none changes."""
        flags, seen = self._first_guess(load), set()
        for _ in range(40 + len(flags)):
            trial = self._solved(flags, load, anchors)
            after = self._sorted(trial, anchors)
            changed = np.flatnonzero(after != flags)
            if not changed.size:
                return trial
            if flags.tobytes() in seen:
                # Changing every ring at once has gone round in a circle.
                after[changed[:-1]] = flags[changed[:-1]]
            seen.add(flags.tobytes())
            flags = after
        return None

    def _first_guess(self, load: float) -> _Flags:
        flags = self._now.flags.copy()
        count = int((flags != _OPEN).sum())
        radius = self._edges[count] * math.cbrt(load / self._load) if count else math.cbrt(load)
        wanted = max(int(np.searchsorted(self._radii, radius)), 1)
        flags[count:wanted] = flags[count - 1] if count else _STUCK
        flags[wanted:] = _OPEN
        flags[0] = _STUCK if flags[0] == _OPEN else flags[0]
        return flags

    def _solved(self, flags: _Flags, load: float, anchors: FloatArray) -> _Trial:
        """No gap on the closed rings, no motion on the stuck ones, and the load in balance."""
        closed, stuck = np.flatnonzero(flags != _OPEN), np.flatnonzero(flags == _STUCK)
        n, reach, ratio = len(closed), closed[-1] + 1, self._mu * flags[closed]
        by_pressure = (
            self._from_pressure[:, :reach, closed] + ratio * self._from_shear[:, :reach, closed]
        )
        by_shear = self._from_shear[:, :reach, stuck]
        matrix = np.zeros((n + len(stuck) + 1,) * 2)
        matrix[:n, :n], matrix[:n, n:-1] = by_pressure[0, closed], by_shear[0, closed]
        matrix[n:-1, :n], matrix[n:-1, n:-1] = by_pressure[1, stuck], by_shear[1, stuck]
        matrix[:n, -1], matrix[-1, :n] = -1.0, self._areas[closed]
        right = np.concatenate([-self._apart.gap[closed], anchors[stuck], [4 / 3 * load]])
        factors, pivots, _ = lapack.dgetrf(matrix.T, overwrite_a=True)
        found, _ = lapack.dgetrs(factors, pivots, right, trans=1)
        pressure, shear = np.zeros((2, len(flags)))
        pressure[closed], shear[closed] = found[:n], ratio * found[:n]
        shear[stuck] = found[n:-1]
        w, u = self._from_pressure @ pressure + self._from_shear @ shear
        return _Trial(flags, pressure, shear, float(found[-1]), w + self._apart.gap - found[-1], u)

    def _sorted(self, trial: _Trial, anchors: FloatArray) -> _Flags:
        """Each ring by the tractions that it would have if it alone closed and stuck."""
        pressed = trial.pressure - self._stiffness * trial.gap
        pulled = trial.shear - self._stiffness * (trial.moved - anchors)
        slack = _ROUNDING * trial.pressure.max()
        was_slipping = np.abs(trial.flags) == 1
        excess = np.abs(pulled) - self._mu * np.maximum(pressed, 0.0)
        slips = excess > np.where(was_slipping, -slack, slack)
        flags = np.where(slips, np.sign(pulled), _STUCK).astype(np.int8)
        # A ring must stick before it slips the other way, or the passes would swing to and fro.
        flags[was_slipping & (flags == -trial.flags)] = _STUCK
        flags[pressed <= np.where(trial.flags == _OPEN, slack, -slack)] = _OPEN
        return flags
