"""Jobs: each is one caller's request. The work itself is a computation, which jobs may share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    bindparam,
    case,
    delete,
    exists,
    func,
    select,
    update,
)

from tribohub_services.prepared import Prepared
from tribohub_services.tables import (
    UNFINISHED,
    Failure,
    Status,
    cases,
    checkpoints,
    computations,
    jobs,
    now,
)

_ID = re.compile(r"[0-9a-f-]{36}")

STATE = computations.c["status", "progress", "message", "failure", "started", "updated", "finished"]
"""What a job shows of its computation."""
_FAILED_CASES = (
    select(func.count())
    .where(cases.c.batch_id == jobs.c.id, cases.c.outcome == Status.FAILED.value)
    .correlate(jobs)
    .scalar_subquery()
)
JOBS = select(
    *jobs.c["id", "number", "computation_id", "cached", "label", "owner", "created", "dismissed"],
    *jobs.c["reference_system", "part_number", "revision", "cases"],
    case((jobs.c.cases.is_not(None), _FAILED_CASES)).label("failed_cases"),
    computations.c.process_id,
    *STATE,
).join_from(jobs, computations)
"""The rows that `job_from` reads."""

_BY_ID = Prepared(JOBS.where(jobs.c.id == bindparam("id")))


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
    computation_id: str
    process_id: str
    status: Status
    progress: int
    message: str
    failure: Failure | None
    cached: bool
    label: str | None
    owner: str | None
    reference: Reference
    created: datetime
    started: datetime | None
    updated: datetime
    finished: datetime | None
    cases: int | None = None
    """How many, if it is a batch."""
    failed_cases: int | None = None
    """How many of those have failed so far."""


def get(engine: Engine, job_id: str) -> Job:
    with engine.connect() as connection:
        return job_from(row_of(connection, job_id))


def typed_inputs(engine: Engine, job: Job) -> dict[str, Any]:
    """As they were sent. For a batch, those that its cases share."""
    with engine.connect() as connection:
        typed = connection.scalar(select(jobs.c.typed_inputs).where(jobs.c.id == job.id))
    if typed is None:
        raise NoSuchJobError(job.id)
    return dict(typed)


def dismiss(engine: Engine, job: Job) -> Job:
    """Its unfinished work is dropped too, unless another job or another batch's case wants it."""
    this = computations.c.id == job.computation_id
    live = (jobs.c.id == job.id) & jobs.c.dismissed.is_(None)
    with engine.begin() as connection:
        # Takes the row's lock, so that no new job can join between the check and the drop.
        connection.execute(update(computations).where(this).values(turn=computations.c.turn))
        connection.execute(update(jobs).where(live).values(dismissed=now()))
        _drop_unwanted(connection, this)
        if job.cases is not None:
            _dismiss_cases(connection, job.id)
        return job_from(row_of(connection, job.id))


def _dismiss_cases(connection: Connection, batch_id: str) -> None:
    c, left = computations.c, (cases.c.batch_id == batch_id, cases.c.outcome.is_(None))
    # A list and no join: PostgreSQL has no statistics yet for rows this new, and plans it badly.
    theirs = c.id.in_(set(connection.scalars(select(cases.c.computation_id).where(*left))))
    locking = select(c.id).where(theirs).order_by(c.id).with_for_update(key_share=True)
    connection.execute(locking).all()
    connection.execute(update(cases).where(*left).values(outcome=Status.DISMISSED))
    _drop_unwanted(connection, theirs)


def _drop_unwanted(connection: Connection, which: ColumnElement[bool]) -> None:
    c = computations.c
    by_a_job = exists().where(jobs.c.computation_id == c.id, jobs.c.dismissed.is_(None))
    # Not IS NULL, which would lead to the index of all open cases instead of this work's few.
    is_open = func.coalesce(cases.c.outcome, "") == ""
    by_a_case = exists().where(cases.c.computation_id == c.id, is_open)
    unwanted = update(computations).where(which, c.status.in_(UNFINISHED), ~by_a_job, ~by_a_case)
    drop = unwanted.values(status=Status.DISMISSED, cache_key=None, finished=now())
    if connection.execute(drop).rowcount:
        dropped = select(c.id).where(which, c.status == Status.DISMISSED)
        connection.execute(delete(checkpoints).where(checkpoints.c.computation_id.in_(dropped)))


def row_of(connection: Connection, job_id: str) -> Mapping[Any, Any]:
    wanted = job_id.lower()
    row = _BY_ID.first(connection, {"id": wanted}) if _ID.fullmatch(wanted) else None
    if row is None:
        raise NoSuchJobError(job_id)
    return row


def job_from(row: Mapping[Any, Any]) -> Job:
    created: datetime = row["created"]
    dismissed: datetime | None = row["dismissed"]

    def own(instant: datetime | None) -> datetime | None:
        """A shared computation's times may lie before the job began, or after its dismissal."""
        if instant is None or (dismissed and instant > dismissed):
            return None
        return max(instant, created)

    status, message = Status(row["status"]), row["message"]
    if dismissed:
        status, message = Status.DISMISSED, "Dismissed"
    elif status is Status.SUCCESSFUL and row["cached"]:
        message = "Solved by an identical request"
    return Job(
        id=row["id"],
        computation_id=row["computation_id"],
        process_id=row["process_id"],
        status=status,
        progress=row["progress"],
        message=message,
        failure=Failure(row["failure"]) if status is Status.FAILED else None,
        cached=row["cached"],
        label=row["label"],
        owner=row["owner"],
        reference=Reference(row["reference_system"], row["part_number"], row["revision"]),
        created=created,
        started=own(row["started"]),
        updated=dismissed or max(row["updated"], created),
        finished=own(row["finished"]) or dismissed,
        cases=row["cases"],
        failed_cases=row.get("failed_cases"),
    )
