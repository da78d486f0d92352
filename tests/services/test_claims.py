"""The races in the life of a computation, played out step by step on real databases."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select, update

from tests.inputs import DRY
from tribohub_services import recovery
from tribohub_services.claims import Claim, ClaimLostError
from tribohub_services.jobs import Reference
from tribohub_services.outputs import Packed
from tribohub_services.processes import PROCESSES
from tribohub_services.results import Results
from tribohub_services.tables import computations, now
from tribohub_worker.solving import run_computation

PROCESS = PROCESSES["conformal-contact"]


@pytest.fixture
def job(jobs):
    return jobs.submit(PROCESS, DRY, None, Reference())


def only_computation(engine):
    with engine.connect() as connection:
        return connection.execute(select(computations.c.id)).scalar_one()


def claim(engine, worker="worker"):
    return Claim.take(engine, only_computation(engine), worker)


def let_the_lease_run_out(engine):
    with engine.begin() as connection:
        connection.execute(update(computations).values(lease_ends=now() - timedelta(seconds=1)))


def test_a_message_that_comes_twice_is_claimed_once(engine, job):
    assert claim(engine) is not None
    assert claim(engine) is None


def test_a_stale_worker_can_store_nothing_and_progress_never_falls(engine, jobs, job):
    stale = claim(engine)
    stale.report_progress(60, "Solving")
    let_the_lease_run_out(engine)
    recovery.reap(engine)
    fresh = claim(engine, "another")
    fresh.report_progress(10, "Solving")
    assert jobs.get(job.id).progress == 60
    with pytest.raises(ClaimLostError):
        stale.succeed(Packed({"by": "stale"}, {}), 0.0, 0.0)
    fresh.succeed(Packed({"by": "fresh"}, {}), 0.0, 0.0)
    assert Results(engine).report(job)["by"] == "fresh"


def test_a_renewed_lease_is_not_reaped(engine, jobs, job):
    held = claim(engine)
    let_the_lease_run_out(engine)
    recovery.renew_leases(engine, "worker", [held.computation_id])
    recovery.reap(engine)
    assert jobs.get(job.id).status == "running"


def test_work_that_loses_three_workers_fails_with_a_reason_and_is_not_cached(engine, jobs, job):
    for _ in range(3):
        assert claim(engine) is not None
        let_the_lease_run_out(engine)
        recovery.reap(engine)
    assert jobs.get(job.id).status == "failed"
    assert "3 times" in jobs.get(job.id).message
    assert jobs.submit(PROCESS, DRY, None, Reference()).status == "accepted"


def test_a_result_that_comes_after_the_cancel_is_not_stored(engine, jobs, job):
    held = claim(engine)
    jobs.dismiss(job.id)
    with pytest.raises(ClaimLostError):
        held.succeed(Packed({}, {"field": np.ones(3)}), 0.0, 0.0)
    assert jobs.get(job.id).status == "dismissed"


def test_a_worker_refuses_work_for_a_version_that_it_does_not_have(engine, jobs):
    job = jobs.submit(replace(PROCESS, version="0.0.1"), DRY, None, Reference())
    run_computation(engine, None, only_computation(engine), "worker")
    assert jobs.get(job.id).status == "failed"
    assert "version 0.0.1" in jobs.get(job.id).message


def test_a_result_that_holds_a_nan_fails_as_our_fault(engine, jobs, job, monkeypatch):
    monkeypatch.setattr(type(PROCESS), "pack", lambda *_: Packed({"load": float("nan")}, {}))
    run_computation(engine, None, only_computation(engine), "worker")
    assert jobs.get(job.id).failure == "internal-error"
