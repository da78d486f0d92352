"""A worker's hold on one computation, from claiming it to storing its outcome."""

from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import Any

from sqlalchemy import Connection, Engine, case, insert, update

from tribohub_services import array_store
from tribohub_services.outputs import Packed
from tribohub_services.schemas import Json
from tribohub_services.tables import WAITING, Failure, Status, computations, now, results

LEASE = timedelta(seconds=15)

_SOFTWARE_VERSION = version("tribohub")


class ClaimLostError(Exception):
    """The computation was dismissed, or handed to another worker. Stop, and store nothing."""


@dataclass(frozen=True)
class Claim:
    """Every write is conditional on `attempt`, so a stale worker can overwrite nothing."""

    engine: Engine
    computation_id: str
    attempt: int
    process_id: str
    process_version: str
    inputs: Json

    @staticmethod
    def take(engine: Engine, computation_id: str, worker_id: str) -> "Claim | None":
        """None if the computation is not waiting: messages may come twice, or late."""
        c, instant = computations.c, now()
        take = (
            update(computations)
            .where(c.id == computation_id, c.status == Status.ACCEPTED)
            .values(status=Status.RUNNING, attempt=c.attempt + 1, worker_id=worker_id)
            .values(message="Solving", started=instant, updated=instant, lease_ends=instant + LEASE)
            .returning(c.attempt, c.process_id, c.process_version, c.inputs)
        )
        with engine.begin() as connection:
            row = connection.execute(take).first()
        return None if row is None else Claim(engine, computation_id, *row)

    def report_progress(self, percent: int, message: str) -> None:
        # A second attempt starts again from zero, but the figure that clients see never falls.
        shown = computations.c.progress
        with self.engine.begin() as connection:
            rising = case((shown > percent, shown), else_=percent)
            self._write(connection, progress=rising, message=message)

    def succeed(self, packed: Packed, error_estimate: float, compute_seconds: float) -> None:
        row = {
            "computation_id": self.computation_id,
            "compute_seconds": compute_seconds,
            "error_estimate": error_estimate,
            "software_version": _SOFTWARE_VERSION,
            "report": packed.report,
        }
        with array_store.written(packed.arrays) as file, self.engine.begin() as connection:
            self._write(
                connection, status=Status.SUCCESSFUL, progress=100, message="Solved", finished=now()
            )
            connection.execute(insert(results), row)
            array_store.store(connection, self.computation_id, file)

    def fail(self, failure: Failure, reason: str) -> None:
        with self.engine.begin() as connection:
            self._write(connection, **failed(failure, reason))

    def move_to(self, queue: str) -> None:
        """Give the work up, to wait in another queue. The caller publishes it."""
        with self.engine.begin() as connection:
            self._write(connection, status=Status.ACCEPTED, queue=queue, message=WAITING)

    def _write(self, connection: Connection, **values: Any) -> None:
        c = computations.c
        ours = (c.id == self.computation_id, c.attempt == self.attempt, c.status == Status.RUNNING)
        write = update(computations).where(*ours).values(values | {"updated": now()})
        if connection.execute(write).rowcount == 0:
            raise ClaimLostError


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
