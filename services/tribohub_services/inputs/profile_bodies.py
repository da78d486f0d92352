"""Ellipsoids and rollers, with their crowns and roughness."""

from collections.abc import Callable
from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.bodies import HALVE, SIGNS
from tribohub_services.inputs.surfaces import SurfaceField, stand_in
from tribohub_services.inputs.tagged import Tagged
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import ANGLE, FORCE, LENGTH, RATIO
from tribohub_services.schemas import Count, Json, Quantity
from tribohub_solver import (
    CircularCrown,
    LogarithmicCrown,
    ProfileBody,
    SelfAffineRoughness,
    SurfaceGrid,
)

SurfaceBuilder = Callable[[Json], SurfaceGrid]


class _Straight(Inputs):
    shape = fields.String(required=True)

    @staticmethod
    def build(data: Json) -> CircularCrown | LogarithmicCrown | None:
        values = dict(data)
        crown = _CROWNS[values.pop("shape")][0]
        return crown(**values) if crown else None


class _Circular(_Straight):
    radius = Quantity(LENGTH, "The crown's radius.")
    drop = Quantity(LENGTH, "How far it has fallen at each end; instead of radius.")
    flat_length = Quantity(LENGTH, "Of a straight middle part.", load_default=0.0)


class _Logarithmic(_Straight):
    design_load = Quantity(FORCE, "The load that the crown spreads evenly.", required=True)
    drop = Quantity(LENGTH, "How far it has fallen at each end. Left out, it has no limit there.")


_CROWNS: dict[str, tuple[type[CircularCrown | LogarithmicCrown] | None, _Straight]] = {
    "straight": (None, _Straight()),
    "circular": (CircularCrown, _Circular()),
    "logarithmic": (LogarithmicCrown, _Logarithmic()),
}


class _Crown(Tagged):
    def __init__(self) -> None:
        schemas = {shape: schema for shape, (_, schema) in _CROWNS.items()}
        description = f"{{shape, ...}}, where shape is one of {', '.join(_CROWNS)}."
        super().__init__("shape", "the crown's shape", schemas, description)
        self.required, self.load_default = False, lambda: {"shape": "straight"}

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json:
        return super()._deserialize(
            {"shape": value} if isinstance(value, str) else value, attr, data
        )


class _SelfAffine(Inputs):
    rms = Quantity(LENGTH, "The root-mean-square height, Sq.", required=True)
    longest_wavelength = Quantity(LENGTH, "Of the waves that make it up.", required=True)
    shortest_wavelength = Quantity(LENGTH, "It needs at least two cells.", required=True)
    hurst_exponent = Quantity(
        RATIO, "From 0 to 1; lower is more jagged.", load_default=SelfAffineRoughness.hurst_exponent
    )
    seed = Count("The same seed gives the same surface.", least=0, load_default=0)

    @staticmethod
    def build(data: Json) -> SelfAffineRoughness:
        return SelfAffineRoughness(**data)


_SELF_AFFINE = _SelfAffine()
_ROUGHNESS = (
    "Made: {rms, longest_wavelength, shortest_wavelength}. Or measured: heights, as values or an "
    "upload."
)


class _Roughness(SurfaceField):
    def __init__(self) -> None:
        super().__init__(_ROUGHNESS, default_kind="height")

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json:
        if not isinstance(value, dict):
            raise ValidationError(f"This is not a roughness. {_ROUGHNESS}")
        if value.keys().isdisjoint(("values", "upload", "file")):
            made: Json = _SELF_AFFINE.load(value)
            return made
        return super()._deserialize(value, attr, data)

    def json_schema(self) -> Json:
        return {
            "oneOf": [
                json_schema(_SELF_AFFINE, "Random, self-affine"),
                *super().json_schema()["oneOf"],
            ]
        }


class ProfileBodyInputs(Inputs):
    refused = HALVE | {"material": "Give the materials beside the bodies: material_a, material_b."}

    radius = Quantity(LENGTH, f"Of a sphere or, with a length, a roller. {SIGNS}")
    radius_x = Quantity(LENGTH, f"In the plane of x, the rolling direction. {SIGNS}")
    radius_y = Quantity(LENGTH, f"In the plane of y. {SIGNS}")
    length = Quantity(LENGTH, "Of a roller, along y, without its chamfers.")
    crown = _Crown()
    tilt = Quantity(ANGLE, "Of a roller; it presses the end at +y harder.", load_default=0.0)
    roughness = _Roughness()

    @staticmethod
    def build(data: Json, surface: SurfaceBuilder = stand_in) -> ProfileBody:
        built: Json = data | {"crown": _Straight.build(data["crown"])}
        if roughness := data.get("roughness"):
            built["roughness"] = (_SelfAffine.build if "rms" in roughness else surface)(roughness)
        return ProfileBody(**built)
