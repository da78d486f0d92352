"""The process surface-deformation."""

from pathlib import Path
from typing import Any

from marshmallow import Schema, fields

from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs import bodies, places
from tribohub_services.inputs.lists import Quantities
from tribohub_services.inputs.tagged import Tagged
from tribohub_services.outputs import group, large_array, number
from tribohub_services.plots import deflections
from tribohub_services.plots.extremes import largest
from tribohub_services.presentation import Presentation
from tribohub_services.quantities.kinds import FORCE, FORCE_PER_LENGTH, LENGTH, PRESSURE
from tribohub_services.schemas import Choice, Count, Json, Quantity
from tribohub_services.shared_outputs import Coordinates, Stress
from tribohub_solver import (
    HertzLoad,
    HertzPressure,
    LineLoad,
    PointLoad,
    PressureGrid,
    PressureProfile,
    SurfaceDeformation,
    UniformCircle,
)
from tribohub_solver.deformation.sampled import GRID_SCHEMES, LINE_SCHEMES

_DATUM = "The distance from a line load at which the surface counts as unmoved."


class _Pressure(Inputs):
    kind = fields.String(required=True)

    @staticmethod
    def build(data: Json) -> Any:
        values = dict(data)
        return _KINDS[values.pop("kind")][0](**values)


class _PointLoad(_Pressure):
    load: Any = Quantity(FORCE, "The force at the origin.", required=True)


class _LineLoad(_Pressure):
    load_per_length = Quantity(FORCE_PER_LENGTH, "Along the y axis.", required=True)
    datum_distance = Quantity(LENGTH, _DATUM, required=True)


class _Circle(_Pressure):
    refused = bodies.HALVE

    radius = Quantity(LENGTH, "The loaded circle's radius.", required=True)
    pressure = Quantity(PRESSURE, "The uniform pressure on it.", required=True)


class _Ellipse(_Pressure):
    semi_axis_x = Quantity(LENGTH, "Along x.", required=True)
    semi_axis_y = Quantity(LENGTH, "Along y.", required=True)
    max_pressure = Quantity(PRESSURE, "At the centre.", required=True)


class _Hertz(_Pressure):
    load: Any = Quantity(FORCE, "The force between the two curved bodies.", required=True)
    divisions = Count("Constant patches to a semi-axis. Left out, the deflection is exact.")


class _Profile(_Pressure):
    x = Quantities(LENGTH, "The nodes, rising, at any spacing.", required=True)
    values = Quantities(PRESSURE, "The pressure at each node.", required=True)
    scheme = Choice(LINE_SCHEMES, "What lies between nodes.", load_default=PressureProfile.scheme)
    datum_distance = Quantity(LENGTH, f"{_DATUM} By default, the length of the mesh.")


class _Grid(_Pressure):
    values = Quantities(
        PRESSURE, "The pressures, as a list of rows: one for each y.", rows="Row", required=True
    )
    spacing_x = Quantity(LENGTH, "Between the values of a row.", required=True)
    spacing_y = Quantity(LENGTH, "Between rows; by default the same.")
    scheme = Choice(GRID_SCHEMES, "The patches' shape.", load_default=PressureGrid.scheme)


_KINDS: dict[str, tuple[type, _Pressure]] = {
    "point-load": (PointLoad, _PointLoad()),
    "line-load": (LineLoad, _LineLoad()),
    "uniform-circle": (UniformCircle, _Circle()),
    "ellipse": (HertzPressure, _Ellipse()),
    "hertz": (HertzLoad, _Hertz()),
    "profile": (PressureProfile, _Profile()),
    "grid": (PressureGrid, _Grid()),
}


class _Inputs(Inputs):
    pressure = Tagged(
        "kind",
        "a kind of pressure",
        {kind: schema for kind, (_, schema) in _KINDS.items()},
        f"{{kind, ...}}, where kind is one of {', '.join(_KINDS)}.",
    )
    body_a = bodies.body("{material}; with its radii too if the kind is hertz.", required=True)
    body_b = bodies.body(
        "Likewise. Left out, it is rigid and flat, so the deflection is body_a's alone.",
        load_default=lambda: {"material": "rigid"},
    )
    points = places.points()
    grid = places.grid()

    @staticmethod
    def build(data: Json) -> SurfaceDeformation:
        arguments = places.with_grid(bodies.with_pair(data))
        return SurfaceDeformation(**arguments | {"pressure": _Pressure.build(data["pressure"])})


