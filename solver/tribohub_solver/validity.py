"""Warnings for results that leave a model's range, where several models share the reason."""

import math
from collections.abc import Iterator

from tribohub_solver.bodies import Material, Seat, Sphere
from tribohub_solver.errors import ModelWarning
from tribohub_solver.wording import engineering

_CLOSE_FIT = 0.02
_SMALL_STRAIN = 0.05
_SMALL_CONTACT = 0.2
_STRONGEST_METAL = 0.015

CONTINUUM_LENGTH = 1e-8


def joint_warnings(
    sphere: Sphere, seat: Seat, pressure: float, *, unbounded: bool = False, stresses: bool = False
) -> Iterator[ModelWarning]:
    """What the joint itself and its highest finite pressure give reason to doubt.

    `unbounded` says that the pressure also has a singularity. With `stresses`, those inside the
    bodies are known and bring their own warnings of yield, so the pressure is not screened for it.
    """
    fit = seat.radius / sphere.radius - 1
    if fit > _CLOSE_FIT:
        yield ModelWarning(
            "large-clearance",
            f"The clearance is {fit:.1%} of the sphere's radius. The model takes it to be small, "
            "so expect errors of about that size.",
        )
    yield from radius_warnings("sphere.radius", sphere.radius)
    if seat.thickness is not None and seat.thickness > 10 * seat.radius:
        yield ModelWarning(
            "check-units",
            f"seat.thickness is {seat.thickness:g} m, {seat.thickness / seat.radius:.0f} times the "
            "radius. A number without a unit is read in metres.",
        )
    for name, material in (("the sphere", sphere.material), ("the seat", seat.material)):
        yield from strain_warnings(name, material, pressure)
        if not stresses:
            yield from yield_screen(name, material, math.inf if unbounded else pressure)


def radius_warnings(name: str, radius: float) -> Iterator[ModelWarning]:
    if radius > 2:
        yield ModelWarning(
            "check-units", f"{name} is {radius:g} m. A number without a unit is read in metres."
        )


def strain_warnings(
    name: str, material: Material, stress: float, what: str = "pressure"
) -> Iterator[ModelWarning]:
    if material.youngs_modulus < 1e6:
        yield ModelWarning(
            "check-units",
            f"The modulus of {name} is {engineering(material.youngs_modulus, 'Pa')}, softer "
            "than rubber. A number without a unit is read in pascals.",
        )
    strain = stress / material.youngs_modulus
    if strain > _SMALL_STRAIN:
        yield ModelWarning(
            "large-strain",
            f"The {what} reaches {strain:.0%} of the modulus of {name}. Linear elasticity "
            "holds only for strains of a few per cent.",
        )


def yield_screen(name: str, material: Material, pressure: float) -> Iterator[ModelWarning]:
    """For a model that knows the pressure on a body, but not the stresses inside it."""
    if material.yield_strength and pressure > material.yield_strength:
        reached = f"reaches {engineering(pressure, 'Pa', 3)}"
        yield ModelWarning(
            "yield-possible",
            f"The pressure {reached if pressure < math.inf else 'is unbounded'}, above the yield "
            f"strength of {name}, {engineering(material.yield_strength, 'Pa', 3)}. The model is "
            "elastic, and does not hold if the material yields.",
        )


def yield_warnings(name: str, material: Material, von_mises: float) -> Iterator[ModelWarning]:
    strength = material.yield_strength
    if not strength and von_mises > _STRONGEST_METAL * material.youngs_modulus:
        yield ModelWarning(
            "yield-unchecked",
            f"The von Mises stress in {name} reaches {engineering(von_mises, 'Pa', 3)}, which no "
            "usual metal of that modulus bears elastically. Give its yield_strength to check.",
        )
    if strength and von_mises > strength:
        reached = f"reaches {engineering(von_mises, 'Pa', 3)}"
        yield ModelWarning(
            "yield-exceeded",
            f"The von Mises stress in {name} {reached if von_mises < math.inf else 'is unbounded'}"
            f", above its yield strength of {engineering(strength, 'Pa', 3)}. The model is "
            "elastic, and does not hold once the material yields.",
        )


def size_warnings(name: str, half_size: float, radius: float) -> Iterator[ModelWarning]:
    """Whether a body with this radius can stand in for a half-space under such a contact."""
    if half_size > _SMALL_CONTACT * radius:
        yield ModelWarning(
            "large-contact",
            f"The contact reaches {engineering(half_size, 'm', 3)} from its centre, which is "
            f"{half_size / radius:.0%} of the radius of {name} in that direction. The theory needs "
            f"a contact that is small against the radii: at most about {_SMALL_CONTACT:.0%}.",
        )


def extent_warnings(least: float, most: float) -> Iterator[ModelWarning]:
    """For a pressure that was given, and reaches these distances from its centre."""
    yield from tiny_contact_warnings(least)
    yield from radius_warnings("The reach of the loaded area", most)


def tiny_contact_warnings(half_size: float) -> Iterator[ModelWarning]:
    if half_size < CONTINUUM_LENGTH:
        yield ModelWarning(
            "tiny-contact",
            f"The contact reaches only {engineering(half_size, 'm', 3)} from its centre. At that "
            "size adhesion and roughness govern it, and the model has neither.",
        )


def tolerance_warnings(error: float, tolerance: float) -> Iterator[ModelWarning]:
    if error > tolerance or math.isnan(error):
        yield ModelWarning(
            "tolerance-not-met",
            f"The estimated relative error is {error:.2g}, above the tolerance of {tolerance:g}, "
            "at the finest resolution that the solver allows for this run.",
        )
