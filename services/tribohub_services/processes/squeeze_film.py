"""The process squeeze-film."""

from typing import Any, get_args

from marshmallow import Schema, ValidationError, fields
from marshmallow.validate import OneOf

from tribohub_services.declaration import Process
from tribohub_services.inputs.joints import JointInputs, with_bodies
from tribohub_services.inputs.lubricants import LubricantField, LubricantInputs
from tribohub_services.outputs import array, group, number
from tribohub_services.quantities.kinds import LENGTH, RATIO, TIME, VELOCITY
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import SqueezeFilm
from tribohub_solver.squeeze.problem import MOST_OUTPUT_TIMES
from tribohub_solver.squeeze.results import StopReason

_ONE_OF = "Give one of duration and final_eccentricity."
_BY_VELOCITY = {
    "load": "The film is driven by a constant velocity. Give velocity; the load is a result.",
    "cycles": "The film is driven by a constant velocity, which has no cycles. Leave this out.",
}


def _short_enough(times: Any) -> Any:
    """Checked before each item is read, so that a huge list is refused at once."""
    if isinstance(times, list) and len(times) > MOST_OUTPUT_TIMES:
        raise ValidationError(f"Give at most {MOST_OUTPUT_TIMES} times, not {len(times)}.")
    return times


class _Inputs(JointInputs):
    refused = _BY_VELOCITY

    lubricant = LubricantField()
    initial_eccentricity = Quantity(
        LENGTH,
        "Where the sphere's centre starts, from the seat's centre toward the pole. Less than the "
        "clearance; it may be negative.",
        load_default=0.0,
    )
    velocity = Quantity(VELOCITY, "The sphere's constant velocity toward the pole.", required=True)
    duration = Quantity(TIME, f"How long to run. {_ONE_OF}")
    final_eccentricity = Quantity(LENGTH, f"The eccentricity at which to stop. {_ONE_OF}")
    output_times = fields.List(
        Quantity(TIME, "From the start."),
        pre_load=_short_enough,
        error_messages={"invalid": "Give a list of times, such as ['1 ms', '2 ms']."},
        metadata={"description": "Rising times for the history. Left out, it holds every step."},
    )
    tolerance = Quantity(
        RATIO, "The relative error allowed, from 1e-5 to 0.1.", load_default=SqueezeFilm.tolerance
    )

    @staticmethod
    def build(data: Json) -> SqueezeFilm:
        arguments = with_bodies(data)
        arguments["lubricant"] = LubricantInputs.build(data["lubricant"])
        return SqueezeFilm(**arguments)


class _History(Schema):
    time = array("s", "From the start.")
    eccentricity = array("m", "Of the sphere's centre, toward the pole.")
    load: Any = array("N", "The force that keeps up the velocity.")
    outflow = array("m^3/s", "The lubricant that leaves over the rim.")
    pole_film = array("m", "The film's thickness at the pole.")
    min_film = array("m", "The thinnest film anywhere.")
    pole_pressure = array("Pa", "The pressure at the pole.")
    max_pressure = array("Pa", "The highest pressure anywhere.")


class _Profiles(Schema):
    time = array("s", "One for each row.")
    angle = array("rad", "From the pole to the rim; each row has its own.", dimensions=2)
    film = array("m", "The film's thickness.", dimensions=2)
    pressure = array("Pa", "The film's pressure.", dimensions=2)


class _Outputs(Schema):
    stop_reason = fields.String(
        required=True,
        validate=OneOf(get_args(StopReason)),
        metadata={"description": "film-closed: the film sealed, so the velocity could not go on."},
    )
    stop_time = number("s", "When the run ended.")
    stop_eccentricity = number("m", "Where the run ended.")
    history = group(_History, "One value for each instant.")
    profiles = group(_Profiles, "The film's shape at up to 25 of the history's instants.")


def _cost(inputs: Json) -> float:
    seat = inputs["seat"]
    fineness = max(5e-3 / inputs["tolerance"], 1.0)
    layer = 1 + 0.02 * seat["radius"] / seat.get("thickness", seat["radius"])
    return float((0.02 * layer + 3e-4 * len(inputs.get("output_times", ()))) * fineness)


PROCESS = Process(
    id="squeeze-film",
    version="1.0.0",
    title="Sphere in a close seat, on a squeeze film",
    description="Load, pressure and film thickness as an elastic sphere is driven into its seat "
    "through a lubricant. Isothermal, with no sliding.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "sphere": {"radius": "14 mm", "material": "cocrmo"},
        "seat": {"radius": "14.1 mm", "material": "uhmwpe", "thickness": "8 mm"},
        "lubricant": "synovial-fluid",
        "velocity": "2 mm/s",
        "final_eccentricity": "150 µm",
    },
    cost=_cost,
)
