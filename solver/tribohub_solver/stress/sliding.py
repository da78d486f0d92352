"""The stresses under a sliding Hertzian contact, over its maximum pressure.

The major axis, or the line, lies along x. The traction on the body is (mu_x, mu_y) times the
pressure. A point is given with its confocal coordinates s and q.
"""

import math

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.stress.integrals import sliding_integrals
from tribohub_solver.stress.tensor import StressTensor

Place = tuple[FloatArray, FloatArray, FloatArray, FloatArray]
"""x, y, s and q. The depth is s q."""


def under_ellipse(place: Place, beta: float, nu: float, mu_x: float, mu_y: float) -> StressTensor:
    """Lengths are in units of the major semi-axis.

    ESDU's eqs. 5.22 to 5.39, with the signs of 5.31 and 5.33 corrected, and rearranged so that
    nothing is divided by the depth or by the eccentricity.
    """
    x, y, s, q = place
    c, n2, b2 = 1 - 2 * nu, (1 - beta) * (1 + beta), beta * beta
    t, z, qq = s * s, s * q, q * q
    A, B = 1 + t, b2 + t
    G = np.sqrt(A * B)
    X, Y = x / A, y / B
    # Zero on the contact's edge alone, where every term that holds W vanishes.
    W = 1 / np.maximum(G * (t * (X * X + Y * Y) + qq), 1e-200)
    I1, I2, I12 = sliding_integrals(t, beta)
    zI1, zI2, qG = z * I1, z * I2, q / G
    Z3 = qG - zI1 - zI2
    N = G * q
    C, D = A + N, B + N
    u, v = y / D, x / C
    U, V = _beyond_linear(u, -n2), _beyond_linear(v, n2)
    J = u * v - x * U - y * V
    K = x * V - y * U - (qq + u * Y * N) / C
    P, Q = W * t * q, W * s * qq
    PXX, PYY, PXY, QX, QY = P * X * X, P * Y * Y, P * X * Y, Q * X, Q * Y
    xx = 2 * (1 - nu) * zI1 - 2 * nu * Z3 - PXX + c * K
    yy = 2 * (1 - nu) * zI2 - 2 * nu * Z3 - PYY - c * (K + qG)
    zz, xy, yz, zx = -W * qq * q, c * J - PXY, -QY, -QX
    if mu_x or mu_y:
        F = A * y * Y + B * x * X + (A + B) * qq + 2 * N
        Ez = z * W * (2 * t + qG * (t * t - b2)) / G * x * y
        Jx = (z * u * (C - x * x) - x * Ez) / (A * F) - z * U
        Jy = (z * v * (D - y * y) - y * Ez) / (B * F) - z * V
        S = 2 * nu * W * s * t * X * Y
        Ty = c * Jx - 2 * nu * y * I12 - S * X
        Tx = c * Jy - 2 * nu * b2 * x * I12 - S * Y
        xI1, yI2 = x * I1, y * I2
        xx += mu_y * Ty + mu_x * (QX - Tx - 2 * (1 + nu) * xI1)
        yy += mu_x * Tx + mu_y * (QY - Ty - 2 * (1 + nu) * yI2)
        zz -= mu_y * QY + mu_x * QX
        xy += mu_y * (Tx - c * xI1) + mu_x * (Ty - c * yI2)
        yz += mu_y * (zI2 - Z3 - PYY) - mu_x * PXY
        zx += mu_x * (zI1 - Z3 - PXX) - mu_y * PXY
    return StressTensor(xx, yy, zz, xy, yz, zx).scaled(beta)


def under_line(place: Place, nu: float, mu_x: float, mu_y: float) -> StressTensor:
    """Lengths are in units of the half-width. McEwen's solution, in plane strain.

    In these coordinates his m is q sqrt(1 + s^2), and his n is s y / sqrt(1 + s^2).
    """
    _, y, s, q = place
    root = np.sqrt(1 + s * s)
    sine, decay = y / root, 1 / (root + s)
    share = q * q / np.maximum(s * s + q * q, 1e-200)
    pressed, shear = root * q * share, -s * sine * share
    lateral = pressed - 2 * q * decay
    yy = lateral + mu_y * (-2 * sine * decay - shear)
    zz = -pressed + mu_y * shear
    return StressTensor(
        xx=nu * (yy + zz),
        yy=yy,
        zz=zz,
        xy=-mu_x * sine * decay,
        yz=shear + mu_y * lateral,
        zx=-mu_x * q * decay,
    )


def _beyond_linear(u: FloatArray, k: float) -> FloatArray:
    """(artanh(n u) - n u) / n^3 for n^2 = k; for a negative k that is (n u - atan(n u)) / n^3."""
    square = k * u * u
    series = np.full_like(u, 1 / 17)
    for power in range(15, 1, -2):
        series *= square
        series += 1 / power
    series *= u * u * u
    if abs(k) < 0.005:
        return series
    n = math.sqrt(abs(k))
    # Rounding may carry the tip of a very slender ellipse onto artanh's pole.
    whole = np.arctanh(np.clip(n * u, -1 + 2e-16, 1 - 2e-16)) if k > 0 else np.arctan(n * u)
    return np.where(np.abs(square) < 0.01, series, (whole - n * u) / (k * n))
