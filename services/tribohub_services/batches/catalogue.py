"""Every input of a process by its dotted name, from the declaration."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from marshmallow import fields

from tribohub_services.declaration import Process
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities import kinds
from tribohub_services.quantities.kinds import RATIO, Kind
from tribohub_services.schemas import Json, StrictSchema, suggestion

# Several kinds share an SI unit, and then differ only in which bare numbers they find plausible.
_KINDS = {
    kind.si: replace(kind, plausible=(0, math.inf))
    for kind in (*vars(kinds).values(), *kinds.OUTPUT_KINDS.values())
    if isinstance(kind, Kind)
} | {RATIO.si: RATIO}


@dataclass
class Input:
    """`types` are JSON's names for the forms that it takes. Text has no `kind`."""

    name: str
    description: str = ""
    kind: Kind | None = None
    types: set[str] = field(default_factory=set)
    choices: list[str] = field(default_factory=list)


@cache
def inputs_of(process: Process) -> Mapping[str, Input]:
    """Groups too, each before its parts."""
    found: dict[str, Input] = {}
    for name, form in _forms(json_schema(process.inputs), ""):
        one = found.setdefault(name, Input(name))
        one.description = one.description or form.get("description", "")
        one.types.update([form["type"]] if "type" in form else [])
        one.choices += [word for word in form.get("enum", ()) if word not in one.choices]
        if "x-unit" in form:
            one.kind = _KINDS.get(form["x-unit"])
        elif form.get("type") in ("number", "integer"):
            one.kind = one.kind or RATIO
    del found[""]
    return found


def _forms(schema: Json, name: str) -> Iterator[tuple[str, Json]]:
    yield name, schema
    if "x-unit" in schema.get("items", ()):
        yield name, {"x-unit": schema["items"]["x-unit"]}
    for word in ("oneOf", "anyOf", "allOf"):
        for choice in schema.get(word, ()):
            yield from _forms(choice, name)
    for key, inner in schema.get("properties", {}).items():
        yield from _forms(inner, f"{name}.{key}".lstrip("."))


def advice(process: Process, name: str) -> str:
    """For a name that is not among the inputs."""
    *groups, last = name.split(".")
    schema: object = process.inputs
    for group in groups:
        inner = schema.fields.get(group) if isinstance(schema, StrictSchema) else None
        schema = inner.schema if isinstance(inner, fields.Nested) else None
    if isinstance(schema, StrictSchema) and last in schema.refused:
        return schema.refused[last]
    known = inputs_of(process)
    if whole := [one for one in known if one.endswith(f".{name}")]:
        return f"Did you mean {' or '.join(whole)}?"
    return suggestion(name, known)
