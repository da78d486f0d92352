"""An object in which one field, the tag, says which other fields it has."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.declaration import Inputs
from tribohub_services.json_schemas import json_schema
from tribohub_services.schemas import Json, suggestion


class Tagged(fields.Field[Json]):
    """`what` is the tag's meaning with its article, as in "a viscosity model"."""

    def __init__(
        self, tag: str, what: str, schemas: Mapping[str, Inputs], description: str
    ) -> None:
        super().__init__(required=True, metadata={"description": description})
        self.tag, self.what, self.schemas = tag, what, schemas

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json:
        if not isinstance(value, dict):
            raise ValidationError(f"This is not a {attr}. {self.metadata['description']}")
        typed = value.get(self.tag)
        name = typed.strip().casefold() if isinstance(typed, str) else ""
        if name not in self.schemas:
            advice = f"Name {self.what}. {suggestion(name, self.schemas)}"
            raise ValidationError({self.tag: [advice]})
        loaded: Json = self.schemas[name].load(value | {self.tag: name})
        return loaded

    def json_schema(self) -> Json:
        choices = []
        for name, schema in self.schemas.items():
            described = json_schema(schema)
            described["properties"][self.tag]["enum"] = [name]
            choices.append(described)
        return {"oneOf": choices}
