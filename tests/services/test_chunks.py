"""A batch in the queue, with the test as its worker."""

from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from tests.batches import ROLLERS
from tests.inputs import roller, roller_pressure
from tests.services.steps import LIMITS, WORKER, SilentBroker, claim, move_back, submit
from tests.services.test_upgrades import keep_house
from tribohub_services import jobs, pruning, recovery, tables
from tribohub_services.batches import (
    CaseTable,
    TooManyWaitingError,
    from_sweep,
    progress,
    submit_batch,
)
from tribohub_services.claims import Claim
from tribohub_services.processes import PROCESSES
from tribohub_services.settings import Limits
from tribohub_services.submission import Order
from tribohub_services.tables import now
from tribohub_services.uploads.storing import store
from tribohub_worker import chunk_solving
from tribohub_worker.solving import run_computation

LINE = PROCESSES["line-contact"]


@pytest.fixture(autouse=True)
def _whole_chunks(monkeypatch):
    """However busy the machine is."""
    monkeypatch.setattr(chunk_solving, "_TURN_SECONDS", 60)


def send(engine, swept, shared=ROLLERS, process=LINE, limits=LIMITS, **order):
    plan = from_sweep(process, swept if isinstance(swept, dict) else {"load": list(swept)})
    return submit_batch(engine, SilentBroker(), Order(process, shared, **order), plan, limits)


def step(engine):
    """Does the next work, and returns its claim."""
    held, inputs = Claim.take(engine, WORKER, "short", "task") or (None, None)
    if held and held.chunk_of:
        chunk_solving.run_chunk(held, SilentBroker(), LIMITS)
    elif held:
        run_computation(held, inputs, SilentBroker(), LIMITS)
    return held


def finished(engine, job):
    while step(engine):
        pass
    progress.catch_up(engine)
    job = jobs.get(engine, job.id)
    assert (job.status, job.progress) == ("successful", 100)
    return list(CaseTable(engine, job))


def assert_right(cases, loads):
    pressures = [case.found["max_pressure"] for case in cases]
    assert pressures == pytest.approx([roller_pressure(load) for load in loads])


@pytest.mark.parametrize("owner", ["design", "test lab"])
def test_a_single_job_waits_for_at_most_two_chunks_even_of_its_own_owner(engine, owner):
    send(engine, range(1, 17), owner="design")
    job = submit(engine, roller(99), LINE, owner=owner)
    assert job.id in [claim(engine).computation_id for _ in range(3)]


def test_cases_left_at_the_end_of_a_turn_are_solved_in_later_ones(engine, monkeypatch):
    monkeypatch.setattr(chunk_solving, "_TURN_SECONDS", 0)
    job = send(engine, loads := range(1, 17))
    step(engine)
    assert jobs.get(engine, job.id).message == "1 of 16 cases done"
    assert_right(finished(engine, job), loads)


def test_cases_count_against_the_limit_on_queue_depth(engine):
    limits = Limits(queued_jobs=5)
    submit(engine, roller(9), LINE)
    first = send(engine, [1, 2, 3], limits=limits)
    with pytest.raises(TooManyWaitingError, match=r"is 5 waiting .* has 2, and 4 wait"):
        send(engine, [4, 5], limits=limits)
    send(engine, [4, 5], limits=limits, owner="another")
    jobs.dismiss(engine, first)
    assert send(engine, [4, 5], limits=limits).cases == 2


def test_a_chunk_whose_lease_ran_out_can_store_nothing_and_its_cases_end_once(engine):
    job = send(engine, loads := range(1, 17))
    stale = claim(engine)
    move_back(engine, tables.computations.c.lease_ends, seconds=1)
    recovery.reap(engine)
    chunk_solving.run_chunk(stale, SilentBroker(), LIMITS)
    assert jobs.get(engine, job.id).progress == 0
    assert_right(finished(engine, job), loads)
    with engine.connect() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.computations)) == 17


def test_the_time_limit_ends_only_the_case_that_hangs(engine):
    job = send(engine, range(1, 17))
    claim(engine).time_out(1)
    for _ in range(8):
        step(engine)
    claim(engine).time_out(1)
    hung, *others = finished(engine, job)
    assert "time limit of 1 s" in hung.errors["inputs"][0]
    assert_right(others, range(2, 17))


def test_a_case_that_joins_a_job_in_flight_outlives_that_jobs_cancel(engine):
    single = submit(engine, roller(5), LINE)
    held, inputs = Claim.take(engine, WORKER, "short", "task")
    job = send(engine, [5])
    step(engine)
    held.report_progress(40, "Solving")
    progress.catch_up(engine)
    assert jobs.get(engine, job.id).progress == 40
    jobs.dismiss(engine, single)
    run_computation(held, inputs, SilentBroker(), LIMITS)
    assert_right(finished(engine, job), [5])


def test_an_older_versions_cases_are_solved_and_a_newer_ones_fail_with_the_reason(engine):
    old, new = (send(engine, [1, 2], process=replace(LINE, version=v)) for v in ("0.1", "99"))
    move_back(engine, tables.computations.c.updated, minutes=5)
    keep_house(engine)
    assert_right(finished(engine, old), [1, 2])
    assert all("which no worker has" in case.errors["inputs"][0] for case in finished(engine, new))


def test_pruning_keeps_what_a_remaining_job_or_case_shares(engine):
    old = send(engine, [1, 2, 3, -4])
    finished(engine, old)
    before, single = now(), submit(engine, roller(1), LINE)
    finished(engine, kept := send(engine, [2, 5]))
    for limit, gone in ((before, (1, 1)), (now() + timedelta(1), (2, 3))):
        assert_right(finished(engine, kept), [2, 5])
        assert jobs.get(engine, single.id).status == "successful"
        expected = pruning.Pruned(*gone)
        assert pruning.would_prune(engine, limit) == pruning.prune(engine, limit) == expected
    with engine.connect() as connection:
        assert connection.execute(select(tables.computations)).all() == []


def test_an_upload_that_a_case_names_is_kept_from_the_start(engine):
    film = PROCESSES["squeeze-film"]
    upload = store(engine, [b"time [ms],velocity [mm/s]\n0,2\n100,2\n"], None, None).id
    tables_ = [{"upload": upload}, {"upload": "0" * 64}]
    job = send(engine, {"velocity": tables_}, film.example, film)
    assert pruning.prune(engine, now()) == pruning.Pruned()
    while step(engine):
        pass
    named, missing = CaseTable(engine, job)
    assert (named.status, list(missing.errors)) == ("accepted", ["velocity.upload"])
