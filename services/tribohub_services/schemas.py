"""Marshmallow parts for reading requests, with errors that say what to change."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, ClassVar

from marshmallow import EXCLUDE, Schema, ValidationError, fields

from tribohub_services.quantities.kinds import RATIO, Kind
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import read_quantity, unit_size

Json = dict[str, Any]

_MOST_ERRORS = 50


class InvalidRequestError(Exception):
    """`errors` maps each dotted field name to what is wrong with it."""

    def __init__(self, errors: dict[str, list[str]]) -> None:
        super().__init__(" ".join(f"{field}: {texts[0]}" for field, texts in errors.items()))
        self.errors = errors


class StrictSchema(Schema):
    """Refuses an unknown field by naming the nearest known one. A null counts as left out."""

    refused: ClassVar[Mapping[str, str]] = {}
    """Names that a user may well try, each with the reason that it is not taken."""

    class Meta:
        unknown = EXCLUDE

    def load(self, data: Any, **options: Any) -> Any:
        names = [field.data_key or name for name, field in self.load_fields.items()]
        if not isinstance(data, Mapping):
            raise ValidationError(f"Give an object with the fields {', '.join(names)}.")
        errors: Json = {
            _printable(key): [self.refused.get(key) or f"Unknown field. {suggestion(key, names)}"]
            for key in [key for key in data if key not in names][:_MOST_ERRORS]
            if data[key] is not None or key not in self.refused
        }
        try:
            loaded = super().load({k: v for k, v in data.items() if v is not None}, **options)
        except ValidationError as error:
            raise ValidationError(errors | error.messages_dict) from None
        if errors:
            raise ValidationError(errors)
        return loaded

    def on_bind_field(self, field_name: str, field_obj: "fields.Field[Any]") -> None:
        # Marshmallow reads a message as a format string.
        wanted = field_obj.metadata.get("description", "").replace("{", "{{").replace("}", "}}")
        field_obj.error_messages["required"] = f"This field is required. {wanted}".strip()

    def read(self, data: object, whole: str) -> Json:
        """The loaded data. An error in no one field is reported under the name `whole`."""
        try:
            loaded: Json = self.load(data)
        except ValidationError as error:
            errors: dict[str, list[str]] = {}
            for path, text in _flattened(error.messages, ()):
                if len(errors) < _MOST_ERRORS:
                    errors.setdefault(".".join(path) or whole, []).append(text)
            raise InvalidRequestError(errors) from None
        return loaded


class Quantity(fields.Field[float]):
    """A number in SI, or text with a unit."""

    def __init__(self, kind: Kind, description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description, "unit": kind.si}, **options)
        self.kind = kind

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float:
        try:
            return read_quantity(value, self.kind)
        except QuantityError as error:
            raise ValidationError(str(error)) from None

    def json_schema(self) -> Json:
        example = {} if self.kind is RATIO else {"example": self.kind.example}
        return {"oneOf": [{"type": "number"}, {"type": "string", **example}]}


class Count(fields.Field[int]):
    """A whole number, which a spreadsheet may send as 5.0 or "5"."""

    def __init__(self, description: str, *, least: int = 1, **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)
        self.least = least

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> int:
        number = Quantity(RATIO, "").deserialize(value)
        if number < self.least or number % 1:
            raise ValidationError(f"Give a whole number of at least {self.least}, not {number:g}.")
        return int(number)

    def json_schema(self) -> Json:
        return {"type": "integer", "minimum": self.least}


class Switch(fields.Boolean):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(
            error_messages={"invalid": "Give true or false."},
            metadata={"description": description},
            **options,
        )


class Choice(fields.Field[str]):
    """One of a few words, in any letter case."""

    def __init__(self, choices: Iterable[str], description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)
        self.choices = list(choices)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> str:
        word = value.strip().casefold() if isinstance(value, str) else ""
        if word not in self.choices:
            raise ValidationError(f"This is not a choice. {suggestion(word, self.choices)}")
        return word

    def json_schema(self) -> Json:
        return {"type": "string", "enum": self.choices}


class Text(fields.String):
    """A user's own words, kept as they are."""

    LONGEST = 200

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> str:
        # A spreadsheet sends a part number or a revision as a number when it can.
        text = str(value) if type(value) is int else value
        if not isinstance(text, str):
            raise ValidationError("Give text, in quotes.")
        if len(text) > self.LONGEST:
            raise ValidationError(f"Give at most {self.LONGEST} characters, not {len(text)}.")
        if any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
            raise ValidationError("The text holds a NUL or half a surrogate pair. Remove it.")
        return text


class Unit(Text):
    """A unit of one kind, on its own."""

    def __init__(self, kind: Kind, description: str, **options: Any) -> None:
        super().__init__(description, **options)
        self.kind = kind

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> str:
        unit = super()._deserialize(value, attr, data, **kwargs)
        try:
            unit_size(unit, self.kind)
        except QuantityError as error:
            raise ValidationError(str(error)) from None
        return unit


def suggestion(name: str, choices: Iterable[str]) -> str:
    known = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(name[:100].strip().casefold(), known, n=2)
    if near:
        return f"Did you mean {' or '.join(known[word] for word in near)}?"
    return f"Use one of {', '.join(known.values())}."


def _printable(key: str) -> str:
    return key[:100].encode(errors="replace").decode()


def _flattened(messages: object, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            if isinstance(key, int):
                yield from ((path, f"Item {key + 1}: {text}") for _, text in _flattened(inner, ()))
            else:
                yield from _flattened(inner, path if key == "_schema" else (*path, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from _flattened(inner, path)
    else:
        yield path, str(messages)
