"""Accepting a batch: one transaction holds its job, its cases and their chunks."""

import logging
import math
import re
from dataclasses import replace

from sqlalchemy import Connection, Engine, func, insert, select
from sqlalchemy.exc import IntegrityError

from tribohub_services import tallies
from tribohub_services.batches import progress
from tribohub_services.batches.plans import INVALID, Layout, Plan, Planned
from tribohub_services.batches.shared_inputs import require_sound
from tribohub_services.broker import LONG, SHORT, Broker
from tribohub_services.database import json_text
from tribohub_services.declaration import within
from tribohub_services.jobs import Job, job_from, row_of
from tribohub_services.logs import about
from tribohub_services.prepared import Prepared
from tribohub_services.schemas import Json
from tribohub_services.settings import Limits
from tribohub_services.submission import Order, repeated, store_job, waiting_row
from tribohub_services.tables import NO_QUEUE, Status, cases, computations, uploads
from tribohub_services.turns import batch_lane, standing
from tribohub_services.uploads import uses

_MOST_IN_A_CHUNK, _FEWEST_CHUNKS = 200, 8
_QUICKLY_READ_BYTES = 1 << 20
_UPLOAD_ID = re.compile(r"\b[0-9a-f]{64}\b")

logger = logging.getLogger(__name__)

_NEW_COMPUTATIONS, _NEW_CASES = Prepared(insert(computations)), Prepared(insert(cases))


class TooManyWaitingError(Exception):
    """The batch would take its owner beyond the limit on queue depth."""


def submit_batch(engine: Engine, broker: Broker, order: Order, plan: Plan, limits: Limits) -> Job:
    """Nothing is stored if this raises InvalidRequestError, KeyReusedError or the error above."""
    layout = Layout(order.typed, plan.varied)
    with uses.at_hand(engine), within(limits):
        require_sound(order.process, layout)
    whole = json_text([layout.as_json(), plan.cases])
    order = replace(order, cases=whole)
    named = _uploads_in(engine, whole)
    # Reading a case means reading its files, which must not hold up short work.
    queue = LONG if sum(named.values()) > _QUICKLY_READ_BYTES else SHORT

    def store() -> tuple[Job, int | None]:
        with engine.begin() as connection:
            if earlier := repeated(connection, order):
                return earlier, None
            _require_room(connection, order.owner or "", plan, limits)
            batch_id, chunks = _stored(connection, order, layout, plan.cases, queue)
            work = {"id": batch_id, "computation_id": batch_id}
            store_job(connection, order, work, set(named), cases=len(plan.cases))
            progress.note(connection, batch_id, len(plan.cases), has_begun=False)
            tallies.count(connection, tallies.Tally.BATCH, order.process.id)
            return job_from(row_of(connection, batch_id)), chunks

    try:
        job, chunks = store()
    except IntegrityError:
        job, chunks = store()  # A twin won the race to the idempotency key.
    broker.ring(queue, chunks or 0)
    fields = about(job_id=job.id, process=job.process_id, owner=job.owner, cases=job.cases)
    logger.info("Request repeated" if chunks is None else "Job accepted", extra=fields)
    return job


def _uploads_in(engine: Engine, text: str) -> dict[str, int]:
    """The size of each upload whose id is there. The job keeps them before any case is read."""
    ids = [*set(_UPLOAD_ID.findall(text.lower()))] if uses.FIELD in text else []
    sizes: dict[str, int] = {}
    for start in range(0, len(ids), 1000):
        there = uploads.c.id.in_(ids[start : start + 1000]) & uploads.c.whole
        with engine.connect() as connection:
            rows = connection.execute(select(uploads.c.id, uploads.c.size).where(there))
            sizes |= {row.id: row.size for row in rows}
    return sizes


def _require_room(connection: Connection, owner: str, plan: Plan, limits: Limits) -> None:
    c = computations.c
    own = select(c.id).where(progress.IS_OPEN_BATCH, c.owner == batch_lane(owner))
    count = select(func.count()).where(cases.c.outcome.is_(None), cases.c.batch_id.in_(own))
    waiting = standing(connection, owner, SHORT).waiting + connection.execute(count).scalar_one()
    if waiting + len(plan.cases) > limits.queued_jobs:
        raise TooManyWaitingError(
            f"The limit on queue depth is {limits.queued_jobs} waiting jobs and cases for each "
            f"owner. This batch has {len(plan.cases)}, and {waiting} wait already. "
            + ("Send it in parts." if len(plan.cases) > limits.queued_jobs else "Let some run.")
        )


def _stored(
    connection: Connection, order: Order, layout: Layout, planned: list[Planned], queue: str
) -> tuple[str, int]:
    """The batch's id, and how many chunks it has."""
    lane = batch_lane(order.owner or "")
    head = waiting_row(order.process, layout.as_json(), None, lane, NO_QUEUE, 0)
    size = min(math.ceil(len(planned) / _FEWEST_CHUNKS), _MOST_IN_A_CHUNK)
    first_turn = standing(connection, lane, queue).next_turn
    chunks: dict[int, Json] = {}
    for place, case in enumerate(planned):
        if not case.errors and place // size not in chunks:
            row = waiting_row(order.process, {}, None, lane, queue, first_turn + len(chunks))
            chunks[place // size] = row | {"chunk_of": head["id"]}
    _NEW_COMPUTATIONS.run_many(connection, [head | {"chunk_of": None}, *chunks.values()])
    rows = (
        {
            "batch_id": head["id"],
            "number": place + 1,
            "row_number": case.row,
            "label": case.label,
            "cells": case.cells,
            "computation_id": None if case.errors else chunks[place // size]["id"],
            "cached": False,
            "outcome": Status.FAILED if case.errors else None,
            "fault": case.errors and {"failure": INVALID, "errors": case.errors},
        }
        for place, case in enumerate(planned)
    )
    _NEW_CASES.run_many(connection, rows)
    return head["id"], len(chunks)
