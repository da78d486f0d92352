"""Child processes that stay in this process's group, are restarted, and do not outlive it."""

import logging
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from tribohub.local import guardian
from tribohub_services.settings import SetupError

_GRACE_SECONDS = 6
_MOST_RESTARTS = 5
"""Within a minute. A part that ends more often than this is not going to work."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] | None = None
    descriptors: Sequence[int] = ()
    secret_input: str = ""
    """Written to the part's standard input, where other users cannot read it."""


@dataclass
class _Child:
    part: Part
    process: "subprocess.Popen[str]"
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
            self._stages[-1].append(_Child(part, _spawn(part)))
            self._tell_guardian()

    def ended(self) -> list[str]:
        return [child.part.name for child in self._children if child.process.poll() is not None]

    def revive(self) -> None:
        for child in self._children:
            if (code := child.process.poll()) is None:
                continue
            instant = time.monotonic()
            child.restarts = [then for then in child.restarts if instant - then < 60] + [instant]
            if len(child.restarts) > _MOST_RESTARTS:
                raise SetupError(f"The {child.part.name} keeps ending. See its messages above.")
            logger.warning("The %s ended with code %s; restarting it", child.part.name, code)
            child.process = _spawn(child.part)
            self._tell_guardian()

    def stop(self) -> None:
        while self._stages:
            processes = [child.process for child in self._stages[-1]]
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _GRACE_SECONDS
            for process in processes:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0))
                process.kill()
                process.wait()
            self._stages.pop()
            self._tell_guardian()
        self._guardian.communicate()

    @property
    def _children(self) -> list[_Child]:
        return [child for stage in self._stages for child in stage]

    def _tell_guardian(self) -> None:
        alive = (child.process.pid for child in self._children if child.process.poll() is None)
        with suppress(BrokenPipeError):
            print(*alive, file=self._guardian.stdin, flush=True)


def _spawn(part: Part) -> "subprocess.Popen[str]":
    # A terminal sends Ctrl-C to the whole group. Children inherit it blocked, and are stopped in
    # order instead: the workers still need the broker while they finish.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        process = subprocess.Popen(
            part.command,
            env=part.environment,
            pass_fds=part.descriptors,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            text=True,
        )
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
    assert process.stdin
    with suppress(BrokenPipeError), process.stdin:
        process.stdin.write(part.secret_input)
    return process
