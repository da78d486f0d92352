"""Jobs: each is one caller's request. The work itself is a computation, which jobs may share."""

import re
import time
import uuid
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Engine, Row, case, exists, insert, select, update
from sqlalchemy.exc import IntegrityError

from tribohub_services.broker import Broker, queue_for
from tribohub_services.processes import Process
from tribohub_services.schemas import Json
from tribohub_services.tables import (
    UNFINISHED,
    WAITING,
    Failure,
    Status,
    computations,
    jobs,
    now,
)

_ID = re.compile(r"[0-9a-f-]{36}")


class NoSuchJobError(LookupError):
    pass


@dataclass(frozen=True)
class Reference:
    """The part that a job belongs to."""

    system: str | None = None
    part_number: str | None = None
    revision: str | None = None


@dataclass(frozen=True)
class Job:
    id: str
    process_id: str
    status: Status
    progress: int
    message: str
    failure: Failure | None
    cached: bool
    label: str | None
    reference: Reference
    created: datetime
    started: datetime | None
    updated: datetime
    finished: datetime | None


@dataclass(frozen=True)
class JobFilter:
    """Whatever is left empty matches every job. `after` is the last job of the page before."""

    process_ids: list[str] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)
    created: tuple[datetime | None, datetime | None] = (None, None)
    label: str | None = None
    owner: str | None = None
    reference: Reference = Reference()
    after: str | None = None


_STATUS = case((jobs.c.dismissed.is_not(None), Status.DISMISSED.value), else_=computations.c.status)
_JOBS = select(
    *(column for column in jobs.c if column is not jobs.c.typed_inputs),
    *computations.c[
        "process_id", "progress", "message", "failure", "started", "updated", "finished"
    ],
    _STATUS.label("status"),
).join_from(jobs, computations)


class Jobs:
    def __init__(self, engine: Engine, broker: Broker) -> None:
        self._engine = engine
        self._broker = broker

    def submit(self, process: Process, typed: Json, label: str | None, reference: Reference) -> Job:
        """Raises InvalidRequestError, and stores nothing, if the `typed` inputs are bad."""
        inputs = process.normalise(typed)
        queue = queue_for(process.cost(inputs))
        job_id = str(uuid.uuid4())

        def store() -> tuple[str, bool]:
            with self._engine.begin() as connection:
                computation_id, shared = _computation_for(connection, process, inputs, queue)
                row = {
                    "id": job_id,
                    "computation_id": computation_id,
                    "cached": shared,
                    "label": label,
                    "reference_system": reference.system,
                    "part_number": reference.part_number,
                    "revision": reference.revision,
                    "created": now(),
                    "typed_inputs": typed,
                }
                connection.execute(insert(jobs), row)
            return computation_id, shared

        try:
            computation_id, shared = store()
        except IntegrityError:
            # An identical request won the race to the unique cache key. Share its computation.
            computation_id, shared = store()
        job = self.get(job_id)
        if not shared:
            self._broker.publish(computation_id, queue)
        return job

    def get(self, job_id: str) -> Job:
        with self._engine.connect() as connection:
            return _job(_row(connection, job_id))

    def wait(self, job: Job, seconds: float) -> Job:
        """The job as soon as it has ended, or as it is after `seconds`."""
        start = time.monotonic()
        while job.status in UNFINISHED and (waited := time.monotonic() - start) < seconds:
            time.sleep(min(0.003 + waited / 10, 0.2, seconds - waited))
            job = self.get(job.id)
        return job

    def dismiss(self, job_id: str) -> Job:
        """The computation is dropped too if it is unfinished and no other job wants it."""
        with self._engine.connect() as connection:
            computation_id = _row(connection, job_id).computation_id
        this = update(computations).where(computations.c.id == computation_id)
        live = (jobs.c.computation_id == computation_id) & jobs.c.dismissed.is_(None)
        with self._engine.begin() as connection:
            # Takes the row's lock, so that no new job can join between the check and the drop.
            connection.execute(this.values(requested=computations.c.requested))
            connection.execute(
                update(jobs).where(live, jobs.c.id == job_id).values(dismissed=now())
            )
            unwanted = this.where(computations.c.status.in_(UNFINISHED), ~exists().where(live))
            connection.execute(
                unwanted.values(status=Status.DISMISSED, cache_key=None, finished=now())
            )
        return self.get(job_id)

    def search(self, wanted: JobFilter, limit: int) -> list[Job]:
        """Newest first."""
        query = _JOBS.order_by(jobs.c.number.desc()).limit(limit)
        for column, value in (
            (jobs.c.label, wanted.label),
            (jobs.c.owner, wanted.owner),
            (jobs.c.reference_system, wanted.reference.system),
            (jobs.c.part_number, wanted.reference.part_number),
            (jobs.c.revision, wanted.reference.revision),
        ):
            if value is not None:
                query = query.where(column == value)
        if wanted.process_ids:
            query = query.where(computations.c.process_id.in_(wanted.process_ids))
        if wanted.statuses:
            query = query.where(_STATUS.in_(wanted.statuses))
        earliest, latest = wanted.created
        if earliest:
            query = query.where(jobs.c.created >= earliest)
        if latest:
            query = query.where(jobs.c.created <= latest)
        with self._engine.connect() as connection:
            if wanted.after is not None:
                query = query.where(jobs.c.number < _row(connection, wanted.after).number)
            return [_job(row) for row in connection.execute(query)]


