"""Two curved bodies and their load, which the Hertzian processes share."""

from typing import Any

from marshmallow import fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.materials import MaterialField, with_material
from tribohub_services.quantities.kinds import DIRECTION, FORCE, LENGTH
from tribohub_services.schemas import Choice, Json, Quantity
from tribohub_solver import Body
from tribohub_solver.hertz.ellipse import METHODS

HALVE = {"diameter": "Give radius, which is half the diameter."}

SIGNS = "Convex is positive, concave negative; leave it out where the body is flat."


class BodyInputs(Inputs):
    refused = HALVE

    radius = Quantity(LENGTH, f"Of a sphere or, in a line contact, a cylinder. {SIGNS}")
    radius_x = Quantity(LENGTH, f"In the plane of x, the rolling direction. {SIGNS}")
    radius_y = Quantity(LENGTH, f"In the plane of y. {SIGNS}")
    material = MaterialField()

    @staticmethod
    def build(data: Json) -> Body:
        return Body(**with_material(data))


def body(description: str, **options: Any) -> fields.Nested:
    return fields.Nested(BodyInputs, metadata={"description": description}, **options)


def turn(**options: Any) -> Quantity:
    description = "How far body_b is turned about the normal, from x toward y."
    return Quantity(DIRECTION, description, **options)


def method(**options: Any) -> Choice:
    return Choice(METHODS, "Hertz's exact ellipse, or Hamrock and Brewe's fits.", **options)


class PairInputs(Inputs):
    body_a = body("{radius, material} or {radius_x, radius_y, material}.", required=True)
    body_b = body("{radius, material} or {radius_x, radius_y, material}.", required=True)
    load: Any = Quantity(FORCE, "The whole normal force.", required=True)
    angle = turn(load_default=0.0)
    method = method(load_default="exact")


def with_pair(data: Json) -> Json:
    """`data` with its bodies as the solver's objects."""
    return data | {
        name: BodyInputs.build(data[name]) for name in data.keys() & {"body_a", "body_b"}
    }
