"""Marshmallow schemas as JSON Schema, in the dialect of OpenAPI 3.0 and without references."""

from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow.openapi import OpenAPIConverter
from marshmallow import Schema

from tribohub_services.schemas import Json, StrictSchema

OPENAPI_VERSION = "3.0.3"


class _Converter(OpenAPIConverter):
    def field2property(self, field: Any) -> Json:
        schema: Json = super().field2property(field)
        if hasattr(field, "json_schema"):
            schema |= field.json_schema()
        if "unit" in field.metadata:
            schema["x-unit"] = field.metadata["unit"]
        return schema

    def schema2jsonschema(self, schema: Any) -> Json:
        described: Json = super().schema2jsonschema(schema)  # type: ignore[no-untyped-call]
        described.pop("additionalProperties", None)
        if isinstance(schema, StrictSchema):
            described["additionalProperties"] = False
        return described


_CONVERTER = _Converter(OPENAPI_VERSION, lambda _: None, APISpec("", "", OPENAPI_VERSION))


def json_schema(schema: Schema, title: str | None = None) -> Json:
    """A `title` tells it from the other forms that one field takes."""
    return _CONVERTER.schema2jsonschema(schema) | ({"title": title} if title else {})
