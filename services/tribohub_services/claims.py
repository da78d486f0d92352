"""A worker's hold on one computation, from claiming it to storing its outcome."""

import logging
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

from sqlalchemy import (
    Connection,
    Engine,
    bindparam,
    case,
    insert,
    literal,
    select,
    tuple_,
    update,
)

from tribohub_services import array_store, checkpoint_store, tallies
from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.clock import Clock
from tribohub_services.logs import about
from tribohub_services.outputs import Packed
from tribohub_services.prepared import Prepared
from tribohub_services.schemas import Json
from tribohub_services.tables import WAITING, Failure, Status, computations, now, results
from tribohub_services.tallies import Tally
from tribohub_services.turns import standing
from tribohub_services.workers import Worker

LEASE_SECONDS = 15
MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)

SOFTWARE_VERSION = version("tribohub")
_c = computations.c

HELD = (_c.id, _c.attempt, _c.lost_attempts, _c.process_id, _c.owner, _c.chunk_of)
"""The columns of a Claim."""

_OURS = update(computations).where(
    _c.id == bindparam("held"), _c.attempt == bindparam("own"), _c.status == Status.RUNNING
)
_WRITE = Prepared(_OURS)
# A second attempt starts from further back, but the figure that clients see never falls.
_PROGRESS = Prepared(
    _OURS.values(
        progress=case((_c.progress > bindparam("percent"), _c.progress), else_=bindparam("percent"))
    )
)
_NEW_RESULT = Prepared(insert(results))


class ClaimLostError(Exception):
    """The computation was dismissed, or handed to another worker. Stop, and store nothing."""


