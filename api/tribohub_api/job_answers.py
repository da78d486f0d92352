"""A job as HTTP: its address, and its results or the reason that there are none."""

from itertools import chain

from flask import Response, request

from tribohub_api.answers import NPZ_TYPE
from tribohub_api.attachments import disposition
from tribohub_api.backend import backend
from tribohub_api.batch_answers import batch_response
from tribohub_api.problems import ProblemError
from tribohub_services import results
from tribohub_services.display import System
from tribohub_services.exports.files import MEDIA_TYPES, exported
from tribohub_services.jobs import Job
from tribohub_services.schemas import Json
from tribohub_services.status import job_links
from tribohub_services.tables import Failure, Status


def jobs_url() -> str:
    return f"{request.scheme}://{request.host}{request.script_root}/jobs"


def job_url(job: Job) -> str:
    return f"{jobs_url()}/{job.id}"


def results_response(job: Job, form: str = "json", system: System = "si") -> Response:
    require_results(job)
    url = job_url(job)
    if job.cases is not None:
        response = batch_response(job, form, system)
    elif form in MEDIA_TYPES:
        response = _file(job, form, system)
    else:
        response = _npz(job) if form == "npz" else _json(job, url)
    response.headers["Link"] = f'<{url}>; rel="monitor"'
    return response


def require_results(job: Job) -> None:
    """Raises the reason that a job has none."""
    if job.status is Status.SUCCESSFUL:
        return
    about: Json = {"jobID": job.id, "links": job_links(job, job_url(job))}
    if job.status is Status.FAILED:
        status = 500 if job.failure is Failure.INTERNAL else 422
        raise ProblemError(status, "job-failed", job.message, **about, failure=job.failure)
    if job.status is Status.DISMISSED:
        raise ProblemError(410, "job-dismissed", "The job was dismissed.", **about)
    detail = f"The job is {job.status}, at {job.progress} %. Poll it, or send Prefer: wait=60."
    raise ProblemError(404, "result-not-ready", detail, **about)


def _json(job: Job, url: str) -> Response:
    report = results.report(backend().engine, job, f"{url}/results?f=npz")
    return Response(report + "\n", content_type="application/json")


def _file(job: Job, form: str, system: System) -> Response:
    parts = exported(backend().engine, job, form, system)
    # The first is made here, where a fault can still become an error's status.
    first = next(parts)
    response = Response(chain([first], parts), mimetype=MEDIA_TYPES[form])
    response.call_on_close(parts.close)
    if form != "csv":
        response.content_length = len(first)
    response.headers["Content-Disposition"] = disposition(job, form)
    return response


def _npz(job: Job) -> Response:
    download = results.npz(backend().engine, job)
    response = Response(download.parts, mimetype=NPZ_TYPE)
    response.content_length = download.size
    response.headers["Content-Disposition"] = f'attachment; filename="{job.id}.npz"'
    return response
