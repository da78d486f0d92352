"""Each input as it was typed, beside the SI value that was solved and where that came from."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np
from sqlalchemy import Engine, select

from tribohub_services.inputs.dotted import flattened
from tribohub_services.inputs.lubricants import lubricant_presets
from tribohub_services.inputs.materials import material_presets
from tribohub_services.json_schemas import json_schema
from tribohub_services.processes import Process
from tribohub_services.quantities.kinds import OUTPUT_KINDS
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import read_quantity
from tribohub_services.schemas import Json
from tribohub_services.solved import Solved
from tribohub_services.tables import uploads
from tribohub_services.uploads.uses import FIELD
from tribohub_solver.arrays import FloatArray

_MOST_ITEMS, _LONGEST_LIST = 24, 160

Origin = Literal["typed", "default", "preset", "file", "file or default", "derived"]


@dataclass(frozen=True)
class Given:
    """`typed` is None unless it was typed; `value` is None if it only served to find another."""

    name: str
    typed: Any
    value: Any
    unit: str
    origin: Origin
    source: str = ""
    """What a preset is, and where its values come from."""

    @cached_property
    def numbers(self) -> FloatArray | None:
        """If it is a list or a table of numbers."""
        with suppress(TypeError, ValueError):
            return np.array(self.value, dtype=float) if isinstance(self.value, list) else None
        return None

    @property
    def typed_text(self) -> str:
        """A long list is given by its start and its length."""
        if not isinstance(self.typed, list):
            return "" if self.typed is None else _text(self.typed)
        whole = _text(self.typed[:_MOST_ITEMS])
        if len(self.typed) <= _MOST_ITEMS and len(whole) <= _LONGEST_LIST:
            return whole
        start = whole[: _LONGEST_LIST // 2].rpartition(", ")[0] or "["
        items = "rows" if isinstance(self.typed[0], list) else "values"
        return f"{start}, … ({len(self.typed):,} {items})"


@dataclass(frozen=True)
class UsedFile:
    input: str
    name: str | None
    sha256: str


def inputs_of(solved: Solved) -> list[Given]:
    schemas = [_schema(solved.process)]
    return list(_members("", solved.typed, solved.inputs, schemas, "default"))


def files_of(engine: Engine, solved: Solved) -> list[UsedFile]:
    ids = {
        name.removesuffix(f".{FIELD}"): str(value).strip().lower()
        for name, value in flattened(solved.typed).items()
        if name.endswith(f".{FIELD}") and value is not None
    }
    named = select(uploads.c.id, uploads.c.name).where(uploads.c.id.in_(ids.values()))
    with engine.connect() as connection:
        names = {row.id: row.name for row in connection.execute(named)}
    return [UsedFile(name, names.get(sha256), sha256) for name, sha256 in ids.items()]


def _text(typed: Any) -> str:
    if isinstance(typed, list):
        return f"[{', '.join(map(_text, typed[:_LONGEST_LIST]))}]"
    return typed if isinstance(typed, str) else json.dumps(typed, ensure_ascii=False)


def _members(
    prefix: str, typed: Json, values: Json, schemas: list[Json], untyped: Origin
) -> Iterator[Given]:
    if typed.get(FIELD) is not None:
        untyped = "file or default"
    forms = [form for form in _forms(schemas) if _fits(form, values)]
    # Among alternatives, no one declaration gives the order.
    declared = schemas[0].get("properties", ()) if schemas else ()
    for key in dict.fromkeys([*declared, *values, *typed]):
        if typed.get(key) is not None or values.get(key) is not None:
            own = [form["properties"][key] for form in forms if key in form.get("properties", ())]
            yield from _given(prefix + key, typed.get(key), values.get(key), own, untyped)


def _given(
    name: str, typed: Any, value: Any, schemas: list[Json], untyped: Origin
) -> Iterator[Given]:
    unit = next((form["x-unit"] for form in _forms(schemas) if "x-unit" in form), "")
    if isinstance(value, dict) and isinstance(typed, str):
        preset = "-".join(typed.casefold().replace("_", " ").split())
        yield Given(name, typed, preset, "", "typed", _source(preset, value))
        yield from _members(f"{name}.", {}, value, schemas, "preset")
    elif isinstance(value, dict):
        parts = typed if isinstance(typed, dict) else {}
        yield from _members(f"{name}.", parts, value, schemas, untyped)
    elif isinstance(typed, dict):
        yield from _members(f"{name}.", typed, {}, schemas, untyped)
        if value is not None:
            yield Given(name, None, value, unit, "derived")
    elif typed is None:
        is_read = untyped == "file or default" and isinstance(value, list)
        yield Given(name, None, value, unit, "file" if is_read else untyped)
    else:
        if value is None and unit in OUTPUT_KINDS:
            with suppress(QuantityError):
                value = read_quantity(typed, OUTPUT_KINDS[unit])
        yield Given(name, typed, value, unit, "typed")


def _forms(schemas: list[Json]) -> Iterator[Json]:
    """Each schema, its alternatives and its items."""
    for schema in schemas:
        yield schema
        inner = [one for key in ("oneOf", "anyOf", "allOf") for one in schema.get(key, ())]
        yield from _forms([*inner, schema["items"]] if "items" in schema else inner)


def _fits(form: Json, values: Json) -> bool:
    """A tag such as `model` tells apart alternatives in which one name may have two units."""
    tags = {key: one["enum"] for key, one in form.get("properties", {}).items() if "enum" in one}
    return all(
        [values[key]] == enum for key, enum in tags.items() if key in values and not enum[1:]
    )


def _source(preset: str, values: Json) -> str:
    """Empty if the preset has changed since, for its source would vouch for other numbers."""
    same = (one for one in _presets() if one["name"] == preset and values.items() <= one.items())
    return next((f"{one['title']}. Source: {one['source']}" for one in same), "")


@cache
def _presets() -> list[Json]:
    return [*material_presets()["materials"], *lubricant_presets()["lubricants"]]


@cache
def _schema(process: Process) -> Json:
    return json_schema(process.inputs)
