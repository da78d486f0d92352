"""The process conformal-contact."""

from pathlib import Path
from typing import Any

from marshmallow import Schema, fields

from tribohub_services import joint_stresses
from tribohub_services.declaration import Process
from tribohub_services.inputs.joints import JointInputs, with_bodies
from tribohub_services.outputs import array, group, number
from tribohub_services.plots import joints
from tribohub_services.presentation import Derived, Presentation
from tribohub_services.quantities.kinds import ANGLE, FORCE, LENGTH, RATIO
from tribohub_services.schemas import Json, Quantity
from tribohub_services.shared_assumptions import JOINT_ASSUMPTIONS
from tribohub_solver import ConformalContact

_ONE_OF = "Give one of load, approach and contact_angle."


class _Inputs(JointInputs):
    load: Any = Quantity(FORCE, f"The force on the sphere. {_ONE_OF}")
    approach = Quantity(LENGTH, f"How far the sphere's centre moves after first touch. {_ONE_OF}")
    contact_angle = Quantity(ANGLE, f"From the pole to the contact's edge. {_ONE_OF}")
    tolerance = Quantity(
        RATIO,
        "The relative error allowed, from 1e-6 to 0.1.",
        load_default=ConformalContact.tolerance,
    )
    stresses = joint_stresses.switch()
    field_points = joint_stresses.field_points()

    @staticmethod
    def build(data: Json) -> ConformalContact:
        return ConformalContact(**with_bodies(data))


class _Hertz(Schema):
    load: Any = number("N", "The force.")
    approach = number("m", "The approach.")
    contact_radius = number("m", "The contact's radius.")
    contact_angle = number("rad", "Null if the contact is wider than the sphere.", nullable=True)
    max_pressure = number("Pa", "The pressure at the centre.")


class _Profile(Schema):
    angle = array("rad", "From the pole.")
    pressure = array("Pa", "The contact pressure.")
    sphere_displacement = array("m", "Radial, positive inward.")
    seat_displacement = array("m", "Radial, positive outward.")


class _Outputs(Schema):
    load: Any = number("N", "The force on the sphere.")
    approach = number("m", "How far the sphere's centre has moved since first touch.")
    contact_angle = number("rad", "From the pole to the contact's edge.")
    pole_pressure = number("Pa", "The pressure at the contact's centre.")
    max_pressure = number("Pa", "Null if the rim is loaded, where it is unbounded.", nullable=True)
    rim_contact = fields.Boolean(
        required=True, metadata={"description": "Whether the seat's rim cuts the contact short."}
    )
    rim_intensity = number(
        "Pa m^0.5",
        "K in the pressure K / sqrt(2 pi s) at a distance s from a loaded rim; otherwise null.",
        nullable=True,
    )
    hertz = group(
        _Hertz, "Hertz's answer to the same question; null at zero clearance.", nullable=True
    )
    sphere = joint_stresses.sphere()
    seat = joint_stresses.seat()
    stress_error_estimate = joint_stresses.error_estimate()
    profile = group(_Profile, "From the pole to the contact's edge.")


def _cost(inputs: Json) -> float:
    seat = inputs["seat"]
    layer = 2e-4 * seat["radius"] / seat.get("thickness", seat["radius"])
    return float(0.005 + layer + joint_stresses.cost(inputs))


_PRESENTATION = Presentation(
    headline=(
        "max_pressure",
        Derived(
            "rim_pressure",
            "Peak pressure",
            "",
            "The elastic pressure at a loaded rim has no limit.",
            lambda view: "Unbounded at the rim" if view.value("rim_contact") else None,
        ),
        "contact_angle",
        "approach",
        "load",
        "seat.safety_factor",
        "sphere.safety_factor",
        "seat.max_von_mises",
        "pole_pressure",
    ),
    titles={
        "contact_angle": "Contact half-angle",
        "hertz.contact_angle": "Contact half-angle, by Hertz",
        "pole_pressure": "Pressure at the pole",
        "rim_contact": "Contact reaches the rim",
    },
    assumptions=(
        "The bodies are smooth, isotropic and linear elastic, and the load acts along the axis.",
        "Only normal pressure acts between them: there is no friction or adhesion.",
        *JOINT_ASSUMPTIONS,
    ),
    plots=joints.DRY_PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="conformal-contact",
    version="1.1.0",
    title="Sphere in a close seat, dry",
    description="Pressure, contact angle, approach and stresses of a sphere pressed into a closely "
    "fitting seat, where Hertz's theory fails. Linear elastic and frictionless.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "sphere": {"radius": "14 mm", "material": "cocrmo"},
        "seat": {"radius": "14.1 mm", "material": "uhmwpe", "thickness": "8 mm"},
        "load": "2.5 kN",
    },
    cost=_cost,
    presentation=_PRESENTATION,
)
