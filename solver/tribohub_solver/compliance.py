"""How far the sphere and the seat give way under each Legendre mode of pressure.

With l = n + 1/2 and the moments m_n = integral p P_n(cos th) sin(th) dth, the gap opens by

    U(th) = sum_n l [(Ks_n + Kc_n) m_n + Ks_n b_n m_1] P_n(cos th)

after Ioannou, Contact of Closely Conformal Spherical Bodies (1984), chapter 1. From n = 2 on, the
compliances K are analytic in n, so they may be sampled between the integers.
"""

import math

import numpy as np
from scipy.special import legendre_p_all

from tribohub_solver.arrays import FloatArray, smooth_cutoff
from tribohub_solver.bodies import Seat, Sphere


def half_space_compliance(body: Sphere | Seat) -> float:
    """The limit of l K_n for short waves, in m/Pa."""
    return 2 * body.radius * body.material.plane_compliance


def curvature_compliance(sphere: Sphere, seat: Seat) -> float:
    """The coefficient of 1/l in l K_n for short waves, both bodies summed, in m/Pa."""
    convex, concave = (
        body.radius * body.material.shear_compliance * (1 - 2 * body.material.poisson_ratio) ** 2
        for body in (sphere, seat)
    )
    return convex - concave


def sphere_compliance(modes: FloatArray, sphere: Sphere) -> FloatArray:
    """Inward surface displacement per unit pressure in each mode, in m/Pa.

    Ioannou (1984), eq. 1.3A.20. Mode 1 would move the sphere rigidly and is zero.
    """
    nu = sphere.material.poisson_ratio
    n = np.where(modes == 1, 2.0, modes)
    k = (n * (2 * (1 - nu) * n + nu) + 2 * nu - 1) / ((n - 1) * (n * (n + 1 + 2 * nu) + 1 + nu))
    return np.where(modes == 1, 0.0, sphere.radius * sphere.material.shear_compliance * k)


def seat_compliance(modes: FloatArray, seat: Seat) -> FloatArray:
    """Outward surface displacement per unit pressure in each mode, in m/Pa."""
    n, nu = modes, seat.material.poisson_ratio
    k = ((2 * n * (n + 2) + 1) * (1 - nu) - nu * n) / ((n + 2) * (n * (n + 1 - 2 * nu) + 1 - nu))
    depth = layer_depth(seat)
    if depth < math.inf:
        backed = (n > 0) & (n * depth < 22)
        k[backed] = _layer(n[backed], nu, depth)
        cube = math.exp(-3 * depth)
        k[n == 0] = -math.expm1(-3 * depth) * (1 - 2 * nu) / (2 * (1 - 2 * nu) + (1 + nu) * cube)
    return seat.radius * seat.material.shear_compliance * k


def layer_depth(seat: Seat) -> float:
    """ln(outer radius / inner radius). Mode n feels the backing as exp(-2 n depth)."""
    if seat.thickness is None or seat.material.is_rigid:
        return math.inf
    return math.log1p(seat.thickness / seat.radius)


def reaction_series(sphere: Sphere, reach: float) -> FloatArray:
    """l Ks_n b_n for n = 0, 1, ..., cut off so that its sum is exact up to the angle `reach`."""
    b = reaction_moments(sphere, reach)
    n = np.arange(len(b), dtype=float)
    return (n + 0.5) * sphere_compliance(n, sphere) * b


def reaction_moments(sphere: Sphere, reach: float) -> FloatArray:
    """b_n, the reaction that holds the sphere, for sums at angles up to `reach`.

    Under a point force the terms do not decay, and a series has a sum only when it is cut off
    smoothly.
    """
    count = math.ceil(100 / (math.pi - reach - sphere.reaction_angle))
    n = np.arange(count, dtype=float)
    b = np.ones(count)
    if sphere.reaction_angle > 0:
        edge = math.cos(sphere.reaction_angle)
        slopes = legendre_p_all(count - 1, edge, diff_n=1)[1]
        b[0] = 2 / (1 + edge)
        b[1:] = 2 * slopes[1:] / (n[1:] * (n[1:] + 1))
    b[1::2] *= -1
    return b * smooth_cutoff(n / count)


def _layer(n: FloatArray, nu: float, depth: float) -> FloatArray:
    """Compliance of a bonded layer in units of R/2G, for n >= 1, from four Lame solutions.

    The two that grow with the radius are scaled by the outer radius and the two that decay by the
    inner one, so that only powers of rho <= 1 appear and nothing overflows.
    """
    rho = math.exp(-depth)
    fall = np.exp(-depth * n)
    radial = np.array([(n + 1) * (n - 2 + 4 * nu), n, n * (n + 3 - 4 * nu), -(n + 1)])
    tangential = np.array([n + 5 - 4 * nu, np.ones_like(n), 4 - n - 4 * nu, np.ones_like(n)])
    normal = np.array(
        [
            (n + 1) * (n * (n - 1) - 2 - 2 * nu),
            n * (n - 1),
            -n * (n * (n + 3) - 2 * nu),
            (n + 1) * (n + 2),
        ]
    )
    shear = np.array([n * (n + 2) - 1 + 2 * nu, n - 1, n * n - 2 + 2 * nu, -(n + 2)])

    # No displacement at the backing gives each growing solution's share of each decaying one.
    outer = np.array([fall, fall * rho**2])
    inner = np.array([fall * rho, fall / rho])
    determinant = radial[0] * tangential[1] - radial[1] * tangential[0]
    first = (radial[1] * tangential[2:] - tangential[1] * radial[2:]) * outer / determinant
    second = (tangential[0] * radial[2:] - radial[0] * tangential[2:]) * outer / determinant
    u, s, t = (
        field[2:] + field[0] * inner[0] * first + field[1] * inner[1] * second
        for field in (radial, normal, shear)
    )
    # At the surface: no shear, and a normal stress of -1.
    return np.asarray(-(u[0] * t[1] - u[1] * t[0]) / (s[0] * t[1] - s[1] * t[0]))
