"""The worker's housekeeping: its heartbeat, its children's claims, and the recovery of lost work.

This runs in the parent process. In a child, a long LAPACK call would starve it.
"""

import logging
import os
import signal
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Engine

from tribohub_services import recovery, upgrades, workers
from tribohub_services.batches import progress
from tribohub_services.broker import Broker
from tribohub_services.claims import ClaimLostError
from tribohub_services.declaration import within
from tribohub_services.logs import about
from tribohub_services.processes import PROCESSES
from tribohub_services.settings import Limits
from tribohub_services.workers import Worker
from tribohub_worker.rounds import ParentDatabase, Rounds

_ROUND_SECONDS = 1.0
_RINGS_AT_ONCE = 200
_GRACE_SECONDS = 1.5
"""For a child to notice by itself that its work is no longer wanted."""
_SETTLING_SECONDS = 4
"""After the database was away, for the other workers to renew their leases."""

logger = logging.getLogger(__name__)


class Keeper:
    """`in_hand` gives the process id, once it is known, of each task that the children have."""

    def __init__(
        self,
        worker: Worker,
        database: ParentDatabase,
        broker: Broker,
        in_hand: Callable[[], Mapping[str, int | None]],
        limits: Limits,
        heartbeat_file: Path | None,
    ) -> None:
        self._worker = worker
        self._database = database
        self._broker = broker
        self._in_hand = in_hand
        self._limits = limits
        self._heartbeat_file = heartbeat_file
        self._queues: Collection[str] = ()
        self._leaving = False
        self._claimed_since: dict[str, float] = {}
        self._unwanted_since: dict[str, float] = {}
        self._connected_since: float | None = None
        self._next_look_for_stranded = time.monotonic() + _SETTLING_SECONDS
        self._keeping = Rounds("keeper", self._keep, _ROUND_SECONDS)
        # On a thread of its own, so that a frozen broker cannot make a lease run out.
        self._ringing = Rounds("bell", self._ring, _ROUND_SECONDS)

    def start(self) -> None:
        self._keeping.start()
        self._ringing.start()

    def consuming(self, queues: Collection[str]) -> None:
        self._queues = queues
        self._keeping.wake()
        self._ringing.wake()

    def leave(self) -> None:
        """Hand back the work in hand, and stop the children that do it."""
        self._leaving, self._keeping.seconds = True, 0.1
        self._keeping.wake()

    def stop(self) -> None:
        self.leave()
        self._keeping.stop()

    def _keep(self) -> None:
        if self._leaving:
            self._stop_children_except(())
        connected_since, self._connected_since = self._connected_since, None
        queues = () if self._leaving else self._queues
        with self._database() as engine:
            wanted = self._settle_claims(engine)
            workers.announce(engine, self._worker, queues)
            # Long polls ask the database too, and this thread must not wait for the broker.
            progress.catch_up(engine)
            self._connected_since = connected_since or time.monotonic()
            if time.monotonic() - self._connected_since > _SETTLING_SECONDS:
                self._recover(engine, queues)
        self._stop_children_except(wanted)
        if queues and self._heartbeat_file:
            self._heartbeat_file.touch()

    def _settle_claims(self, engine: Engine) -> list[str]:
        """Returns the tasks that may go on."""
        # In this order: a task that is missing afterwards cannot merely be too new.
        claims, tasks = recovery.held_by(engine, self._worker.id), self._in_hand()
        self._claimed_since = _since(self._claimed_since, claims)
        wanted = []
        for task, claim in claims.items():
            with suppress(ClaimLostError):
                if self._leaving or task not in tasks:
                    claim.interrupt(lost=not self._leaving)
                    self._ringing.wake()
                elif time.monotonic() - self._claimed_since[task] > self._limits.job_seconds:
                    claim.time_out(self._limits.job_seconds)
                else:
                    wanted.append(task)
        recovery.renew_leases(engine, wanted)
        return wanted

    def _recover(self, engine: Engine, queues: Collection[str]) -> None:
        recovery.reap(engine)
        if time.monotonic() > self._next_look_for_stranded:
            with within(self._limits):
                if upgrades.adopt_outdated(engine, PROCESSES, queues):
                    return
            upgrades.fail_stranded(engine)
            self._next_look_for_stranded = time.monotonic() + 10

    def _stop_children_except(self, wanted: Collection[str]) -> None:
        """A child stops when it next reports progress. One deep in a library call is killed."""
        pids = {task: pid for task, pid in self._in_hand().items() if pid and task not in wanted}
        self._unwanted_since = _since(self._unwanted_since, pids)
        for task, pid in pids.items():
            if time.monotonic() - self._unwanted_since[task] > _GRACE_SECONDS:
                logger.info("Ending a child whose work is not wanted", extra=about(child=pid))
                self._unwanted_since[task] = float("inf")
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def _ring(self) -> None:
        """Work that waits while its queue is silent has lost its ring. A spare one does no harm."""
        for queue in () if self._leaving else self._queues:
            with self._database() as engine:
                count = recovery.waiting(engine, queue, _RINGS_AT_ONCE)
            if count and self._broker.waiting(queue) == 0:
                self._broker.ring(queue, count)


def _since(known: Mapping[str, float], tasks: Collection[str]) -> dict[str, float]:
    """When each of the tasks was first seen."""
    return {task: known.get(task, time.monotonic()) for task in tasks}
