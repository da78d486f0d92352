"""Keeping leases alive, and finding the work that a lost worker or a lost message left behind."""

import math
from collections.abc import Collection
from contextlib import suppress

from sqlalchemy import Engine, func, select, update

from tribohub_services.claims import HELD, LEASE_SECONDS, Claim, ClaimLostError
from tribohub_services.clock import Clock
from tribohub_services.tables import Status, computations

_QUIET_SECONDS = 1.5
"""A lease is renewed each second."""

_c = computations.c
_RUNNING, _WAITING = _c.status == Status.RUNNING, _c.status == Status.ACCEPTED


def held_by(engine: Engine, worker_id: str) -> dict[str, Claim]:
    """The worker's claims, by the task that made each."""
    query = select(_c.task_id, *HELD).where(_RUNNING, _c.worker_id == worker_id)
    with engine.connect() as connection:
        return {task_id: Claim(engine, *held) for task_id, *held in connection.execute(query)}


def renew_leases(engine: Engine, task_ids: Collection[str]) -> None:
    # A row that is locked is being written by its solver, which may take a while over a big result.
    ours = select(_c.id).where(_RUNNING, _c.task_id.in_(task_ids)).correlate(None)
    free = _c.id.in_(ours.with_for_update(skip_locked=True, key_share=True))
    if task_ids:
        with engine.begin() as connection:
            renew = update(computations).where(free).values(lease_ends=Clock(LEASE_SECONDS))
            connection.execute(renew)


def reap(engine: Engine) -> None:
    """Requeue work whose lease has run out, or give it up. Many workers may do this at once."""
    expired = select(*HELD).where(_RUNNING, _c.lease_ends < Clock(0))
    with engine.connect() as connection:
        rows = connection.execute(expired.with_for_update(skip_locked=True, key_share=True)).all()
    for row in rows:
        with suppress(ClaimLostError):
            Claim(engine, *row).interrupt(lost=True)


def places_spoken_for(engine: Engine, worker_id: str, queue: str, age: float = math.inf) -> int:
    """The worker's own claims, and those in the queue whose worker has gone quiet.

    Work that is about to be found lost needs a place, which new work might hold for hours. A worker
    that is only `age` seconds old may be a dead one's successor, so it trusts no earlier renewal.
    """
    silence = min(age, _QUIET_SECONDS)
    quiet = (_c.queue == queue) & (_c.lease_ends < Clock(LEASE_SECONDS - silence))
    query = select(func.count()).where(_RUNNING, (_c.worker_id == worker_id) | quiet)
    with engine.connect() as connection:
        return connection.execute(query).scalar_one()


def waiting(engine: Engine, queue: str, most: int) -> int:
    """How many computations wait in the queue, counted up to `most`."""
    some = select(_c.turn).where(_WAITING, _c.queue == queue).limit(most).subquery()
    with engine.connect() as connection:
        return connection.execute(select(func.count()).select_from(some)).scalar_one()
