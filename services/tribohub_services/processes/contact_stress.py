"""The process contact-stress."""

from pathlib import Path
from typing import Any

from marshmallow import Schema, fields, post_load

from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs import bodies, places
from tribohub_services.outputs import group, large_array, number, text
from tribohub_services.plots import sliding
from tribohub_services.presentation import Presentation
from tribohub_services.quantities.kinds import DIRECTION, FORCE, LENGTH, PRESSURE, RATIO, STRENGTH
from tribohub_services.schemas import Choice, Json, Quantity
from tribohub_services.shared_outputs import Coordinates, Stress
from tribohub_solver import (
    ContactStress,
    Friction,
    HertzPressure,
    InvalidInputError,
    LineContact,
    PointContact,
)
from tribohub_solver.stress.problem import BODY_NAMES

_OF_BODIES = ("body_a", "body_b", "load", "angle", "method", "length")
_EITHER = "Give contact and poisson_ratio, or else body_a, body_b and load."
_BESIDE = dict.fromkeys(("poisson_ratio", "yield_strength"), "Give this beside contact, not in it.")


class _ContactInputs(Inputs):
    refused = _BESIDE

    semi_axis_x = Quantity(LENGTH, "Along x; for a line, the half-width.", required=True)
    semi_axis_y = Quantity(LENGTH, "Along y. Left out, the contact is a line along y.")
    max_pressure = Quantity(PRESSURE, "At the centre.", required=True)

    @staticmethod
    def build(data: Json) -> HertzPressure:
        return HertzPressure(data["semi_axis_x"], data.get("semi_axis_y"), data["max_pressure"])


class _FrictionInputs(Inputs):
    coefficient = Quantity(RATIO, "Traction over pressure, in full sliding.", required=True)
    direction = Quantity(
        DIRECTION, "Of the traction on the body, from +x toward +y.", load_default=0.0
    )

    @staticmethod
    def build(data: Json) -> Friction:
        return Friction(**data)


class _Inputs(Inputs):
    contact = fields.Nested(
        _ContactInputs,
        metadata={"description": f"{{semi_axis_x, semi_axis_y, max_pressure}}. {_EITHER}"},
    )
    poisson_ratio = Quantity(RATIO, "With contact: the body's, from 0 to 0.5.")
    yield_strength = Quantity(STRENGTH, "With contact: if given, there is a safety factor.")
    body_a = bodies.body(f"As in point-contact. {_EITHER}")
    body_b = bodies.body("As in point-contact.")
    load: Any = Quantity(FORCE, "With two bodies: the whole normal force.")
    angle = bodies.turn()
    method = bodies.method()
    length = Quantity(LENGTH, "With two bodies: if given, they are those of line-contact.")
    body = Choice(BODY_NAMES, "Whose stresses these are; by default the first elastic body's.")
    friction = fields.Nested(
        _FrictionInputs,
        load_default=lambda: {"coefficient": 0.0, "direction": 0.0},
        metadata={"description": "{coefficient, direction}; none if left out."},
    )
    points = places.points()
    grid = places.grid()

    @staticmethod
    def build(data: Json) -> ContactStress:
        rest = places.with_grid({k: v for k, v in data.items() if k not in _OF_BODIES})
        built: Json = {
            "contact": _contact(data),
            "friction": _FrictionInputs.build(data["friction"]),
        }
        return ContactStress(**rest | built)

    @post_load
    def _with_defaults(self, data: Json, **_: Any) -> Json:
        return data if "contact" in data else {"angle": 0.0, "method": "exact"} | data


def _contact(data: Json) -> HertzPressure | PointContact | LineContact:
    pair = {name: data[name] for name in _OF_BODIES if name in data}
    if "contact" in data:
        if pair:
            raise InvalidInputError(next(iter(pair)), f"{_EITHER[:-1]}; not both.")
        return _ContactInputs.build(data["contact"])
    if missing := [name for name in _OF_BODIES[:3] if name not in pair]:
        raise InvalidInputError(missing[0] if pair else "contact", _EITHER)
    return (LineContact if "length" in pair else PointContact)(**bodies.with_pair(pair))


