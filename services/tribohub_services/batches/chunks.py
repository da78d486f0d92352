"""A worker's hold on a chunk of cases: reading them, and storing what became of them in bulk."""

import logging
import uuid
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, bindparam, delete, insert, select, text, update
from sqlalchemy.exc import IntegrityError

from tribohub_services import tallies
from tribohub_services.batches import progress
from tribohub_services.batches.plans import INVALID, Errors, Layout
from tribohub_services.claims import SOFTWARE_VERSION, Claim, ClaimLostError
from tribohub_services.declaration import Process
from tribohub_services.prepared import Prepared
from tribohub_services.schemas import Json
from tribohub_services.submission import waiting_row
from tribohub_services.tables import WAITING, Instant, Status, cases, computations, now
from tribohub_services.tallies import Tally
from tribohub_services.turns import standing

_c = computations.c
# As text, since their JSON is encoded before the transaction takes SQLite's one lock.
_NEW_WORK = Prepared(
    text(
        "INSERT INTO computations (id, cache_key, input_hash, process_id, process_version, queue, "
        "owner, turn, status, progress, message, attempt, lost_attempts, requested, started, "
        "updated, finished, inputs) VALUES (:id, :key, :key, :process, :version, :queue, :owner, "
        ":turn, :status, :progress, :message, 0, 0, :now, :ended, :now, :ended, :inputs) "
        "ON CONFLICT (cache_key) DO NOTHING"
    ).bindparams(bindparam("now", type_=Instant), bindparam("ended", type_=Instant))
)
_NEW_RESULTS = Prepared(
    text(
        "INSERT INTO results (computation_id, compute_seconds, error_estimate, software_version, "
        "report) VALUES (:id, :seconds, :error, :software, :report)"
    )
)
_NEW_CHUNKS = Prepared(insert(computations))
_POINT = Prepared(
    update(cases).where(cases.c.batch_id == bindparam("batch"), cases.c.number == bindparam("own"))
)


class Solution(NamedTuple):
    """`report` is JSON."""

    report: str
    error_estimate: float
    compute_seconds: float


@dataclass
class Work:
    """What some cases with one hash need. `inputs` is JSON.

    With no `solution`, it joins the computation that has its hash, or else waits in `queue`.
    """

    inputs: str
    queue: str
    numbers: list[int] = field(default_factory=list)
    solution: Solution | None = None


class Fault(NamedTuple):
    numbers: list[int]
    failure: str
    errors: Errors


class Stored(NamedTuple):
    rings: Counter[str]
    batch_has_ended: bool = False


