"""Long polls. The broker says when work has ended; the database is asked now and then anyway."""

import threading
import time
from collections import deque

from sqlalchemy import Engine

from tribohub_services import jobs
from tribohub_services.broker import Broker
from tribohub_services.jobs import Job
from tribohub_services.tables import UNFINISHED

MOST_WAITERS = 200
"""In one process. Each holds a thread, so any more are answered at once."""

_POLL_SECONDS = 0.5


class WaitingRoom:
    def __init__(self, engine: Engine, broker: Broker) -> None:
        self._engine, self._broker = engine, broker
        self._lock = threading.Lock()
        self._waiters: dict[threading.Event, str] = {}
        # Work may end between a caller's last look at the job and its coming here.
        self._lately_ended: deque[str] = deque(maxlen=256)
        self._listening = False

    def wait(self, job: Job, seconds: float) -> Job:
        """The job as soon as it has ended, or as it is after `seconds`."""
        if job.status not in UNFINISHED or seconds <= 0:
            return job
        deadline, ended = time.monotonic() + seconds, threading.Event()
        with self._lock:
            if len(self._waiters) >= MOST_WAITERS:
                return job
            # Not sooner, since a thread would not survive the fork of the API's processes. On
            # Python 3.13.0, one that is only made before the fork cannot start after it.
            if not self._listening:
                threading.Thread(
                    target=self._broker.listen, args=[self._wake], name="endings", daemon=True
                ).start()
                self._listening = True
            self._waiters[ended] = job.computation_id
            if job.computation_id in self._lately_ended:
                ended.set()
        try:
            while job.status in UNFINISHED and (left := deadline - time.monotonic()) > 0:
                ended.wait(min(left, _POLL_SECONDS))
                ended.clear()
                job = jobs.get(self._engine, job.id)
            return job
        finally:
            with self._lock:
                del self._waiters[ended]

    def _wake(self, computation_id: str | None) -> None:
        with self._lock:
            if computation_id:
                self._lately_ended.append(computation_id)
            for ended, awaited in self._waiters.items():
                if computation_id in (awaited, None):
                    ended.set()
