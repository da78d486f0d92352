"""Metrics and logs."""

import json

import pytest

from tests.inputs import DRY, changed, endless_film, uncached
from tests.servers import eventually


def test_counts_are_those_of_every_process_whichever_one_is_asked(api):
    def counts():
        own = {"process": "conformal-contact"}
        return [
            api.metric("jobs_submitted_total", cache="miss", **own),
            api.metric("cache_hits_total", **own),
            api.metric("solves_failed_total", failure="no-solution", **own),
            api.metric("solve_seconds_count", **own),
            api.metric("solve_seconds_bucket", le="1000.0", **own),
            api.metric("solve_seconds_sum", **own),
        ]

    eventually(lambda: api.metric("queue_depth") + api.metric("solves_running") == 0)
    before, cases = counts(), [uncached(DRY) for _ in range(4)]
    seconds = sum(api.execute(case).json()["provenance"]["compute_seconds"] for case in cases)
    for case in cases * 3:
        api.execute(case)
    api.execute(changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"}))
    for _ in range(3):
        risen = [now - then for now, then in zip(counts(), before, strict=True)]
        assert risen == pytest.approx([5, 12, 1, 4, 4, seconds])


def test_the_queues_depth_and_age_follow_the_waiting_work(api):
    jobs = [api.start_running(endless_film()), *(api.submit(endless_film()) for _ in range(2))]
    names = ("queue_depth", "solves_running", "workers")
    assert [api.metric(name, queue="long") for name in names] == [2, 1, 1]
    assert [api.metric(name, queue="short") for name in names] == [0, 0, 2]
    assert 0 < api.metric("queue_age_seconds") < api.metric("queue_age_seconds") < 60
    for job in reversed(jobs):
        api.cancel(job)
    assert api.metric("queue_depth") == api.metric("queue_age_seconds") == 0


def test_the_log_is_json_and_follows_a_job_by_its_id_across_processes(server):
    inputs = uncached(DRY)
    job, twin = (server.api.execute(inputs).json()["provenance"]["jobID"] for _ in range(2))
    eventually(lambda: server.log(job_id=job, message="Solved"))
    records = server.log(job_id=job)
    assert sorted(r["message"] for r in records) == ["Job accepted", "Solve started", "Solved"]
    assert len({record["pid"] for record in records}) == 2
    assert server.log(job_id=twin, cache="hit", shares=job)
    lines = server.output().split("\n")[:-1]
    printed = [line for line in lines if not line.startswith(("Tribohub is", "The API is"))]
    assert all(json.loads(line).keys() >= {"time", "level", "message"} for line in printed)