class _Peak(Schema):
    value = number("Pa", "The stress.")
    x = number("m", "From the contact's centre.")
    y = number("m", "From the contact's centre.")
    z = number("m", "The depth.")


class _Peaks(Schema):
    von_mises = group(_Peak, "The highest von Mises stress.")
    max_shear = group(_Peak, "The highest shear stress.")
    tension = group(_Peak, "The highest principal stress.")
    compression = group(_Peak, "The lowest principal stress.")
    trailing_edge_tension = group(_Peak, "The highest principal stress on the contact's edge.")


class _Principal(Schema):
    max = large_array("Pa", "The highest, or most tensile.")
    middle = large_array("Pa", "The middle one.")
    min = large_array("Pa", "The lowest, or most compressive.")
    max_direction = large_array("1", "A unit vector [x, y, z], of either sign.")
    middle_direction = large_array("1", "Likewise.")
    min_direction = large_array("1", "Likewise.")


class _Outputs(Schema):
    semi_major = number("m", "Half the contact's length; null for a line.", nullable=True)
    semi_minor = number("m", "Half its width.")
    major_axis_angle = number("rad", "Of the major axis or the line, from x toward y.")
    max_pressure = number("Pa", "At the centre.")
    body = text("Whose stresses these are; null if the contact was given.", nullable=True)
    safety_factor = number("1", "Yield strength over the peak von Mises stress.", nullable=True)
    peaks = group(_Peaks, "Over the whole body, whichever points were asked for.")
    coordinates = group(Coordinates, "Where the arrays were found.")
    stress = group(Stress, "Tension is positive. A grid's axes are z, y, x.")
    von_mises = large_array("Pa", "The von Mises stress.")
    max_shear = large_array("Pa", "Half the largest difference of principal stresses.")
    principal = group(_Principal, "The principal stresses and their directions.")


_PEAK_WORDS = {
    "von_mises": "von Mises stress",
    "max_shear": "shear stress",
    "tension": "tension",
    "compression": "compression",
    "trailing_edge_tension": "tension on the edge",
}
_PEAK_TITLES = {
    "value": "Peak {}",
    "x": "x of the peak {}",
    "y": "y of the peak {}",
    "z": "Depth of the peak {}",
}

_PRESENTATION = Presentation(
    headline=(
        "peaks.von_mises.value",
        "peaks.von_mises.z",
        "safety_factor",
        "peaks.tension.value",
        "peaks.max_shear.value",
        "max_pressure",
    ),
    titles={"body": "Stressed body", "major_axis_angle": "Angle of the major axis"}
    | {
        f"peaks.{name}.{part}": title.format(words)
        for name, words in _PEAK_WORDS.items()
        for part, title in _PEAK_TITLES.items()
    },
    assumptions=(
        "The body is a smooth, isotropic and linear elastic half-space, with no residual stress.",
        "The pressure is Hertz's. A line contact is in plane strain.",
        "The whole contact slides: the traction is the friction coefficient times the pressure "
        "everywhere. It does not change the pressure, which is exact for like materials.",
        "z is the depth, and tension is positive. The peaks are those of the whole body.",
    ),
    plots=sliding.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="contact-stress",
    version="1.0.0",
    title="Stresses under a sliding contact",
    description="The stress tensor, its principal values and its peaks under an elliptical, "
    "circular or line contact that slides in any direction.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "contact": {
            "semi_axis_x": "1.896 mm",
            "semi_axis_y": "0.404 mm",
            "max_pressure": "783 MPa",
        },
        "poisson_ratio": 0.3,
        "friction": {"coefficient": 0.45, "direction": "60 deg"},
        "points": [["1 mm", "0.5 mm", "0.2 mm"], [0, 0, "0.3 mm"]],
    },
    cost=lambda inputs: 0.1 + 3e-6 * places.count(inputs),
    presentation=_PRESENTATION,
)
