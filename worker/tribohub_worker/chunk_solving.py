"""Working through a chunk of a batch's cases, in a child of the worker.

Closed forms are solved here, many to a transaction. Any other case becomes a computation like a
single job's, with its own lease, progress and saved states.
"""

import logging
import time
from functools import partial

from tribohub_services.batches.chunks import Chunk, Fault, Solution, Stored, Work
from tribohub_services.batches.normalising import Normaliser
from tribohub_services.batches.plans import INVALID
from tribohub_services.broker import Broker, queue_for
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.database import AWAY, json_text
from tribohub_services.declaration import Process, within
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import InvalidRequestError, Json
from tribohub_services.settings import Limits
from tribohub_services.uploads import uses
from tribohub_worker.attempt import OverrunError
from tribohub_worker.solving import failure_of, patiently

_HIGHEST_COST = 0.02
"""Beside a longer solve, a task of its own costs little."""
_TURN_SECONDS = 0.4
"""After which the cases that are left make way for other work."""
_PATIENCE = 1.0
_READ_AT_ONCE, _READING_SECONDS = 100, 0.1


def run_chunk(claim: Claim, broker: Broker, limits: Limits) -> None:
    process = PROCESSES[claim.process_id]
    try:
        with within(limits), uses.at_hand(claim.engine):
            work = partial(_worked_through, claim, process)
            stored = patiently(claim, work, "The cases are not stored yet")
    except ClaimLostError:
        claim.log(logging.INFO, "Left the cases, which were dismissed or handed on")
        return
    for queue, times in stored.rings.items():
        broker.ring(queue, times)
    if stored.batch_has_ended and claim.chunk_of:
        broker.tell_ended(claim.chunk_of)


def _worked_through(claim: Claim, process: Process) -> Stored:
    chunk = Chunk(claim, process)
    if claim.lost_attempts and len(chunk.cases) > 1:
        return chunk.split()
    turn = _Turn(claim, process, chunk)
    turn.run()
    return chunk.store(turn.work, turn.faults)


class _Turn:
    """As many of a chunk's cases as fit in one turn, and at least one."""

    def __init__(self, claim: Claim, process: Process, chunk: Chunk) -> None:
        self.work: dict[str, Work] = {}
        self.faults: list[Fault] = []
        self._claim, self._process, self._chunk = claim, process, chunk
        self._normalised = Normaliser(process)
        self._left = chunk.cases[::-1]
        self._deadline = time.monotonic() + _TURN_SECONDS

    def run(self) -> None:
        while self._left:
            quick = self._read_some()
            known = self._chunk.known(quick) if quick else set()
            unsolved = [key for key in reversed(quick) if key not in known]
            while unsolved:
                key = unsolved.pop()
                self._solve(key, quick[key])
                if time.monotonic() > self._deadline:
                    break
            for key in unsolved:
                del self.work[key]
            if time.monotonic() > self._deadline:
                return

    def _read_some(self) -> dict[str, Json]:
        """Returns the inputs of the new work that is quick enough to solve here, by its hash."""
        process, deadline = self._process, time.monotonic() + _READING_SECONDS
        quick: dict[str, Json] = {}
        while self._left and len(quick) < _READ_AT_ONCE:
            number, cells = self._left.pop()
            try:
                inputs = self._normalised(self._chunk.layout.inputs(cells))
                if (key := process.input_hash(inputs)) not in self.work:
                    cost = process.cost(inputs)
                    self.work[key] = Work(json_text(inputs), queue_for(cost))
                    if cost <= _HIGHEST_COST:
                        quick[key] = inputs
                self.work[key].numbers.append(number)
            except InvalidRequestError as error:
                self.faults.append(Fault([number], INVALID, error.errors))
            except AWAY:
                raise
            except Exception as error:
                self._fail([number], error)
            if time.monotonic() > deadline:
                break
        return quick

    def _solve(self, key: str, inputs: Json) -> None:
        """Work that proves slow or has large arrays is left with no solution, to be queued."""

        def watch(fraction: float, message: str) -> None:
            if time.perf_counter() - start > _PATIENCE:
                raise OverrunError

        try:
            problem, start = self._process.problem(inputs), time.perf_counter()
            result = problem.solve(watch)
            seconds, packed = time.perf_counter() - start, self._process.pack(result)
            if not packed.arrays:
                report, error = json_text(packed.report), float(result.error_estimate)
                self.work[key].solution = Solution(report, error, seconds)
        except OverrunError:
            pass
        except AWAY:
            raise
        except Exception as fault:
            self._fail(self.work.pop(key).numbers, fault)

    def _fail(self, numbers: list[int], error: Exception) -> None:
        failure, reason = failure_of(self._claim, error)
        self.faults.append(Fault(numbers, failure, {"inputs": [reason]}))
