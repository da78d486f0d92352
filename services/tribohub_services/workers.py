"""Which workers there are, and what they can solve."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from sqlalchemy import Connection, Engine, delete, insert, select, update

from tribohub_services.clock import Clock
from tribohub_services.tables import workers

_SILENCE_SECONDS = 8
_FORGOTTEN_SECONDS = 3600


@dataclass(frozen=True)
class Worker:
    """`versions` is that of each process, by its id."""

    id: str
    versions: Mapping[str, str]


def announce(engine: Engine, worker: Worker, queues: Collection[str]) -> None:
    """A worker says which queues it takes from now: none, when it is stopping or cut off."""
    row = {"queues": list(queues), "versions": dict(worker.versions), "seen": Clock(0)}
    with engine.begin() as connection:
        if not connection.execute(
            update(workers).where(workers.c.id == worker.id).values(row)
        ).rowcount:
            connection.execute(delete(workers).where(workers.c.seen < Clock(-_FORGOTTEN_SECONDS)))
            connection.execute(insert(workers).values(id=worker.id, **row))


def seen(
    connection: Connection, seconds: float = _SILENCE_SECONDS
) -> list[tuple[Worker, list[str]]]:
    """The workers that have spoken so lately, each with its queues."""
    rows = connection.execute(select(workers).where(workers.c.seen > Clock(-seconds)))
    return [(Worker(row.id, row.versions), row.queues) for row in rows]
