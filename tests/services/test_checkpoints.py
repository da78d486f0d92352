"""The saved states of a resumable solve, played out step by step on real databases."""

import json
import math
from dataclasses import replace

import pytest

from tests.impulse import PROCESS, ramp
from tests.services.steps import LIMITS, SilentBroker, claim, submit, succeed
from tribohub_services import checkpoint_store, jobs, recovery, results
from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.database import connect
from tribohub_services.processes import PROCESSES
from tribohub_services.settings import Limits
from tribohub_services.tables import Failure
from tribohub_services.workers import Worker
from tribohub_worker.attempt import Attempt
from tribohub_worker.solving import run_computation

WORKER = Worker("worker", {PROCESS.id: PROCESS.version})
STATE = Checkpoint(b"\0state", 1.0)


@pytest.fixture
def job(engine, monkeypatch):
    monkeypatch.setitem(PROCESSES, PROCESS.id, PROCESS)
    return submit(engine, {"load": ramp(20), "pause": "10 ms"}, PROCESS)


def solve_next(engine, queue="short", limits=LIMITS, patience=math.inf):
    run_computation(*Claim.take(engine, WORKER, queue, "task"), SilentBroker(), limits, patience)


def test_a_state_goes_however_the_computation_ends_and_no_stale_worker_saves_one(engine):
    endings = (
        lambda held, job: succeed(held),
        lambda held, job: held.fail(Failure.NO_SOLUTION, "None"),
        lambda held, job: jobs.dismiss(engine, job),
    )
    for load, end in enumerate(endings):
        job = submit(engine, {"load": load}, PROCESS)
        stale = claim(engine, WORKER)
        stale.interrupt(lost=True)
        held = claim(engine, WORKER)
        held.save(STATE)
        with pytest.raises(ClaimLostError):
            stale.save(Checkpoint(b"stale", 2.0))
        jobs.dismiss(engine, submit(engine, {"load": load}, PROCESS))
        assert checkpoint_store.latest(engine, job.id) == STATE
        end(held, job)
        with pytest.raises(ClaimLostError):
            held.save(STATE)
        assert checkpoint_store.latest(engine, job.id) is None


def test_only_losses_with_no_advance_between_them_count_toward_the_limit(engine, job):
    def lose_after_saving(state):
        held, saved = claim(engine, WORKER), checkpoint_store.latest(engine, job.id)
        Attempt(held, saved, patience=math.inf, job_seconds=60).save(state)
        recovery.held_by(engine, WORKER.id)["task"].interrupt(lost=True)
        return jobs.get(engine, job.id).status

    statuses = [lose_after_saving(state) for state in (b"1", b"2", b"3", b"4", b"4", b"4")]
    assert statuses == ["accepted"] * 5 + ["failed"]


def test_a_solve_that_moves_to_the_long_queue_goes_on_from_where_it_was(engine, job):
    solve_next(engine, patience=0.1)
    assert jobs.get(engine, job.id).status == "accepted"
    solve_next(engine, "long")
    job = jobs.get(engine, job.id)
    report = json.loads(results.report(engine, job, ""))
    assert (report["impulse"], report["first_row"] > 0) == (200, True)
    assert report["provenance"]["compute_seconds"] >= 0.2
    assert "resumed" in job.message


def test_the_time_limit_covers_the_attempts_together(engine, job):
    solve_next(engine, patience=0.05)
    held = Claim.take(engine, WORKER, "long", "task")[0]
    held.save(replace(checkpoint_store.latest(engine, job.id), compute_seconds=60.0))
    held.interrupt(lost=True)
    solve_next(engine, "long", Limits(job_seconds=60), patience=0.05)
    assert "time limit of 60 s" in jobs.get(engine, job.id).message


def test_a_solve_goes_on_while_the_database_is_away_and_does_not_try_at_every_step(
    tmp_path, caplog
):
    away = Claim(connect(f"sqlite:///{tmp_path}/no/such.db"), "job", 1, 0, PROCESS.id, "")
    attempt = Attempt(away, None, patience=math.inf, job_seconds=60)
    attempt.save(b"state")
    assert caplog.messages == ["The state was not stored"]
    assert not attempt.is_due()
