"""Declaring a process's outputs, and turning a result into JSON and arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from marshmallow import Schema, fields

from tribohub_services.schemas import Json
from tribohub_solver.arrays import FloatArray

MOST_JSON_VALUES = 50_000
"""If a result's large arrays hold more values between them, they are served as npz alone."""


class _Array(fields.Field[Any]):
    def __init__(self, dimensions: int | None, *, npz_only: bool = False, **options: Any) -> None:
        self.dimensions, self.large, self.npz_only = dimensions, dimensions is None, npz_only
        super().__init__(required=True, allow_none=self.large, **options)

    def json_schema(self) -> Json:
        schema: Json = {"type": "number"} if self.dimensions else {"nullable": True}
        for _ in range(self.dimensions or 1):
            schema = {"type": "array", "items": schema}
        return schema


def number(unit: str, description: str, *, nullable: bool = False) -> fields.Float:
    metadata = {"unit": unit, "description": description}
    return fields.Float(required=True, allow_none=nullable, metadata=metadata)


def count(description: str) -> fields.Integer:
    return fields.Integer(required=True, metadata={"unit": "1", "description": description})


def text(description: str, *, nullable: bool = False) -> fields.String:
    return fields.String(required=True, allow_none=nullable, metadata={"description": description})


def array(
    unit: str, description: str, *, dimensions: int = 1, nullable: bool = False
) -> "fields.Field[Any]":
    """One that is in the JSON, however large."""
    field = _Array(dimensions, metadata={"unit": unit, "description": description})
    field.allow_none = nullable
    return field


def large_array(unit: str, description: str, *, gaps: bool = False) -> "fields.Field[Any]":
    """One of any shape, which is null in the JSON if it is too large or does not apply.

    With `gaps`, a NaN in it marks an undefined value, and is null in the JSON.
    """
    return _Array(None, metadata={"unit": unit, "description": description, "gaps": gaps})


def npz_array(unit: str, description: str) -> "fields.Field[Any]":
    """One that is always null in the JSON, however small, so that few clients pay for it."""
    return _Array(None, npz_only=True, metadata={"unit": unit, "description": description})


def group(schema: type[Schema], description: str, *, nullable: bool = False) -> fields.Nested:
    metadata = {"description": description}
    return fields.Nested(schema, required=True, allow_none=nullable, metadata=metadata)


@dataclass(frozen=True)
class Packed:
    """`arrays` is empty unless some were left out of `report`. Then it holds every number."""

    report: Json
    arrays: dict[str, FloatArray]


def pack(schema: Schema, result: object) -> Packed:
    report: Json = schema.dump(result)
    units, has_arrays = _declaration(schema)
    if not has_arrays:
        return Packed(report | {"units": dict(units)}, {})
    found = [leaf for leaf in _leaves(schema, report, "") if isinstance(leaf.field, _Array)]
    size = sum(leaf.value.size for leaf in found if leaf.field.large and not leaf.field.npz_only)
    spilt = {
        leaf.name: list(leaf.value.shape)
        for leaf in found
        if leaf.field.npz_only or (leaf.field.large and size > MOST_JSON_VALUES)
    }
    arrays = numbers_in(report) if spilt else {}
    for leaf in found:
        values, gaps = leaf.value, leaf.field.metadata.get("gaps")
        if not gaps and not np.isfinite(values).all():
            raise FloatingPointError(f"{leaf.name} is not finite.")
        if leaf.name in spilt:
            leaf.parent[leaf.key] = None
        else:
            listed = np.ma.masked_invalid(values) if gaps else values
            leaf.parent[leaf.key] = listed.tolist()
    if size > MOST_JSON_VALUES:
        report["npz"] = {"arrays": spilt}
    return Packed(report | {"units": dict(units)}, arrays)


@cache
def _declaration(schema: Schema) -> tuple[dict[str, str], bool]:
    """The units, and whether any output is an array."""
    outputs = dict(declared(schema))
    units = {name: f.metadata["unit"] for name, f in outputs.items() if "unit" in f.metadata}
    return units, any(isinstance(field, _Array) for field in outputs.values())


def numbers_in(outputs: Json, prefix: str = "") -> dict[str, FloatArray]:
    """Every number and array by its dotted name. It needs no schema, so it reads old results."""
    found: dict[str, FloatArray] = {}
    for key, value in outputs.items():
        if isinstance(value, dict):
            found |= numbers_in(value, f"{prefix}{key}.")
        elif isinstance(value, int | float | list | np.ndarray):
            found[prefix + key] = np.asarray(value, dtype=float)
    return found


@dataclass(frozen=True)
class _Leaf:
    name: str
    field: Any
    parent: Json
    key: str
    value: Any


def _leaves(schema: Schema, dumped: Json, prefix: str) -> Iterator[_Leaf]:
    for key, field in schema.fields.items():
        if dumped[key] is None:
            continue
        if isinstance(field, fields.Nested):
            yield from _leaves(field.schema, dumped[key], f"{prefix}{key}.")
        else:
            yield _Leaf(prefix + key, field, dumped, key, dumped[key])


def declared(schema: Schema, prefix: str = "") -> Iterator[tuple[str, "fields.Field[Any]"]]:
    """Each output that is not a group, by its dotted name."""
    for name, field in schema.fields.items():
        if isinstance(field, fields.Nested):
            yield from declared(field.schema, f"{prefix}{name}.")
        else:
            yield prefix + name, field
