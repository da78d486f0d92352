"""Counts that are right across processes and restarts, because the database keeps them."""

import random
from bisect import bisect_left
from collections import defaultdict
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
        "VALUES (:name, :process_id, :kind, :shard, :number, :seconds) "
        "ON CONFLICT (name, process_id, kind, shard) DO UPDATE "
        "SET number = tallies.number + excluded.number, "
        "seconds = tallies.seconds + excluded.seconds"
    )
)


class Tally(StrEnum):
    SUBMITTED = "submitted"
    BATCH = "batch"
    SOLVED = "solved"
    FAILED = "failed"
    INTERRUPTED = "interrupted"
    WEBHOOK = "webhook"


def count(
    connection: Connection, name: Tally, process_id: str, kind: str = "", seconds: float = 0.0
) -> None:
    """Call it once in a transaction, and last: it locks a row that others want."""
    row = {"name": str(name), "process_id": process_id, "kind": str(kind), "seconds": seconds}
    _ADD.run(connection, row | {"number": 1, "shard": random.randrange(_SHARDS)})


def count_solve(connection: Connection, process_id: str, seconds: float) -> None:
    count(connection, Tally.SOLVED, process_id, _bucket(seconds), seconds)


class Counts:
    """Several counts for one transaction."""

    def __init__(self) -> None:
        self._seconds: defaultdict[tuple[str, str], list[float]] = defaultdict(list)

    def add(self, name: Tally, kind: str, seconds: float = 0.0) -> None:
        self._seconds[str(name), str(kind)].append(seconds)

    def add_solve(self, seconds: float) -> None:
        self.add(Tally.SOLVED, _bucket(seconds), seconds)

    def store(self, connection: Connection, process_id: str) -> None:
        """Last, as `count` is; and in one order, so that no two writers wait for each other."""
        common = {"process_id": process_id, "shard": random.randrange(_SHARDS)}
        rows = (
            {"name": name, "kind": kind, "number": len(each), "seconds": sum(each)} | common
            for (name, kind), each in sorted(self._seconds.items())
        )
        _ADD.run_many(connection, rows)


def _bucket(seconds: float) -> str:
    return SOLVE_BUCKETS[bisect_left(_BOUNDS, seconds)]
