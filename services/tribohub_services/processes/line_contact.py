"""The process line-contact."""

from pathlib import Path

from marshmallow import Schema

from tribohub_services.declaration import Process
from tribohub_services.inputs.bodies import PairInputs, with_pair
from tribohub_services.outputs import number, text
from tribohub_services.plots import hertzian
from tribohub_services.presentation import Presentation
from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.schemas import Json, Quantity
from tribohub_services.shared_assumptions import HERTZ_ASSUMPTIONS
from tribohub_services.shared_outputs import HertzOutputs
from tribohub_solver import LineContact

_WHOLE_LOAD = {"load_per_length": "Give load, the whole force, and the length that carries it."}


class _Inputs(PairInputs):
    refused = _WHOLE_LOAD

    length = Quantity(LENGTH, "The length of the line that carries the load.", required=True)

    @staticmethod
    def build(data: Json) -> LineContact:
        return LineContact(**with_pair(data))


class _Own(Schema):
    half_width = number("m", "Half the contact's width.")
    approach = number(
        "m", "Against approach_datum; null if that lies inside the contact.", nullable=True
    )
    approach_datum = text("A line contact's approach has no meaning without this.")
    datum_distance = number("m", "From the line to that datum.")
    stiffness = number("N/m", "The slope of load against approach.", nullable=True)
    axis_approach = number(
        "m",
        "Of the axes of solid cylinders, each squeezed across its diameter; null unless every "
        "elastic body is convex.",
        nullable=True,
    )
    load_per_length = number("N/m", "The load over the length.")
    relative_radius = number("m", "The gap's radius across the line.")


class _Outputs(HertzOutputs, _Own):
    pass


_PRESENTATION = Presentation(
    headline=(
        "max_pressure",
        "half_width",
        "approach",
        "body_a.safety_factor",
        "body_b.safety_factor",
        "orthogonal_shear.amplitude",
        "body_a.max_von_mises",
        "body_b.max_von_mises",
    ),
    titles={"axis_approach": "Approach of the axes"},
    assumptions=(
        *HERTZ_ASSUMPTIONS,
        "The load is even along the line, in plane strain. The higher pressure at a real "
        "roller's ends is not modelled.",
        "A line's approach has a meaning only against a datum, which the results state.",
        "A safety factor is a ratio of stresses. The load to first yield is its square times the "
        "present one.",
    ),
    plots=hertzian.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="line-contact",
    version="1.0.0",
    title="Hertzian line contact",
    description="Width, pressure, approach, stiffness and subsurface stresses where two parallel "
    "cylinders touch. Linear elastic, frictionless and in plane strain.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "body_a": {"radius": "10 mm", "material": "bearing-steel"},
        "body_b": {"radius": "30 mm", "material": "cocrmo-wrought"},
        "load": "4 kN",
        "length": "20 mm",
    },
    cost=lambda inputs: 0.005,
    presentation=_PRESENTATION,
)
