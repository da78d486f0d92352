"""The process squeeze-film."""

from pathlib import Path
from typing import Any, get_args

from marshmallow import Schema, ValidationError, fields
from marshmallow.validate import OneOf

from tribohub_services import joint_stresses
from tribohub_services.declaration import Process
from tribohub_services.inputs.histories import History, built_history
from tribohub_services.inputs.joints import JointInputs, with_bodies
from tribohub_services.inputs.lubricants import LubricantField, LubricantInputs
from tribohub_services.inputs.roughness import Roughness
from tribohub_services.outputs import array, group, number
from tribohub_services.plots import films
from tribohub_services.plots.extremes import largest
from tribohub_services.presentation import Derived, Presentation
from tribohub_services.quantities.kinds import FORCE, LENGTH, PRESSURE, RATIO, TIME, VELOCITY
from tribohub_services.schemas import Count, Json, Quantity
from tribohub_services.shared_assumptions import JOINT_ASSUMPTIONS
from tribohub_solver import SqueezeFilm
from tribohub_solver.squeeze.checks import MOST_OUTPUT_TIMES
from tribohub_solver.squeeze.results import StopReason

_DRIVE = "Constant, or a table against time. Give one of velocity and load."
_END = "Give one of duration and final_eccentricity; a table needs neither."


def _short_enough(times: Any) -> Any:
    """Checked before each item is read, so that a huge list is refused at once."""
    if isinstance(times, list) and len(times) > MOST_OUTPUT_TIMES:
        raise ValidationError(f"Give at most {MOST_OUTPUT_TIMES} times, not {len(times)}.")
    return times


class _Inputs(JointInputs):
    lubricant = LubricantField()
    initial_eccentricity = Quantity(
        LENGTH,
        "Where the sphere's centre starts, from the seat's centre toward the pole. Less than the "
        "clearance; it may be negative.",
        load_default=0.0,
    )
    velocity = History(VELOCITY, f"Toward the pole. {_DRIVE}", names=("velocity", "speed", "v"))
    load: Any = History(FORCE, f"Toward the pole. {_DRIVE}", names=("load", "force", "f"))
    cycles = Count("How many times to run through the table: at most 10,000.")
    duration = Quantity(TIME, f"How long to run. {_END}")
    final_eccentricity = Quantity(LENGTH, f"The eccentricity at which to stop. {_END}")
    output_times = fields.List(
        Quantity(TIME, "From the start, or on the clock of the table."),
        pre_load=_short_enough,
        error_messages={"invalid": "Give a list of times, such as ['1 ms', '2 ms']."},
        metadata={"description": "Rising times for the history. Left out, it holds every step."},
    )
    cavitation_pressure = Quantity(
        PRESSURE,
        "The lowest that the lubricant bears, relative to the rim's: zero or negative.",
        load_default=SqueezeFilm.cavitation_pressure,
    )
    roughness = Roughness()
    tolerance = Quantity(
        RATIO, "The relative error allowed, from 1e-5 to 0.1.", load_default=SqueezeFilm.tolerance
    )
    stresses = joint_stresses.switch()
    field_points = joint_stresses.field_points()

    @staticmethod
    def build(data: Json) -> SqueezeFilm:
        arguments = with_bodies(data)
        arguments["lubricant"] = LubricantInputs.build(data["lubricant"])
        for name in data.keys() & {"velocity", "load"}:
            arguments[name] = built_history(data[name])
        return SqueezeFilm(**arguments)


class _History(Schema):
    time = array("s", "From the start, or on the clock of the table.")
    eccentricity = array("m", "Of the sphere's centre, toward the pole.")
    load: Any = array("N", "The force on the sphere, toward the pole.")
    outflow = array("m^3/s", "The lubricant that leaves over the rim; negative as it returns.")
    pole_film = array("m", "The film's thickness at the pole.")
    min_film = array("m", "The thinnest film anywhere.")
    pole_pressure = array("Pa", "The pressure at the pole.")
    max_pressure = array("Pa", "The highest pressure anywhere.")
    velocity = array("m/s", "Of the sphere's centre, toward the pole.")
    lubricant_volume = array("m^3", "What the gap holds.")
    cavity_volume = array("m^3", "The part of the gap that holds no lubricant.")
    lambda_ratio = array("1", "min_film over roughness; null without that.", nullable=True)


class _Profiles(Schema):
    time = array("s", "One for each row.")
    angle = array("rad", "From the pole to the rim; each row has its own.", dimensions=2)
    film = array("m", "The film's thickness.", dimensions=2)
    pressure = array("Pa", "The film's pressure.", dimensions=2)
    filled = array("1", "The share of the film that holds lubricant.", dimensions=2)


class _Cycles(Schema):
    min_film = array("m", "The thinnest film in that cycle.")
    min_film_time = array("s", "When that was.")
    max_pressure = array("Pa", "The highest pressure in that cycle.")
    change = number(
        "1", "Of min_film, in the last cycle: near zero once it is periodic.", nullable=True
    )


