"""The confocal ellipsoid through a point, and the integrals that are taken from it outward.

Lengths are in units of the major semi-axis, which lies along x, and `beta` is the minor one.
"""

from functools import lru_cache

import numpy as np
from scipy.special import binom, elliprd

from tribohub_solver.arrays import FloatArray

# The stresses vary as the square root of the distance from the contact's edge, so a point that
# misses it by rounding alone would be 1e-8 off.
_ON_EDGE = 1e-15
_FAR_OUT, _TERMS = 40.0, 10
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


def sliding_integrals(t: FloatArray, beta: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """I1, I2 and (I2 - I1) / (1 - beta^2), which so formed would cancel near the circle.

    All three share the steps of Carlson's duplication, each of which moves t about four times as
    far out. That takes a quarter of the time of SciPy's two integrals.
    """
    i1, i2, mixed = np.zeros((3, *t.shape))
    weight = 1.0
    while t.min(initial=_FAR_OUT) < _FAR_OUT:
        root, major, minor = np.sqrt(t), np.sqrt(1 + t), np.sqrt(beta * beta + t)
        both = major + minor
        t = t + root * both + major * minor
        along, across = weight / (major * (1 + t)), weight / (minor * (beta * beta + t))
        i1 += along
        i2 += across
        mixed += along * across * (both + root) / weight
        weight *= 2
    inverse = 1 / t
    scale = weight * inverse * np.sqrt(inverse)
    for total, series in zip((i1, i2, mixed), _far_series(beta), strict=True):
        rest = np.full_like(t, series[-1])
        for coefficient in series[-2::-1]:
            rest *= inverse
            rest += coefficient
        total += scale * rest
    return i1, i2, mixed


@lru_cache(maxsize=16)
def _far_series(beta: float) -> list[FloatArray]:
    """The three integrals times t^1.5, in powers of 1 / t."""
    powers = np.arange(_TERMS)

    def integrated(of_major: float, of_minor: float) -> FloatArray:
        product = np.convolve(
            binom(of_major, powers), binom(of_minor, powers) * beta ** (2.0 * powers)
        )
        return np.asarray(product[:_TERMS] / (2 * (powers - of_major - of_minor) - 1))

    return [integrated(-1.5, -0.5), integrated(-0.5, -1.5), np.append(0.0, integrated(-1.5, -1.5))]
