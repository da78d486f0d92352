"""The sphere, its seat and their materials. Everything is in SI units, angles in radians."""

import math
from dataclasses import dataclass

from tribohub_solver.errors import InvalidInputError, require_between, require_positive
from tribohub_solver.wording import degrees, engineering

# The series for the reaction on the sphere diverges under the reaction itself.
_WIDEST_SPAN = math.radians(170)
_THINNEST_LAYER = 1e-4
_HIGHEST_POISSON_RATIO = 0.499


@dataclass(frozen=True)
class Material:
    """A linear, isotropic solid. An infinite modulus makes it rigid."""

    youngs_modulus: float
    poisson_ratio: float
    yield_strength: float | None = None

    def __post_init__(self) -> None:
        if not self.is_rigid:
            require_positive("youngs_modulus", self.youngs_modulus)
        require_between("poisson_ratio", self.poisson_ratio, 0.0, 0.5)
        if self.yield_strength is not None:
            require_positive("yield_strength", self.yield_strength)

    @property
    def is_rigid(self) -> bool:
        return self.youngs_modulus == math.inf

    @property
    def plane_compliance(self) -> float:
        """(1 - nu^2) / E, in 1/Pa."""
        return (1 - self.poisson_ratio**2) / self.youngs_modulus

    @property
    def shear_compliance(self) -> float:
        """1 / 2G, in 1/Pa."""
        return (1 + self.poisson_ratio) / self.youngs_modulus


RIGID = Material(math.inf, 0.0)


def contact_modulus(material_a: Material, material_b: Material) -> float:
    """E* = 1 / ((1 - nu_a^2) / E_a + (1 - nu_b^2) / E_b), in Pa: half of Hamrock's E'."""
    compliance = material_a.plane_compliance + material_b.plane_compliance
    return 1 / compliance if compliance else math.inf


def dundurs_beta(material_a: Material, material_b: Material) -> float:
    """Positive if pressure draws the first surface inward more than the second."""
    a, b = (m.shear_compliance * (1 - 2 * m.poisson_ratio) for m in (material_a, material_b))
    return contact_modulus(material_a, material_b) / 2 * (a - b)


def require_elastic(field: str, *materials: Material) -> None:
    if all(material.is_rigid for material in materials):
        raise InvalidInputError(
            field, "Both bodies are rigid, so nothing deforms. Give one of them a modulus."
        )


@dataclass(frozen=True)
class Sphere:
    """A solid sphere, pushed on a cap of half-angle `reaction_angle` at its far pole.

    A `reaction_angle` of zero is a point force.
    """

    radius: float
    material: Material
    reaction_angle: float = 0.0

    def __post_init__(self) -> None:
        require_positive("radius", self.radius)
        require_between("reaction_angle", self.reaction_angle, 0.0, _WIDEST_SPAN)


@dataclass(frozen=True)
class Seat:
    """A spherical seat that reaches `angle` from the pole.

    With a `thickness` it is a layer bonded to a rigid backing; without, it is unbounded.
    """

    radius: float
    material: Material
    thickness: float | None = None
    angle: float = math.pi / 2

    def __post_init__(self) -> None:
        require_positive("radius", self.radius)
        require_positive("angle", self.angle)
        if self.thickness is not None:
            require_positive("thickness", self.thickness)
            if self.thickness < _THINNEST_LAYER * self.radius * (1 - 1e-12):
                raise InvalidInputError(
                    "thickness",
                    f"thickness ({engineering(self.thickness, 'm')}) must be at least "
                    f"{engineering(_THINNEST_LAYER * self.radius, 'm')}, a ten-thousandth of the "
                    "radius. For a thinner coating, give the material beneath it instead.",
                )


def require_fit(sphere: Sphere, seat: Seat) -> None:
    """Refuse a sphere and a seat that do not make a joint."""
    for name, material in (("sphere", sphere.material), ("seat", seat.material)):
        field = f"{name}.material.poisson_ratio"
        require_between(field, material.poisson_ratio, 0.0, _HIGHEST_POISSON_RATIO)
    if seat.radius < sphere.radius:
        raise InvalidInputError(
            "seat.radius",
            f"seat.radius ({engineering(seat.radius, 'm', 9)}) is smaller than sphere.radius "
            f"({engineering(sphere.radius, 'm', 9)}), by "
            f"{engineering(sphere.radius - seat.radius, 'm', 3)}; an interference fit is not "
            "modelled.",
        )
    if seat.radius > 1.5 * sphere.radius:
        raise InvalidInputError(
            "seat.radius",
            f"seat.radius ({engineering(seat.radius, 'm')}) is more than 1.5 times sphere.radius "
            f"({engineering(sphere.radius, 'm')}), and the model needs a close fit. Check the "
            "units, and that both are radii and not diameters.",
        )
    if seat.angle + sphere.reaction_angle > _WIDEST_SPAN * (1 + 1e-12):
        raise InvalidInputError(
            "sphere.reaction_angle" if sphere.reaction_angle else "seat.angle",
            f"seat.angle ({degrees(seat.angle)}) and sphere.reaction_angle "
            f"({degrees(sphere.reaction_angle)}) may add up to {degrees(_WIDEST_SPAN)} at most, so "
            "that the load reaches the sphere through the seat's opening. Both are half-angles: "
            "a hemispherical cup has 90 deg.",
        )
