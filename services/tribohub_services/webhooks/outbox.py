"""Webhooks wait in the database, from the job's acceptance until a receiver has taken them."""

import logging
import random
import uuid
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Engine, and_, delete, func, insert, or_, select, update

from tribohub_services import tallies
from tribohub_services.clock import Clock
from tribohub_services.database import json_text
from tribohub_services.jobs import JOBS, Job, job_from
from tribohub_services.logs import about
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.status import status_document
from tribohub_services.tables import UNFINISHED, Status, computations, jobs, receivers, webhooks
from tribohub_services.webhooks.receivers import secret_of, split

EVENTS = {
    "inProgressUri": (Status.RUNNING,),
    "successUri": (Status.SUCCESSFUL,),
    "failedUri": (Status.FAILED, Status.DISMISSED),
}
"""The members of a subscriber, and the statuses of which each is told."""
ATTEMPT_SECONDS = 15

_HOUR = 3600
_RETRY_SECONDS = (2, 10, 60, 300, 1800, *(_HOUR * hours for hours in (2, 5, 10, 14, 20, 24)))

logger = logging.getLogger(__name__)

_w = webhooks.c
_READY = (
    JOBS.add_columns(*(column.label(f"hook_{column.name}") for column in webhooks.c))
    .join(webhooks)
    .where(_w.due <= Clock(0))
    .where(
        or_(
            jobs.c.dismissed.is_not(None),
            computations.c.status.not_in(UNFINISHED),
            and_(computations.c.status == Status.RUNNING, _w.event == "inProgressUri"),
            _w.body.is_not(None),
        )
    )
    .order_by(_w.due)
)


@dataclass(frozen=True)
class Subscription:
    """`uris` has keys of EVENTS. A job's address is `jobs_url`, a slash and its id."""

    uris: Mapping[str, str]
    jobs_url: str


@dataclass(frozen=True)
class Delivery:
    """One attempt. `secret` is None if the receiver is no longer allowed."""

    id: str
    attempt: int
    job_id: str
    process_id: str
    origin: str
    target: str
    secret: str | None
    body: str


@dataclass(frozen=True)
class Fault:
    """Why an attempt failed. `wait` is what the receiver asked for, in seconds."""

    reason: str
    final: bool = False
    wait: float = 0


def subscribe(connection: Connection, job_id: str, subscription: Subscription) -> None:
    for event, uri in subscription.uris.items():
        origin, _ = split(uri)
        if secret_of(connection, origin) is None:
            refusal = (
                f"Webhooks to {origin} are not allowed. An admin allows them with "
                f"`tribohub webhooks allow {origin}`."
            )
            raise InvalidRequestError({f"subscriber.{event}": [refusal]})
        row = {"id": f"msg_{uuid.uuid4().hex}", "job_id": job_id, "event": event, "uri": uri}
        row |= {"origin": origin, "job_url": f"{subscription.jobs_url}/{job_id}"}
        connection.execute(insert(webhooks).values(**row, attempts=0, due=Clock(0)))


def ready(engine: Engine, busy: Collection[str], most: int) -> list[Mapping[Any, Any]]:
    """Webhooks to `take`, the oldest first, for any origin but the `busy` ones."""
    with engine.connect() as connection:
        return [*connection.execute(_READY.where(_w.origin.not_in(busy)).limit(most)).mappings()]


def take(engine: Engine, row: Mapping[Any, Any]) -> Delivery | None:
    """None if another worker was first, or if the job went another way than this one tells of.

    It falls due again by itself, in case this worker never reports back.
    """
    job, attempt = job_from(row), row["hook_attempts"] + 1
    hold = (
        update(webhooks)
        .where(_w.id == row["hook_id"], _w.attempts == attempt - 1, _w.body.is_not(None))
        .values(attempts=attempt, due=Clock(ATTEMPT_SECONDS + 10))
    )
    with engine.begin() as connection:
        if row["hook_body"] is None:
            _compose(connection, job, row["hook_job_url"])
        if (body := connection.scalar(hold.returning(_w.body))) is None:
            return None
        origin, target = split(row["hook_uri"])
        secret = secret_of(connection, origin)
    return Delivery(row["hook_id"], attempt, job.id, job.process_id, origin, target, secret, body)


def _compose(connection: Connection, job: Job, url: str) -> None:
    """Write the webhook for the job's status. If that is an ending, drop those for any other.

    Both at once and under the job's lock, since a job that has ended may still be withdrawn.
    """
    connection.execute(update(jobs).where(jobs.c.id == job.id).values(cached=jobs.c.cached))
    event = {"type": f"job.{job.status}", "timestamp": job.updated.isoformat()}
    body = json_text(event | {"data": status_document(job, url)})
    unwritten = (_w.job_id == job.id, _w.body.is_(None))
    meant = _w.event.in_(name for name, statuses in EVENTS.items() if job.status in statuses)
    connection.execute(update(webhooks).where(*unwritten, meant).values(body=body))
    if job.status not in UNFINISHED:
        connection.execute(delete(webhooks).where(*unwritten))


def settle(engine: Engine, delivery: Delivery, fault: Fault | None) -> None:
    outcome, due = "delivered", None
    if fault and (fault.final or delivery.attempt > len(_RETRY_SECONDS)):
        outcome = "abandoned"
    elif fault:
        usual = _RETRY_SECONDS[delivery.attempt - 1] * random.uniform(0.9, 1.1)
        outcome, due = "postponed", Clock(max(usual, min(fault.wait, _RETRY_SECONDS[-1])))
    this = update(webhooks).where(_w.id == delivery.id, _w.attempts == delivery.attempt)
    with engine.begin() as connection:
        connection.execute(this.values(due=due, fault=fault and fault.reason))
        tallies.count(connection, tallies.Tally.WEBHOOK, delivery.process_id, outcome)
    fields = about(
        job_id=delivery.job_id,
        receiver=delivery.origin,
        attempt=delivery.attempt,
        reason=fault and fault.reason,
    )
    logger.log(logging.WARNING if fault else logging.INFO, f"Webhook {outcome}", extra=fields)


def by_receiver(engine: Engine) -> list[tuple[Any, ...]]:
    """Each allowed origin, with how many webhooks were delivered, are retried and were given up."""
    over, faulty = _w.due.is_(None), _w.fault.is_not(None)
    counts = (
        func.count(_w.id).filter(*kind)
        for kind in ((over, ~faulty), (~over, faulty), (over, faulty))
    )
    query = select(receivers.c.origin, *counts).outerjoin(webhooks, _w.origin == receivers.c.origin)
    with engine.connect() as connection:
        rows = connection.execute(query.group_by(receivers.c.origin).order_by(receivers.c.origin))
        return [tuple(row) for row in rows]
