"""What a single job and a batch have in common: the order in a request, and its 201."""

from flask import Response, jsonify, request

from tribohub_api import preferences
from tribohub_api.access import owner
from tribohub_api.job_answers import job_url, jobs_url
from tribohub_api.requests import LONGEST_IDEMPOTENCY_KEY
from tribohub_services.jobs import Job, Reference
from tribohub_services.processes import Process
from tribohub_services.schemas import InvalidRequestError, Json
from tribohub_services.status import status_document
from tribohub_services.submission import Order
from tribohub_services.webhooks.outbox import Subscription


def order_from(process: Process, body: Json) -> Order:
    if body.get("process", process.id) != process.id:
        raise InvalidRequestError({"process": [f"The address is that of {process.id}."]})
    return Order(
        process,
        body["inputs"],
        label=body.get("label"),
        reference=body.get("reference", Reference()),
        owner=owner(),
        subscription=Subscription(uris, jobs_url()) if (uris := body.get("subscriber")) else None,
        idempotency_key=_idempotency_key(),
    )


def created(job: Job) -> Response:
    response = jsonify(status_document(job, job_url(job)))
    response.status_code, response.location = 201, job_url(job)
    if preferences.wants_async():
        response.headers["Preference-Applied"] = "respond-async"
    return response


def _idempotency_key() -> str | None:
    """With or without the quotes of a structured header. An empty one is none."""
    key: str = request.environ.get("HTTP_IDEMPOTENCY_KEY", "").strip('"')
    if len(key) > LONGEST_IDEMPOTENCY_KEY:
        hint = f"Give at most {LONGEST_IDEMPOTENCY_KEY} characters, such as a UUID."
        raise InvalidRequestError({"Idempotency-Key": [hint]})
    return key or None
