"""Deleting old jobs and uploads, when an admin asks for it. Nothing else ever deletes one."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    Select,
    delete,
    exists,
    func,
    or_,
    select,
    union,
    update,
)
from sqlalchemy.exc import IntegrityError

from tribohub_services.tables import (
    cases,
    checkpoints,
    computations,
    job_uploads,
    jobs,
    now,
    result_parts,
    results,
    upload_parts,
    uploads,
    webhooks,
)

_JOBS_AT_ONCE = 200
_LARGE_BYTES = 200_000
_PARTS_AT_ONCE = 8


@dataclass(frozen=True)
class Pruned:
    jobs: int = 0
    results: int = 0
    uploads: int = 0


def would_prune(engine: Engine, before: datetime) -> Pruned:
    old = _ended(before)
    doomed = select(jobs.c.computation_id).join(computations).where(old)
    kept = select(jobs.c.computation_id).where(jobs.c.number.not_in(_numbers(old)))
    of_cases = select(cases.c.computation_id)
    of_jobs, others = (
        union(which, of_cases.where(cases.c.batch_id.in_(which))).subquery().select()
        for which in (doomed, kept)
    )
    orphans = select(func.count()).where(results.c.computation_id.in_(of_jobs.except_(others)))
    needed = select(job_uploads.c.upload_id).join(jobs).where(jobs.c.number.not_in(_numbers(old)))
    idle = select(func.count()).where(uploads.c.touched < before, uploads.c.id.not_in(needed))
    with engine.connect() as connection:
        count = connection.execute(select(func.count()).select_from(doomed.subquery())).scalar_one()
        return Pruned(count, *(connection.execute(q).scalar_one() for q in (orphans, idle)))


def prune(engine: Engine, before: datetime) -> Pruned:
    """Delete the jobs that ended before then, with the results and uploads of no other job.

    It works in short transactions, so the server may go on running.
    """
    with engine.connect() as connection:
        old = select(jobs.c.id).join(computations).where(_ended(before), jobs.c.cases.is_not(None))
        batches = list(connection.scalars(old))
    of_cases = sum(_delete_cases(engine, batch_id) for batch_id in batches)
    pruned = _prune_jobs(engine, before)
    pruned = replace(pruned, results=pruned.results + of_cases)
    used = exists().where(job_uploads.c.upload_id == uploads.c.id)
    idle = (uploads.c.touched < before) & ~used
    with engine.connect() as connection:
        doomed = list(connection.scalars(select(uploads.c.id).where(idle)))
    return replace(pruned, uploads=sum(_delete_upload(engine, one, idle) for one in doomed))


def _delete_cases(engine: Engine, batch_id: str) -> int:
    """Returns how many results went with them."""
    with engine.begin() as connection:
        # Or someone could be given a part of its table as the whole.
        shown = update(jobs).where(jobs.c.id == batch_id, jobs.c.dismissed.is_(None))
        connection.execute(shown.values(dismissed=now()))
    ours, freed = cases.c.batch_id == batch_id, 0
    page = select(cases.c.number, _is_large(cases.c.computation_id)).where(ours)
    while True:
        start = time.monotonic()
        with suppress(IntegrityError), engine.begin() as connection:
            if not (numbers := _up_to_a_large_one(connection, page.order_by(cases.c.number))):
                return freed
            some = delete(cases).where(ours, cases.c.number.in_(numbers))
            touched = set(connection.scalars(some.returning(cases.c.computation_id)))
            freed += _delete_unused(connection, touched - {None})
        _make_way(start)


def _delete_upload(engine: Engine, upload_id: str, idle: ColumnElement[bool]) -> bool:
    """It stops if the file is sent again meanwhile, whose sender then writes what is missing."""
    this, ours = uploads.c.id == upload_id, upload_parts.c.upload_id == upload_id
    some = select(upload_parts.c.number).where(ours).limit(_PARTS_AT_ONCE).correlate(None)
    while True:
        start = time.monotonic()
        with engine.begin() as connection:
            withdraw = update(uploads).where(this, idle).values(whole=False)
            if not connection.execute(withdraw).rowcount:
                return False
            parts = delete(upload_parts).where(ours, upload_parts.c.number.in_(some))
            if gone := connection.execute(parts).rowcount < _PARTS_AT_ONCE:
                connection.execute(delete(uploads).where(this))
        _make_way(start)
        if gone:
            return True


def _make_way(busy_since: float) -> None:
    """SQLite's writers only poll for the lock, and would never find it free."""
    time.sleep(time.monotonic() - busy_since)


def _prune_jobs(engine: Engine, before: datetime) -> Pruned:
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
        _make_way(start)


def _next_page(connection: Connection, before: datetime, last: int) -> list[int]:
    emptied = ~exists().where(cases.c.batch_id == jobs.c.id)
    page = _numbers(_ended(before)).add_columns(_is_large(jobs.c.computation_id))
    page = page.where(jobs.c.number > last, emptied).order_by(jobs.c.number)
    return _up_to_a_large_one(connection, page)


def _is_large(computation_id: ColumnElement[str]) -> ColumnElement[bool]:
    return exists().where(
        result_parts.c.computation_id == computation_id,
        func.length(result_parts.c.data) > _LARGE_BYTES,
    )


def _up_to_a_large_one(connection: Connection, page: Select[*tuple[Any, ...]]) -> list[int]:
    """A page ends at the first with large arrays, which may take seconds to delete."""
    numbers = []
    for number, is_large in connection.execute(page.limit(_JOBS_AT_ONCE)).all():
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
    for table in (webhooks, job_uploads):
        connection.execute(delete(table).where(table.c.job_id.in_(select(jobs.c.id).where(these))))
    touched = set(connection.scalars(delete(jobs).where(these).returning(jobs.c.computation_id)))
    return _delete_unused(connection, touched)


def _delete_unused(connection: Connection, touched: set[str]) -> int:
    shared = or_(*(exists().where(t.c.computation_id == computations.c.id) for t in (jobs, cases)))
    unused = [
        *connection.scalars(
            select(computations.c.id).where(computations.c.id.in_(touched), ~shared)
        )
    ]
    for table in (result_parts, checkpoints):
        connection.execute(delete(table).where(table.c.computation_id.in_(unused)))
    freed = connection.execute(delete(results).where(results.c.computation_id.in_(unused))).rowcount
    connection.execute(delete(computations).where(computations.c.id.in_(unused)))
    return freed
