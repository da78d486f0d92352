"""Faults that every case of a batch would have, which are better told once and at once."""

from collections.abc import Collection, Iterator

from marshmallow import ValidationError, fields

from tribohub_services.batches.plans import Errors, Layout
from tribohub_services.database import json_text
from tribohub_services.declaration import Process
from tribohub_services.schemas import InvalidRequestError, Json, StrictSchema


def require_sound(process: Process, layout: Layout) -> None:
    """Checks each input that no case changes, on its own. How they fit is for each case."""
    names = [one.name for one in layout.varied]
    errors: Errors = {}
    for found in _faults(process.inputs, layout.shared, names, ""):
        errors |= found
    if errors:
        raise InvalidRequestError(errors)
    try:
        json_text(layout.shared)
    except ValueError:
        raise InvalidRequestError({"inputs": ["Give finite numbers, and no NaN."]}) from None


def _faults(
    schema: StrictSchema, shared: Json, varied: Collection[str], prefix: str
) -> Iterator[Errors]:
    changed = {name.partition(".")[0] for name in varied}
    unchanged = _Unchanged(schema, changed)
    try:
        unchanged.read({k: v for k, v in shared.items() if k not in changed}, whole="")
    except InvalidRequestError as error:
        yield {prefix + name: texts for name, texts in error.errors.items()}
    for name in sorted(changed - set(varied)):
        field, given = schema.fields[name], shared.get(name)
        parts = [one.partition(".")[2] for one in varied if one.startswith(f"{name}.")]
        # A group that is optional and not shared may be missing from a case as a whole.
        if isinstance(field, fields.Nested) and (field.required or given):
            inner = field.schema
            if isinstance(inner, StrictSchema) and isinstance(given or {}, dict):
                yield from _faults(inner, given or {}, parts, f"{prefix}{name}.")


class _Unchanged(StrictSchema):
    """Another schema's fields apart from some, without its checks across fields."""

    def __init__(self, whole: StrictSchema, changed: Collection[str]) -> None:
        super().__init__()
        self._whole, self._changed = whole, changed

    def load(self, data: Json, **_: object) -> Json:  # type: ignore[override]
        known, errors = self._whole.load_fields, {}
        if unknown := {key: value for key, value in data.items() if key not in known}:
            try:
                self._whole.load(unknown)
            except ValidationError as error:
                errors = {k: v for k, v in error.messages_dict.items() if k not in known}
        for name, field in known.items():
            try:
                if name not in self._changed:
                    value = data.get(name)
                    field.deserialize(fields.missing_ if value is None else value, name, data)
            except ValidationError as error:
                errors[name] = error.messages  # type: ignore[assignment]
        if errors:
            raise ValidationError(errors)
        return data
