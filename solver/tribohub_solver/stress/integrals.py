"""The confocal ellipsoid through a point, and the integrals that are taken from it outward.

Lengths are in units of the major semi-axis, which lies along x, and `beta` is the minor one.
"""

import math

import numpy as np
from scipy.special import elliprd

from tribohub_solver.arrays import FloatArray

# The stresses vary as the square root of the distance from the contact's edge, so a point that
# misses it by rounding alone would be 1e-8 off.
_ON_EDGE = 1e-15
_NEAR_CIRCLE = 1e-3
_MOST_STEPS = 60


def confocal(
    x: FloatArray, y: FloatArray, z: FloatArray, beta: float
) -> tuple[FloatArray, FloatArray]:
    """s, and q = z / s, where s^2 is the root t of x^2/(1 + t) + y^2/(beta^2 + t) + z^2/t = 1.

    On the loaded surface s is zero, and q is the pressure over its maximum. Each step treats the
    term in z exactly and the others by their tangent, so t rises to the root from below.
    """
    xx, yy, zz = x * x, y * y, z * z
    t = np.maximum(np.maximum(yy - beta * beta, xx + yy - 1), 0.0) + zz
    inside = 1 - xx - (y / beta) ** 2
    loaded = (zz == 0) & (inside > -_ON_EDGE)
    t[loaded] = 0.0
    going = np.flatnonzero(~loaded)
    now, xx, yy, zz = t[going], xx[going], yy[going], zz[going]
    # Within rounding of the edge, t can creep on without end and without effect.
    for _ in range(_MOST_STEPS):
        if not going.size:
            break
        major, minor = 1 + now, beta * beta + now
        u, v = xx / major, yy / minor
        g = u / major + v / minor
        f = 1 - u - v - g * now
        r = np.abs(f) + np.sqrt(f * f + 4 * g * zz)
        with np.errstate(all="ignore"):
            t[going] = after = np.where(f > 0, 2 * zz / r, r / (2 * g))
        growing = np.flatnonzero(after - now > 1e-9 * after)
        going = going[growing]
        now, xx, yy, zz = (values[growing] for values in (after, xx, yy, zz))
    s = np.sqrt(t)
    pressure = np.sqrt(np.where(inside > _ON_EDGE, inside, 0.0))
    return s, np.divide(z, s, out=pressure, where=s > 0)


def ellipse_integrals(
    t: FloatArray, major: FloatArray, minor: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """ESDU's I1 and I2, where `major` is 1 + t and `minor` is beta^2 + t."""
    return elliprd(t, minor, major) / 3, elliprd(t, major, minor) / 3


def mixed_integral(s: FloatArray, i1: FloatArray, i2: FloatArray, n2: float) -> FloatArray:
    """(I2 - I1) / n^2 for n^2 = 1 - beta^2, which near the circle needs a series in n^2.

    It is the integral of sin^4 f (1 - n^2 sin^2 f)^(-3/2) from 0 to atan(1 / s).
    """
    if n2 > _NEAR_CIRCLE:
        return (i2 - i1) / n2
    sine2 = 1 / (1 + s * s)
    boundary = s * sine2
    power = (np.arctan2(1.0, s) - boundary) / 2
    total = np.zeros_like(s)
    for term in range(4 if n2 else 1):
        order = 2 * term + 4
        boundary = boundary * sine2
        power = ((order - 1) * power - boundary) / order
        total += (2 * term + 1) * math.comb(2 * term, term) * (n2 / 4) ** term * power
    # Far away the recurrence cancels, and the series in the sine takes over.
    far = sine2 * sine2 * np.sqrt(sine2) * (1 / 5 + (1 + 3 * n2) / 14 * sine2)
    return np.where(sine2 < 1e-4, far, total)
