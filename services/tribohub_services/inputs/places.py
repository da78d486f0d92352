"""Where a field is wanted: at listed points, or on a grid."""

import math
from typing import Any

import numpy as np
from marshmallow import fields

from tribohub_services.declaration import Inputs
from tribohub_services.inputs.lists import Quantities
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.schemas import Count, Json, Quantity, StrictSchema
from tribohub_solver import Grid
from tribohub_solver.points import require_room_for_points

_AXIS = "One value, a list of values, or {start, stop, count}; zero if left out."
_BY_COUNT = {"step": "Give count: how many values, both ends included."}


class _Range(StrictSchema):
    refused = _BY_COUNT

    start = Quantity(LENGTH, "The first value.", required=True)
    stop = Quantity(LENGTH, "The last value.", required=True)
    count = Count("How many evenly spaced values, both ends included.", least=2, required=True)


_ONE, _LIST, _RANGE = Quantity(LENGTH, _AXIS), Quantities(LENGTH, _AXIS), _Range()


class _Axis(fields.Field[Any]):
    def __init__(self, meaning: str) -> None:
        metadata = {"description": f"{meaning} {_AXIS}", "unit": "m"}
        super().__init__(load_default=0.0, metadata=metadata)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, dict):
            return _RANGE.load(value)
        return (_LIST if isinstance(value, list) else _ONE).deserialize(value)

    def json_schema(self) -> Json:
        return {
            "oneOf": [
                *_ONE.json_schema()["oneOf"],
                _LIST.json_schema(),
                json_schema(_RANGE, "A range"),
            ]
        }


class _GridInputs(Inputs):
    x = _Axis("From the centre of the load.")
    y = _Axis("From the centre of the load.")
    z = _Axis("The depth below the surface.")

    @staticmethod
    def build(data: Json) -> Grid:
        # The axes themselves could be too large to make, so this cannot be left to the solver.
        require_room_for_points("_schema", count({"grid": data}))
        return Grid(**{name: _values(axis) for name, axis in data.items()})


def _count(axis: Any) -> int:
    return int(axis["count"]) if isinstance(axis, dict) else max(np.size(axis), 1)


def _values(axis: Any) -> Any:
    if not isinstance(axis, dict):
        return axis
    # Weighting both ends alike keeps the middle of a symmetric range at exactly zero.
    steps, last = np.arange(axis["count"]), axis["count"] - 1
    return axis["start"] * ((last - steps) / last) + axis["stop"] * (steps / last)


def points() -> Quantities:
    return Quantities(LENGTH, "Each point is [x, y, z], with z the depth.", rows="Point")


def grid() -> fields.Nested:
    description = "Instead of points: every combination of {x, y, z}."
    return fields.Nested(_GridInputs, metadata={"description": description})


def with_grid(data: Json) -> Json:
    return data | {"grid": _GridInputs.build(data["grid"])} if "grid" in data else data


def count(data: Json) -> int:
    """How many points the inputs ask for."""
    if "grid" in data:
        return math.prod(_count(axis) for axis in data["grid"].values())
    return len(data.get("points", ()))
