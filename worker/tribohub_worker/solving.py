"""Running one computation, in a child of the worker."""

import logging
import math
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from tribohub_services import checkpoint_store
from tribohub_services.batches import progress
from tribohub_services.broker import LONG, Broker
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.database import AWAY, cause
from tribohub_services.declaration import ResumableProblem, within
from tribohub_services.inputs.surfaces import UnreadableSurfaceError
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import Json
from tribohub_services.settings import Limits
from tribohub_services.tables import Failure
from tribohub_services.turns import is_batch_lane
from tribohub_services.uploads import uses
from tribohub_solver import NoSolutionError, NotConvergedError
from tribohub_solver.room import TooLargeError
from tribohub_worker.attempt import Attempt, OverrunError, TimeLimitError

_KEEPING_SECONDS = 600
"""How long an outcome is kept for a database that is away. After that it is solved again."""


_Answer = TypeVar("_Answer")


def run_computation(
    claim: Claim, inputs: Json, broker: Broker, limits: Limits, patience: float = math.inf
) -> None:
    """A solve that outlasts `patience` seconds moves to the long queue."""
    try:
        try:
            with within(limits):
                _store(claim, _solved(claim, inputs, limits, patience))
        except OverrunError:
            _store(claim, partial(claim.move_to, LONG))
            broker.ring(LONG)
            return
        except TimeLimitError:
            _store(claim, partial(claim.time_out, limits.job_seconds))
        except (ClaimLostError, *AWAY):
            raise
        except Exception as error:
            _store(claim, partial(claim.fail, *failure_of(claim, error)))
        broker.tell_ended(claim.computation_id)
        if is_batch_lane(claim.owner):
            for batch_id in progress.follow(claim.engine, claim.computation_id):
                broker.tell_ended(batch_id)
    except ClaimLostError:
        claim.log(logging.INFO, "Left the solve, which was dismissed, stopped or handed on")


def _solved(claim: Claim, inputs: Json, limits: Limits, patience: float) -> Callable[[], None]:
    """Solves, and returns what stores the result."""
    process = PROCESSES[claim.process_id]
    with uses.at_hand(claim.engine):
        problem = patiently(claim, partial(process.problem, inputs), "The upload is not read yet")
    saved = None
    if process.resumable and claim.attempt > 1:
        read = partial(checkpoint_store.latest, claim.engine, claim.computation_id)
        saved = patiently(claim, read, "The saved state is not read yet")
    attempt = Attempt(claim, saved, patience=patience, job_seconds=limits.job_seconds)
    if process.resumable:
        result = cast(ResumableProblem, problem).solve(attempt.progress, checkpoints=attempt)
    else:
        result = problem.solve(attempt.progress)
    seconds, packed = attempt.compute_seconds(), process.pack(result)
    return partial(claim.succeed, packed, result.error_estimate, seconds, attempt.resumed)


def failure_of(claim: Claim, error: Exception) -> tuple[Failure, str]:
    if isinstance(error, NoSolutionError):
        return Failure.NO_SOLUTION, str(error)
    if isinstance(error, NotConvergedError):
        return Failure.NOT_CONVERGED, str(error)
    if isinstance(error, TooLargeError):
        return Failure.LIMIT, f"The worker's limits are lower than the API's. {error}"
    if isinstance(error, UnreadableSurfaceError):
        return Failure.UNREADABLE, f"The worker cannot read the job's upload. {error}"
    claim.log(logging.ERROR, "The solver raised an error", trace=True)
    return Failure.INTERNAL, (
        f"The solver failed with {type(error).__name__}, which is a fault in Tribohub. The "
        f"worker's log has the details, under job {claim.logged_as}."
    )


def _store(claim: Claim, write: Callable[[], None]) -> None:
    patiently(claim, write, "The outcome is not stored yet")


def patiently(claim: Claim, use_database: Callable[[], _Answer], meanwhile: str) -> _Answer:
    deadline = time.monotonic() + _KEEPING_SECONDS
    while True:
        try:
            return use_database()
        except AWAY as error:
            if time.monotonic() > deadline:
                raise
            claim.log(logging.WARNING, meanwhile, reason=cause(error))
            time.sleep(1)
