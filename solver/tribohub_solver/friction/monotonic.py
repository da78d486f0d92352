"""Monotonic loading to a tolerance: ever finer rings, extrapolated. Here beta is positive."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy.interpolate import CubicSpline

from tribohub_solver.arrays import FloatArray
from tribohub_solver.friction.punch import (
    Punch,
    SphereRatios,
    Zones,
    goodman_extent,
    sphere_from,
    stick_search,
)
from tribohub_solver.friction.state import PROFILE_RADII, State
from tribohub_solver.progress import Progress, part_of

_Value = TypeVar("_Value", float, FloatArray)

_COUNTS = (16, 32, 64, 128, 256)
_ALL_STUCK = 7.0
_LEAST_FRICTION = 0.1
_CORE = 1e-4


@dataclass(frozen=True)
class _Level:
    zones: Zones
    ratios: SphereRatios

    @property
    def spline(self) -> CubicSpline:
        count = self.ratios.profiles.shape[1] // 2
        return CubicSpline(self.zones.coordinates(count), self.ratios.profiles, axis=1)


def is_reversible(beta: float, mu: float) -> bool:
    """Whether nothing rubs, so that unloading retraces loading. A slip zone that is thinner than
    two millionths of the radius counts as none."""
    return beta == 0 or mu == 0 or mu == math.inf or _sticks(beta, mu)


def load_monotonically(
    beta: float, mu: float, tolerance: float, progress: Progress
) -> tuple[State, float]:
    """The state at the reference load, and its estimated error."""
    if beta == 0 or mu == 0:
        return _hertz(beta, mu), 1e-12
    if mu < _LEAST_FRICTION * beta:
        return _nearly_frictionless(beta, mu, tolerance, progress)
    if is_reversible(beta, mu):
        levels = _fixed_levels(Zones(math.inf), beta, None)
    else:
        # Beyond 1e4, more friction changes no digit that is kept.
        levels = _searched_levels(beta, min(mu, 1e4), tolerance)
    return _converged(levels, tolerance, progress)


def _sticks(beta: float, mu: float) -> bool:
    return mu > beta and goodman_extent(beta, mu) > _ALL_STUCK


def _hertz(beta: float, mu: float) -> State:
    """Like materials do not slip. Without friction, the pressure draws the softer one inward."""
    r = PROFILE_RADII
    root = np.sqrt(1 - r * r)
    moved = -4 * beta / (3 * math.pi) * r * (1 + root + root * root) / (1 + root)
    profile = np.array([r, root, np.zeros_like(r), moved, moved - moved[-1] * r * r])
    return State(1.0, float(mu > 0), 1.0, 1.0, 0.0, 0.0, profile)


def _fixed_levels(zones: Zones, beta: float, mu: float | None) -> Iterator[_Level]:
    """Every ring slips or, with no `mu`, every ring sticks."""
    for count in _COUNTS:
        edges = zones.radius(zones.coordinates(count))
        punch = Punch.solve(edges, 0 if mu else 2 * count, beta, mu or 0.0)
        yield _Level(zones, sphere_from(punch, beta))


def _searched_levels(beta: float, mu: float, tolerance: float) -> Iterator[_Level]:
    start, slope, before = math.log(goodman_extent(beta, mu)), None, None
    for count in _COUNTS:
        found, slope, punch = stick_search(count, beta, mu, start, slope, tolerance / 30)
        yield _Level(Zones(math.exp(found)), sphere_from(punch, beta))
        # Halving the rings quarters the root's error, and doubles the slope there.
        start, before, slope = found + (found - (before or found)) / 4, found, 2.05 * slope


def _converged(
    levels: Iterator[_Level], tolerance: float, progress: Progress, nearest: float = 0.0
) -> tuple[State, float]:
    """The profile, and with it the error, leaves out radii below `nearest`."""
    done: list[_Level] = []
    for level in levels:
        done.append(level)
        progress(
            0.5 ** (len(_COUNTS) - len(done) + 1), f"Solved on {2 * _COUNTS[len(done) - 1]} rings"
        )
        if len(done) >= 3:
            state, error = _extrapolated(done[-3:], nearest)
            if error <= tolerance:
                break
    return state, error


def _limit(values: Sequence[_Value]) -> tuple[_Value, float]:
    """From three meshes, without their errors of second and third order; and the size of the last
    correction, which is the error of the next best answer."""
    coarse, fine = ((4 * values[i + 1] - values[i]) / 3 for i in (0, 1))
    correction = (fine - coarse) / 7
    return fine + correction, float(np.abs(correction).max())


def _extrapolated(levels: list[_Level], nearest: float) -> tuple[State, float]:
    zones, errors = levels[-1].zones, []
    if zones.extent < math.inf:
        position, error = _limit([math.log(level.zones.extent) for level in levels])
        zones = Zones(math.exp(position))
        errors.append(error * zones.extent * (1 - zones.stick_radius**2))
    c = zones.stick_radius
    central = np.geomspace(c / 10, 0.1, 30) if c < 0.1 else np.empty(0)
    radii = np.unique(np.concatenate([PROFILE_RADII, central, [c]]).round(14))
    radii = radii[radii >= nearest]
    splines = [level.spline for level in levels]
    (pressure, shear, moved), error = _limit([s(zones.coordinate(radii)) for s in splines])
    pressure[-1] = shear[-1] = 0.0
    load, load_error = _limit([level.ratios.load for level in levels])
    approach, approach_error = _limit([level.ratios.approach for level in levels])
    loss, loss_error = _limit([level.ratios.loss for level in levels])
    dense = zones.coordinates(1000)
    peaks = _limit([spline(dense)[:2] for spline in splines])[0].max(axis=1)
    # A point comes into contact at the edge, and what it has moved since then is slip.
    slip = moved - moved[-1] * radii**2 if zones.extent < math.inf else np.zeros_like(radii)
    profile = np.array([radii, pressure, shear, moved, slip])
    state = State(
        1.0,
        c,
        approach,
        float(max(peaks[0], pressure.max())),
        float(max(peaks[1], shear.max())),
        max(loss, 0.0) * load * approach,
        profile,
        loss_error * load * approach,
    )
    return state.scaled(load ** (-1 / 3)), max(*errors, 2.5 * error, load_error, approach_error)


def _nearly_frictionless(
    beta: float, mu: float, tolerance: float, progress: Progress
) -> tuple[State, float]:
    """The stick zone shrinks like exp(-beta / mu), and soon no mesh resolves it.

    Away from it the contact slips throughout. Toward it the pressure climbs as r^(-mu beta), until
    the radial strain is zero: so as mu falls the peak tends to 1 / (1 - beta^2) of Hertz's, and
    mu beta ln(1 / c) to the logarithm of that. Both are interpolated between this limit and the
    least friction that a mesh does resolve.
    """
    least = _LEAST_FRICTION * beta
    anchor, anchor_error = _converged(
        _searched_levels(beta, least, tolerance), tolerance, part_of(progress, 0.0, 0.5)
    )
    outer, error = _converged(
        _fixed_levels(Zones(_CORE), beta, mu),
        tolerance,
        part_of(progress, 0.5, 1.0),
        nearest=25 * _CORE,
    )
    share, limit = mu / least, 1 / (1 - beta * beta)

    def peak(at_least: float) -> float:
        return outer.contact_radius * (limit + share * (at_least / anchor.contact_radius - limit))

    depth = (1 / share - 1) * -math.log1p(-beta * beta) / (least * beta)
    c = anchor.stick_radius / anchor.contact_radius * math.exp(-depth)
    pressure = peak(anchor.max_pressure)
    centre = np.array([[0.0], [pressure], [0.0], [0.0], [0.0]])
    state = replace(
        outer,
        stick_radius=c * outer.contact_radius,
        max_pressure=pressure,
        max_shear=mu * peak(anchor.max_shear / least),
        profile=np.hstack([centre, outer.profile]),
    )
    return state, max(error, anchor_error)
