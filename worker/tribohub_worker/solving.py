"""Running one computation, in a child of the worker."""

import logging
import math
import time

from sqlalchemy import Engine
from sqlalchemy.exc import OperationalError

from tribohub_services.broker import LONG, Broker
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.processes import PROCESSES
from tribohub_services.tables import Failure
from tribohub_solver import NoSolutionError, NotConvergedError

_PROGRESS_SECONDS = 0.1

logger = logging.getLogger(__name__)


class _OverrunError(Exception):
    pass


def run_computation(
    engine: Engine, broker: Broker, computation_id: str, worker_id: str, patience: float = math.inf
) -> None:
    """A solve that outlasts `patience` seconds starts again on the long queue.

    If the database is away this raises, and the lease's end brings another attempt.
    """
    claim = Claim.take(engine, computation_id, worker_id)
    if claim is None:
        return
    try:
        _settle(claim, broker, patience)
    except ClaimLostError:
        logger.info("Left computation %s, which was dismissed or handed on", computation_id)


def _settle(claim: Claim, broker: Broker, patience: float) -> None:
    process = PROCESSES.get(claim.process_id)
    if process is None or process.version != claim.process_version:
        claim.fail(
            Failure.INTERNAL,
            f"The job was accepted for version {claim.process_version} of {claim.process_id}, "
            "which the worker does not have. Send it again once the API and workers match.",
        )
        return
    try:
        problem, progress = process.problem(claim.inputs), _Progress(claim, patience)
        start = time.perf_counter()
        result = problem.solve(progress)
        seconds = time.perf_counter() - start - progress.seconds_spent
        claim.succeed(process.pack(result), result.error_estimate, seconds)
    except _OverrunError:
        claim.move_to(LONG)
        broker.publish(claim.computation_id, LONG)
    except NoSolutionError as error:
        claim.fail(Failure.NO_SOLUTION, str(error))
    except NotConvergedError as error:
        claim.fail(Failure.NOT_CONVERGED, str(error))
    except (ClaimLostError, OperationalError):
        raise
    except Exception as error:
        logger.exception("Computation %s failed", claim.computation_id)
        claim.fail(
            Failure.INTERNAL,
            f"The solver failed with {type(error).__name__}, which is a fault in Tribohub. The "
            f"worker's log has the details, under computation {claim.computation_id}.",
        )


class _Progress:
    """Stores the progress now and then. That is also how a solve learns of its dismissal."""

    def __init__(self, claim: Claim, patience: float) -> None:
        self.seconds_spent = 0.0
        self._claim = claim
        self._last = time.perf_counter()
        self._deadline = self._last + patience

    def __call__(self, fraction: float, message: str) -> None:
        start = time.perf_counter()
        if start - self._last < _PROGRESS_SECONDS:
            return
        if start > self._deadline:
            raise _OverrunError
        try:
            self._claim.report_progress(min(int(100 * fraction), 99), message)
        except OperationalError as error:
            logger.warning("Progress was not stored: %s", error.orig)
        self._last = time.perf_counter()
        self.seconds_spent += self._last - start
