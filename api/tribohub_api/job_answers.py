"""A job as HTTP: its status document, and its results or the reason that there are none."""

from dataclasses import asdict

from flask import Response, jsonify, url_for

from tribohub_api.answers import NPZ_TYPE, StatusSchema, link
from tribohub_api.backend import backend
from tribohub_api.problems import ProblemError
from tribohub_services.jobs import Job
from tribohub_services.schemas import Json
from tribohub_services.tables import Failure, Status

_RESULTS = "http://www.opengis.net/def/rel/ogc/1.0/results"
_STATUS = StatusSchema()


def job_url(job: Job) -> str:
    return url_for("jobs.status", job_id=job.id, _external=True)


def status_document(job: Job) -> Json:
    reference = _present(asdict(job.reference)) or None
    members = vars(job) | {"type": "process", "reference": reference, "links": _links(job)}
    document: Json = _STATUS.dump(_present(members))
    return document


def results_response(job: Job, form: str = "json") -> Response:
    if job.status is Status.SUCCESSFUL:
        response = _npz(job) if form == "npz" else _json(job)
        response.headers["Link"] = f'<{job_url(job)}>; rel="monitor"'
        return response
    about = {"jobID": job.id, "links": _links(job)}
    if job.status is Status.FAILED:
        status = 500 if job.failure is Failure.INTERNAL else 422
        raise ProblemError(status, "job-failed", job.message, failure=job.failure, **about)
    if job.status is Status.DISMISSED:
        raise ProblemError(410, "job-dismissed", "The job was dismissed.", **about)
    detail = f"The job is {job.status}, at {job.progress} %. Poll it, or send Prefer: wait=60."
    raise ProblemError(404, "result-not-ready", detail, **about)


def _json(job: Job) -> Response:
    report = backend().results.report(job)
    if "npz" in report:
        report["npz"]["href"] = f"{job_url(job)}/results?f=npz"
    return jsonify(report)


def _npz(job: Job) -> Response:
    download = backend().results.npz(job)
    response = Response(download.parts, mimetype=NPZ_TYPE)
    response.content_length = download.size
    response.headers["Content-Disposition"] = f'attachment; filename="{job.id}.npz"'
    return response


def _links(job: Job) -> list[Json]:
    links = [link(job_url(job), "self", "The job's status")]
    if job.status is not Status.DISMISSED:
        links.append(link(f"{job_url(job)}/results", _RESULTS, "The job's results"))
    return links


def _present(members: Json) -> Json:
    return {name: value for name, value in members.items() if value is not None}
