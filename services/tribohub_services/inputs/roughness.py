"""Two surfaces' roughness, as one composite value."""

import math
from typing import Any

from marshmallow import fields
from marshmallow.validate import Range

from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.schemas import Json, Quantity, StrictSchema

_DESCRIPTION = (
    "For the lambda ratio: {sphere, seat} with each surface's root-mean-square roughness Rq, or "
    "the root of the sum of their squares."
)
_NOT_NEGATIVE = Range(min=0, error="A roughness cannot be negative.")


class _Surfaces(StrictSchema):
    sphere = Quantity(LENGTH, "The sphere's Rq.", required=True, validate=_NOT_NEGATIVE)
    seat = Quantity(LENGTH, "The seat's Rq.", required=True, validate=_NOT_NEGATIVE)


_SURFACES, _COMPOSITE = _Surfaces(), Quantity(LENGTH, _DESCRIPTION)


class Roughness(fields.Field[float]):
    def __init__(self) -> None:
        super().__init__(metadata={"description": _DESCRIPTION, "unit": LENGTH.si})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float:
        if isinstance(value, dict):
            return math.hypot(*_SURFACES.load(value).values())
        composite: float = _COMPOSITE.deserialize(value)
        return composite

    def json_schema(self) -> Json:
        return {
            "oneOf": [
                *_COMPOSITE.json_schema()["oneOf"],
                json_schema(_SURFACES, "For each surface"),
            ]
        }
