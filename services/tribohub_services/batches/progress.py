"""Marking the cases whose computations have ended, and the batch's one figure of progress.

Whoever writes a batch's cases first takes the lock on the batch's own computation.
"""

import logging

from sqlalchemy import ColumnElement, Connection, Engine, case, func, select, update

from tribohub_services.logs import about
from tribohub_services.tables import NO_QUEUE, UNFINISHED, Status, cases, computations, jobs, now

logger = logging.getLogger(__name__)

_c = computations.c
_OPEN = cases.c.outcome.is_(None)
_OWN = _c.id == cases.c.computation_id

IS_OPEN_BATCH = _c.status.in_(UNFINISHED) & (_c.queue == NO_QUEUE)


def lock(connection: Connection, batch_id: str) -> int | None:
    """How many cases the batch has; None if it has ended."""
    this = update(computations).where(_c.id == batch_id, IS_OPEN_BATCH)
    if not connection.execute(this.values(attempt=_c.attempt)).rowcount:
        return None
    return connection.scalar(select(jobs.c.cases).where(jobs.c.id == batch_id))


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
    these = cases.c.computation_id == computation_id
    with engine.connect() as connection:
        waiting = list(connection.scalars(select(cases.c.batch_id).where(these, _OPEN).distinct()))
    return [batch_id for batch_id in waiting if _settle(engine, batch_id, these, 0)]


def catch_up(engine: Engine) -> None:
    """For every batch: the progress of its running solves, and any ending that `follow` missed."""
    over = func.count().filter(_c.status.not_in(UNFINISHED))
    under_way = func.sum(case((_c.status.in_(UNFINISHED), _c.progress), else_=0))
    heads = select(_c.id, _c.progress, jobs.c.cases).join(jobs).where(IS_OPEN_BATCH)
    due = []
    with engine.connect() as connection:
        for batch_id, shown, total in connection.execute(heads).all():
            query = select(func.count(), over, under_way).where(cases.c.batch_id == batch_id)
            left, ended, percents = connection.execute(query.where(_OPEN, _OWN)).one()
            part = (percents or 0) / 100
            if ended or _percent(total - left + part, total) > shown:
                due.append((batch_id, part))
    for batch_id, part in due:
        _settle(engine, batch_id, _OPEN, part)


def _settle(engine: Engine, batch_id: str, which: ColumnElement[bool], part: float) -> bool:
    outcome = case((_c.status == Status.SUCCESSFUL, Status.SUCCESSFUL), else_=Status.FAILED)
    ours = (cases.c.batch_id == batch_id, _OPEN, which)
    over = select(cases.c.number).where(*ours, _OWN, _c.status.not_in(UNFINISHED)).correlate(None)
    mark = update(cases).where(cases.c.batch_id == batch_id, cases.c.number.in_(over))
    with engine.begin() as connection:
        if (total := lock(connection, batch_id)) is None:
            return False
        connection.execute(mark.values(outcome=select(outcome).where(_OWN).scalar_subquery()))
        return note(connection, batch_id, total, part=part)


def _percent(done: float, total: int) -> int:
    return min(int(100 * done / total), 99)


def _cases(count: int) -> str:
    return f"{count:,} case{'s' * (count != 1)}"
