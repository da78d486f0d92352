"""Every error as application/problem+json (RFC 9457)."""

from http import HTTPStatus
from typing import Any

from flask import Flask, Response, current_app, jsonify, request
from werkzeug.exceptions import HTTPException

from tribohub_services.database import AWAY, cause
from tribohub_services.documents import DocumentError, NestingError
from tribohub_services.jobs import NoSuchJobError
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.submission import KeyReusedError, QueueFullError

MEDIA_TYPE = "application/problem+json"

_OGC = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"
_OGC_CODES = {"no-such-process", "no-such-job", "result-not-ready"}


class ProblemError(Exception):
    """`code` is stable, and ends the problem's `type`. `members` join the document."""

    def __init__(
        self, status: int, code: str, detail: str, *, retry_after: int = 2, **members: Any
    ) -> None:
        super().__init__(detail)
        self.status, self.retry_after = status, retry_after
        self.document = {
            "type": (_OGC if code in _OGC_CODES else "urn:tribohub:problem:") + code,
            "code": code,
            "title": code.replace("-", " ").capitalize(),
            "status": status,
            "detail": detail,
            **members,
        }

    def response(self) -> Response:
        response = jsonify(self.document)
        response.status_code, response.mimetype = self.status, MEDIA_TYPE
        if self.status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
            response.headers["Retry-After"] = str(self.retry_after)
        if self.status == HTTPStatus.UNAUTHORIZED:
            response.headers["WWW-Authenticate"] = 'Bearer realm="Tribohub"'
        return response


def register(app: Flask) -> None:
    app.register_error_handler(ProblemError, ProblemError.response)
    app.register_error_handler(InvalidRequestError, _invalid)
    app.register_error_handler(DocumentError, _not_json)
    app.register_error_handler(NoSuchJobError, _no_such_job)
    app.register_error_handler(NestingError, _too_deep)
    app.register_error_handler(QueueFullError, _queue_full)
    app.register_error_handler(KeyReusedError, _key_reused)
    for error in AWAY:
        app.register_error_handler(error, _no_database)
    app.register_error_handler(HTTPException, _from_http)


def _invalid(error: InvalidRequestError) -> Response:
    return ProblemError(422, "invalid-input", str(error), errors=error.errors).response()


def _not_json(error: DocumentError) -> Response:
    return ProblemError(400, "invalid-json", f"The body is not valid JSON. {error}").response()


def _too_deep(error: NestingError) -> Response:
    return ProblemError(400, "nested-too-deeply", f"The body is refused. {error}").response()


def _queue_full(error: QueueFullError) -> Response:
    detail = f"The limit on queue depth is {error} waiting jobs for each owner. Let some run first."
    return ProblemError(429, "queue-full", detail, retry_after=10).response()


def _key_reused(error: KeyReusedError) -> Response:
    detail = "This Idempotency-Key came before with another request. Use a new one for each job."
    return ProblemError(422, "idempotency-key-reused", detail, jobID=str(error)).response()


def _no_such_job(error: NoSuchJobError) -> Response:
    return ProblemError(
        404, "no-such-job", "There is no such job. GET /jobs lists them."
    ).response()


def _no_database(error: Exception) -> Response:
    current_app.logger.warning("The database cannot be reached: %s", cause(error))
    detail = "The database cannot be reached. Try again shortly."
    return ProblemError(503, "database-unavailable", detail).response()


def _from_http(error: HTTPException) -> Response:
    detail = {
        404: "There is no such route. /docs lists them.",
        405: f"This route does not take {request.method}; the Allow header says what it takes.",
        500: "The server failed, through a fault of its own. Its log has the details.",
    }.get(error.code or 500, error.description or error.name)
    code = error.name.lower().replace(" ", "-")
    response = ProblemError(error.code or 500, code, detail).response()
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response
