"""The calculations on offer, and sending one."""

from flask import Blueprint, Response, url_for

from tribohub_api import preferences
from tribohub_api.answers import ProcessListSchema, ProcessSchema, ResultsSchema, StatusSchema
from tribohub_api.backend import backend
from tribohub_api.bodies import json_body
from tribohub_api.job_answers import results_response
from tribohub_api.named import process_named
from tribohub_api.openapi import documented
from tribohub_api.orders import created, order_from
from tribohub_api.requests import ExecutionSchema
from tribohub_services.exports.spreadsheets import CSV_TYPE
from tribohub_services.json_schemas import json_schema
from tribohub_services.processes import PROCESSES, Process
from tribohub_services.schemas import Json
from tribohub_services.status import link
from tribohub_services.submission import submit
from tribohub_services.tables import UNFINISHED

blueprint = Blueprint("processes", __name__, url_prefix="/processes")

_EXECUTE = "http://www.opengis.net/def/rel/ogc/1.0/execute"
_EXECUTION = ExecutionSchema()


@blueprint.get("")
@documented({200: ("Every process.", ProcessListSchema)})
def listing() -> Json:
    """List the calculations"""
    return {
        "processes": [_summary(process) for process in PROCESSES.values()],
        "links": [link(url_for(".listing", _external=True), "self", "This list")],
    }


@blueprint.get("/<process_id>")
@documented({200: ("The process.", ProcessSchema), 404: "There is no such process."})
def describe(process_id: str) -> Json:
    """Describe a calculation: its inputs and outputs with their units, and an example"""
    process = process_named(process_id)
    inputs, outputs = json_schema(process.inputs), json_schema(process.outputs)
    return _summary(process) | {
        "inputs": {
            name: _member(name, schema)
            | {"minOccurs": int(name in inputs.get("required", ())), "maxOccurs": 1}
            for name, schema in inputs["properties"].items()
        },
        "outputs": {name: _member(name, schema) for name, schema in outputs["properties"].items()},
        "example": process.example,
    }


@blueprint.post("/<process_id>/execution")
@documented(
    {
        200: ("The results, which were ready in time.", ResultsSchema),
        201: ("The job, to be polled at the address in Location.", StatusSchema),
        400: "The body is not JSON, or is nested too deeply.",
        410: "The job was dismissed while this request waited.",
        413: "The body is too large.",
        422: "invalid-input or idempotency-key-reused, and no job was made; or job-failed, for "
        "inputs with no solution or past a limit.",
        429: "too-many-requests, or queue-full.",
        500: "job-failed, through a fault of the server.",
    },
    waits=True,
)
def execute(process_id: str) -> Response:
    """Send a calculation

    Waits up to 3 s for the results, or as long as Prefer says, and otherwise answers with the job.
    """
    process, wait = process_named(process_id), preferences.asked_wait()
    order = order_from(process, _EXECUTION.read(json_body(), whole="body"))
    services = backend()
    job = submit(services.engine, services.broker, order, services.limits)
    at_once = wait is None and preferences.wants_async()
    if not at_once:
        job = services.waiting_room.wait(job, preferences.USUAL_WAIT if wait is None else wait)
        if job.status not in UNFINISHED:
            return results_response(job)
    return created(job)


def _summary(process: Process) -> Json:
    url = url_for(".describe", process_id=process.id, _external=True)
    return {
        "id": process.id,
        "version": process.version,
        "title": process.title,
        "description": process.description,
        "jobControlOptions": ["sync-execute", "async-execute", "dismiss"],
        "outputTransmission": ["value"],
        "links": [
            link(url, "self", "The process"),
            link(f"{url}/execution", _EXECUTE, "Send a calculation"),
            link(f"{url}/batch", "batch", "Send many cases"),
            link(f"{url}/template", "template", "A table of cases to start from", CSV_TYPE),
        ],
    }


def _member(name: str, schema: Json) -> Json:
    return {
        "title": name.replace("_", " ").capitalize(),
        "description": schema["description"],
        **({"unit": schema["x-unit"]} if "x-unit" in schema else {}),
        "schema": schema,
    }
