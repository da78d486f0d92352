"""The saved state of each unfinished computation that has one.

Whoever writes here holds the lock on the computation's row.
"""

from dataclasses import dataclass

from sqlalchemy import Connection, Engine, bindparam, delete, insert, select

from tribohub_services.prepared import Prepared
from tribohub_services.tables import checkpoints

_OURS = checkpoints.c.computation_id == bindparam("id")
_DROP = Prepared(delete(checkpoints).where(_OURS))


@dataclass(frozen=True)
class Checkpoint:
    """`compute_seconds` is the solver's time up to that state, over all attempts."""

    state: bytes
    compute_seconds: float


def latest(engine: Engine, computation_id: str) -> Checkpoint | None:
    query = select(checkpoints.c.state, checkpoints.c.compute_seconds).where(_OURS)
    with engine.connect() as connection:
        row = connection.execute(query, {"id": computation_id}).first()
    return Checkpoint(*row) if row else None


def replace(connection: Connection, computation_id: str, checkpoint: Checkpoint) -> None:
    drop(connection, computation_id)
    connection.execute(insert(checkpoints), {"computation_id": computation_id, **vars(checkpoint)})


def drop(connection: Connection, computation_id: str) -> None:
    _DROP.run(connection, {"id": computation_id})
