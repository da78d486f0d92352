"""A material: a preset's name, "rigid", or its constants."""

from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.declaration import Inputs
from tribohub_services.json_schemas import json_schema
from tribohub_services.presets import MATERIALS
from tribohub_services.quantities.kinds import MODULUS, RATIO, STRENGTH
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import RIGID, Material

_CHOICES = 'A preset\'s name, "rigid", or {youngs_modulus, poisson_ratio, yield_strength}.'


class MaterialInputs(Inputs):
    youngs_modulus = Quantity(MODULUS, "Young's modulus.", required=True)
    poisson_ratio = Quantity(RATIO, "Poisson's ratio, from 0 to 0.5.", required=True)
    yield_strength = Quantity(STRENGTH, "If given, stresses above it bring a warning.")

    @staticmethod
    def build(data: Json | str) -> Material:
        return RIGID if isinstance(data, str) else Material(**data)


_SCHEMA = MaterialInputs()


class MaterialField(fields.Field[Json | str]):
    def __init__(self) -> None:
        super().__init__(required=True, metadata={"description": _CHOICES})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json | str:
        if isinstance(value, str):
            if value.strip().casefold() == "rigid":
                return "rigid"
            value = MATERIALS.values(value)
        if not isinstance(value, dict):
            raise ValidationError(f"This is not a material. {_CHOICES}")
        loaded: Json = _SCHEMA.load(value)
        return loaded

    def json_schema(self) -> Json:
        names = {"type": "string", "enum": [*MATERIALS.presets, "rigid"]}
        return {"oneOf": [names, json_schema(_SCHEMA, "Custom material")]}


def with_material(data: Json) -> Json:
    """`data` with its material as the solver's object."""
    return data | {"material": MaterialInputs.build(data["material"])}


def material_presets() -> Json:
    return MATERIALS.listing(lambda _: _SCHEMA)
