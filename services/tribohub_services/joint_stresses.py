"""The inputs and outputs of the stresses in a sphere and its seat, dry or lubricated."""

from marshmallow import Schema, fields

from tribohub_services.outputs import group, npz_array, number
from tribohub_services.schemas import Count, Json, Switch
from tribohub_solver.joint_stress.problem import FIELD_POINTS

_AT_RIM = "null if the rim is loaded"


def switch() -> Switch:
    description = "Whether to find the stresses inside the sphere and the seat."
    return Switch(description, load_default=True)


def field_points() -> Count:
    return Count(
        "Along each side of the stress field in the npz form, from 2 to 1000; 0 for no field.",
        least=0,
        load_default=FIELD_POINTS,
    )


def cost(inputs: Json) -> float:
    """In seconds."""
    return float(0.005 + 1e-7 * inputs["field_points"] ** 2) if inputs["stresses"] else 0.0


class _Field(Schema):
    depth = npz_array("m", "Below the surface: one for each row.")
    angle = npz_array("rad", "From the pole: one for each column.")
    radial = npz_array("Pa", "Normal stress along the radius. Tension is positive.")
    meridional = npz_array("Pa", "Normal stress along the meridian.")
    hoop = npz_array("Pa", "Normal stress around the axis.")
    shear = npz_array("Pa", "Between the outward radius and the direction of rising angle.")
    von_mises = npz_array("Pa", "The von Mises stress.")


class _Bond(Schema):
    max_shear = number("Pa", "The highest shear stress on it.")
    max_shear_angle = number("rad", "From the pole.")
    max_tension = number("Pa", "The highest stress that pulls the layer off; zero if none does.")
    max_tension_angle = number("rad", "From the pole; null without tension.", nullable=True)


class _Body(Schema):
    max_von_mises = number("Pa", f"The highest von Mises stress; {_AT_RIM}.", nullable=True)
    max_von_mises_depth = number("m", f"Below the surface; {_AT_RIM}.", nullable=True)
    max_von_mises_angle = number("rad", f"From the pole; {_AT_RIM}.", nullable=True)
    safety_factor = number(
        "1", "Yield strength over max_von_mises; null if either is not known.", nullable=True
    )
    axis_von_mises = number(
        "Pa", "Only if the rim is loaded: the highest under the pole.", nullable=True
    )
    axis_von_mises_depth = number("m", "Its depth.", nullable=True)
    field = group(_Field, "A section through the axis, in the npz form alone.", nullable=True)


class _Sphere(_Body):
    searched_angle = number(
        "rad", "Beyond it lies the reaction's neighbourhood, which is left out."
    )
    rises_toward_reaction = fields.Boolean(
        required=True,
        metadata={"description": "Whether the peak lies on the border of the part searched."},
    )


class _Seat(_Body):
    bond = group(_Bond, "Between a layer and its backing; otherwise null.", nullable=True)


def sphere() -> fields.Nested:
    return group(_Sphere, "Its stresses; null if it is rigid or they are off.", nullable=True)


def seat() -> fields.Nested:
    return group(_Seat, "Its stresses; null if it is rigid or they are off.", nullable=True)


def error_estimate() -> fields.Float:
    return number("1", "The relative error of their peaks; null without stresses.", nullable=True)
