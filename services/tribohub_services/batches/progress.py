"""Marking the cases whose computations have ended, and the batch's one figure of progress.

Whoever writes a batch's cases first takes the lock on the batch's own computation.
"""

import logging
import time

from sqlalchemy import ColumnElement, Connection, Engine, case, func, select, update

from tribohub_services.logs import about
from tribohub_services.tables import NO_QUEUE, UNFINISHED, Status, cases, computations, jobs, now

_ROUND_SECONDS = 0.5
"""The same thread renews the leases."""

logger = logging.getLogger(__name__)

_c = computations.c
_OPEN = cases.c.outcome.is_(None)
_OWN = _c.id == cases.c.computation_id

IS_OPEN_BATCH = _c.status.in_(UNFINISHED) & (_c.queue == NO_QUEUE)

_LEFT = (
    select(
        cases.c.batch_id,
        func.count().label("cases_left"),
        func.count().filter(_c.status.not_in(UNFINISHED)).label("ended"),
        func.sum(case((_c.status.in_(UNFINISHED), _c.progress), else_=0)).label("percents"),
    )
    .where(_OPEN, _OWN)
    .group_by(cases.c.batch_id)
    .subquery()
)
_STANDINGS = (
    select(_c.id, _c.progress, jobs.c.cases, *_LEFT.c["cases_left", "ended", "percents"])
    .join_from(_LEFT, computations, _c.id == _LEFT.c.batch_id)
    .join(jobs, jobs.c.id == _c.id)
)


def lock(connection: Connection, batch_id: str) -> int | None:
    """How many cases the batch has; None if it has ended."""
    this = update(computations).where(_c.id == batch_id, IS_OPEN_BATCH)
    if not connection.execute(this.values(attempt=_c.attempt)).rowcount:
        return None
    return int(connection.execute(select(jobs.c.cases).where(jobs.c.id == batch_id)).scalar_one())


def note(
    connection: Connection, batch_id: str, total: int, *, part: float = 0, has_begun: bool = True
) -> bool:
    """Whether the batch has now ended. `part` is how many cases the running solves add up to."""
    count = select(func.count()).where(cases.c.batch_id == batch_id)
    left = connection.execute(count.where(_OPEN)).scalar_one()
    if left and not has_begun:
        return False
    this = update(computations).where(_c.id == batch_id)
    this = this.values(updated=(instant := now()), started=func.coalesce(_c.started, instant))
    if left:
        percent = _percent(total - left + part, total)
        rising = case((_c.progress > percent, _c.progress), else_=percent)
        message = f"{total - left:,} of {_cases(total)} done"
        connection.execute(this.values(status=Status.RUNNING, progress=rising, message=message))
        return False
    failed = connection.execute(count.where(cases.c.outcome == Status.FAILED)).scalar_one()
    message = f"Solved {_cases(total)}"
    if failed:
        message = f"Solved {total - failed:,} of {_cases(total)}; {failed:,} failed"
    ended = this.values(status=Status.SUCCESSFUL, progress=100, message=message, finished=instant)
    connection.execute(ended)
    logger.info("Batch ended", extra=about(job_id=batch_id, cases=total, failed=failed))
    return True


def follow(engine: Engine, computation_id: str) -> list[str]:
    """After this computation has ended. Returns the batches that end with it."""
    these, ended = cases.c.computation_id == computation_id, []
    with engine.connect() as connection:
        waiting = connection.execute(select(cases.c.batch_id, cases.c.outcome).where(these)).all()
    for batch_id in {batch_id for batch_id, outcome in waiting if outcome is None}:
        with engine.begin() as connection:
            if _settle(connection, batch_id, these, 0):
                ended.append(batch_id)
    return ended


def catch_up(engine: Engine) -> None:
    """For every batch: the progress of its running solves, and any ending that `follow` missed."""
    deadline = time.monotonic() + _ROUND_SECONDS
    with engine.connect() as connection:
        rows = connection.execute(_STANDINGS).all()
    for batch_id, shown, total, left, ended, percents in rows:
        part = percents / 100
        if time.monotonic() < deadline and (ended or _percent(total - left + part, total) > shown):
            with engine.begin() as connection:
                # A worker that froze with the lock must not keep this one from its leases.
                free = select(_c.id).where(_c.id == batch_id)
                if connection.scalar(free.with_for_update(skip_locked=True, key_share=True)):
                    _settle(connection, batch_id, _OPEN, part)


def _settle(connection: Connection, batch_id: str, which: ColumnElement[bool], part: float) -> bool:
    if (total := lock(connection, batch_id)) is None:
        return False
    status = select(_c.status).where(_OWN).scalar_subquery()
    outcome = case((status == Status.SUCCESSFUL, Status.SUCCESSFUL), else_=Status.FAILED)
    over = update(cases).where(which, _OPEN, status.not_in(UNFINISHED))
    # As an expression, or a database may read all the batch's cases to find those of one solve.
    ours = cases.c.batch_id == batch_id if which is _OPEN else cases.c.batch_id + "" == batch_id
    connection.execute(over.where(ours).values(outcome=outcome))
    return note(connection, batch_id, total, part=part)


def _percent(done: float, total: int) -> int:
    return min(int(100 * done / total), 99)


def _cases(count: int) -> str:
    return f"{count:,} case{'s' * (count != 1)}"
