"""Stresses in a sphere and its seat, by Hooke's law from Lame's displacements, mode by mode."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import legendre_p_all, roots_legendre

from tribohub_solver import Sphere


def dry_pressure(result):
    """Through a dry contact's profile. In this variable its square roots are smooth."""
    edge, angles = result.contact_angle, result.profile.angle
    s = np.arcsin(np.minimum(angles / edge, 1))
    curve = CubicSpline(s, result.profile.pressure * np.cos(s))
    return lambda at: curve(np.arcsin(at / edge)) / np.sqrt(1 - (at / edge) ** 2)


def moments_of(pressure, edge, count):
    """By Gauss's rule on panels that crowd toward the edge."""
    points, weights = roots_legendre(12)
    panels = 20 + int(count * edge / 8)
    s = ((np.arange(panels)[:, None] + (points + 1) / 2) * np.pi / 2 / panels).ravel()
    angles = edge * np.sin(s)
    weights = np.tile(weights, panels) * np.pi / 4 / panels * edge * np.cos(s)
    forces = weights * np.sin(angles) * pressure(angles)
    return legendre_p_all(count - 1, np.cos(angles))[0] @ forces


def stresses(body, moments, depths, angles):
    """Radial, meridional, hoop and shear stress, each with a row for each depth, in metres."""
    n, nu = np.arange(len(moments), dtype=float), body.material.poisson_ratio
    if isinstance(body, Sphere):
        moments = moments + moments[1] * _reaction(n, body.reaction_angle)
        r = np.maximum(1 - np.asarray(depths) / body.radius, 1e-5)
    else:
        r = 1 + np.asarray(depths) / body.radius
    # The upper half of the terms is tapered, or a point force's series would have no sum.
    fraction = np.clip(2 * n / len(n) - 1, 1e-3, 1 - 1e-3)
    taper = (1 - np.tanh(1 / (1 - fraction) - 1 / fraction)) / 2
    solutions = _solutions(body, n, nu)
    shares = _shares(body, solutions, n, nu) * (n + 0.5) * moments * taper
    u, du, v, dv = sum(
        share * _displacements(solution, r[:, None])
        for share, solution in zip(shares, solutions, strict=True)
    )
    x = np.cos(angles)
    p, dp = legendre_p_all(len(n) - 1, x, diff_n=1)
    swelling = nu / (1 - 2 * nu) * (du + 2 * u - n * (n + 1) * v)
    turn = v @ (-x * dp)
    return np.array(
        [
            (du + swelling) @ p,
            (u - n * (n + 1) * v + swelling) @ p - turn,
            (u + swelling) @ p + turn,
            (u + dv - v) / 2 @ (-np.sin(angles) * dp),
        ]
    )


def von_mises(stress):
    a, b, c, shear = stress
    return np.sqrt(((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2 + 3 * shear**2)


def dense_peaks(body, moments, depth, angle, points):
    """The highest von Mises stress on an even grid, and the shear and tension on its last row."""
    stress = stresses(body, moments, np.linspace(0, depth, points), np.linspace(0, angle, points))
    return von_mises(stress).max(), np.abs(stress[3, -1]).max(), max(stress[0, -1].max(), 0.0)


def _reaction(n, angle):
    if not angle:
        return (-1.0) ** n
    x = np.cos(angle)
    p = np.append(1.0, legendre_p_all(len(n), x)[0])
    return (-1.0) ** n * 2 * (p[:-2] - p[2:]) / ((2 * n + 1) * (1 - x * x))


def _solutions(body, n, nu):
    """Each as its radial and meridional factor, its power of r, and the radius that scales it."""
    one, thickness = np.ones_like(n), getattr(body, "thickness", None)
    outer = 1 + (thickness or 0) / body.radius
    growing = [
        ((n + 1) * (n - 2 + 4 * nu), n + 5 - 4 * nu, n + 1, outer),
        (n, one, n - 1, outer),
    ]
    decaying = [(n * (n + 3 - 4 * nu), 4 - n - 4 * nu, -n, 1.0), (-(n + 1), one, -n - 2, 1.0)]
    if isinstance(body, Sphere):
        return growing
    return decaying + growing if thickness else decaying


def _displacements(solution, r):
    """u / r, du/dr, v / r and dv/dr."""
    radial, meridional, power, scale = solution
    fall = np.exp(np.maximum((power - 1) * np.log(r / scale), -200))
    return np.array(
        [radial * fall, radial * power * fall, meridional * fall, meridional * power * fall]
    )


def _shares(body, solutions, n, nu):
    """A unit pressure and no shear on the surface, and no displacement at a backing."""
    u, du, v, dv = np.array([_displacements(s, 1.0) for s in solutions]).swapaxes(0, 1)
    rows = [du + nu / (1 - 2 * nu) * (du + 2 * u - n * (n + 1) * v), u + dv - v]
    if len(solutions) == 4:
        outer = 1 + body.thickness / body.radius
        u, _, v, _ = np.array([_displacements(s, outer) for s in solutions]).swapaxes(0, 1)
        rows += [u, v]
    systems = np.array(rows).transpose(2, 0, 1)
    if isinstance(body, Sphere):
        # Mode 1 is in balance, and so has no amplitude.
        systems[1] = np.eye(2)
    return np.linalg.solve(systems, -np.eye(len(rows))[0]).T
