"""One number for a spreadsheet's cell, by GET alone."""

import re
from typing import Any

import numpy as np
from flask import Blueprint, Response, request

from tribohub_api.access import owner
from tribohub_api.backend import backend
from tribohub_api.job_answers import job_url, require_results
from tribohub_api.named import process_named
from tribohub_api.openapi import documented
from tribohub_api.preferences import asked_wait
from tribohub_api.problems import ProblemError
from tribohub_services.inputs.dotted import nested
from tribohub_services.schemas import InvalidRequestError, StrictSchema, Text
from tribohub_services.single_value import Wanted
from tribohub_services.solved import Solved
from tribohub_services.submission import Order, submit
from tribohub_services.tables import UNFINISHED

blueprint = Blueprint("value", __name__, url_prefix="/processes")

_USUAL_WAIT = 20.0


class _Query(StrictSchema):
    output = Text(
        "The output's dotted name, with [N] for an item of a list; or `warnings` for their count. "
        "Every key that is not listed here is an input's dotted name.",
        required=True,
    )
    unit = Text("The answer's unit; SI if it is left out.")
    label = Text("Your own name for the job.")
    key = Text("A key of the role calculate, for a caller that cannot set headers.")
    wait = Text("Seconds.")


_QUERY = _Query()


@blueprint.get("/<process_id>/value")
@documented(
    {
        200: ("The number, at full precision, with a decimal point and no unit.", None),
        404: "There is no such process.",
        410: "The job was dismissed while this request waited.",
        422: "invalid-input; job-failed; or no-value, where the output is null.",
        500: "job-failed, through a fault of the server.",
        503: "still-solving: ask again. Or the database cannot be reached.",
    },
    query=_Query,
    waits=True,
)
def value(process_id: str) -> Response:
    """One output as plain text

    For Excel's WEBSERVICE. It waits up to 20 s, and answers 200 only with the number.
    """
    process, wait, given = process_named(process_id), asked_wait(), _arguments()
    query = _QUERY.read({name: given.pop(name, None) or None for name in _QUERY.fields}, "query")
    wanted = Wanted.of(process, query["output"], query.get("unit"))
    services = backend()
    order = Order(process, nested(given), label=query.get("label"), owner=owner())
    job = submit(services.engine, services.broker, order, services.limits)
    job = services.waiting_room.wait(job, _USUAL_WAIT if wait is None else wait)
    if job.status in UNFINISHED:
        detail = f"The job is {job.status}, at {job.progress} %. Ask again to get its result."
        raise ProblemError(503, "still-solving", detail, jobID=job.id)
    require_results(job)
    with Solved(services.engine, job) as solved:
        number, warnings = wanted.number_in(solved), solved.report["warnings"]
    if number is None:
        detail = f"{query['output']} has no value for these inputs."
        raise ProblemError(422, "no-value", detail, jobID=job.id)
    response = Response(np.format_float_positional(number, trim="0"), mimetype="text/plain")
    response.headers["Link"] = f'<{job_url(job)}>; rel="monitor"'
    if warnings:
        response.headers["Tribohub-Warnings"] = ", ".join(one["code"] for one in warnings)
    return response


@blueprint.after_request
def _never_stale(response: Response) -> Response:
    response.cache_control.no_store = True
    return response


def _arguments() -> dict[str, Any]:
    """Without `_`, which clients add to get past a cache."""
    if repeated := [name for name, values in request.args.lists() if len(values) > 1]:
        raise InvalidRequestError({repeated[0][:100]: ["This is given twice. Keep one."]})
    # A plus that was not encoded arrives as a space, and Excel writes large numbers as 2E+11.
    return {
        name: re.sub(r"(?<=[0-9][Ee]) (?=[0-9])", "+", text) if name not in _QUERY.fields else text
        for name, text in request.args.items()
        if name != "_"
    }
