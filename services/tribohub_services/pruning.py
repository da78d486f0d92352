"""Deleting old jobs, when an admin asks for it. Nothing else ever deletes one."""

import time
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Engine, Select, delete, exists, func, or_, select
from sqlalchemy.exc import IntegrityError

from tribohub_services.tables import computations, jobs, result_parts, results, webhooks

_JOBS_AT_ONCE = 200
_LARGE_BYTES = 200_000


@dataclass(frozen=True)
class Pruned:
    jobs: int = 0
    results: int = 0


def would_prune(engine: Engine, before: datetime) -> Pruned:
    old = _ended(before)
    doomed = select(jobs.c.computation_id).join(computations).where(old)
    kept = select(jobs.c.computation_id).where(jobs.c.number.not_in(_numbers(old)))
    orphans = select(func.count()).where(results.c.computation_id.in_(doomed.except_(kept)))
    with engine.connect() as connection:
        count = connection.execute(select(func.count()).select_from(doomed.subquery())).scalar_one()
        return Pruned(count, connection.execute(orphans).scalar_one())


def prune(engine: Engine, before: datetime) -> Pruned:
    """Delete the jobs that ended before then, and the results that no other job shares.

    It works in short transactions, so the server may go on running.
    """
    total, last = Pruned(), 0
    while True:
        start = time.monotonic()
        try:
            with engine.begin() as connection:
                numbers = _next_page(connection, before, last)
                if not numbers:
                    return total
                freed = _delete(connection, numbers)
        except IntegrityError:
            continue  # A new job has just taken one of these results from the cache.
        total, last = Pruned(total.jobs + len(numbers), total.results + freed), numbers[-1]
        # SQLite's writers only poll for the lock, and would never find it free.
        time.sleep(time.monotonic() - start)


def _next_page(connection: Connection, before: datetime, last: int) -> list[int]:
    """It ends at the first job with large arrays, which may take seconds to delete."""
    large = exists().where(
        result_parts.c.computation_id == jobs.c.computation_id,
        func.length(result_parts.c.data) > _LARGE_BYTES,
    )
    page = _numbers(_ended(before)).add_columns(large).where(jobs.c.number > last)
    numbers = []
    for number, is_large in connection.execute(
        page.order_by(jobs.c.number).limit(_JOBS_AT_ONCE)
    ).all():
        numbers.append(number)
        if is_large:
            break
    return numbers


def _ended(before: datetime) -> ColumnElement[bool]:
    untold = exists().where(webhooks.c.job_id == jobs.c.id, webhooks.c.due.is_not(None))
    ended = or_(computations.c.finished < before, jobs.c.dismissed < before)
    return (jobs.c.created < before) & ended & ~untold


def _numbers(which: ColumnElement[bool]) -> Select[int]:
    return select(jobs.c.number).join(computations).where(which).correlate(None)


def _delete(connection: Connection, numbers: list[int]) -> int:
    these = jobs.c.number.in_(numbers)
    connection.execute(
        delete(webhooks).where(webhooks.c.job_id.in_(select(jobs.c.id).where(these)))
    )
    touched = set(connection.scalars(delete(jobs).where(these).returning(jobs.c.computation_id)))
    shared = exists().where(jobs.c.computation_id == computations.c.id)
    unused = [
        *connection.scalars(
            select(computations.c.id).where(computations.c.id.in_(touched), ~shared)
        )
    ]
    connection.execute(delete(result_parts).where(result_parts.c.computation_id.in_(unused)))
    freed = connection.execute(delete(results).where(results.c.computation_id.in_(unused))).rowcount
    connection.execute(delete(computations).where(computations.c.id.in_(unused)))
    return freed
