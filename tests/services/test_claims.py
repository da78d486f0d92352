"""The races in the life of a computation, played out step by step on real databases."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.inputs import DRY, stress_grid, uncached
from tests.services.steps import (
    LIMITS,
    PROCESS,
    WORKER,
    SilentBroker,
    claim,
    move_back,
    submit,
    succeed,
)
from tribohub_services import jobs, recovery, results
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.outputs import Packed
from tribohub_services.processes import PROCESSES
from tribohub_services.settings import Limits
from tribohub_services.tables import computations
from tribohub_worker.solving import run_computation


@pytest.fixture
def job(engine):
    return submit(engine)


def let_the_lease_run_out(engine):
    move_back(engine, computations.c.lease_ends, seconds=1)


def solve_next(engine, limits=LIMITS):
    run_computation(*Claim.take(engine, WORKER, "short", "task"), SilentBroker(), limits)


def test_workers_that_race_for_work_each_get_their_own(engine):
    sent = [submit(engine, uncached(DRY)).id for _ in range(30)]
    with ThreadPoolExecutor(8) as pool:
        held = [one for one in pool.map(claim, [engine] * 40) if one]
    assert sorted(one.computation_id for one in held) == sorted(sent)


def test_a_stale_worker_can_store_nothing_and_progress_never_falls(engine, job):
    stale = claim(engine)
    stale.report_progress(60, "Solving")
    let_the_lease_run_out(engine)
    recovery.reap(engine)
    fresh = claim(engine, replace(WORKER, id="another"))
    fresh.report_progress(10, "Solving")
    assert jobs.get(engine, job.id).progress == 60
    with pytest.raises(ClaimLostError):
        succeed(stale, by="stale")
    succeed(fresh, by="fresh")
    assert json.loads(results.report(engine, job, ""))["by"] == "fresh"


def test_a_fresh_or_renewed_lease_is_not_reaped(engine, job):
    claim(engine)
    recovery.reap(engine)
    let_the_lease_run_out(engine)
    recovery.renew_leases(engine, ["task"])
    recovery.reap(engine)
    assert jobs.get(engine, job.id).status == "running"


def test_work_that_loses_three_workers_fails_with_a_reason_and_is_not_cached(engine, job):
    for _ in range(3):
        assert claim(engine) is not None
        let_the_lease_run_out(engine)
        recovery.reap(engine)
    assert jobs.get(engine, job.id).status == "failed"
    assert "3 times" in jobs.get(engine, job.id).message
    assert submit(engine).status == "accepted"


def test_work_that_is_handed_back_loses_nothing_and_keeps_its_turn(engine, job):
    submit(engine, uncached(DRY))
    for _ in range(5):
        held = claim(engine)
        assert held.computation_id == job.id
        held.interrupt(lost=False)


def test_a_result_that_comes_after_the_cancel_is_not_stored(engine, job):
    held = claim(engine)
    jobs.dismiss(engine, job)
    with pytest.raises(ClaimLostError):
        held.succeed(Packed({}, {"field": np.ones(3)}), 0.0, 0.0)
    assert jobs.get(engine, job.id).status == "dismissed"


def test_a_result_that_holds_a_nan_fails_as_our_fault(engine, job, monkeypatch):
    monkeypatch.setattr(type(PROCESS), "pack", lambda *_: Packed({"load": float("nan")}, {}))
    solve_next(engine)
    assert jobs.get(engine, job.id).failure == "internal-error"


def test_a_worker_keeps_to_its_own_memory_limit(engine):
    job = submit(engine, stress_grid(30, 30, 30), PROCESSES["contact-stress"])
    solve_next(engine, Limits(memory_gb=0.001))
    job = jobs.get(engine, job.id)
    assert job.failure == "limit-exceeded"
    assert "memory limit of a calculation is 0.001 GB" in job.message
