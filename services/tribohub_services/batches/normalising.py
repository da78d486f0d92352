"""Normalising many cases, which have most of their inputs in common."""

import copy
import pickle
from typing import Any, TypeVar

from marshmallow import Schema, fields, missing

from tribohub_services.declaration import Process
from tribohub_services.schemas import Json

_Schema = TypeVar("_Schema", bound=Schema)


class Normaliser:
    """As `Process.normalise`, but each field reads each value once, and so each upload.

    It forgets nothing, so it is for one chunk.
    """

    def __init__(self, process: Process) -> None:
        self._schema = _remembering(process.inputs)

    def __call__(self, typed: Json) -> Json:
        return self._schema.read(typed, whole="inputs")


def _remembering(schema: _Schema) -> _Schema:
    own = copy.copy(schema)
    own.load_fields = {name: _field(field) for name, field in schema.load_fields.items()}
    return own


def _field(original: "fields.Field[Any]") -> "fields.Field[Any]":
    field, loaded = copy.copy(original), dict[bytes, bytes]()
    if isinstance(field, fields.Nested):
        field.nested, field._schema = (inner := _remembering(field.schema)), inner
    deserialize = field.deserialize

    def remembered(value: Any, attr: str | None = None, data: Any = None, **options: Any) -> Any:
        if value is missing:
            return deserialize(value, attr, **options)
        # Pickles tell 1 from true, and give each case a copy of its own. The field is not shown
        # its neighbours, on which what is remembered must not depend.
        if (key := pickle.dumps(value)) not in loaded:
            loaded[key] = pickle.dumps(fresh := deserialize(value, attr, **options))
            return fresh
        return pickle.loads(loaded[key])

    field.deserialize = remembered  # type: ignore[method-assign]
    return field