def _computation_for(
    connection: Connection, process: Process, inputs: Json, queue: str
) -> tuple[str, bool]:
    """The id of the computation for these inputs, and whether it was there already."""
    key, instant = process.input_hash(inputs), now()
    # An UPDATE, not a SELECT: its lock keeps a dismissal from dropping what this job is joining.
    join = update(computations).where(computations.c.cache_key == key).values(requested=instant)
    if found := connection.scalar(join.returning(computations.c.id)):
        return found, True
    computation_id = str(uuid.uuid4())
    row = {
        "id": computation_id,
        "cache_key": key,
        "input_hash": key,
        "process_id": process.id,
        "process_version": process.version,
        "queue": queue,
        "status": Status.ACCEPTED,
        "progress": 0,
        "message": WAITING,
        "attempt": 0,
        "lost_attempts": 0,
        "requested": instant,
        "updated": instant,
        "inputs": inputs,
    }
    connection.execute(insert(computations), row)
    return computation_id, False


def _row(connection: Connection, job_id: str) -> Row[*tuple[Any, ...]]:
    query = _JOBS.where(jobs.c.id == job_id.lower())
    row = connection.execute(query).first() if _ID.fullmatch(job_id.lower()) else None
    if row is None:
        raise NoSuchJobError(job_id)
    return row


def _job(row: Row[*tuple[Any, ...]]) -> Job:
    def own(instant: datetime | None) -> datetime | None:
        """A shared computation's times may lie before the job began, or after its dismissal."""
        if instant is None or (row.dismissed and instant > row.dismissed):
            return None
        created: datetime = row.created
        return max(instant, created)

    status, finished = Status(row.status), own(row.finished) or row.dismissed
    message = row.message
    if status is Status.DISMISSED:
        message = "Dismissed"
    elif status is Status.SUCCESSFUL and row.cached:
        message = "Solved by an identical request"
    return Job(
        id=row.id,
        process_id=row.process_id,
        status=status,
        progress=row.progress,
        message=message,
        failure=Failure(row.failure) if status is Status.FAILED else None,
        cached=row.cached,
        label=row.label,
        reference=Reference(row.reference_system, row.part_number, row.revision),
        created=row.created,
        started=own(row.started),
        updated=row.dismissed or max(row.updated, row.created),
        finished=finished,
    )
