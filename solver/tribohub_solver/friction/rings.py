"""How rings of pressure and of radial shear move the surfaces, with E* = 1.

Alzheimer (1976), eqs. 2.38 to 2.41, with the exact forms of the first and the last. w is the summed
compression, and u is the half-space's outward motion against the sphere's. The shear acts outward
on the half-space, and on a ring it grows in proportion to the radius.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ellipe, ellipkm1

from tribohub_solver.arrays import FloatArray

_SERIES = 1e-3


@dataclass(frozen=True)
class Influence:
    """[point, source], for unit tractions. The two couplings are per unit of Dundurs's beta."""

    w_from_p: FloatArray
    w_from_q: FloatArray
    u_from_p: FloatArray
    u_from_q: FloatArray


def middles(edges: FloatArray) -> FloatArray:
    return (edges[:-1] + edges[1:]) / 2


def areas(edges: FloatArray) -> FloatArray:
    return math.pi * np.diff(edges * edges)


def of_rings(radii: FloatArray, edges: FloatArray) -> Influence:
    """`edges` starts at zero. A ring's shear is measured at its middle."""
    disks, outer, middle = of_disks(radii, edges[1:]), edges[1:], middles(edges)
    return Influence(
        w_from_p=_differences(disks.w_from_p),
        w_from_q=_differences(disks.w_from_q * outer) / middle,
        u_from_p=_differences(disks.u_from_p),
        u_from_q=_differences(disks.u_from_q * outer) / middle,
    )


def of_disks(radii: FloatArray, sizes: FloatArray) -> Influence:
    """A disk's shear is one at its rim."""
    r, b = radii[:, None], sizes
    inside, larger = r <= b, np.maximum(r, b)
    ratio = np.minimum(r, b) / larger
    m = ratio * ratio
    rest = 1 - m
    second, first = ellipe(m), rest * ellipkm1(rest + 1e-300)
    # The brackets cancel as m falls, so there they give way to series.
    small, scale = m < _SERIES, 4 / (3 * math.pi) / np.maximum(m, _SERIES)
    w_outside = np.where(
        small,
        m * (1 + m * (1 / 8 + m * (3 / 64 + m * 25 / 1024))),
        4 / math.pi * (second - first),
    )
    u_inside = np.where(
        small,
        1 - m * (3 / 8 + m * (5 / 64 + m * 35 / 1024)),
        scale * ((m - rest) * second + first),
    )
    u_outside = np.where(
        small,
        m / 4 * (1 + m * (1 / 4 + m * (15 / 128 + m * 35 / 512))),
        scale * ((1 + rest) * second - 2 * first),
    )
    return Influence(
        w_from_p=larger * np.where(inside, 4 / math.pi * second, w_outside),
        w_from_q=-b * rest * inside,
        u_from_p=-np.where(inside, r, r * m),
        u_from_q=np.where(inside, r * u_inside, b * u_outside),
    )


def _differences(disks: FloatArray) -> FloatArray:
    rings = disks.copy()
    rings[:, 1:] -= disks[:, :-1]
    return rings
