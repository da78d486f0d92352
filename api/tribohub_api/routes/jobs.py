"""Polling, listing and dismissing jobs."""

import logging
from urllib.parse import urlencode

from flask import Blueprint, Response, request

from tribohub_api.access import owner, require_right_to_dismiss
from tribohub_api.answers import JobListSchema, ResultsSchema, StatusSchema
from tribohub_api.backend import backend
from tribohub_api.job_answers import job_url, jobs_url, results_response
from tribohub_api.openapi import documented
from tribohub_api.preferences import asked_wait
from tribohub_api.requests import JobQuerySchema, ResultsQuerySchema
from tribohub_services import jobs
from tribohub_services.job_search import search
from tribohub_services.jobs import Job, NoSuchJobError
from tribohub_services.logs import about
from tribohub_services.schemas import InvalidRequestError, Json
from tribohub_services.status import link, status_document

blueprint = Blueprint("jobs", __name__, url_prefix="/jobs")

logger = logging.getLogger(__name__)

_JOB_QUERY, _RESULTS_QUERY = JobQuerySchema(), ResultsQuerySchema()
_NO_JOB = "There is no such job."
_BAD_QUERY = "The query is invalid."


@blueprint.get("")
@documented(
    {200: ("A page of jobs.", JobListSchema), 422: _BAD_QUERY},
    query=JobQuerySchema,
)
def listing() -> Json:
    """List jobs, newest first"""
    query = _JOB_QUERY.read(_query(), whole="query")
    try:
        found = search(backend().engine, query["wanted"], query["limit"] + 1)
    except NoSuchJobError:
        raise InvalidRequestError({"after": [f"{_NO_JOB} Follow a page's next link."]}) from None
    page, links = found[: query["limit"]], [link(_with(_query()), "self", "This page")]
    if len(found) > len(page):
        links.append(link(_with(_query() | {"after": page[-1].id}), "next", "Older jobs"))
    root = jobs_url()
    return {"jobs": [status_document(job, f"{root}/{job.id}") for job in page], "links": links}


@blueprint.get("/<job_id>")
@documented({200: ("The job.", StatusSchema), 404: _NO_JOB, 422: _BAD_QUERY}, waits=True)
def status(job_id: str) -> Json:
    """A job's status and progress"""
    job = _awaited(job_id)
    return status_document(job, job_url(job))


@blueprint.get("/<job_id>/results")
@documented(
    {
        200: ("The results: in SI, unless a file is asked for in US units.", ResultsSchema),
        404: "no-such-job, or result-not-ready while the job waits or runs.",
        410: "The job was dismissed.",
        422: "job-failed, for inputs with no solution or past a limit; or the query is invalid.",
        500: "job-failed, through a fault of the server.",
    },
    query=ResultsQuerySchema,
    waits=True,
)
def results(job_id: str) -> Response:
    """A job's results, with their units, warnings and provenance

    As JSON, as arrays, as a table for a spreadsheet, or as a PDF calculation record.
    """
    query = _RESULTS_QUERY.read(_query(), whole="query")
    return results_response(_awaited(job_id), query["f"], query["units"])


@blueprint.delete("/<job_id>")
@documented({200: ("The job, now dismissed.", StatusSchema), 404: _NO_JOB})
def dismiss(job_id: str) -> Json:
    """Cancel or withdraw a job

    Its solve stops unless another job shares it. A cached result stays. A member may cancel
    only their own jobs.
    """
    job = jobs.get(backend().engine, job_id)
    require_right_to_dismiss(job)
    job = jobs.dismiss(backend().engine, job)
    logger.info("Job dismissed", extra=about(job_id=job.id, by=owner()))
    return status_document(job, job_url(job))


@blueprint.after_request
def _never_stale(response: Response) -> Response:
    """Windows caches a GET by default, and a poll would then never change."""
    response.cache_control.no_store = True
    return response


def _awaited(job_id: str) -> Job:
    return backend().waiting_room.wait(jobs.get(backend().engine, job_id), asked_wait() or 0.0)


def _query() -> dict[str, str]:
    """A repeated key reads as its values with commas between them.

    An empty one is left out, and so is `_`, which clients add to get past a cache.
    """
    lists = request.args.lists()
    return {key: ",".join(values) for key, values in lists if any(values) and key != "_"}


def _with(query: dict[str, str]) -> str:
    return f"{request.base_url}?{urlencode(query)}".removesuffix("?")
