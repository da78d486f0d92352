"""Reading a file from a request, a piece at a time and within the limit."""

from collections.abc import Iterator
from typing import IO

from flask import request
from werkzeug.datastructures import FileStorage
from werkzeug.exceptions import ClientDisconnected, RequestEntityTooLarge

from tribohub_api.backend import backend
from tribohub_api.problems import ProblemError
from tribohub_services.schemas import InvalidRequestError, Text

_CHUNK_BYTES = 1 << 16
_FORM_BYTES = 1 << 16
"""What a form may hold beside its file."""


def file_body() -> tuple[str | None, Iterator[bytes]]:
    """The file's name, if a form gives one, and its bytes."""
    is_form, declared = request.mimetype == "multipart/form-data", request.content_length
    if declared and declared > _most() + is_form * _FORM_BYTES:
        raise _too_large()
    # Whatever else the type says, it is not to be believed: curl calls any body a form's fields.
    if not is_form:
        return None, _chunks(request.stream, declared)
    file = _file_of_form()
    name = (file.filename or "").replace("\0", "")[: Text.LONGEST]
    return name or None, _chunks(file.stream, None)


def _file_of_form() -> FileStorage:
    request.max_content_length = _most() + _FORM_BYTES
    try:
        files = [file for _, file in request.files.items(multi=True)]
    except RequestEntityTooLarge:
        if request.content_length or request.stream.tell() <= _most():
            files = []  # It is the form's text that is too long.
        else:
            raise _too_large() from None
    except ClientDisconnected:
        raise _broken_off() from None
    if len(files) != 1:
        hint = (
            "A form must hold one whole file, as from curl -F file=@FILE. Or send its bytes alone."
        )
        raise InvalidRequestError({"body": [hint]})
    return files[0]


def _chunks(stream: IO[bytes], declared: int | None) -> Iterator[bytes]:
    size, most = 0, _most()
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
            if size > most:
                raise _too_large()
            yield chunk
    except (OSError, ClientDisconnected):
        raise _broken_off() from None
    # Gunicorn ends a body that breaks off as it ends a whole one.
    if declared and size < declared:
        raise _broken_off()
    if not size:
        hint = "The file is empty. Send its bytes as the body, as with curl --data-binary @FILE."
        raise InvalidRequestError({"body": [hint]})


def _most() -> int:
    return int(backend().limits.upload_mb * 2**20)


def _too_large() -> ProblemError:
    detail = (
        f"The limit on an upload is {backend().limits.upload_mb:g} MB, or {_most()} bytes; "
        "TRIBOHUB_MAX_UPLOAD_MB sets it."
    )
    return ProblemError(413, "request-entity-too-large", detail)


def _broken_off() -> ProblemError:
    detail = "The file broke off before its end, and nothing was stored. Send it again."
    return ProblemError(400, "incomplete-upload", detail)
