"""Work that the worker's parent process does over and over, in threads beside Celery's loop."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy import Engine

from tribohub_services.database import AWAY, cause, connect

logger = logging.getLogger(__name__)


class ParentDatabase:
    """The parent's connections, which are closed before each fork.

    A child that inherited an open SQLite connection would believe that it held its file locks.
    """

    def __init__(self, url: str) -> None:
        self._engine = connect(url)
        self._lock = threading.Lock()
        release = self._lock.release
        os.register_at_fork(before=self._close, after_in_parent=release, after_in_child=release)

    @contextmanager
    def __call__(self) -> Iterator[Engine]:
        with self._lock:
            yield self._engine

    def _close(self) -> None:
        self._lock.acquire()
        self._engine.dispose()


class Rounds:
    """Calls `work` every `seconds`, and at once when it is woken. No failure ends that."""

    def __init__(self, name: str, work: Callable[[], None], seconds: float) -> None:
        self.seconds = seconds
        self._work = work
        self._stopped = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        """After one more round."""
        self._stopped = True
        self.wake()
        self._thread.join(timeout=3)

    def _run(self) -> None:
        last = away = False
        while not last:
            self._wake.clear()
            last = self._stopped
            try:
                self._work()
                away = False
            except AWAY as error:
                if not away:
                    logger.warning("The database cannot be reached: %s", cause(error))
                away = True
            except Exception:
                logger.exception("A round of the %s failed", self._thread.name)
            if not last:
                self._wake.wait(self.seconds)
