"""Reading a batch from a request: a table's bytes, a form that holds one, or JSON."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, cast

from flask import request
from marshmallow import ValidationError, fields, validates_schema

from tribohub_api.backend import backend
from tribohub_api.file_bodies import file_body
from tribohub_api.problems import ProblemError
from tribohub_api.requests import ExecutionSchema
from tribohub_services.batches import Plan, from_sweep, from_table
from tribohub_services.display import SYSTEMS
from tribohub_services.documents import DocumentError, read_json
from tribohub_services.processes import Process
from tribohub_services.schemas import Choice, InvalidRequestError, Json, StrictSchema, Text
from tribohub_services.uploads import uses
from tribohub_services.uploads.reading import NoSuchUploadError, open_upload

_MOST_IN_MEMORY = 1 << 20
_OF_REFERENCE = {"reference": "part_number", "system": "system", "revision": "revision"}
_NO_PATHS = {"file": uses.NO_PATHS, "table": uses.NO_PATHS}


class _TableOptions(StrictSchema):
    sheet = Text("A workbook's sheet, by its name or its number from 1, if several hold a table.")
    decimal_mark = Choice(".,", "Needed only if a number such as 1,500 leaves it in doubt.")


class BatchSchema(ExecutionSchema, _TableOptions):
    refused = _NO_PATHS

    inputs = fields.Dict(
        load_default=dict,
        error_messages={"invalid": "Give an object that holds the inputs that all cases share."},
        metadata={"description": "The inputs that all cases share."},
    )
    sweep = fields.Dict(
        error_messages={"invalid": "Give an object that holds the values of each swept input."},
        metadata={
            "description": "For each dotted input, a list of values or {start, stop, count}. The "
            "cases are every combination, and the first input varies slowest."
        },
    )
    upload = Text("Instead of sweep: the id that POST /uploads gave a table of cases.")

    @validates_schema
    def _one_kind(self, data: Json, **_: Any) -> None:
        if "sweep" in data:
            for name in data.keys() & {"upload", "sheet", "decimal_mark"}:
                raise ValidationError("This is for a table. Give it or sweep; not both.", name)


class BatchQuerySchema(_TableOptions):
    """What goes beside a table's bytes. A form may hold the same as fields."""

    label = Text("Your own name for the batch.")
    reference = Text("The number of the part that it belongs to.")
    system = Text("The system that holds the part.")
    revision = Text("The part's revision.")
    subscriber = fields.String(metadata={"description": "Is sent a POST when the batch ends."})
    inputs = fields.String(metadata={"description": "The inputs that all cases share, as JSON."})
    name = Text("The file's name. It is the label, if none is given.")
    wait = fields.String()


class TemplateQuerySchema(StrictSchema):
    f = Choice(("csv", "xlsx"), "The workbook also lists every input.", load_default="csv")


class BatchPlotQuerySchema(StrictSchema):
    output = Text("A single number of the results, by its dotted name. By default, the main one.")
    input = Text("The input along x, or case. By default, the one with most values.")
    units = Choice(SYSTEMS, "SI with prefixes, or US customary.", load_default="si")


_BATCH, _QUERY = BatchSchema(), BatchQuerySchema()


def given(arguments: Mapping[str, str]) -> dict[str, str]:
    """Without empty ones, and without `_`, which clients add to get past a cache."""
    return {key: value for key, value in arguments.items() if value and key != "_"}


def read_batch(process: Process) -> tuple[Json, Plan]:
    """The members of an execution's body, and the cases."""
    with _spooled() as file:
        beside = _members(
            _QUERY.read(given(request.form if _is_form() else {}) | given(request.args), "query")
        )
        is_json = _is_json(file)
        body = _BATCH.read(beside | (_document(file) if is_json else {}), whole="body")
        options = body.get("sheet"), body.get("decimal_mark")
        if not is_json:
            return body, from_table(process, file, *options)
    if "sweep" in body:
        return body, from_sweep(process, body["sweep"])
    if "upload" not in body:
        hint = 'Give sweep, as in {"load": ["1 kN", "2 kN"]}; or upload; or a table as the body.'
        raise InvalidRequestError({"sweep": [hint]})
    try:
        with open_upload(backend().engine, body["upload"].strip().lower()) as uploaded:
            return body, from_table(process, uploaded, *options)
    except NoSuchUploadError as error:
        raise InvalidRequestError({"upload": [str(error)]}) from None


def _is_form() -> bool:
    return request.mimetype == "multipart/form-data"


@contextmanager
def _spooled() -> Iterator[BinaryIO]:
    with SpooledTemporaryFile(_MOST_IN_MEMORY) as file:
        for chunk in file_body()[1]:
            file.write(chunk)
        yield cast(BinaryIO, file)


def _is_json(file: BinaryIO) -> bool:
    """By its content: curl and others send any body under any type."""
    file.seek(0)
    start = file.read(4096)
    text = start.decode(json.detect_encoding(start), errors="ignore").lstrip("\ufeff \t\r\n")
    return text.startswith("{") and not text.startswith("{\\rtf")


def _document(file: BinaryIO) -> Json:
    limits = backend().limits
    most = int(limits.body_mb * 2**20)
    file.seek(0)
    if len(data := file.read(most + 1)) > most:
        detail = f"The limit on a JSON body is {limits.body_mb:g} MB, or {most} bytes."
        raise ProblemError(413, "request-entity-too-large", detail)
    return {
        key: value for key, value in read_json(data, limits.nesting).items() if value is not None
    }


def _members(query: Json) -> Json:
    """The query as a JSON body would give it."""
    members: Json = {key: query[key] for key in ("label", "sheet", "decimal_mark") if key in query}
    if "name" in query:
        members.setdefault("label", query["name"])
    if reference := {own: query[key] for key, own in _OF_REFERENCE.items() if key in query}:
        members["reference"] = reference
    for key in query.keys() & {"inputs", "subscriber", "reference"}:
        if key == "inputs" or query[key].lstrip().startswith("{"):
            try:
                members[key] = read_json(query[key].encode(), backend().limits.nesting)
            except DocumentError as error:
                raise InvalidRequestError({key: [f"This is not valid JSON. {error}"]}) from None
        else:
            members.setdefault(key, query[key])
    return members