class _Separation(Schema):
    undeformed = large_array("m", "S: the gap between the bodies, as parabolas, at first touch.")
    total = large_array("m", "S plus the deflection. Within the contact it is the approach.")
    parabola_ratio = large_array("1", "R1: S over that of arcs with the relative radii.", gaps=True)
    deflection_ratio = large_array("1", "R2: the deflection over S; null at the centre.", gaps=True)
    refinement_change = large_array(
        "1", "R3 / 100: the deflection over that with three times the divisions, less one."
    )
    reach_x = number("m", "Along x, where the exact R2 has fallen to 0.05.")
    reach_y = number("m", "Likewise along y.")


class _Outputs(Schema):
    max_deflection = number("m", "The deflection that is largest in size, with its sign.")
    load: Any = number("N", "The whole force; null for a line.", nullable=True)
    load_per_length = number("N/m", "For a line; otherwise null.", nullable=True)
    datum_distance = number("m", f"{_DATUM} Null unless it is a line.", nullable=True)
    max_pressure = number("Pa", "Null for a point or a line load.", nullable=True)
    semi_axis_x = number("m", "For ellipse and hertz; otherwise null.", nullable=True)
    semi_axis_y = number("m", "Likewise.", nullable=True)
    coordinates = group(Coordinates, "Where the arrays were found.")
    deflection = large_array("m", "Into the bodies, summed over both. A grid's axes are z, y, x.")
    pressure = large_array("Pa", "For ellipse and hertz: on the surface above each point.")
    von_mises = large_array("Pa", "From stress.")
    stress = group(
        Stress, "In the first elastic body; null for a profile or a grid.", nullable=True
    )
    separation = group(_Separation, "For hertz; otherwise null.", nullable=True)


def _cost(inputs: Json) -> float:
    pressure = inputs["pressure"]
    if pressure["kind"] == "profile":
        return 0.01 + 5e-8 * len(pressure["x"]) ** 2
    if pressure["kind"] == "grid":
        return 0.03 + 1e-6 * len(pressure["values"]) * len(pressure["values"][0])
    return float(0.01 + places.count(inputs) * (3e-6 + 1e-6 * pressure.get("divisions", 0) ** 2))


_PRESENTATION = Presentation(
    headline=(
        "max_deflection",
        "max_pressure",
        "load",
        "load_per_length",
        largest("von_mises", "Highest von Mises stress at the given points", "Pa"),
        "semi_axis_x",
        "semi_axis_y",
        "datum_distance",
    ),
    titles={
        "max_deflection": "Largest deflection at the given points",
        "semi_axis_x": "Semi-axis along x",
        "semi_axis_y": "Semi-axis along y",
        "separation.reach_x": "Reach of the deflection along x",
        "separation.reach_y": "Reach of the deflection along y",
    },
    assumptions=(
        "Each body is an isotropic, linear elastic half-space, and the slopes stay small.",
        "The pressure is normal to the surface, and does not change as the surface deflects. "
        "There is no friction.",
        "The deflection is into the bodies, and summed over both. Stresses are those in the "
        "first elastic body.",
        "A line load or a profile is in plane strain. Its deflection is counted from a datum, "
        "and only differences are free of that.",
    ),
    plots=deflections.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="surface-deformation",
    version="1.0.0",
    title="Surface deformation under a given pressure",
    description="The deflection of elastic half-spaces under a point or line load, a uniform "
    "circle, a Hertzian ellipse, or any pressure along a line or on a grid.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "pressure": {"kind": "hertz", "load": "200 lbf"},
        "body_a": {"radius": "11.1125 mm", "material": "bearing-steel"},
        "body_b": {"radius_x": "-82.6 mm", "radius_y": "-12 mm", "material": "bearing-steel"},
        "grid": {"x": {"start": 0, "stop": "1 mm", "count": 11}},
    },
    cost=_cost,
    presentation=_PRESENTATION,
)
