"""Counts that are right across processes and restarts, because the database keeps them."""

import random
from bisect import bisect_left
from enum import StrEnum

from sqlalchemy import Connection, text

from tribohub_services.prepared import Prepared

_BOUNDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3)
SOLVE_BUCKETS = (*map(str, _BOUNDS), "+Inf")
"""The kinds of a solve's tally: the upper bounds of its seconds."""

_SHARDS = 16
_ADD = Prepared(
    text(
        "INSERT INTO tallies (name, process_id, kind, shard, number, seconds) "
        "VALUES (:name, :process_id, :kind, :shard, 1, :seconds) "
        "ON CONFLICT (name, process_id, kind, shard) DO UPDATE "
        "SET number = tallies.number + 1, seconds = tallies.seconds + excluded.seconds"
    )
)


class Tally(StrEnum):
    SUBMITTED = "submitted"
    SOLVED = "solved"
    FAILED = "failed"
    INTERRUPTED = "interrupted"
    WEBHOOK = "webhook"


def count(
    connection: Connection, name: Tally, process_id: str, kind: str = "", seconds: float = 0.0
) -> None:
    """Call it once in a transaction, and last: it locks a row that others want."""
    row = {"name": str(name), "process_id": process_id, "kind": str(kind), "seconds": seconds}
    _ADD.run(connection, row | {"shard": random.randrange(_SHARDS)})


def count_solve(connection: Connection, process_id: str, seconds: float) -> None:
    count(
        connection, Tally.SOLVED, process_id, SOLVE_BUCKETS[bisect_left(_BOUNDS, seconds)], seconds
    )
