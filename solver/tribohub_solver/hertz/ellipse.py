"""Hertz's point and line contact in closed form, for one case or for arrays of cases.

Hamrock, Fundamentals of Fluid Film Lubrication, chapter 19. The elliptic integrals are in
Carlson's form, which stays accurate at the circle.
"""

import math
from dataclasses import dataclass
from typing import Literal, cast, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipe, elliprd, elliprf

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import positive_values, require_choice

Method = Literal["exact", "hamrock-brewe"]
METHODS = get_args(Method)

_FIT_SLOPE = math.pi / 2 - 1


@dataclass(frozen=True)
class HertzPoint:
    """Each field has the broadcast shape of the cases. `stiffness` is d load / d approach."""

    semi_axis_x: FloatArray
    semi_axis_y: FloatArray
    max_pressure: FloatArray
    approach: FloatArray
    stiffness: FloatArray


@dataclass(frozen=True)
class HertzLine:
    """`approach` is measured against the surface at `datum_distance` from the line.

    That datum means nothing unless it lies well outside the contact.
    """

    half_width: FloatArray
    max_pressure: FloatArray
    approach: FloatArray
    stiffness_per_length: FloatArray
    datum_distance: FloatArray


def hertz_point(
    load: ArrayLike,
    radius_x: ArrayLike,
    radius_y: ArrayLike,
    contact_modulus: ArrayLike,
    method: Method = "exact",
) -> HertzPoint:
    """The contact for the principal relative radii along x and y, and the modulus E*."""
    require_choice("method", method, METHODS)
    force = positive_values("load", load)
    along_x, along_y = positive_values("radius_x", radius_x), positive_values("radius_y", radius_y)
    modulus = positive_values("contact_modulus", contact_modulus)
    ratio = along_y / along_x
    elongation, first, second = ellipse_shape(np.maximum(ratio, 1 / ratio), method)
    # Eqs. 19.14 to 19.16 hold as printed only with the minor axis along x.
    radius = along_x * along_y / (along_x + along_y)
    minor = np.cbrt(3 * second * force * radius / (math.pi * elongation * modulus))
    pressure = 1.5 * force / (math.pi * elongation * minor * minor)
    approach = pressure * minor * first / modulus
    return HertzPoint(
        semi_axis_x=minor * elongation ** (ratio < 1),
        semi_axis_y=minor * elongation ** (ratio >= 1),
        max_pressure=pressure,
        approach=approach,
        stiffness=1.5 * force / approach,
    )


def hertz_line(
    load_per_length: ArrayLike, radius: ArrayLike, contact_modulus: ArrayLike
) -> HertzLine:
    """The contact for the relative radius across the line, and E*. Eqs. 19.37 to 19.39."""
    force, across, modulus = np.broadcast_arrays(
        positive_values("load_per_length", load_per_length),
        positive_values("radius", radius),
        positive_values("contact_modulus", contact_modulus),
    )
    half_width = np.sqrt(4 * force * across / (math.pi * modulus))
    logarithm = 2 * np.log(4 * across / half_width)
    return HertzLine(
        half_width=half_width,
        max_pressure=2 * force / (math.pi * half_width),
        approach=force / (math.pi * modulus) * (logarithm - 1),
        stiffness_per_length=math.pi * modulus / (logarithm - 2),
        datum_distance=2 * across / math.e,
    )


def ellipse_shape(ratio: FloatArray, method: Method) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Major over minor axis, and the elliptic integrals F and E, for a radius ratio from 1."""
    fitted = ratio ** (2 / math.pi)
    # The fits are exact for a circle.
    if method == "hamrock-brewe" or (not ratio.shape and ratio == 1):
        return fitted, math.pi / 2 + _FIT_SLOPE * np.log(ratio), 1 + _FIT_SLOPE / ratio
    # Newton's method in ln m, for m = (minor / major)^2. The curve is all but straight there, so
    # four steps from the fit reach the last digit.
    m = 1 / (fitted * fitted)
    for _ in range(4):
        along, across = elliprd(0.0, m, 1.0), elliprd(0.0, 1.0, m)
        # The small terms put the limit in place of 0 / 0 at the circle.
        cross = (across - along + 0.75e-9 * along) / (1 - m + 1e-9)
        slope = 1.5 - cross * (m / along + 1 / across) / 2
        m = m * (across / (along * ratio)) ** (1 / slope)
    return m**-0.5, cast(FloatArray, elliprf(0.0, m, 1.0)), ellipe(1 - m)
