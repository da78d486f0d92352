"""An upload as a file to read."""

import io
import re
from typing import Any, BinaryIO

from sqlalchemy import Engine, select

from tribohub_services.tables import upload_parts, uploads
from tribohub_services.uploads.storing import PART_BYTES

_ID = re.compile(r"[0-9a-f]{64}")


class NoSuchUploadError(LookupError):
    def __str__(self) -> str:
        return (
            "There is no such upload; it may have been pruned. Send the file to POST /uploads, "
            "and give the id that it answers."
        )


def open_upload(engine: Engine, upload_id: str) -> BinaryIO:
    """A seekable file, which holds one part in memory and no connection."""
    size = None
    if _ID.fullmatch(upload_id):
        with engine.connect() as connection:
            ours = (uploads.c.id == upload_id, uploads.c.whole)
            size = connection.scalar(select(uploads.c.size).where(*ours))
    if size is None:
        raise NoSuchUploadError
    return io.BufferedReader(_Parts(engine, upload_id, size))


class _Parts(io.RawIOBase):
    def __init__(self, engine: Engine, upload_id: str, size: int) -> None:
        self._engine, self._id, self._size = engine, upload_id, size
        self._position, self._number, self._part = 0, -1, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError("The place lies before the file's start.")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        number, start = divmod(self._position, PART_BYTES)
        if number != self._number:
            self._part, self._number = self._fetch(number), number
        data = self._part[start : start + len(buffer)]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _fetch(self, number: int) -> bytes:
        ours = (upload_parts.c.upload_id == self._id, upload_parts.c.number == number)
        with self._engine.connect() as connection:
            data: bytes | None = connection.scalar(select(upload_parts.c.data).where(*ours))
        if data is None:
            raise NoSuchUploadError
        return data
