"""Sending a file, for a calculation to name."""

import logging

from flask import Blueprint, request

from tribohub_api.access import owner
from tribohub_api.answers import UploadSchema
from tribohub_api.backend import backend
from tribohub_api.file_bodies import file_body
from tribohub_api.openapi import documented
from tribohub_api.requests import UploadQuerySchema
from tribohub_services.logs import about
from tribohub_services.schemas import Json
from tribohub_services.uploads.storing import store

blueprint = Blueprint("uploads", __name__, url_prefix="/uploads")

logger = logging.getLogger(__name__)

_QUERY = UploadQuerySchema()


@blueprint.post("")
@documented(
    {
        201: ("The file is stored, now or from before.", UploadSchema),
        400: "incomplete-upload: the body broke off.",
        413: "The file is too large.",
        422: "The file is empty, a form does not hold one file, or the query is invalid.",
    },
    query=UploadQuerySchema,
    takes_file=True,
)
def upload() -> tuple[Json, int]:
    """Send a file

    The body is the file's bytes, or a form that holds one file. Inputs then name it by its id.
    """
    query = _QUERY.read(request.args, whole="query")
    form_name, chunks = file_body()
    stored = store(backend().engine, chunks, query.get("name") or form_name, owner())
    logger.info("File stored", extra=about(upload=stored.id, size=stored.size, owner=owner()))
    return {name: value for name, value in vars(stored).items() if value is not None}, 201
