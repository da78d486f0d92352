"""The process profile-contact."""

import math
from pathlib import Path
from typing import Any

from marshmallow import Schema, fields

from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs.materials import MaterialField, MaterialInputs
from tribohub_services.inputs.profile_bodies import ProfileBodyInputs, SurfaceBuilder
from tribohub_services.inputs.surfaces import SurfaceField, built_surface, stand_in, surface_shape
from tribohub_services.outputs import array, count, group, large_array, npz_array, number, text
from tribohub_services.plots import profiles
from tribohub_services.presentation import Presentation
from tribohub_services.quantities.kinds import FORCE, LENGTH, RATIO, STRENGTH
from tribohub_services.schemas import Count, Json, Quantity, Switch
from tribohub_solver import ProfileContact, Window
from tribohub_solver.profile.window import USUAL_POINTS

_FITTED = "Left out, it is fitted to the contact."


class _Window(Inputs):
    size_x = Quantity(LENGTH, f"Along x. {_FITTED}")
    size_y = Quantity(LENGTH, f"Along y. {_FITTED}")
    points_x = Count(f"Cells along x: {USUAL_POINTS}, or what the roughness needs.")
    points_y = Count("Likewise along y.")

    @staticmethod
    def build(data: Json) -> Window:
        return Window(**data)


def _nested(schema: type[Inputs], description: str) -> fields.Nested:
    return fields.Nested(schema, metadata={"description": description})


class _Inputs(Inputs):
    gap = SurfaceField("The gap or the heights on a grid, as values or an upload; or give body_a.")
    body_a = _nested(ProfileBodyInputs, "An ellipsoid or a roller, smooth or rough.")
    body_b = _nested(ProfileBodyInputs, "Likewise. Left out, it is flat and smooth.")
    window = _nested(_Window, "The part of the bodies that is solved, and its grid.")
    material_a = MaterialField()
    material_b = MaterialField()
    load: Any = Quantity(FORCE, "The whole normal force; or give approach.")
    approach = Quantity(LENGTH, "How far the bodies close, counted from a gap of zero.")
    hardness = Quantity(STRENGTH, "The pressure at which the softer surface yields.")
    stresses = Switch("Whether to find the peak von Mises stress in each body.", load_default=False)
    tolerance = Quantity(
        RATIO,
        "The largest violation of the contact conditions, over the largest deflection.",
        load_default=ProfileContact.tolerance,
    )

    @staticmethod
    def build(data: Json, surface: SurfaceBuilder = built_surface) -> ProfileContact:
        builders: dict[str, Any] = {"gap": surface, "window": _Window.build}
        for side in "ab":
            builders[f"material_{side}"] = MaterialInputs.build
            builders[f"body_{side}"] = lambda body: ProfileBodyInputs.build(body, surface)
        return ProfileContact(
            **data | {name: builders[name](data[name]) for name in data.keys() & builders}
        )

    def check(self, data: Json) -> None:
        self.build(data, stand_in)


class _Grid(Schema):
    points_x = count("The values in a row.")
    points_y = count("The rows.")
    spacing_x = number("m", "A cell's size along x.")
    spacing_y = number("m", "Along y.")
    x = npz_array("m", "The centre of each column of cells.")
    y = npz_array("m", "The centre of each row.")


class _Stress(Schema):
    max_von_mises = number("Pa", "The highest von Mises stress.")
    max_von_mises_depth = number("m", "Below the surface.")
    max_von_mises_x = number("m", "Its place.")
    max_von_mises_y = number("m", "Likewise.")
    safety_factor = number(
        "1", "Yield strength over max_von_mises; null if that is not known.", nullable=True
    )


class _Section(Schema):
    position = array("m", "Along the line.")
    pressure = array("Pa", "On the cell there.")
    gap = array("m", "What is left of the gap there.")


