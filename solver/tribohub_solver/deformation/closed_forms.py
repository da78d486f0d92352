"""Loads on a half-space whose fields are known exactly. Hamrock, chapter 20.

A point at depth z moves into a body by `plane` times (1 - nu^2) / E, plus `shear` times
(1 + nu) / E. On the surface the second part is zero.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import elliprf

from tribohub_solver.arrays import FloatArray, gauss_rule
from tribohub_solver.bodies import Material
from tribohub_solver.errors import require_positive
from tribohub_solver.hertz.footprint import Footprint
from tribohub_solver.stress.field import StressField
from tribohub_solver.stress.integrals import ellipse_integrals
from tribohub_solver.stress.sliding import Place
from tribohub_solver.stress.tensor import StressTensor


@dataclass(frozen=True)
class Response:
    plane: FloatArray
    shear: FloatArray
    stress: StressTensor

    def deflection(self, material: Material) -> FloatArray:
        return material.plane_compliance * self.plane + material.shear_compliance * self.shear


@dataclass(frozen=True)
class PointLoad:
    """A force at the origin."""

    load: float

    def __post_init__(self) -> None:
        require_positive("load", self.load)


@dataclass(frozen=True)
class LineLoad:
    """A force along the y axis. The surface at `datum_distance` from it counts as unmoved."""

    load_per_length: float
    datum_distance: float

    def __post_init__(self) -> None:
        require_positive("load_per_length", self.load_per_length)
        require_positive("datum_distance", self.datum_distance)


@dataclass(frozen=True)
class UniformCircle:
    """A uniform pressure on a circle about the origin."""

    radius: float
    pressure: float

    def __post_init__(self) -> None:
        require_positive("radius", self.radius)
        require_positive("pressure", self.pressure)


def under_point_load(
    load: PointLoad, nu: float, x: FloatArray, y: FloatArray, z: FloatArray
) -> Response:
    """Boussinesq's solution: eqs. 20.48 to 20.51, in a form that holds on the axis too."""
    r = np.hypot(x, y)
    distance = np.hypot(r, z)
    sine, cosine, scale = r / distance, z / distance, load.load / (2 * math.pi * distance)
    stress = _axisymmetric(
        x,
        y,
        radial=(1 - 2 * nu) / (1 + cosine) - 3 * cosine * sine**2,
        hoop=(1 - 2 * nu) * (cosine - 1 / (1 + cosine)),
        axial=-3 * cosine**3,
        shear=-3 * sine * cosine**2,
    )
    return Response(2 * scale, scale * cosine**2, stress.scaled(scale / distance))


def under_line_load(
    load: LineLoad, nu: float, x: FloatArray, y: FloatArray, z: FloatArray
) -> Response:
    """Flamant's solution, in plane strain: eqs. 20.20 to 20.22, whose last lacks its minus sign."""
    distance, scale = np.hypot(x, z), load.load_per_length / math.pi
    sine, cosine, zero = x / distance, z / distance, np.zeros_like(x)
    radial = -2 * scale * cosine / distance
    stress = StressTensor(
        radial * sine**2, nu * radial, radial * cosine**2, zero, zero, radial * sine * cosine
    )
    return Response(2 * scale * np.log(load.datum_distance / distance), scale * cosine**2, stress)


def under_uniform_circle(
    load: UniformCircle, nu: float, x: FloatArray, y: FloatArray, z: FloatArray
) -> Response:
    """Boussinesq's solution over the circle, as means around its rim by Green's theorem.

    On the rim itself the stresses jump, and these are the means of the two sides.
    """
    r, z = (np.hypot(x, y) / load.radius)[:, None], (z / load.radius)[:, None]
    # The substitution crowds the points toward the nearest part of the rim.
    near = np.clip(np.hypot(1 - r, z) / np.sqrt(r + 1e-9), 1e-15, 10.0)
    points, weights = gauss_rule(56)
    span = np.arcsinh(math.pi / near)
    angle = near * np.sinh(span * points)
    weight = np.hypot(near, angle) * span * weights / math.pi
    half = np.sin(angle / 2) ** 2
    inward, sine2 = 1 - r + 2 * r * half, 4 * half * (1 - half)
    square = (1 - r) ** 2 + 4 * r * half + z * z
    distance = np.sqrt(square)
    by_sum, by_cube = weight / (distance + z), weight * z / (distance * square)
    solid_angle = (inward * by_sum / distance).sum(axis=1)
    hoop = (sine2 * (by_cube - (1 - 2 * nu) * by_sum / distance)).sum(axis=1) - 2 * nu * solid_angle
    axial = -solid_angle - (inward * by_cube).sum(axis=1)
    shear = -3 * (r * z * sine2 * by_cube / square).sum(axis=1)
    radial = -2 * (1 + nu) * solid_angle - hoop - axial
    scale = load.pressure * load.radius
    return Response(
        plane=2 * scale * (inward * by_sum).sum(axis=1),
        shear=scale * z[:, 0] * solid_angle,
        stress=_axisymmetric(x, y, radial, hoop, axial, shear).scaled(load.pressure),
    )


def circle_peak_von_mises(nu: float) -> float:
    """Over the uniform circle's pressure. It lies on the axis, or for a very low Poisson's ratio
    on the surface just outside the rim."""
    return max((1 - 2 * nu) / 2 + math.sqrt(2 * (1 + nu)) ** 3 / 9, math.sqrt(3) * (0.5 - nu))


def under_hertz_ellipse(
    footprint: Footprint, nu: float, x: FloatArray, y: FloatArray, z: FloatArray
) -> Response:
    field = StressField(footprint, nu)
    place = field.place_of(x, y, z)
    return Response(*_ellipse_potential(field, place), field.stress(place))


def hertz_surface(footprint: Footprint, x: FloatArray, y: FloatArray) -> FloatArray:
    """The surface's deflection times E*, without the cost of the stresses."""
    field = StressField(footprint, 0.0)
    return _ellipse_potential(field, field.place_of(x, y, np.zeros_like(x)))[0]


def _ellipse_potential(field: StressField, place: Place) -> tuple[FloatArray, FloatArray]:
    """Hertz's potential of a flattened ellipsoid, as the two parts of a `Response`."""
    along, across, s, q = place
    t = s * s
    major, minor = 1 + t, field.beta**2 + t
    i1, i2 = ellipse_integrals(t, major, minor)
    below = s * q * (q / np.sqrt(major * minor) - s * q * (i1 + i2))
    potential = elliprf(t, major, minor) - along**2 * i1 - across**2 * i2 - below
    scale = field.footprint.max_pressure * field.footprint.semi_minor
    return scale * potential, scale * below


def _axisymmetric(
    x: FloatArray,
    y: FloatArray,
    radial: FloatArray,
    hoop: FloatArray,
    axial: FloatArray,
    shear: FloatArray,
) -> StressTensor:
    r, zero = np.hypot(x, y), np.zeros_like(x)
    on_axis = r == 0
    cosine, sine = (x + on_axis) / (r + on_axis), y / (r + on_axis)
    return StressTensor(radial, hoop, axial, zero, zero, shear).turned(cosine, sine)