class _LambdaRatio(Schema):
    roughness = number("m", "The composite roughness.")
    minimum = number("1", "min_film over roughness.")
    time_below_3 = number("s", "When it first fell below 3; null if never.", nullable=True)
    time_below_1 = number("s", "When it first fell below 1; null if never.", nullable=True)


class _StressTimes(Schema):
    sphere = number("s", "The sphere's worst instant; null if it is rigid.", nullable=True)
    seat = number("s", "The seat's worst instant; null if it is rigid.", nullable=True)
    bond_shear = number("s", "Null without a layer.", nullable=True)
    bond_tension = number("s", "Null if no bond is pulled.", nullable=True)


class _Outputs(Schema):
    stop_reason = fields.String(
        required=True,
        validate=OneOf(get_args(StopReason)),
        metadata={
            "description": "film-closed: the film sealed, so the velocity could not go on. "
            "pulled-apart: the film could not hold the sphere in its seat."
        },
    )
    stop_time = number("s", "When the run ended.")
    stop_eccentricity = number("m", "Where the run ended.")
    min_film = number("m", "The thinnest film of the whole run.")
    min_film_time = number("s", "When that was.")
    max_pressure = number("Pa", "The highest pressure of the whole run.")
    cavitation_time = number("s", "Of the first step with a cavity; null if none.", nullable=True)
    lambda_ratio = group(_LambdaRatio, "Null without roughness.", nullable=True)
    stress_times = group(_StressTimes, "Of the peaks under sphere and seat.", nullable=True)
    sphere = joint_stresses.sphere()
    seat = joint_stresses.seat()
    stress_error_estimate = joint_stresses.error_estimate()
    cycles = group(_Cycles, "One value for each whole cycle; null without cycles.", nullable=True)
    history = group(_History, "One value for each instant, thinned beyond 10,000.")
    profiles = group(_Profiles, "The film's shape at up to 25 of the history's instants.")


def _cost(inputs: Json) -> float:
    seat = inputs["seat"]
    fineness = max(5e-3 / inputs["tolerance"], 1.0)
    layer = 1 + 0.02 * seat["radius"] / seat.get("thickness", seat["radius"])
    drive = inputs.get("load") or inputs["velocity"]
    run = 0.2 if "load" in inputs else 0.02
    if isinstance(drive, dict):
        run = (0.7 + 1e-3 * len(drive["time"])) * inputs.get("cycles", 1)
    readings = 3e-4 * len(inputs.get("output_times", ()))
    return float((run * layer + readings) * fineness) + joint_stresses.cost(inputs)


_EARLY_STOPS = {"film-closed": "The film closed", "pulled-apart": "Pulled apart"}

_PRESENTATION = Presentation(
    headline=(
        Derived(
            "early_stop",
            "Stopped early",
            "",
            "The run did not reach its end; see stop_reason.",
            lambda view: _EARLY_STOPS.get(view.value("stop_reason")),
        ),
        "min_film",
        "lambda_ratio.minimum",
        "max_pressure",
        "seat.safety_factor",
        "sphere.safety_factor",
        # A history of chosen instants may miss it.
        largest("history.load", "Largest load", "N", unless="output_times"),
        "stop_time",
        "stop_eccentricity",
    ),
    titles={
        "stop_reason": "How the run ended",
        "stop_time": "Time at the end",
        "stop_eccentricity": "Eccentricity at the end",
        "cavitation_time": "Time of first cavitation",
        "lambda_ratio.roughness": "Composite roughness",
        "lambda_ratio.minimum": "Least lambda ratio",
        "lambda_ratio.time_below_3": "Time when lambda fell below 3",
        "lambda_ratio.time_below_1": "Time when lambda fell below 1",
        "stress_times.sphere": "Time of the sphere's peak stress",
        "stress_times.seat": "Time of the seat's peak stress",
        "stress_times.bond_shear": "Time of the bond's peak shear",
        "stress_times.bond_tension": "Time of the bond's peak tension",
        "cycles.change": "Change of the thinnest film in the last cycle",
    },
    assumptions=(
        "Sliding is not modelled. In a joint that swivels, it draws lubricant in and can hold a "
        "film that this calculation shows thinning.",
        "The film is thin, isothermal and incompressible, and neither it nor the sphere has "
        "inertia. A shear-thinning fluid has one viscosity across the film.",
        "The film is full at the first instant, and the rim stays flooded at zero pressure. "
        "Cavitation conserves the lubricant.",
        "The bodies are smooth, isotropic and linear elastic, and the load acts along the axis. "
        "Roughness enters the lambda ratio alone.",
        *JOINT_ASSUMPTIONS,
    ),
    plots=films.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="squeeze-film",
    version="1.1.0",
    title="Sphere in a close seat, on a squeeze film",
    description="Film, pressure and stresses as an elastic sphere is pressed into its seat through "
    "a lubricant, by a load or a velocity that may vary and repeat. The film cavitates. "
    "Isothermal, with no sliding.",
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
    resumable=True,
    presentation=_PRESENTATION,
)
