"""Taking a file in, a part at a time."""

import hashlib
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import BinaryIO

from sqlalchemy import Connection, Engine, Table, select, update
from sqlalchemy.dialects import postgresql, sqlite

from tribohub_services.tables import now, upload_parts, uploads

PART_BYTES = 1 << 20
"""Part of the stored format."""

_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Upload:
    id: str
    name: str | None
    size: int


def store(engine: Engine, chunks: Iterable[bytes], name: str | None, owner: str | None) -> Upload:
    """Nothing reaches the database until the last chunk has come, so `chunks` may raise.

    A part follows from the id and its number. So twins write the same rows, and what an
    interrupted call left behind is completed by the next.
    """
    digest = hashlib.sha256()
    with TemporaryFile() as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
        upload = Upload(digest.hexdigest(), name, file.tell())
        while missing := _missing_parts(engine, upload, owner):
            for number in missing:
                _store_part(engine, upload, owner, file, number)
    return upload


def _missing_parts(engine: Engine, upload: Upload, owner: str | None) -> list[int]:
    """If there are none, the upload is whole from now on."""
    with engine.begin() as connection:
        _touch(connection, upload, owner)
        ours = upload_parts.c.upload_id == upload.id
        present = set(connection.scalars(select(upload_parts.c.number).where(ours)))
        missing = [n for n in range(-(-upload.size // PART_BYTES)) if n not in present]
        if not missing:
            connection.execute(update(uploads).where(uploads.c.id == upload.id).values(whole=True))
    return missing


def _store_part(
    engine: Engine, upload: Upload, owner: str | None, file: BinaryIO, number: int
) -> None:
    file.seek(number * PART_BYTES)
    # A small file does not queue behind a large one.
    with _yielding(engine) if upload.size > PART_BYTES else engine.begin() as connection:
        _touch(connection, upload, owner)
        row = {"upload_id": upload.id, "number": number, "data": file.read(PART_BYTES)}
        connection.execute(_insert(connection, upload_parts).on_conflict_do_nothing(), row)


@contextmanager
def _yielding(engine: Engine) -> Iterator[Connection]:
    """A transaction that leaves SQLite free for as long again: its writers poll for the lock."""
    with _ONE_AT_A_TIME:
        start = time.monotonic()
        with engine.begin() as connection:
            yield connection
        if engine.dialect.name == "sqlite":
            time.sleep(min(time.monotonic() - start, 0.2))


def _touch(connection: Connection, upload: Upload, owner: str | None) -> None:
    """Takes the row's lock, and keeps the pruning away."""
    row = vars(upload) | {"owner": owner, "whole": False, "touched": now()}
    new = _insert(connection, uploads).values(row)
    connection.execute(new.on_conflict_do_update(index_elements=["id"], set_={"touched": now()}))


def _insert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)