class _Outputs(Schema):
    load: Any = number("N", "The whole normal force.")
    approach = number("m", "Counted from a gap of zero; for heights, from the highest.")
    first_touch = number("m", "The approach at which the bodies first touch.")
    max_pressure = number("Pa", "The highest on any cell.")
    max_pressure_x = number("m", "Its place; null without contact.", nullable=True)
    max_pressure_y = number("m", "Likewise.", nullable=True)
    mean_pressure = number("Pa", "The load over contact_area.", nullable=True)
    contact_area = number("m^2", "The area of the cells that carry pressure.")
    contact_area_fraction = number("1", "That over the window's area.")
    plastic_area = number("m^2", "The area at the hardness; null without one.", nullable=True)
    max_plastic_depth = number("m", "The deepest lasting dent; likewise.", nullable=True)
    max_deflection = number("m", "The largest elastic deflection, summed over both bodies.")
    contact_modulus = number("Pa", "E*, which is half of Hamrock's E'.")
    kind = text("What the profile was read as: gap, height or bodies.")
    missing_points = count("Those that count as holes.")
    roughness_rms = number("m", "Of both bodies together, in the window.", nullable=True)
    iterations = count("On the finest grid.")
    grid = group(_Grid, "The cells that were solved.")
    body_a = group(_Stress, "With stresses, unless it is rigid or untouched.", nullable=True)
    body_b = group(_Stress, "Likewise.", nullable=True)
    section_x = group(_Section, "Along x, through the highest pressure.")
    section_y = group(_Section, "Likewise along y.")
    pressure = large_array("Pa", "On each cell. Rows run along y.")
    gap = large_array("m", "What is left of the gap: zero in contact, and wide open in a hole.")
    holes = large_array("1", "1 at a missing point or beyond a roller's end; null with neither.")


def _cost(inputs: Json) -> float:
    window = inputs.get("window", {})
    rough = [
        inputs[b]["roughness"] for b in ("body_a", "body_b") if "roughness" in inputs.get(b, ())
    ]
    usual = 2 * USUAL_POINTS if rough else USUAL_POINTS
    shapes = [(window.get("points_y", usual), window.get("points_x", usual))]
    shapes += [surface_shape(one) for one in rough if "rms" not in one]
    cells = max(map(math.prod, [surface_shape(inputs["gap"])] if "gap" in inputs else shapes))
    return float(0.02 + cells * (8e-6 if inputs["stresses"] else 1e-6))


_PRESENTATION = Presentation(
    headline=(
        "max_pressure",
        "contact_area",
        "approach",
        "load",
        "body_a.safety_factor",
        "body_b.safety_factor",
        "plastic_area",
        "mean_pressure",
        "contact_area_fraction",
    ),
    titles={
        "first_touch": "Approach at first touch",
        "max_pressure_x": "x of the peak pressure",
        "max_pressure_y": "y of the peak pressure",
        "contact_area_fraction": "Share of the window in contact",
        "max_plastic_depth": "Deepest lasting dent",
        "kind": "Profile read as",
        "roughness_rms": "RMS roughness",
        "grid.points_x": "Cells along x",
        "grid.points_y": "Cells along y",
        "grid.spacing_x": "Cell size along x",
        "grid.spacing_y": "Cell size along y",
    },
    assumptions=(
        "Both bodies are isotropic, linear elastic half-spaces, with no friction or adhesion.",
        "Nothing is periodic, nothing outside the window carries load, and a hole never touches.",
        "Each cell has a constant pressure. The error estimate leaves out the grid's own error, "
        "and a rough surface's area and peak pressure depend on its shortest wavelength.",
        "A roller's end is not modelled as a free face, so the pressure there is overstated.",
        "A hardness only caps the pressure: no material flows sideways.",
    ),
    plots=profiles.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="profile-contact",
    version="1.0.0",
    title="Contact of any profile",
    description="Frictionless contact of measured or designed surfaces on a half-space: crowned "
    "and tilted rollers, rough bodies, or any gap on a grid.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "body_a": {
            "radius": "5 mm",
            "length": "10 mm",
            "crown": {"shape": "logarithmic", "design_load": "6 kN"},
            "tilt": "0.3 mrad",
        },
        "body_b": {"radius_x": "25 mm"},
        "material_a": "bearing-steel",
        "material_b": "bearing-steel",
        "load": "4 kN",
    },
    cost=_cost,
    presentation=_PRESENTATION,
)
