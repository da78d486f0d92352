"""Reading a request's JSON, within the limits."""

from typing import Any

from flask import request

from tribohub_api.backend import backend
from tribohub_api.problems import ProblemError
from tribohub_services.documents import read_json


def json_body() -> Any:
    limits, declared = backend().limits, request.content_length
    most = int(limits.body_mb * 2**20)
    # A chunked body declares no length, so only a byte too many shows that it is too long.
    data = None if declared and declared > most else request.stream.read(declared or most + 1)
    if data is None or len(data) > most:
        detail = f"The limit on a JSON body is {limits.body_mb:g} MB, or {most} bytes."
        raise ProblemError(413, "request-entity-too-large", detail)
    return read_json(data, limits.nesting)
