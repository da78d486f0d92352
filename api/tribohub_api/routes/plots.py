"""A job's plots, as SVG and PNG."""

from flask import Blueprint, Response, request
from marshmallow import fields

from tribohub_api.answers import LinkedSchema
from tribohub_api.backend import backend
from tribohub_api.job_answers import job_url, require_results
from tribohub_api.openapi import Answer, documented
from tribohub_api.problems import ProblemError
from tribohub_services import jobs
from tribohub_services.display import SYSTEMS
from tribohub_services.jobs import Job
from tribohub_services.presenting import (
    MEDIA_TYPES,
    Form,
    NoSuchPlotError,
    PlotInfo,
    plots_of,
    rendered,
)
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import Choice, Count, Json, StrictSchema
from tribohub_services.solved import Solved
from tribohub_services.status import link

blueprint = Blueprint("plots", __name__, url_prefix="/jobs")

_KEPT_SECONDS = 24 * 3600
# Opened in a tab of its own, an SVG is a document, and matplotlib's needs its inline styles.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_ANSWERS: dict[int, Answer] = {
    404: "no-such-job; no-such-plot; or result-not-ready while the job waits or runs.",
    410: "The job was dismissed.",
    422: "job-failed, for inputs with no solution or past a limit; or the query is invalid.",
    500: "job-failed, through a fault of the server.",
}


class PlotSchema(LinkedSchema):
    id = fields.String(required=True)
    title = fields.String(required=True)
    frames = fields.List(
        fields.String(),
        required=True,
        metadata={"description": "A caption for each value of `frame`; empty for a still."},
    )


class PlotListSchema(LinkedSchema):
    plots = fields.List(fields.Nested(PlotSchema), required=True)


class _Query(StrictSchema):
    units = Choice(SYSTEMS, "SI with engineering prefixes, or US customary.", load_default="si")
    frame = Count("One of the plot's frames, from 0. Left out, one picture sums them up.", least=0)


_QUERY = _Query()


@blueprint.get("/<job_id>/plots")
@documented({200: ("The plots that this job has.", PlotListSchema)} | _ANSWERS)
def listing(job_id: str) -> Json:
    """List a job's plots"""
    job, plots = _finished(job_id), []
    if _has_plots(job):
        with Solved(backend().engine, job) as solved:
            plots = plots_of(solved)
    url = f"{job_url(job)}/plots"
    links = [link(url, "self", "The job's plots"), link(job_url(job), "up", "The job's status")]
    return {"plots": [_described(plot, url) for plot in plots], "links": links}


@blueprint.get("/<job_id>/plots/<plot>.svg")
@documented({200: ("The plot.", (MEDIA_TYPES["svg"],))} | _ANSWERS, query=_Query)
def svg(job_id: str, plot: str) -> Response:
    """A plot as SVG"""
    return _picture(job_id, plot, "svg")


@blueprint.get("/<job_id>/plots/<plot>.png")
@documented({200: ("The plot.", (MEDIA_TYPES["png"],))} | _ANSWERS, query=_Query)
def png(job_id: str, plot: str) -> Response:
    """A plot as PNG"""
    return _picture(job_id, plot, "png")


@blueprint.after_request
def _only_pictures_are_kept(response: Response) -> Response:
    """A job that has no plots yet will have them later."""
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _finished(job_id: str) -> Job:
    job = jobs.get(backend().engine, job_id)
    require_results(job)
    return job


def _has_plots(job: Job) -> bool:
    return job.cases is None and job.process_id in PROCESSES


def _described(plot: PlotInfo, url: str) -> Json:
    links = [
        link(f"{url}/{plot.id}.{form}", "enclosure", f"As {form.upper()}", media_type)
        for form, media_type in MEDIA_TYPES.items()
    ]
    return {"id": plot.id, "title": plot.title, "frames": plot.frames, "links": links}


def _picture(job_id: str, plot: str, form: Form) -> Response:
    given = {name: text for name, text in request.args.items() if text and name != "_"}
    query, job = _QUERY.read(given, whole="query"), _finished(job_id)
    if not _has_plots(job):
        advice = "" if job.cases is None else f" A batch's is {job_url(job)}/batch-plot.{form}."
        raise ProblemError(404, "no-such-plot", f"This job has no such plot.{advice}")
    with Solved(backend().engine, job) as solved:
        try:
            picture = rendered(solved, plot, form, query["units"], query.get("frame"))
        except NoSuchPlotError as error:
            raise ProblemError(404, "no-such-plot", str(error)) from None
    response = Response(picture, mimetype=MEDIA_TYPES[form])
    response.headers["Cache-Control"] = f"private, max-age={_KEPT_SECONDS}"
    response.headers["Content-Security-Policy"] = _POLICY
    return response
