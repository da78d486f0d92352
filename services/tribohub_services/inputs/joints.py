"""The sphere and the seat, which the dry and the lubricated process share."""

import math

from marshmallow import fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.bodies import HALVE
from tribohub_services.inputs.materials import MaterialField, with_material
from tribohub_services.quantities.kinds import ANGLE, LENGTH
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import Seat, Sphere


class SphereInputs(Inputs):
    refused = HALVE

    radius = Quantity(LENGTH, "The sphere's radius.", required=True)
    material = MaterialField()
    reaction_angle = Quantity(
        ANGLE,
        "Half-angle of the cap, opposite the contact, on which the sphere is pushed. Zero is a "
        "point force.",
        load_default=0.0,
    )

    @staticmethod
    def build(data: Json) -> Sphere:
        return Sphere(**with_material(data))


class SeatInputs(Inputs):
    refused = HALVE

    radius = Quantity(LENGTH, "The seat's radius: the sphere's plus the clearance.", required=True)
    material = MaterialField()
    thickness = Quantity(
        LENGTH, "Thickness of a layer bonded to a rigid backing. Left out, the seat is unbounded."
    )
    angle = Quantity(
        ANGLE, "From the pole to the rim; 90 deg is a hemisphere.", load_default=math.pi / 2
    )

    @staticmethod
    def build(data: Json) -> Seat:
        return Seat(**with_material(data))


class JointInputs(Inputs):
    sphere = fields.Nested(
        SphereInputs, required=True, metadata={"description": "The ball: {radius, material}."}
    )
    seat = fields.Nested(
        SeatInputs,
        required=True,
        metadata={"description": "The socket: {radius, material, thickness, angle}."},
    )


def with_bodies(data: Json) -> Json:
    """`data` with the sphere and the seat as the solver's objects."""
    return data | {
        "sphere": SphereInputs.build(data["sphere"]),
        "seat": SeatInputs.build(data["seat"]),
    }
