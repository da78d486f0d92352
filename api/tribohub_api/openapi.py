"""The OpenAPI document, from the routes' own notes and the marshmallow schemas."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

from flask import Flask
from marshmallow import Schema

from tribohub_api import problems
from tribohub_api.access import PUBLIC
from tribohub_api.answers import RESULT_FILE_TYPES, BatchResultsSchema, ProblemSchema, ResultsSchema
from tribohub_api.requests import LONGEST_IDEMPOTENCY_KEY, ExecutionSchema
from tribohub_services.json_schemas import OPENAPI_VERSION, json_schema
from tribohub_services.processes import PROCESSES, Process
from tribohub_services.schemas import Json

SUMMARY = "A team's shared server for contact mechanics and lubrication."

_View = TypeVar("_View", bound=Callable[..., Any])

Answer = tuple[str, type[Schema] | tuple[str, ...] | None] | str
"""What a status code means, and the body's schema, a file's media types, or None for text.

Alone, it means a problem.
"""

_ANYWHERE = {
    400: "invalid-host; or foreign-host, on a server with no keys.",
    403: "foreign-origin or foreign-client, on a server with no keys.",
}
_GUARDED = {
    401: "The server has keys, and the request has no valid one.",
    403: "forbidden, for the key's role; or " + _ANYWHERE[403],
    429: "too-many-requests.",
    503: "The database cannot be reached.",
}
_FILE = {"schema": {"type": "string", "format": "binary"}}
_SECURITY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}


@dataclass(frozen=True)
class _Note:
    answers: Mapping[int, Answer]
    query: type[Schema] | None
    waits: bool
    takes_file: bool
    body: type[Schema] | None


_NOTES: dict[Callable[..., Any], _Note] = {}


def documented(
    answers: Mapping[int, Answer],
    *,
    query: type[Schema] | None = None,
    waits: bool = False,
    takes_file: bool = False,
    body: type[Schema] | None = None,
) -> Callable[[_View], _View]:
    """Puts a view in the document, with its docstring as summary and description.

    `body` is the JSON that it takes in place of a file.
    """

    def note(view: _View) -> _View:
        _NOTES[view] = _Note(answers, query, waits, takes_file, body)
        return view

    return note


def document(app: Flask) -> Json:
    paths: dict[str, Json] = {}
    components: Json = {}
    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if view not in _NOTES:
            continue
        (method,) = (rule.methods or set()) - {"HEAD", "OPTIONS"}
        path = rule.rule.replace("<job_id>", "{jobID}").replace("<process_id>", "{processID}")
        path = path.replace("<", "{").replace(">", "}")
        if path.endswith("/execution"):
            for process in PROCESSES.values():
                own = path.replace("{processID}", process.id)
                operation = _operation(rule.endpoint, own, view, components, [process])
                paths[own] = {"post": operation | _execution(process)}
        else:
            operation = _operation(rule.endpoint, path, view, components, [*PROCESSES.values()])
            paths.setdefault(path, {})[method.lower()] = operation
    return {
        "openapi": OPENAPI_VERSION,
        "info": {
            "title": "Tribohub",
            "version": version("tribohub"),
            "description": f"{SUMMARY} A quantity is a number in SI or text with a unit.",
        },
        "tags": [{"name": name} for name in ("processes", "jobs", "uploads", "presets")],
        "paths": paths,
        "components": {"schemas": components, "securitySchemes": _SECURITY_SCHEMES},
    }


def _operation(
    endpoint: str, path: str, view: Callable[..., Any], components: Json, processes: list[Process]
) -> Json:
    def named(name: str, schema: Json) -> Json:
        components[name] = schema
        return {"$ref": f"#/components/schemas/{name}"}

    note, responses, public = _NOTES[view], {}, endpoint in PUBLIC
    for status, answer in sorted(
        {**_ANYWHERE, **({} if public else _GUARDED), **note.answers}.items()
    ):
        meaning, schema = (answer, ProblemSchema) if isinstance(answer, str) else answer
        if isinstance(schema, tuple):
            responses[str(status)] = {
                "description": meaning,
                "content": dict.fromkeys(schema, _FILE),
            }
            continue
        if schema is None:
            body: Json = {"type": "string"}
        elif schema is ResultsSchema:
            choices = [named(f"{process.id}-results", _results(process)) for process in processes]
            if len(choices) > 1:
                choices.append(named("BatchResults", json_schema(BatchResultsSchema())))
            body = {"oneOf": choices} if len(choices) > 1 else choices[0]
        else:
            body = named(schema.__name__.removesuffix("Schema"), json_schema(schema()))
        media_type = problems.MEDIA_TYPE if schema is ProblemSchema else "application/json"
        content = {media_type if schema else "text/plain": {"schema": body}}
        if schema is ResultsSchema and note.query:
            content |= dict.fromkeys(RESULT_FILE_TYPES, _FILE)
        responses[str(status)] = {"description": meaning, "content": content}
    summary, _, description = (view.__doc__ or "").partition("\n\n")
    return {
        "operationId": endpoint.replace(".", "_"),
        "tags": [path.split("/")[1] if path.count("/") > 1 else endpoint.partition(".")[0]],
        "summary": summary,
        "description": " ".join(description.split()),
        "parameters": list(_parameters(path, note)),
        **({"requestBody": _file_body(note)} if note.takes_file else {}),
        "responses": responses,
        "security": [] if public else [{name: []} for name in _SECURITY_SCHEMES],
    }


def _file_body(note: _Note) -> Json:
    instead = {"application/json": {"schema": json_schema(note.body())}} if note.body else {}
    return {"required": True, "content": instead | {"application/octet-stream": _FILE}}


def _parameters(path: str, note: _Note) -> Iterator[Json]:
    for name in re.findall(r"{(\w+)}", path):
        choices = {"enum": list(PROCESSES)} if name == "processID" else {}
        yield {
            "name": name,
            "in": "path",
            "required": True,
            "schema": {"type": "string", **choices},
        }
    if note.query:
        query = json_schema(note.query())
        for name, schema in query["properties"].items():
            if name != "wait":
                meaning = schema.pop("description")
                described = {"description": meaning, "required": name in query.get("required", ())}
                yield {"name": name, "in": "query", **described, "schema": schema}
    if path.endswith(("/execution", "/batch")):
        yield {
            "name": "Idempotency-Key",
            "in": "header",
            "description": "Any text of your own, such as a UUID. Sent again with the same "
            "request, it gives the same job.",
            "schema": {"type": "string", "maxLength": LONGEST_IDEMPOTENCY_KEY},
        }
    if note.waits:
        yield {
            "name": "Prefer",
            "in": "header",
            "description": "`wait=N` waits up to N seconds, at most 60, for the job to end. On "
            "an execution, `respond-async` answers at once.",
            "schema": {"type": "string"},
        }
        yield {
            "name": "wait",
            "in": "query",
            "description": "The same as `Prefer: wait=N`, for clients that cannot set headers.",
            "schema": {"type": "number", "minimum": 0},
        }


def _execution(process: Process) -> Json:
    body = json_schema(ExecutionSchema())
    body["properties"]["inputs"] = json_schema(process.inputs)
    body["properties"]["process"]["enum"] = [process.id]
    content = {"schema": body, "example": {"inputs": process.example}}
    return {
        "operationId": "execute_" + process.id.replace("-", "_"),
        "summary": process.title,
        "requestBody": {
            "description": process.description,
            "required": True,
            "content": {"application/json": content},
        },
    }


def _results(process: Process) -> Json:
    outputs, common = json_schema(process.outputs), json_schema(ResultsSchema())
    return {
        "type": "object",
        "properties": outputs["properties"] | common["properties"],
        "required": outputs["required"] + common["required"],
    }
