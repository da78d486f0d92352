"""The process frictional-indentation."""

from pathlib import Path
from typing import Any

from marshmallow import Schema, ValidationError, fields, post_load

from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs.joints import SphereInputs
from tribohub_services.inputs.lists import Quantities
from tribohub_services.inputs.materials import MaterialField, with_material
from tribohub_services.outputs import array, group, large_array, number
from tribohub_services.plots import indentation
from tribohub_services.plots.extremes import largest
from tribohub_services.presentation import Derived, Presentation
from tribohub_services.quantities.kinds import FORCE, RATIO
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import FrictionalIndentation, HalfSpace
from tribohub_solver.friction.problem import NO_SLIP, TOLERANCES

_ONE_OF = "Give one of load and load_history."


class _HalfSpaceInputs(Inputs):
    material = MaterialField()

    @staticmethod
    def build(data: Json) -> HalfSpace:
        return HalfSpace(**with_material(data))


class _Coefficient(Quantity):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, str) and "".join(filter(str.isalnum, value.casefold())) == "noslip":
            return NO_SLIP
        try:
            return super()._deserialize(value, attr, data, **kwargs)
        except ValidationError as error:
            raise ValidationError(f'{error} For unlimited friction, give "{NO_SLIP}".') from None


class _Inputs(Inputs):
    sphere = fields.Nested(
        SphereInputs(exclude=["reaction_angle"]),
        required=True,
        metadata={"description": "{radius, material}."},
    )
    half_space = fields.Nested(
        _HalfSpaceInputs, required=True, metadata={"description": "{material}."}
    )
    friction_coefficient = _Coefficient(RATIO, f'Coulomb\'s, or "{NO_SLIP}".', required=True)
    load: Any = Quantity(FORCE, f"The force, which rises from zero. {_ONE_OF}")
    load_history = Quantities(FORCE, f"The forces passed through in turn, from zero. {_ONE_OF}")
    tolerance = Quantity(
        RATIO,
        "The relative error allowed. "
        + " ".join(
            f"With {name} it is {default:g} by default, and {finest:g} at best."
            for name, (default, finest) in TOLERANCES.items()
        ),
    )

    @staticmethod
    def build(data: Json) -> FrictionalIndentation:
        bodies: Json = {
            "sphere": SphereInputs.build(data["sphere"]),
            "half_space": _HalfSpaceInputs.build(data["half_space"]),
        }
        return FrictionalIndentation(**data | bodies)

    @post_load
    def _with_defaults(self, data: Json, **_: Any) -> Json:
        return {"tolerance": TOLERANCES["load" if "load" in data else "load_history"][0]} | data


class _Hertz(Schema):
    contact_radius = number("m", "The contact's radius.")
    approach = number("m", "The approach.")
    max_pressure = number("Pa", "The pressure at the centre.")


class _Errors(Schema):
    stick_radius = number("m", "At the last load.")
    dissipated_energy = number("J", "Of the whole.")
    traction = number("Pa", "The largest in any profile's pressure or shear.")
    displacement = number("m", "The largest in any profile's displacement or slip.")


_LEG = {
    "leg_energy": ("J", "The work of friction since the load before."),
    "leg_energy_error": ("J", "Its estimated error."),
}
_PROFILE = {
    "radius": ("m", "From the centre."),
    "pressure": ("Pa", "The contact pressure."),
    "shear": ("Pa", "The traction on the half-space, positive outward."),
    "radial_displacement": ("m", "The half-space's less the sphere's, positive outward."),
    "slip": ("m", "The part of that which came after the two points met."),
}
_STATE = {
    "load": ("N", "The force."),
    "approach": ("m", "How far the sphere has sunk since first touch."),
    "contact_radius": ("m", "The contact's radius."),
    "stick_radius": ("m", "Of the central zone that is not slipping."),
    "max_pressure": ("Pa", "The highest pressure."),
    "max_shear": ("Pa", "The largest size of the shear traction."),
    "dissipated_energy": ("J", "The work of friction since first touch."),
}


def _schema(kind: Any, members: dict[str, tuple[str, str]]) -> type[Schema]:
    return Schema.from_dict({name: kind(*about) for name, about in members.items()})


class _Outputs(_schema(number, _STATE)):  # type: ignore[misc]
    dundurs_beta = number("1", "The materials' mismatch. At zero, friction changes nothing.")
    errors = group(_Errors, "Estimated and absolute, for what error_estimate may not cover.")
    hertz = group(_Hertz, "Without friction, at the same load.")
    profile = group(_schema(array, _PROFILE), "At the last load, from the centre to the edge.")
    history = group(_schema(array, _STATE | _LEG), "At each load of load_history.", nullable=True)
    loop = group(
        _schema(large_array, {name: _STATE[name] for name in ("load", "approach")}),
        "The hysteresis loop: every step of load_history.",
        nullable=True,
    )
    profiles = group(
        _schema(large_array, _PROFILE), "A row for each load of load_history.", nullable=True
    )


def _over_all_loads(name: str, title: str) -> tuple[Derived, str]:
    """The output itself is at the last load of a history, which may be zero."""
    return largest(
        f"history.{name}", f"{title}, of all loads", _STATE[name][0], replaces=name
    ), name


_PRESENTATION = Presentation(
    headline=(
        *_over_all_loads("max_pressure", "Peak pressure"),
        *_over_all_loads("contact_radius", "Largest contact radius"),
        "stick_radius",
        *_over_all_loads("approach", "Largest approach"),
        *_over_all_loads("max_shear", "Peak shear traction"),
        "dissipated_energy",
    ),
    titles={
        "stick_radius": "Final stick radius",
        "max_shear": "Peak shear traction",
        "dundurs_beta": "Dundurs' β",
        "errors.stick_radius": "Error of the stick radius",
        "errors.dissipated_energy": "Error of the dissipated energy",
        "errors.traction": "Error of the tractions",
        "errors.displacement": "Error of the displacements",
    },
    assumptions=(
        "Both bodies are smooth, isotropic and linear elastic, and each deforms as a half-space.",
        "The load is normal and changes slowly, from zero. There is no sideways force.",
        "Friction is Coulomb's, with one coefficient for sticking and slipping. Shear and "
        "pressure are fully coupled.",
        "With a load history, a single value is that at its last load unless it says otherwise. "
        "Yield is judged by Hertz's frictionless stresses at the largest.",
    ),
    plots=indentation.PLOTS,
    sketch=Path(__file__).with_suffix(".svg"),
)

PROCESS = Process(
    id="frictional-indentation",
    version="1.0.0",
    title="Sphere on a half-space, with friction",
    description="Stick and slip, pressure, shear and the energy lost as a sphere is pressed on "
    "another material, once or through any history of loading and unloading.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={
        "sphere": {"radius": "10 mm", "material": "alumina"},
        "half_space": {"material": "aluminium-6061"},
        "friction_coefficient": 0.1,
        "load": "2 N",
    },
    cost=lambda inputs: 0.05 if "load" in inputs else 1 + 0.1 * len(inputs["load_history"]),
    presentation=_PRESENTATION,
)
