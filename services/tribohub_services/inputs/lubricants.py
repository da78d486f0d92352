"""A lubricant: a preset's name, or a viscosity model with its constants."""

from typing import Any

from marshmallow import fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.tagged import Tagged
from tribohub_services.presets import LUBRICANTS
from tribohub_services.quantities.kinds import (
    CONSISTENCY,
    PRESSURE_COEFFICIENT,
    RATIO,
    TIME,
    VISCOSITY,
)
from tribohub_services.schemas import Json, Quantity
from tribohub_solver import Barus, Cameron, ConstantViscosity, Cross, Lubricant, PowerLaw, Roelands

_CHOICES = "A preset's name, or {model, viscosity, ...}."


class LubricantInputs(Inputs):
    model = fields.String(required=True)
    viscosity = Quantity(
        VISCOSITY,
        "The viscosity at ambient pressure or, if it thins with shear, at an infinite rate.",
        required=True,
    )

    @staticmethod
    def build(data: Json) -> Lubricant:
        constants = dict(data)
        return _MODELS[constants.pop("model")][0](**constants)


class _Piezoviscous(LubricantInputs):
    pressure_coefficient = Quantity(
        PRESSURE_COEFFICIENT,
        "For barus and roelands, the slope of ln(viscosity) against pressure at ambient pressure. "
        "For cameron, alpha in (1 + alpha p)^16: a sixteenth of that slope.",
        required=True,
    )


class _PowerLaw(LubricantInputs):
    consistency = Quantity(CONSISTENCY, "K in viscosity + K rate^exponent.", required=True)
    exponent = Quantity(RATIO, "The flow index less one: from -0.9 to 0.", required=True)


class _Cross(LubricantInputs):
    zero_shear_viscosity = Quantity(VISCOSITY, "The viscosity at rest.", required=True)
    time_constant = Quantity(TIME, "One over the rate that halves the excess.", required=True)
    exponent = Quantity(RATIO, "The power of time_constant * rate, up to 1.", required=True)


_MODELS: dict[str, tuple[type[Lubricant], LubricantInputs]] = {
    "constant": (ConstantViscosity, LubricantInputs()),
    "barus": (Barus, _Piezoviscous()),
    "cameron": (Cameron, _Piezoviscous()),
    "roelands": (Roelands, _Piezoviscous()),
    "power-law": (PowerLaw, _PowerLaw()),
    "cross": (Cross, _Cross()),
}


class LubricantField(Tagged):
    def __init__(self) -> None:
        schemas = {model: schema for model, (_, schema) in _MODELS.items()}
        super().__init__("model", "a viscosity model", schemas, _CHOICES)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json:
        given = LUBRICANTS.values(value) if isinstance(value, str) else value
        return super()._deserialize(given, attr, data, **kwargs)

    def json_schema(self) -> Json:
        names = {"type": "string", "enum": list(LUBRICANTS.presets)}
        return {"oneOf": [names, *super().json_schema()["oneOf"]]}


def lubricant_presets() -> Json:
    return LUBRICANTS.listing(lambda values: _MODELS[values["model"]][1])
