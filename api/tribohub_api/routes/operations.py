"""Health, readiness and metrics."""

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from tribohub_api.answers import HealthSchema
from tribohub_api.backend import backend
from tribohub_api.openapi import documented
from tribohub_api.problems import ProblemError
from tribohub_services import metrics, readiness
from tribohub_services.schemas import Json

blueprint = Blueprint("operations", __name__)


@blueprint.get("/healthz")
@documented({200: ("The API is alive.", HealthSchema)})
def health() -> Json:
    """Whether the API is alive"""
    return {"status": "ok"}


@blueprint.get("/readyz")
@documented({200: ("Everything is there.", HealthSchema), 503: "Something is missing."})
def ready() -> Json:
    """Whether a job sent now would run

    That needs the database, the broker, and a live worker of the API's versions for each queue.
    """
    checks = readiness.check(backend().engine, backend().broker)
    if missing := [name for name, passed in checks.items() if not passed]:
        raise ProblemError(503, "not-ready", f"Waiting for: {', '.join(missing)}.", checks=checks)
    return {"status": "ready", "checks": checks}


@blueprint.get("/metrics")
@documented({200: ("In Prometheus's text format.", None)})
def measures() -> Response:
    """Metrics of the whole installation: queues, solve times, cache hits and webhooks"""
    return Response(metrics.exposition(backend().engine), content_type=CONTENT_TYPE_PLAIN_0_0_4)
