"""A result's numbers as an npz file. A large one is stored in parts, and never held whole."""

import io
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np
from sqlalchemy import Connection, Engine, func, insert, select

from tribohub_services.tables import result_parts
from tribohub_solver.arrays import FloatArray

_PART_BYTES = 1 << 21


@dataclass(frozen=True)
class Download:
    size: int
    parts: Iterator[bytes]


def written(arrays: Mapping[str, FloatArray]) -> BinaryIO:
    """An open temporary file that holds the arrays, or nothing if there are none."""
    file = TemporaryFile() if arrays else io.BytesIO()  # noqa: SIM115
    if arrays:
        np.savez(file, allow_pickle=False, **arrays)
        file.seek(0)
    return file


def store(connection: Connection, computation_id: str, file: BinaryIO) -> None:
    for number in itertools.count():
        if not (data := file.read(_PART_BYTES)):
            return
        row = {"computation_id": computation_id, "number": number, "data": data}
        connection.execute(insert(result_parts), row)


def stored(engine: Engine, computation_id: str) -> Download:
    ours = result_parts.c.computation_id == computation_id
    totals = select(func.count(), func.sum(func.length(result_parts.c.data))).where(ours)
    with engine.connect() as connection:
        count, size = connection.execute(totals).one()

    def parts() -> Iterator[bytes]:
        for number in range(count):
            part = select(result_parts.c.data).where(ours, result_parts.c.number == number)
            # A slow client must not hold a connection.
            with engine.connect() as connection:
                data: bytes = connection.execute(part).scalar_one()
            yield data

    return Download(int(size), parts())


def made_from(arrays: Mapping[str, FloatArray]) -> Download:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    return Download(file.tell(), iter([file.getvalue()]))
