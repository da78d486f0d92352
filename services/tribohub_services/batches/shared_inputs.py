"""Faults that every case of a batch would have, which are better told once and at once."""

from collections.abc import Collection, Iterator
from itertools import accumulate, chain, islice
from typing import Any

from marshmallow import fields

from tribohub_services.batches.plans import Errors, Layout
from tribohub_services.database import json_text
from tribohub_services.declaration import Process
from tribohub_services.schemas import InvalidRequestError, Json, StrictSchema
from tribohub_services.solved import member

_MOST_ERRORS = 50


def require_sound(process: Process, layout: Layout) -> None:
    """Checks each input that no case changes, on its own. How they fit is for each case."""
    names = [one.name for one in layout.varied]
    errors: Errors = {}
    faults = chain(_split_wholes(layout), _faults(process.inputs, layout.shared, names, ""))
    for name, text in islice(faults, _MOST_ERRORS):
        errors.setdefault(name, []).append(text)
    if errors:
        raise InvalidRequestError(errors)
    try:
        json_text(layout.shared)
    except ValueError:
        raise InvalidRequestError({"inputs": ["Give finite numbers, and no NaN."]}) from None


def _faults(
    schema: StrictSchema, shared: Json, varied: Collection[str], prefix: str
) -> Iterator[tuple[str, str]]:
    known, changed = schema.load_fields, {name.partition(".")[0] for name in varied}
    if unknown := {key: value for key, value in shared.items() if key not in known}:
        try:
            schema.read(unknown, whole="")
        except InvalidRequestError as error:
            yield from ((prefix + k, texts[0]) for k, texts in error.errors.items() if k in unknown)
    for name, field in known.items():
        given = shared.get(name)
        parts = [one.partition(".")[2] for one in varied if one.startswith(f"{name}.")]
        if name not in changed:
            yield from _own_faults(field, prefix + name, given)
        # A group that is optional and not shared may be missing from a case as a whole.
        elif name not in varied and isinstance(field, fields.Nested) and (field.required or given):
            inner, given = field.schema, given or {}
            if isinstance(inner, StrictSchema) and isinstance(given, dict):
                yield from _faults(inner, given, parts, f"{prefix}{name}.")


def _own_faults(field: "fields.Field[Any]", name: str, given: object) -> Iterator[tuple[str, str]]:
    prefix, dot, own = name.rpartition(".")
    try:
        StrictSchema.from_dict({own: field})().read({own: given}, whole=own)  # type: ignore[attr-defined]
    except InvalidRequestError as error:
        yield from ((prefix + dot + k, texts[0]) for k, texts in error.errors.items())


def _split_wholes(layout: Layout) -> Iterator[tuple[str, str]]:
    """A swept part would replace the preset that it is a part of, and lose its other values."""
    for one in layout.varied:
        groups = one.name.split(".")[:-1] if one.values else []
        for whole in accumulate(groups, "{}.{}".format):
            if not isinstance(member(layout.shared, whole), dict | None):
                yield whole, f"To sweep {one.name}, give {whole} by its parts and not as a whole."
