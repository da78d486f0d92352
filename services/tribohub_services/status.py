"""A job's status document, as a poll and a webhook both carry it."""

from tribohub_services.jobs import Job
from tribohub_services.schemas import Json
from tribohub_services.tables import Status

_RESULTS = "http://www.opengis.net/def/rel/ogc/1.0/results"


def link(href: str, rel: str, title: str, media_type: str = "application/json") -> Json:
    return {"href": href, "rel": rel, "type": media_type, "title": title}


def job_links(job: Job, url: str) -> list[Json]:
    links = [link(url, "self", "The job's status")]
    if job.status is not Status.DISMISSED:
        links.append(link(f"{url}/results", _RESULTS, "The job's results"))
    return links


def status_document(job: Job, url: str) -> Json:
    links = job_links(job, url)
    if job.status is Status.SUCCESSFUL and job.cases is None:
        links.append(link(f"{url}/plots", "related", "The job's plots"))
    return _present(
        {
            "jobID": job.id,
            "processID": job.process_id,
            "type": "process",
            "status": job.status,
            "progress": job.progress,
            "message": job.message,
            "failure": job.failure,
            "cached": job.cached,
            "cases": job.cases,
            "failed_cases": job.failed_cases,
            "label": job.label,
            "owner": job.owner,
            "reference": _present(vars(job.reference)) or None,
            "created": job.created.isoformat(),
            "started": job.started and job.started.isoformat(),
            "updated": job.updated.isoformat(),
            "finished": job.finished and job.finished.isoformat(),
            "links": links,
        }
    )


def _present(members: Json) -> Json:
    return {name: value for name, value in members.items() if value is not None}
