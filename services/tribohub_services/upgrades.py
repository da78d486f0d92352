"""Work that waits for a version of its process which no worker has."""

import logging
import re
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import timedelta

from sqlalchemy import ColumnElement, Engine, Row, exists, select, update
from sqlalchemy.exc import IntegrityError

from tribohub_services import checkpoint_store, tallies, workers
from tribohub_services.claims import failed
from tribohub_services.declaration import Process
from tribohub_services.logs import about
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.tables import NO_QUEUE, Failure, Status, computations, now

STRANDED_SECONDS = 120
"""How long work may wait for a worker of its version: enough to upgrade one part after another."""

_AT_ONCE = 200
_ROUND_SECONDS = 0.5
"""The same thread renews the leases."""

logger = logging.getLogger(__name__)

_c = computations.c
_WAITING = (_c.status == Status.ACCEPTED) & (_c.queue != NO_QUEUE)


def adopt_outdated(
    engine: Engine, processes: Mapping[str, Process], queues: Collection[str]
) -> bool:
    """Make an older version's work that of `processes`. Returns whether more may be left."""
    deadline = time.monotonic() + _ROUND_SECONDS
    with engine.connect() as connection:
        live = workers.seen(connection)
    for process_id, version, queue in _kinds_waiting(engine):
        process = processes.get(process_id)
        served = any(w.versions.get(process_id) == version and queue in own for w, own in live)
        if served or queue not in queues or not process or not _is_newer(process.version, version):
            continue
        which = _of(process_id, version) & (_c.queue == queue)
        for computation_id in (some := _first(engine, which)):
            # An identical request has just taken the new hash. The next round will see that.
            with suppress(IntegrityError):
                _adopt(engine, which & (_c.id == computation_id), process)
            if time.monotonic() > deadline:
                return True
        if len(some) == _AT_ONCE:
            return True
    return False


def fail_stranded(engine: Engine) -> None:
    """End the work that no worker can solve or adopt."""
    old = _c.updated < now() - timedelta(seconds=STRANDED_SECONDS)
    with engine.connect() as connection:
        known = [worker.versions for worker, _ in workers.seen(connection, STRANDED_SECONDS)]
    for process_id, version, _ in _kinds_waiting(engine):
        theirs = [versions[process_id] for versions in known if process_id in versions]
        if any(other == version or _is_newer(other, version) for other in theirs):
            continue
        reason = (
            f"The job was accepted for version {version} of {process_id}, which no worker has. "
            "Send it again once the API and the workers are of one release."
        )
        which = _of(process_id, version) & old
        for computation_id in _first(engine, which):
            _fail(engine, which & (_c.id == computation_id), reason)


def _adopt(engine: Engine, which: ColumnElement[bool], process: Process) -> None:
    with engine.connect() as connection:
        query = select(_c.id, _c.process_version, _c.inputs, _c.chunk_of).where(which)
        row = connection.execute(query).first()
    if row is None:
        return
    if row.chunk_of:
        # Its cases are still as they were typed.
        with engine.begin() as connection:
            change = update(computations).where(which).values(process_version=process.version)
            connection.execute(change)
        return
    try:
        inputs = process.normalise(row.inputs)
    except Exception as error:
        if not isinstance(error, InvalidRequestError):
            logger.exception("The inputs could not be read", extra=about(job_id=row.id))
        reason = (
            f"The job was accepted for version {row.process_version} of {process.id}, and version "
            f"{process.version}, which has replaced it, does not take its inputs. {error}"
        )
        _fail(engine, which, reason)
        return
    key = process.input_hash(inputs)
    new = {"process_version": process.version, "inputs": inputs, "input_hash": key}
    with engine.begin() as connection:
        taken = connection.scalar(select(exists().where(_c.cache_key == key)))
        change = update(computations).where(which).values(cache_key=None if taken else key, **new)
        if not connection.execute(change).rowcount:
            return
        checkpoint_store.drop(connection, row.id)
    fields = about(job_id=row.id, process=process.id, version=process.version)
    logger.info("Moved to a newer version", extra=fields)


def _fail(engine: Engine, which: ColumnElement[bool], reason: str) -> None:
    fail = update(computations).where(which).values(failed(Failure.INTERNAL, reason))
    with engine.begin() as connection:
        row = connection.execute(fail.returning(_c.id, _c.process_id)).first()
        if row is None:
            return
        checkpoint_store.drop(connection, row.id)
        tallies.count(connection, tallies.Tally.FAILED, row.process_id, Failure.INTERNAL)
    logger.error("Failed", extra=about(job_id=row.id, process=row.process_id, reason=reason))


def _kinds_waiting(engine: Engine) -> list[Row[str, str, str]]:
    query = select(_c.process_id, _c.process_version, _c.queue).where(_WAITING).distinct()
    with engine.connect() as connection:
        return list(connection.execute(query))


def _of(process_id: str, version: str) -> ColumnElement[bool]:
    return _WAITING & (_c.process_id == process_id) & (_c.process_version == version)


def _first(engine: Engine, which: ColumnElement[bool]) -> list[str]:
    query = select(_c.id).where(which).order_by(_c.turn).limit(_AT_ONCE)
    with engine.connect() as connection:
        return list(connection.scalars(query))


def _is_newer(version: str, than: str) -> bool:
    one, other = ([int(part) for part in re.findall(r"\d+", text)] for text in (version, than))
    return one > other
