"""Child processes that stay in this process's group, are restarted, and do not outlive it."""

import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.process import BaseProcess

from tribohub.local import guardian
from tribohub_services.logs import about
from tribohub_services.settings import SetupError

_GRACE_SECONDS = 6
_MOST_RESTARTS = 5
"""Within a minute. A part that ends more often than this is not going to work."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    name: str
    run: Callable[[], object]
    """Called in a fork of this process, which must therefore have no other thread."""


@dataclass
class _Child:
    part: Part
    process: BaseProcess
    restarts: list[float] = field(default_factory=list)


class Supervisor:
    def __init__(self) -> None:
        self._stages: list[list[_Child]] = []
        command = [sys.executable, "-I", "-S", guardian.__file__]
        self._guardian = subprocess.Popen(command, stdin=subprocess.PIPE, text=True)

    def start(self, *parts: Part) -> None:
        """These parts stop together, and before any that were started earlier."""
        self._stages.append([])
        for part in parts:
            self._stages[-1].append(child := _Child(part, self._process(part)))
            self._fork(child)

    def ended(self) -> list[str]:
        return [child.part.name for child in self._children if not child.process.is_alive()]

    def revive(self) -> None:
        for child in self._children:
            if (code := child.process.exitcode) is None:
                continue
            instant = time.monotonic()
            child.restarts = [then for then in child.restarts if instant - then < 60] + [instant]
            if len(child.restarts) > _MOST_RESTARTS:
                raise SetupError(f"The {child.part.name} keeps ending. See its messages above.")
            logger.warning("The %s ended with code %s; restarting it", child.part.name, code)
            child.process = self._process(child.part)
            self._fork(child)

    def stop(self) -> None:
        while self._stages:
            processes = [child.process for child in self._stages[-1] if child.process.is_alive()]
            for process in processes:
                process.terminate()
            # `join` with a timeout watches a pipe, which closes early in a part that calls exec.
            deadline = time.monotonic() + _GRACE_SECONDS
            while any(process.is_alive() for process in processes) and time.monotonic() < deadline:
                time.sleep(0.02)
            for process in processes:
                process.kill()
                process.join()
            self._stages.pop()
            self._tell_guardian()
        self._guardian.communicate()

    @property
    def _children(self) -> list[_Child]:
        return [child for stage in self._stages for child in stage]

    def _process(self, part: Part) -> BaseProcess:
        return multiprocessing.get_context("fork").Process(target=self._become, args=[part])

    def _fork(self, child: _Child) -> None:
        stops = {signal.SIGINT, signal.SIGHUP, signal.SIGTERM}
        before = signal.pthread_sigmask(signal.SIG_BLOCK, stops)
        try:
            child.process.start()
            self._tell_guardian()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        logger.info("Part started", extra=about(part=child.part.name, part_pid=child.process.pid))

    def _become(self, part: Part) -> None:
        # The guardian acts when its input ends, so only the supervisor may hold that open.
        assert self._guardian.stdin
        self._guardian.stdin.close()
        nothing = os.open(os.devnull, os.O_RDWR)
        os.dup2(nothing, 0)
        os.dup2(nothing, 1)
        # A terminal sends Ctrl-C to the whole group. Children keep it blocked, and are stopped in
        # order instead: the workers still need the broker while they finish.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        part.run()

    def _tell_guardian(self) -> None:
        alive = (child.process.pid for child in self._children if child.process.is_alive())
        with suppress(BrokenPipeError):
            print(*alive, file=self._guardian.stdin, flush=True)
