"""The process point-contact."""

from pathlib import Path

from marshmallow import Schema

from tribohub_services.declaration import Process
from tribohub_services.inputs.bodies import PairInputs, with_pair
from tribohub_services.outputs import group, number
from tribohub_services.plots import hertzian
from tribohub_services.presentation import Presentation
from tribohub_services.schemas import Json
from tribohub_services.shared_assumptions import HERTZ_ASSUMPTIONS
from tribohub_services.shared_outputs import HertzOutputs
from tribohub_solver import PointContact

_NO_LENGTH = {"length": "A point contact has no length. For parallel cylinders, use line-contact."}


class _Inputs(PairInputs):
    refused = _NO_LENGTH

    @staticmethod
    def build(data: Json) -> PointContact:
        return PointContact(**with_pair(data))


class _FitError(Schema):
    semi_major = number("1", "Fitted over exact, less one.")
    semi_minor = number("1", "Likewise.")
    max_pressure = number("1", "Likewise.")
    approach = number("1", "Likewise.")
    orthogonal_shear = number("1", "Likewise, for its amplitude.")
    orthogonal_shear_depth = number("1", "Likewise.")


class _Own(Schema):
    semi_major = number("m", "Half the contact ellipse's length.")
    semi_minor = number("m", "Half its width.")
    major_axis_angle = number("rad", "From x toward y; null for a circle.", nullable=True)
    approach = number("m", "How far distant points of the two bodies draw together.")
    stiffness = number("N/m", "The slope of load against approach.")
    min_relative_radius = number("m", "The gap's principal radius along the minor axis.")
    max_relative_radius = number("m", "The gap's principal radius along the major axis.")
    fit_error = group(_FitError, "Of the Hamrock-Brewe fits; null if exact.", nullable=True)


class _Outputs(HertzOutputs, _Own):
    pass


_HARDENED = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3, "yield_strength": "2 GPa"}

_PRESENTATION = Presentation(
    headline=(
        "max_pressure",
        "semi_major",
        "semi_minor",
        "approach",
        "body_a.safety_factor",
        "body_b.safety_factor",
        "body_a.max_von_mises",
        "body_b.max_von_mises",
    ),
    titles={"major_axis_angle": "Angle of the major axis"},
    assumptions=(
        *HERTZ_ASSUMPTIONS,
        "A safety factor is a ratio of stresses. The load to first yield is its cube times the "
        "present one.",
    ),
    plots=hertzian.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="point-contact",
    version="1.0.0",
    title="Hertzian point contact",
    description="Size, pressure, approach, stiffness and subsurface stresses where two curved "
    "bodies touch at a point. Linear elastic and frictionless.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "body_a": {"radius": "6.35 mm", "material": _HARDENED},
        "body_b": {"radius_x": "-38.9 mm", "radius_y": "-6.6 mm", "material": _HARDENED},
        "load": "50 lbf",
    },
    cost=lambda inputs: 0.005,
    presentation=_PRESENTATION,
)
