"""How an input's field reaches an upload, and how a job keeps those that it used."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import BinaryIO

from marshmallow import ValidationError
from sqlalchemy import Connection, Engine, insert, update

from tribohub_services.schemas import InvalidRequestError
from tribohub_services.tables import job_uploads, now, uploads
from tribohub_services.uploads.reading import NoSuchUploadError, open_upload

FIELD = "upload"
"""The name of every input that holds an upload's id."""

NO_PATHS = (
    "The server reads no paths. Send the file to POST /uploads and give its id as upload, or use "
    "`tribohub run`, which does so."
)

_AT_HAND: ContextVar[tuple[Engine, set[str]] | None] = ContextVar("uploads", default=None)


@contextmanager
def at_hand(engine: Engine) -> Iterator[set[str]]:
    """In this block, fields may open uploads. Gives the ids of those that they do."""
    used: set[str] = set()
    token = _AT_HAND.set((engine, used))
    try:
        yield used
    finally:
        _AT_HAND.reset(token)


def are_at_hand() -> bool:
    return _AT_HAND.get() is not None


@contextmanager
def opened(upload_id: str) -> Iterator[BinaryIO]:
    """For a field that is being loaded."""
    if (source := _AT_HAND.get()) is None:
        raise ValidationError({FIELD: ["Only a server can read an upload. Give the values."]})
    (engine, used), wanted = source, upload_id.strip().lower()
    try:
        with open_upload(engine, wanted) as file:
            used.add(wanted)
            yield file
    except NoSuchUploadError as error:
        raise ValidationError({FIELD: [str(error)]}) from None


def keep_for(connection: Connection, job_id: str, upload_ids: Collection[str]) -> None:
    for upload_id in sorted(upload_ids):
        # The row's lock settles a race with the pruning.
        touch = update(uploads).where(uploads.c.id == upload_id, uploads.c.whole)
        if not connection.execute(touch.values(touched=now())).rowcount:
            raise InvalidRequestError({"inputs": [str(NoSuchUploadError())]})
        connection.execute(insert(job_uploads).values(job_id=job_id, upload_id=upload_id))