class Chunk:
    """`cases` are the number and the cells of each that is left."""

    def __init__(self, claim: Claim, process: Process) -> None:
        assert claim.chunk_of
        self.batch_id, self._claim, self._process = claim.chunk_of, claim, process
        own = cases.c.computation_id == claim.computation_id
        with claim.engine.connect() as connection:
            stored = connection.scalar(select(_c.inputs).where(_c.id == self.batch_id))
            self._queue = connection.scalar(select(_c.queue).where(_c.id == claim.computation_id))
            rows = connection.execute(select(cases.c.number, cases.c.cells).where(own)).all()
        if stored is None or self._queue is None:
            raise ClaimLostError
        self.layout = Layout.from_json(stored)
        self.cases: list[tuple[int, list[Any]]] = sorted(map(tuple, rows))

    def known(self, keys: Iterable[str]) -> set[str]:
        """Those of the hashes that have a result, or are being solved."""
        with self._claim.engine.connect() as connection:
            return set(connection.scalars(select(_c.cache_key).where(_c.cache_key.in_(keys))))

    def store(self, work: dict[str, Work], faults: list[Fault]) -> Stored:
        """`work` is by its hash. Any other case waits again, behind other owners' work."""
        try:
            return self._store(work, faults)
        except IntegrityError:
            return self._store(work, faults)  # A result was pruned just now.

    def split(self) -> Stored:
        """Into a chunk for each case, so that one which ends its process takes no other along."""
        claim, queue = self._claim, self._queue
        with claim.engine.begin() as connection:
            self._lock(connection)
            first = standing(connection, claim.owner, queue).next_turn
            own = {"chunk_of": self.batch_id, "lost_attempts": claim.lost_attempts}
            rows = {
                number: waiting_row(self._process, {}, None, claim.owner, queue, turn) | own
                for turn, (number, _) in enumerate(self.cases, first)
            }
            _NEW_CHUNKS.run_many(connection, rows.values())
            self._point(connection, [{"own": n, "computation_id": rows[n]["id"]} for n in rows])
            self._remove(connection)
        claim.log(logging.WARNING, "Chunk split", cases=len(rows))
        return Stored(Counter({queue: len(rows)}))

    def _store(self, work: dict[str, Work], faults: list[Fault]) -> Stored:
        claim, rings, counts = self._claim, Counter[str](), tallies.Counts()
        with claim.engine.begin() as connection:
            total = self._lock(connection)
            ours = self._offer(connection, work)
            changes, solutions = [], {}
            for row in self._held(connection, list(work)):
                one, is_new = work[row.cache_key], row.id in ours
                is_solved = row.status == Status.SUCCESSFUL
                if is_new and one.solution:
                    solutions[row.id] = one.solution
                    counts.add_solve(one.solution.compute_seconds)
                elif is_new:
                    rings[one.queue] += 1
                for number in one.numbers:
                    cached = not is_new or number != one.numbers[0]
                    changes.append(_pointing(number, row.id, cached, is_solved))
                    cache = "miss" if not cached else "hit" if is_solved else "joined"
                    counts.add(Tally.SUBMITTED, cache)
            _NEW_RESULTS.run_many(connection, (_result(*pair) for pair in solutions.items()))
            self._point(connection, changes)
            self._point(connection, failed := _failing(faults, counts))
            if len(changes) + len(failed) < len(self.cases):
                claim.wait_in(connection, self._queue)
                rings[self._queue] += 1
            else:
                self._remove(connection)
            has_ended = progress.note(connection, self.batch_id, total)
            counts.store(connection, claim.process_id)
        return Stored(rings, has_ended)

    def _lock(self, connection: Connection) -> int:
        total = progress.lock(connection, self.batch_id)
        self._claim.lock(connection)
        if total is None:
            raise ClaimLostError
        return total

    def _offer(self, connection: Connection, work: dict[str, Work]) -> set[str]:
        """Makes a computation for each hash that has none. Returns the ids that it tried."""
        owner, instant = self._claim.owner, now()
        rows: dict[str, Json] = {}
        queues = {one.queue for one in work.values() if not one.solution}
        turns = {queue: standing(connection, owner, queue).next_turn for queue in queues}
        common: Json = {"process": self._process.id, "version": self._process.version}
        common |= {"owner": owner, "now": instant}
        solved = {"status": "successful", "progress": 100, "message": "Solved", "ended": instant}
        waiting = {"status": "accepted", "progress": 0, "message": WAITING, "ended": None}
        # Ids that lie together in an index are much quicker to write.
        stem = str(uuid.uuid4())[:-4]
        for place, (key, one) in enumerate(work.items()):
            own = {"id": f"{stem}{place:04x}", "key": key, "inputs": one.inputs, "queue": one.queue}
            state = solved | {"turn": 0} if one.solution else waiting | {"turn": turns[one.queue]}
            rows[key] = own | common | state
            if not one.solution:
                turns[one.queue] += 1
        # In one order everywhere, or two workers could wait for each other's rows.
        _NEW_WORK.run_many(connection, (rows[key] for key in sorted(rows)))
        return {row["id"] for row in rows.values()}

    def _held(self, connection: Connection, keys: list[str]) -> list[Row[str, str, str]]:
        """The computations with these hashes. The lock keeps a dismissal from dropping one."""
        found = select(_c.id, _c.cache_key, _c.status)
        rows = connection.execute(found.where(_c.cache_key.in_(keys))).all()
        done = [row for row in rows if row.status == Status.SUCCESSFUL]
        if len(done) == len(rows):
            return done
        others = _c.id.in_([row.id for row in rows if row.status != Status.SUCCESSFUL])
        found = found.where(others, _c.cache_key.in_(keys)).order_by(_c.id)
        return [*done, *connection.execute(found.with_for_update(key_share=True))]

    def _point(self, connection: Connection, changes: Sequence[Json]) -> None:
        _POINT.run_many(connection, (change | {"batch": self.batch_id} for change in changes))

    def _remove(self, connection: Connection) -> None:
        connection.execute(delete(computations).where(_c.id == self._claim.computation_id))


def _pointing(number: int, computation_id: str, cached: bool, is_solved: bool) -> Json:
    outcome = Status.SUCCESSFUL if is_solved else None
    return {"own": number, "computation_id": computation_id, "cached": cached, "outcome": outcome}


def _failing(faults: list[Fault], counts: tallies.Counts) -> list[Json]:
    changes = []
    for numbers, failure, errors in faults:
        if failure != INVALID:
            counts.add(Tally.FAILED, failure)
            counts.add(Tally.SUBMITTED, "miss")
        ended = {"outcome": Status.FAILED, "fault": {"failure": failure, "errors": errors}}
        changes += [{"own": number, "computation_id": None} | ended for number in numbers]
    return changes


def _result(computation_id: str, solution: Solution) -> Json:
    return {
        "id": computation_id,
        "seconds": solution.compute_seconds,
        "error": solution.error_estimate,
        "software": SOFTWARE_VERSION,
        "report": solution.report,
    }
