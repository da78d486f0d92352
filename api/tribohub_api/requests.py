"""The schemas of what callers send, apart from each process's own inputs."""

import re
from datetime import UTC, date, datetime, time
from typing import Any, ClassVar

from marshmallow import ValidationError, fields, post_load, validates_schema
from marshmallow.validate import OneOf, Range

from tribohub_services.display import SYSTEMS
from tribohub_services.exports.files import MEDIA_TYPES
from tribohub_services.job_search import JobFilter
from tribohub_services.jobs import Reference
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import Choice, Json, StrictSchema, Text, suggestion
from tribohub_services.tables import Status
from tribohub_services.webhooks import receivers
from tribohub_services.webhooks.outbox import EVENTS

LONGEST_PAGE = 1000
LONGEST_IDEMPOTENCY_KEY = 255


class _ReferenceSchema(StrictSchema):
    system = Text("The system that holds the part, such as a PLM system's name.")
    part_number = Text("The part's number.")
    revision = Text("The part's revision.")

    def load(self, data: Any, **options: Any) -> Any:
        alone = isinstance(data, str | int)
        return Reference(**super().load({"part_number": data} if alone else data, **options))


def _uri(description: str) -> fields.String:
    def check(uri: str) -> None:
        try:
            receivers.split(uri)
        except ValueError as error:
            raise ValidationError(str(error)) from None

    return fields.String(validate=check, metadata={"description": description})


class _SubscriberSchema(StrictSchema):
    class Meta(StrictSchema.Meta):
        include: ClassVar = {
            name: _uri(f"Is sent a POST when the job is {' or '.join(statuses)}.")
            for name, statuses in EVENTS.items()
        }

    def load(self, data: Any, **options: Any) -> Any:
        both = {"successUri": data, "failedUri": data}
        return super().load(both if isinstance(data, str) else data, **options)


class ExecutionSchema(StrictSchema):
    inputs = fields.Dict(
        required=True,
        error_messages={"invalid": "Give an object that holds the process's inputs."},
        metadata={"description": "The process's inputs go in it."},
    )
    process = fields.String(
        metadata={"description": "If given, this process: so a file for `tribohub run` is a body."}
    )
    label = Text("Your own name for the job.")
    reference = fields.Nested(
        _ReferenceSchema, metadata={"description": "The part that the job belongs to."}
    )
    subscriber = fields.Nested(
        _SubscriberSchema,
        metadata={"description": "Where to send signed webhooks. An admin must allow each host."},
    )
    response = fields.String(
        validate=OneOf(("raw", "document")),
        metadata={"description": "Taken for OGC clients. The results are one JSON object."},
    )
    outputs = fields.Dict(
        metadata={"description": "Taken for OGC clients. The results hold every output."}
    )

    @post_load
    def _unwrap(self, data: Json, **_: Any) -> Json:
        """OGC clients send an input that is an object as {"value": object}."""
        return data | {
            "inputs": {name: _unqualified(value) for name, value in data["inputs"].items()}
        }


def _unqualified(value: object) -> object:
    if isinstance(value, dict) and value.keys() - {"mediaType"} == {"value"}:
        return value["value"]
    return value


class _Choices(fields.Field[list[str]]):
    """One or more of `choices`, with commas between them."""

    def __init__(self, choices: list[str], **options: Any) -> None:
        description = f"One or more of {', '.join(choices)}, with commas between them."
        super().__init__(metadata={"description": description}, **options)
        self.choices = choices

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> list[str]:
        chosen = [word.strip() for word in value.split(",")]
        for word in chosen:
            if word not in self.choices:
                raise ValidationError(f"{word[:60]!r} is unknown. {suggestion(word, self.choices)}")
        return chosen

    def json_schema(self) -> Json:
        return {"type": "string"}


class _Interval(fields.Field[tuple[datetime | None, datetime | None]]):
    def _deserialize(
        self, value: Any, attr: str | None, data: Any, **kwargs: Any
    ) -> tuple[datetime | None, datetime | None]:
        start, slash, end = value.partition("/")
        try:
            return _instant(start, time.min), _instant(end if slash else start, time.max)
        except (ValueError, OverflowError):
            raise ValidationError(
                "Give a day, as in 2026-03-01, or an interval, as in 2026-03-01T08:00:00Z/.."
            ) from None

    def json_schema(self) -> Json:
        return {"type": "string"}


def _instant(text: str, time_of_day: time) -> datetime | None:
    if text in ("", ".."):
        return None
    if len(text) <= len("2026-03-01"):
        return datetime.combine(date.fromisoformat(text), time_of_day, UTC)
    # A plus sign that was not escaped arrives as a space.
    instant = datetime.fromisoformat(re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)", r"\1+", text))
    return (instant if instant.tzinfo else instant.replace(tzinfo=UTC)).astimezone(UTC)


class JobQuerySchema(StrictSchema):
    process_ids = _Choices(list(PROCESSES), data_key="processID")
    statuses = _Choices([status.value for status in Status], data_key="status")
    created = _Interval(
        data_key="datetime",
        metadata={"description": "When it was created: a day, or START/END with .. for no bound."},
    )
    label = Text("The job's label, exactly.")
    owner = Text("Who sent the job. A job sent without a key has no owner.")
    part_number = Text("The reference's part number, exactly.", data_key="reference")
    system = Text("The reference's system, exactly.")
    revision = Text("The reference's revision, exactly.")
    limit = fields.Integer(
        load_default=100,
        validate=Range(min=1),
        metadata={"description": f"Jobs on a page; above {LONGEST_PAGE} counts as that."},
    )
    after = Text("The last job of the page before; the `next` link holds it.")
    type = _Choices(["process"])
    f = _Choices(["json"])

    @post_load
    def _as_filter(self, data: Json, **_: Any) -> Json:
        part = Reference(*(data.pop(name, None) for name in ("system", "part_number", "revision")))
        limit = min(data.pop("limit"), LONGEST_PAGE)
        wanted = {name: value for name, value in data.items() if name not in ("type", "f")}
        return {"wanted": JobFilter(reference=part, **wanted), "limit": limit}


class UploadQuerySchema(StrictSchema):
    name = Text("Your own name for the file. Its content alone decides how it is read.")


class ResultsQuerySchema(StrictSchema):
    f = Choice(
        ("json", "npz", *MEDIA_TYPES),
        "npz is numpy's file of every number and array, by its dotted name; csv and xlsx are "
        "tables; pdf is the calculation record. A batch has no pdf.",
        load_default="json",
    )
    units = Choice(SYSTEMS, "For csv, xlsx and pdf. The others are in SI.", load_default="si")
    wait = fields.String()

    @validates_schema
    def _has_these_units(self, data: Json, **_: Any) -> None:
        if data["units"] != "si" and data["f"] not in MEDIA_TYPES:
            hint = f"The {data['f']} form is always in SI. For US units, give f=csv, xlsx or pdf."
            raise ValidationError({"units": [hint]})
