"""Accepting a job: one transaction holds it, its work and its webhooks."""

import hashlib
import json
import logging
import uuid
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from sqlalchemy import Connection, Engine, bindparam, case, insert, select, update
from sqlalchemy.exc import IntegrityError

from tribohub_services import tallies
from tribohub_services.broker import Broker, queue_for
from tribohub_services.declaration import Process, within
from tribohub_services.jobs import JOBS, STATE, Job, Reference, job_from
from tribohub_services.logs import about
from tribohub_services.prepared import Prepared
from tribohub_services.schemas import Json
from tribohub_services.settings import Limits
from tribohub_services.tables import WAITING, Status, computations, jobs, now
from tribohub_services.turns import standing
from tribohub_services.uploads import uses
from tribohub_services.webhooks.outbox import Subscription, subscribe

logger = logging.getLogger(__name__)

_LONGEST_REMEMBERED = 2000

_c = computations.c
_SHARED = (_c.id.label("computation_id"), *STATE)
_FIND = Prepared(select(_c.queue, *_SHARED).where(_c.cache_key == bindparam("key")))
# An UPDATE, whose lock keeps a dismissal from dropping what the job is joining. The work also
# moves up to the joining owner's turn, if that is sooner.
_JOIN = Prepared(
    update(computations)
    .where(_c.cache_key == bindparam("key"))
    .values(turn=case((_c.turn > bindparam("own"), bindparam("own")), else_=_c.turn))
    .returning(*_SHARED)
)
_REPEATED = Prepared(
    JOBS.add_columns(jobs.c.request_digest).where(jobs.c.idempotency_key == bindparam("key"))
)
_NEW_COMPUTATION, _NEW_JOB = Prepared(insert(computations)), Prepared(insert(jobs).inline())


class QueueFullError(Exception):
    """The owner has as many jobs waiting as the limit allows."""


class KeyReusedError(Exception):
    """The idempotency key came before, with another request."""


@dataclass(frozen=True)
class Order:
    """What a caller asks for. `typed` is the inputs as they were sent."""

    process: Process
    typed: Json
    label: str | None = None
    reference: Reference = field(default_factory=Reference)
    owner: str | None = None
    subscription: Subscription | None = None
    idempotency_key: str | None = None
    cases: str | None = None
    """A batch's, as text that tells them from any others."""

    @cached_property
    def digests(self) -> Json:
        """The job's columns by which a repeat is found, and told from another request."""
        if self.idempotency_key is None:
            return {"idempotency_key": None, "request_digest": None}
        uris = self.subscription and self.subscription.uris
        request = [self.process.id, self.typed, self.label, vars(self.reference), uris]
        request += [self.cases] if self.cases else []
        return {
            "idempotency_key": _digest([self.owner, self.idempotency_key]),
            "request_digest": _digest(request),
        }


def submit(engine: Engine, broker: Broker, order: Order, limits: Limits) -> Job:
    """Nothing is stored if this raises InvalidRequestError, or either error above."""
    with uses.at_hand(engine) as uploads:
        inputs, queue, key = _work_for(order, limits)

    def store() -> tuple[Job, str | None]:
        with engine.begin() as connection:
            if earlier := repeated(connection, order):
                return earlier, None
            work = _shared(connection, key, order) or _begun(
                connection, key, order, inputs, queue, limits
            )
            return _stored(connection, order, work, uploads)

    try:
        job, cache = store()
    except IntegrityError:
        # A twin won the race to a unique key, or the result was pruned just now. Look again.
        job, cache = store()
    if cache == "miss":
        broker.ring(queue)
    fields = about(job_id=job.id, process=job.process_id, owner=job.owner, cache=cache)
    if job.cached:
        fields["about"]["shares"] = job.computation_id
    logger.info("Job accepted" if cache else "Request repeated", extra=fields)
    return job


def _work_for(order: Order, limits: Limits) -> tuple[Json, str, str]:
    """The normalised inputs, their queue and their hash. Spreadsheets repeat themselves a lot."""
    text = json.dumps(order.typed)
    # An upload may have gone since, must be noted for each job, and may give a long table.
    afresh = len(text) > _LONGEST_REMEMBERED or f'"{uses.FIELD}"' in text
    read = _read if afresh else _read_and_remember
    return read(order.process, text, limits)


def _read(process: Process, typed: str, limits: Limits) -> tuple[Json, str, str]:
    with within(limits):
        inputs = process.normalise(json.loads(typed))
    return inputs, queue_for(process.cost(inputs)), process.input_hash(inputs)


_read_and_remember = lru_cache(maxsize=1024)(_read)


def repeated(connection: Connection, order: Order) -> Job | None:
    if order.idempotency_key is None:
        return None
    row = _REPEATED.first(connection, {"key": order.digests["idempotency_key"]})
    if row and row["request_digest"] != order.digests["request_digest"]:
        raise KeyReusedError(row["id"])
    return job_from(row) if row else None


def _shared(connection: Connection, key: str, order: Order) -> Json | None:
    row = _FIND.first(connection, {"key": key})
    if row and row["status"] != Status.SUCCESSFUL:
        turn = standing(connection, order.owner or "", row["queue"]).next_turn
        row = _JOIN.first(connection, {"key": key, "own": turn})
    return row | {"id": str(uuid.uuid4())} if row else None


def _begun(
    connection: Connection, key: str, order: Order, inputs: Json, queue: str, limits: Limits
) -> Json:
    own = standing(connection, order.owner or "", queue)
    if own.waiting >= limits.queued_jobs:
        raise QueueFullError(limits.queued_jobs)
    row = waiting_row(order.process, inputs, key, order.owner or "", queue, own.next_turn)
    _NEW_COMPUTATION.run(connection, row)
    return row | {"computation_id": row["id"], "started": None, "finished": None}


def waiting_row(
    process: Process, inputs: Json, key: str | None, owner: str, queue: str, turn: int
) -> Json:
    """A new computation. One with no hash for its `key` is never shared."""
    instant = now()
    return {
        "id": str(uuid.uuid4()),
        "cache_key": key,
        "input_hash": key or "",
        "process_id": process.id,
        "process_version": process.version,
        "queue": queue,
        "owner": owner,
        "turn": turn,
        "status": Status.ACCEPTED,
        "progress": 0,
        "message": WAITING,
        "attempt": 0,
        "lost_attempts": 0,
        "requested": instant,
        "updated": instant,
        "inputs": inputs,
    }


def _stored(connection: Connection, order: Order, work: Json, uploads: set[str]) -> tuple[Job, str]:
    job = job_from(work | store_job(connection, order, work, uploads) | {"dismissed": None})
    cache = "hit" if job.status is Status.SUCCESSFUL else "joined" if job.cached else "miss"
    tallies.count(connection, tallies.Tally.SUBMITTED, job.process_id, cache)
    return job, cache


def store_job(
    connection: Connection, order: Order, work: Json, uploads: set[str], cases: int | None = None
) -> Json:
    """With its webhooks. `work` has the job's id and its computation_id."""
    row = {
        "id": work["id"],
        "computation_id": work["computation_id"],
        "process_id": order.process.id,
        "cached": work["id"] != work["computation_id"],
        "label": order.label,
        "owner": order.owner,
        "reference_system": order.reference.system,
        "part_number": order.reference.part_number,
        "revision": order.reference.revision,
        "created": now(),
        "typed_inputs": order.typed,
        "cases": cases,
        **order.digests,
    }
    _NEW_JOB.run(connection, row)
    uses.keep_for(connection, row["id"], uploads)
    if order.subscription:
        subscribe(connection, row["id"], order.subscription)
    return row


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