@dataclass(frozen=True)
class Claim:
    """Every write is conditional on `attempt`, so a stale worker can overwrite nothing."""

    engine: Engine
    computation_id: str
    attempt: int
    lost_attempts: int
    process_id: str
    owner: str
    chunk_of: str | None = None

    @staticmethod
    def take(
        engine: Engine, worker: Worker, queue: str, task_id: str
    ) -> "tuple[Claim, Json] | None":
        """The next work of a version that the worker has, with its inputs; or None."""
        instant = now()
        values = {
            "from_queue": queue,
            "worker_id": worker.id,
            "task_id": task_id,
            "message": "Solving",
            "started": instant,
            "updated": instant,
        }
        with engine.begin() as connection:
            row = _taking(frozenset(worker.versions.items())).first(connection, values)
        if row is None:
            return None
        claim = Claim(engine, *(row[column.name] for column in HELD))
        claim.log(
            logging.INFO,
            "Chunk started" if claim.chunk_of else "Solve started",
            worker=worker.id,
            queue=queue,
        )
        return claim, row["inputs"]

    def report_progress(self, percent: int, message: str) -> None:
        with self.engine.begin() as connection:
            self._write(connection, _PROGRESS, percent=percent, message=message)

    def save(self, checkpoint: Checkpoint) -> None:
        """A solve that advances is not one that keeps crashing, so its losses are forgotten."""
        with self.engine.begin() as connection:
            self._write(connection, lost_attempts=0)
            checkpoint_store.replace(connection, self.computation_id, checkpoint)

    def succeed(
        self, packed: Packed, error_estimate: float, compute_seconds: float, resumed: bool = False
    ) -> None:
        message = "Solved (resumed from a saved state)" if resumed else "Solved"
        row = {
            "computation_id": self.computation_id,
            "compute_seconds": compute_seconds,
            "error_estimate": error_estimate,
            "software_version": SOFTWARE_VERSION,
            "report": packed.report,
        }
        with array_store.written(packed.arrays) as file, self.engine.begin() as connection:
            self.lock(connection)
            self._write(
                connection, status=Status.SUCCESSFUL, progress=100, message=message, finished=now()
            )
            checkpoint_store.drop(connection, self.computation_id)
            _NEW_RESULT.run(connection, row)
            array_store.store(connection, self.computation_id, file)
            tallies.count_solve(connection, self.process_id, compute_seconds)
        self.log(logging.INFO, "Solved", seconds=round(compute_seconds, 6))

    def fail(self, failure: Failure, reason: str) -> None:
        with self.engine.begin() as connection:
            self.lock(connection)
            self._write(connection, **failed(failure, reason))
            checkpoint_store.drop(connection, self.computation_id)
            tallies.count(connection, Tally.FAILED, self.process_id, failure)
        level = logging.ERROR if failure is Failure.INTERNAL else logging.INFO
        self.log(level, "Failed", failure=failure, reason=reason)

    def time_out(self, job_seconds: float) -> None:
        if self.chunk_of and not self.lost_attempts:
            self.interrupt(lost=True)  # It is then split, and only the case at fault fails.
            return
        self.fail(
            Failure.LIMIT,
            f"The solve was stopped at the time limit of {job_seconds:g} s for a job. Loosen "
            "the tolerance or shorten the run, or have TRIBOHUB_MAX_JOB_SECONDS raised.",
        )

    def move_to(self, queue: str) -> None:
        """Give the work up, to wait in another queue. The caller rings for it."""
        with self.engine.begin() as connection:
            self.wait_in(connection, queue)
        self.log(logging.INFO, "Moved to another queue", queue=queue)

    def wait_in(self, connection: Connection, queue: str) -> None:
        turn = standing(connection, self.owner, queue).next_turn
        self._write(connection, status=Status.ACCEPTED, queue=queue, turn=turn, message=WAITING)

    def interrupt(self, *, lost: bool) -> None:
        """The work waits again, in its old turn. If its solver was `lost` too often, it fails."""
        losses = self.lost_attempts + lost
        if losses >= MOST_ATTEMPTS:
            reason = (
                f"The solve was lost {MOST_ATTEMPTS} times, with the process that ran it: perhaps "
                "for lack of memory. The worker's log may say more."
            )
            self.fail(Failure.INTERNAL, reason)
            return
        message = "Interrupted; waiting for a worker"
        with self.engine.begin() as connection:
            self._write(connection, status=Status.ACCEPTED, message=message, lost_attempts=losses)
            tallies.count(connection, Tally.INTERRUPTED, self.process_id)
        self.log(logging.WARNING if lost else logging.INFO, "Solve lost" if lost else "Handed back")

    @property
    def logged_as(self) -> str:
        return self.chunk_of or self.computation_id

    def log(self, level: int, event: str, *, trace: bool = False, **fields: object) -> None:
        own = {"job_id": self.logged_as, "process": self.process_id, "attempt": self.attempt}
        logger.log(level, event, exc_info=trace, extra=about(**own, **fields))

    def lock(self, connection: Connection) -> None:
        """Before the time of an ending is read, so that it lies after that of an earlier cancel."""
        self._write(connection)

    def _write(self, connection: Connection, write: Prepared = _WRITE, **values: Any) -> None:
        ours = {"held": self.computation_id, "own": self.attempt, "updated": now()}
        if write.run(connection, values | ours) == 0:
            raise ClaimLostError


@cache
def _taking(solvable: frozenset[tuple[str, str]]) -> Prepared:
    names = (literal(" ".join(pair)) for pair in solvable)
    first = (
        select(_c.id)
        .where(_c.status == Status.ACCEPTED, _c.queue == bindparam("from_queue"))
        # Not `in_`, whose list is expanded only at execution.
        .where((_c.process_id + " " + _c.process_version).bool_op("IN")(tuple_(*names)))
        .order_by(_c.turn, _c.requested)
        .limit(1)
        .with_for_update(skip_locked=True, key_share=True)
        .correlate(None)
    )
    return Prepared(
        update(computations)
        .where(_c.id == first.scalar_subquery())
        .values(status=Status.RUNNING, attempt=_c.attempt + 1, lease_ends=Clock(LEASE_SECONDS))
        .returning(_c.inputs, *HELD)
    )


def failed(failure: Failure, reason: str) -> Json:
    """The columns of a failed computation. It leaves the cache, so a new request tries again."""
    return {
        "status": Status.FAILED,
        "failure": failure,
        "message": reason,
        "cache_key": None,
        "updated": now(),
        "finished": now(),
    }
