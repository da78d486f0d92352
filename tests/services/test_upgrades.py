"""Work that was accepted for another version of its process than the workers have."""

import json
from dataclasses import replace

import pytest

from tests.inputs import DRY, DRY_LOAD, uncached
from tests.services.steps import LIMITS, PROCESS, WORKER, SilentBroker, claim, move_back, submit
from tribohub_services import checkpoint_store, jobs, results, upgrades, workers
from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.claims import Claim
from tribohub_services.processes import PROCESSES
from tribohub_services.tables import computations
from tribohub_services.workers import Worker
from tribohub_worker.solving import run_computation

OLD, OLD_WORKER = replace(PROCESS, version="0.10.0"), Worker("old", {PROCESS.id: "0.10.0"})


def keep_house(engine):
    workers.announce(engine, WORKER, ["short"])
    while upgrades.adopt_outdated(engine, PROCESSES, ["short"]):
        pass
    upgrades.fail_stranded(engine)


def solved(engine, job):
    run_computation(*Claim.take(engine, WORKER, "short", "task"), SilentBroker(), LIMITS)
    return json.loads(results.report(engine, jobs.get(engine, job.id), ""))


def test_an_older_versions_work_is_solved_under_the_new_version_and_its_hash(engine):
    job = submit(engine, process=OLD)
    workers.announce(engine, OLD_WORKER, ["short"])
    held = claim(engine, OLD_WORKER)
    held.save(Checkpoint(b"of the old version", 1.0))
    held.interrupt(lost=False)
    keep_house(engine)
    assert claim(engine) is None

    workers.announce(engine, OLD_WORKER, [])
    keep_house(engine)
    assert claim(engine, OLD_WORKER) is None
    assert checkpoint_store.latest(engine, job.id) is None
    report = solved(engine, job)
    assert report["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    assert report["provenance"]["version"] == PROCESS.version
    assert report["provenance"]["input_hash"] == PROCESS.input_hash(PROCESS.normalise(DRY))
    assert submit(engine).computation_id == job.id
    assert not submit(engine, process=OLD).cached


def test_it_is_solved_too_if_the_same_request_has_come_since_the_upgrade(engine):
    old, new = submit(engine, process=OLD), submit(engine)
    keep_house(engine)
    assert solved(engine, old)["load"] == solved(engine, new)["load"]
    assert submit(engine).computation_id == new.id


def test_inputs_that_the_new_version_refuses_fail_with_its_reason(engine):
    other = replace(PROCESSES["line-contact"], id=PROCESS.id, version="0.1")
    job = submit(engine, other.example, other)
    keep_house(engine)
    assert "does not take its inputs. body_a: Unknown field" in jobs.get(engine, job.id).message


def test_a_newer_versions_work_waits_for_its_worker_and_fails_with_a_reason_if_none_comes(engine):
    new, newer = (submit(engine, process=replace(PROCESS, version=v)) for v in ("98.0", "100.0"))
    current, new_worker = submit(engine, uncached(DRY)), Worker("new", {PROCESS.id: "98.0"})
    workers.announce(engine, new_worker, [])
    keep_house(engine)
    assert jobs.get(engine, newer.id).status == "accepted"

    move_back(engine, computations.c.updated, hours=1)
    keep_house(engine)
    assert jobs.get(engine, newer.id).status == "failed"
    assert "version 100.0" in jobs.get(engine, newer.id).message
    assert claim(engine).computation_id == current.id
    assert claim(engine) is None
    assert claim(engine, new_worker).computation_id == new.id


def test_work_that_a_worker_is_yet_to_adopt_is_not_failed_however_long_it_has_waited(engine):
    job = submit(engine, process=OLD)
    workers.announce(engine, WORKER, ["short"])
    move_back(engine, computations.c.updated, hours=1)
    upgrades.fail_stranded(engine)
    assert jobs.get(engine, job.id).status == "accepted"
