"""What a solver is given while it runs: a place for its progress, and one for its state."""

import logging
import time

from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.claims import Claim
from tribohub_services.database import AWAY, cause

_PROGRESS_SECONDS = 0.1
_SAVING_SECONDS = (2.0, 60.0)
"""The least and the most between two states."""
_SAVING_SHARE = 0.02
_LAST_STEP_SECONDS = 1.0
"""For a solve that has to move, to reach a state that it can save."""


class OverrunError(Exception):
    """The solve has outlasted the worker's patience."""


class TimeLimitError(Exception):
    """The attempts together have outlasted the limit on a job's time."""


class Attempt:
    """The solver's progress callback, and its checkpoints. `saved` is where it may resume."""

    def __init__(
        self,
        claim: Claim,
        saved: Checkpoint | None,
        *,
        patience: float,
        job_seconds: float,
    ) -> None:
        self.resumed = False
        self._claim, self._saved, self._job_seconds = claim, saved, job_seconds
        self._can_save = False
        start = time.perf_counter()
        # It moves on with each write, so that the solver's own time is what has passed since.
        self._origin = start
        self._next_report = start + _PROGRESS_SECONDS
        self._deadline = start + patience
        self._next_save = min(start + _SAVING_SECONDS[0], self._deadline)

    def compute_seconds(self) -> float:
        return time.perf_counter() - self._origin

    def progress(self, fraction: float, message: str) -> None:
        """Stores the progress now and then. That is also how a solve learns of its dismissal."""
        start, pause = time.perf_counter(), _PROGRESS_SECONDS
        if start < self._next_report:
            return
        if start > self._deadline + self._can_save * _LAST_STEP_SECONDS:
            raise OverrunError
        if self.resumed:
            message += " (resumed from a saved state)"
        try:
            self._claim.report_progress(min(int(100 * fraction), 99), message)
        except AWAY as error:
            self._claim.log(logging.WARNING, "Progress was not stored", reason=cause(error))
            pause = 5
        end = time.perf_counter()
        self._next_report = end + pause
        self._origin += end - start

    def load(self) -> bytes | None:
        self._can_save = True
        if self._saved and not self.resumed:
            self.resumed = True
            self._origin -= self._saved.compute_seconds
            seconds = round(self._saved.compute_seconds, 3)
            self._claim.log(logging.INFO, "Solve resumed", seconds=seconds)
        return self._saved.state if self._saved else None

    def is_due(self) -> bool:
        return time.perf_counter() >= self._next_save

    def save(self, state: bytes) -> None:
        start, checkpoint = time.perf_counter(), Checkpoint(state, self.compute_seconds())
        if checkpoint.compute_seconds > self._job_seconds:
            raise TimeLimitError
        try:
            # The same state again is no advance, and must not make up for a lost attempt.
            if not self._saved or state != self._saved.state:
                self._claim.save(checkpoint)
        except AWAY as error:
            self._claim.log(logging.WARNING, "The state was not stored", reason=cause(error))
        if start >= self._deadline:
            raise OverrunError
        end, (least, most) = time.perf_counter(), _SAVING_SECONDS
        pause = min(max((end - start) / _SAVING_SHARE, least), most)
        self._next_save = min(end + pause, self._deadline)
        self._origin += end - start
