"""Many cases as one job: sending them, a table to start from, and their plot."""

from typing import Literal

from flask import Blueprint, Response, request

from tribohub_api.answers import NPZ_TYPE, StatusSchema
from tribohub_api.backend import backend
from tribohub_api.batch_answers import TABLE_TYPES, attachment, npz_response
from tribohub_api.batch_requests import (
    BatchPlotQuerySchema,
    BatchQuerySchema,
    BatchSchema,
    TemplateQuerySchema,
    given,
    read_batch,
)
from tribohub_api.job_answers import require_results
from tribohub_api.named import process_named
from tribohub_api.openapi import Answer, documented
from tribohub_api.orders import created, order_from
from tribohub_api.preferences import asked_wait
from tribohub_api.problems import ProblemError
from tribohub_services import batches, jobs
from tribohub_services.batches.case_results import CaseResults
from tribohub_services.jobs import Job

blueprint = Blueprint("batches", __name__)

_TEMPLATE_QUERY, _PLOT_QUERY = TemplateQuerySchema(), BatchPlotQuerySchema()
_PLOT_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_NO_PROCESS = "There is no such process."
_NO_RESULTS: dict[int, Answer] = {
    404: "no-such-job, not-a-batch, or result-not-ready while the batch waits or runs.",
    410: "The batch was dismissed.",
}
_NO_PLOT = _NO_RESULTS | {422: "The query is invalid, or no case has that output."}


@blueprint.post("/processes/<process_id>/batch")
@documented(
    {
        201: ("The job, to be polled at the address in Location.", StatusSchema),
        400: "The body broke off, or is JSON that is not valid or is nested too deeply.",
        404: _NO_PROCESS,
        413: "The body is too large.",
        422: "invalid-input, for a fault of the whole batch; or idempotency-key-reused.",
        429: "too-many-requests, or queue-full.",
    },
    query=BatchQuerySchema,
    body=BatchSchema,
    takes_file=True,
    waits=True,
)
def send(process_id: str) -> Response:
    """Send up to 10,000 cases

    The body is a CSV or xlsx table with a row for each case, or JSON with a sweep. A case that is
    invalid or has no solution fails alone.
    """
    process, wait, services = process_named(process_id), asked_wait(), backend()
    body, plan = read_batch(process)
    order = order_from(process, body)
    job = batches.submit_batch(services.engine, services.broker, order, plan, services.limits)
    return created(services.waiting_room.wait(job, wait or 0.0))


@blueprint.get("/processes/<process_id>/template")
@documented(
    {
        200: ("The example as one case.", tuple(TABLE_TYPES.values())),
        404: _NO_PROCESS,
        422: "The query is invalid.",
    },
    query=TemplateQuerySchema,
)
def template(process_id: str) -> Response:
    """A table of cases to start from"""
    process = process_named(process_id)
    form = _TEMPLATE_QUERY.read(given(request.args), whole="query")["f"]
    named = f'attachment; filename="{process.id}.{form}"'
    return attachment(batches.template(process, form), TABLE_TYPES[form], named)


@blueprint.get("/jobs/<job_id>/batch-plot.svg")
@documented({200: ("The plot.", ("image/svg+xml",)), **_NO_PLOT}, query=BatchPlotQuerySchema)
def svg_plot(job_id: str) -> Response:
    """One output of a batch against the input that varies, as SVG"""
    return _plot(job_id, "svg")


@blueprint.get("/jobs/<job_id>/batch-plot.png")
@documented({200: ("The plot.", ("image/png",)), **_NO_PLOT}, query=BatchPlotQuerySchema)
def png_plot(job_id: str) -> Response:
    """One output of a batch against the input that varies, as PNG"""
    return _plot(job_id, "png")


@blueprint.get("/jobs/<job_id>/cases/<number>.npz")
@documented({200: ("As a single job's.", (NPZ_TYPE,)), **_NO_RESULTS})
def arrays(job_id: str, number: str) -> Response:
    """Every number and array of one case of a batch, counted from 1"""
    job = _ended_batch(job_id)
    is_number = number.isascii() and number.isdigit() and len(number) < 10
    download = CaseResults(backend().engine, job).npz(int(number)) if is_number else None
    if download is None:
        detail = f"No case of this number has results. The batch has cases 1 to {job.cases}."
        raise ProblemError(404, "no-such-case", detail)
    return npz_response(download, job, f"{number}.npz")


@blueprint.app_errorhandler(batches.TooManyWaitingError)
def _queue_full(error: batches.TooManyWaitingError) -> Response:
    return ProblemError(429, "queue-full", str(error), retry_after=10).response()


def _plot(job_id: str, form: Literal["svg", "png"]) -> Response:
    query = _PLOT_QUERY.read(given(request.args), whole="query")
    table = batches.CaseTable(backend().engine, _ended_batch(job_id))
    drawn = batches.plotted(table, query.get("output"), form, query["units"], query.get("input"))
    return Response(drawn, mimetype=_PLOT_TYPES[form])


def _ended_batch(job_id: str) -> Job:
    job = jobs.get(backend().engine, job_id)
    if job.cases is None:
        raise ProblemError(404, "not-a-batch", "This is a single job, with no table of cases.")
    require_results(job)
    return job
