"""Running one computation, in a child of the worker."""

import logging
import math
import time
from collections.abc import Callable
from functools import partial

from tribohub_services.broker import LONG, Broker
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.database import AWAY, cause
from tribohub_services.declaration import within
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import Json
from tribohub_services.settings import Limits
from tribohub_services.tables import Failure
from tribohub_solver import NoSolutionError, NotConvergedError
from tribohub_solver.room import TooLargeError

_PROGRESS_SECONDS = 0.1
_KEEPING_SECONDS = 600
"""How long an outcome is kept for a database that is away. After that it is solved again."""


class _OverrunError(Exception):
    pass


def run_computation(
    claim: Claim, inputs: Json, broker: Broker, limits: Limits, patience: float = math.inf
) -> None:
    """A solve that outlasts `patience` seconds starts again on the long queue."""
    try:
        try:
            with within(limits):
                _store(claim, _solved(claim, inputs, patience))
        except _OverrunError:
            _store(claim, partial(claim.move_to, LONG))
            broker.ring(LONG)
            return
        except (ClaimLostError, *AWAY):
            raise
        except Exception as error:
            _store(claim, partial(claim.fail, *_failure(claim, error)))
        broker.tell_ended(claim.computation_id)
    except ClaimLostError:
        claim.log(logging.INFO, "Left the solve, which was dismissed, stopped or handed on")


def _solved(claim: Claim, inputs: Json, patience: float) -> Callable[[], None]:
    """Solves, and returns what stores the result."""
    process = PROCESSES[claim.process_id]
    problem, progress = process.problem(inputs), _Progress(claim, patience)
    start = time.perf_counter()
    result = problem.solve(progress)
    seconds = time.perf_counter() - start - progress.seconds_spent
    return partial(claim.succeed, process.pack(result), result.error_estimate, seconds)


def _failure(claim: Claim, error: Exception) -> tuple[Failure, str]:
    if isinstance(error, NoSolutionError):
        return Failure.NO_SOLUTION, str(error)
    if isinstance(error, NotConvergedError):
        return Failure.NOT_CONVERGED, str(error)
    if isinstance(error, TooLargeError):
        return Failure.LIMIT, f"The worker's limits are lower than the API's. {error}"
    claim.log(logging.ERROR, "The solver raised an error", trace=True)
    return Failure.INTERNAL, (
        f"The solver failed with {type(error).__name__}, which is a fault in Tribohub. The "
        f"worker's log has the details, under job {claim.computation_id}."
    )


def _store(claim: Claim, write: Callable[[], None]) -> None:
    deadline = time.monotonic() + _KEEPING_SECONDS
    while True:
        try:
            return write()
        except AWAY as error:
            if time.monotonic() > deadline:
                raise
            claim.log(logging.WARNING, "The outcome is not stored yet", reason=cause(error))
            time.sleep(1)


class _Progress:
    """Stores the progress now and then. That is also how a solve learns of its dismissal."""

    def __init__(self, claim: Claim, patience: float) -> None:
        self.seconds_spent = 0.0
        self._claim = claim
        self._next = time.perf_counter() + _PROGRESS_SECONDS
        self._deadline = time.perf_counter() + patience

    def __call__(self, fraction: float, message: str) -> None:
        start, pause = time.perf_counter(), _PROGRESS_SECONDS
        if start < self._next:
            return
        if start > self._deadline:
            raise _OverrunError
        try:
            self._claim.report_progress(min(int(100 * fraction), 99), message)
        except AWAY as error:
            self._claim.log(logging.WARNING, "Progress was not stored", reason=cause(error))
            pause = 5
        end = time.perf_counter()
        self._next = end + pause
        self.seconds_spent += end - start
