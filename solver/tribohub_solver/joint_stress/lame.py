"""The stresses that modes of pressure cause inside a sphere, a bonded layer or a cavity's wall.

Each mode is a sum of Lame's solutions, the same that give the compliances: two that grow with the
radius as a degree k = n, and two that decay, which are the first two with k = -n - 1. Of each pair
one is r^(k-2) times a constant, and the other r^(k-2) times a linear function of x = r^2 - 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.compliance import layer_depth
from tribohub_solver.joint_stress.modes import Modes

# Keeps products of faded modes clear of the denormal numbers, on which arithmetic is very slow.
_FADED = -250.0


@dataclass(frozen=True)
class _Family:
    """Terms (constant + slope x) r^power, where ln(r) is counted from `origin`."""

    origin: float
    power: FloatArray
    constant: FloatArray
    slope: FloatArray

    def at(self, log_radius: FloatArray) -> FloatArray:
        log = (log_radius - self.origin)[:, None]
        terms = self.slope[..., None, :] * np.expm1(2 * log)
        terms += self.constant[..., None, :]
        terms *= np.exp(np.maximum(log * self.power, _FADED - 3 * np.abs(log)))
        return terms


@dataclass(frozen=True)
class Interior:
    """One body under its modes. `outward` is 1 if the radius grows with the depth, or else -1."""

    modes: Modes
    families: list[_Family]
    outward: int

    def stress(self, depths: FloatArray, angles: FloatArray) -> FloatArray:
        """Radial, meridional, hoop and shear stress, each with a row for each depth.

        Depths are in units of the body's radius.
        """
        log_radius = np.log1p(np.maximum(self.outward * depths, 1e-15 - 1))
        profiles = self.families[0].at(log_radius)
        for family in self.families[1:]:
            profiles += family.at(log_radius)
        values, slopes, turns = self.modes.shapes(angles)
        stress = np.empty((4, len(depths), len(angles)))
        np.matmul(profiles[:3], values, out=stress[:3])
        np.matmul(profiles[3], slopes, out=stress[3])
        difference = profiles[4] @ turns
        stress[1] -= difference
        stress[2] += difference
        return stress


def von_mises(stress: FloatArray) -> FloatArray:
    radial, meridional, hoop, shear = stress
    a, b = radial - hoop, meridional - hoop
    return np.asarray(np.sqrt(a * (a - b) + b * b + 3 * shear * shear))


def sphere_interior(modes: Modes, sphere: Sphere) -> Interior:
    """Mode 1 is left out: the reaction's share of it cancels the pressure's."""
    n = modes.degrees
    pair = _pair(np.where(n == 1, 2.0, n), sphere.material.poisson_ratio)
    family = _combined(pair, _free_of_shear(pair) * (n != 1), n)
    # Mode 0 is a uniform pressure, which would otherwise be r^2 / r^2 at the centre.
    family.slope[:, n == 0] = family.power[n == 0] = 0.0
    return Interior(modes, [family], -1)


def seat_interior(modes: Modes, seat: Seat) -> Interior:
    n, nu, depth = modes.degrees, seat.material.poisson_ratio, layer_depth(seat)
    decaying = _pair(-n - 1, nu)
    if depth == math.inf:
        return Interior(modes, [_combined(decaying, _free_of_shear(decaying), n)], 1)
    growing = _pair(n, nu, origin=depth)
    faces = np.array([0.0, depth])
    terms = np.concatenate([decaying.at(faces), growing.at(faces)])
    l = n + 0.5
    # Pressure and no shear at the surface, and no displacement at the backing.
    rows = [terms[:, 0, 0] / l**2, terms[:, 3, 0] / l, terms[:, 5, 1] / l, terms[:, 4, 1]]
    first = np.array([[-1.0], [0.0], [0.0], [0.0]])
    shares = np.linalg.solve(np.array(rows).transpose(2, 0, 1), first)[..., 0].T / l**2
    return Interior(
        modes, [_combined(decaying, shares[:2], n), _combined(growing, shares[2:], n)], 1
    )


def _pair(k: FloatArray, nu: float, origin: float = 0.0) -> _Family:
    """For both solutions: the three normal stresses over 2G P, the shear over 2G dP/dth, and the
    meridional and radial displacements over r dP/dth and r P.

    As usually written, the two agree to one part in k and their difference is lost to rounding.
    Here k + 1 times the second has been taken from the first by hand.
    """
    j, zero = k + 1, np.zeros_like(k)
    dilatation = -2 * nu * j * (2 * k + 3)

    def solution(
        normal: FloatArray, shear: FloatArray, u: FloatArray, v: FloatArray, swelling: FloatArray
    ) -> list[FloatArray]:
        hoop = u + swelling
        return [normal, hoop - k * j * v, hoop, shear, v, u]

    first = solution(
        -2 * (1 + nu) * j, 2 * (k + nu), (4 * nu - 2) * j, zero + 4 - 4 * nu, dilatation
    )
    second = solution(k * (k - 1), k - 1, k, zero + 1, zero)
    slope = solution(
        j * (k * (k - 1) - 2 - 2 * nu),
        k * (k + 2) + (2 * nu - 1),
        j * (k + (4 * nu - 2)),
        k + (5 - 4 * nu),
        dilatation,
    )
    return _Family(origin, k - 2, np.array([first, second]), np.array([slope, [zero] * 6]))


def _free_of_shear(pair: _Family) -> FloatArray:
    """The shares of the two solutions that leave a unit pressure on the surface."""
    normal, shear = pair.constant[:, 0], pair.constant[:, 3]
    return np.asarray([-shear[1], shear[0]] / (normal[0] * shear[1] - normal[1] * shear[0]))


def _combined(pair: _Family, shares: FloatArray, n: FloatArray) -> _Family:
    constant = pair.constant[0, :5] * shares[0] + pair.constant[1, :5] * shares[1]
    slope = pair.slope[0, :5] * shares[0]
    # Mode 0 has no slope in the angle, only the rounding errors of one.
    constant[3:, n == 0] = slope[3:, n == 0] = 0.0
    return _Family(pair.origin, pair.power, constant, slope)
