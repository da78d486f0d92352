"""Workers that crash, hang, freeze, or are of another release, beside an API of their own."""

import os
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests import faulty
from tests.batches import cases, new_loads, sweep
from tests.inputs import FILM_LOAD, roller, roller_pressure, slow_film
from tests.servers import TRIBOHUB, Api, Command, eventually, redis_server

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def settings(tmp_path_factory, new_postgresql_database):
    with redis_server(tmp_path_factory.mktemp("broker")) as broker:
        yield {"TRIBOHUB_DATABASE_URL": new_postgresql_database(), "TRIBOHUB_BROKER_URL": broker}


@pytest.fixture(scope="module")
def api(settings):
    with Command([*TRIBOHUB, "api", "--port", 0], settings) as command:
        yield Api(command.url())


@pytest.fixture
def start_worker(settings):
    with ExitStack() as stack:
        command = [*faulty.COMMAND, "worker", "--concurrency", 1]
        yield lambda **own: stack.enter_context(Command(command, settings | own, ROOT))


def execute(api, load, prefer="wait=60"):
    return api.execute(roller(load), prefer, "line-contact")


def assert_still_solves(api, load):
    assert execute(api, load).json()["max_pressure"] == pytest.approx(roller_pressure(load))


def test_a_solve_that_crashes_every_time_fails_with_a_reason_after_three_attempts(
    api, start_worker
):
    worker = start_worker()
    problem = execute(api, faulty.CRASHES).json()
    assert (problem["status"], problem["failure"]) == (500, "internal-error")
    assert "lost 3 times" in problem["detail"]
    assert_still_solves(api, 101)
    assert len(worker.log(job_id=problem["jobID"], message="Solve started")) == 3


def test_a_case_that_crashes_every_time_takes_no_other_case_along(api, start_worker):
    start_worker()
    loads = new_loads(24)
    loads[1] = faulty.CRASHES
    found = cases(api, sweep(api, {"load": loads}))
    crashed = found.pop(1)
    assert (crashed["failure"], len(found)) == ("internal-error", 23)
    assert "lost 3 times" in crashed["errors"]["inputs"][0]
    for case in found:
        pressure = roller_pressure(case["inputs"]["load"])
        assert case["results"]["max_pressure"] == pytest.approx(pressure)


def test_a_solve_that_hangs_is_ended_by_the_time_limit_a_cancel_or_sigterm(api, start_worker):
    def hang():
        job = api.submit(roller(faulty.HANGS), process="line-contact")
        eventually(lambda: api.status(job) == "running")
        return job

    worker = start_worker(TRIBOHUB_MAX_JOB_SECONDS="2.5")
    problem = execute(api, faulty.HANGS).json()
    assert (problem["status"], problem["failure"]) == (422, "limit-exceeded")
    assert "time limit of 2.5 s" in problem["detail"]
    api.cancel(hang())
    assert_still_solves(api, 102)

    job = hang()
    worker.process.terminate()
    assert worker.process.wait(30) == 0
    assert api.status(job) == "accepted"
    api.cancel(job)


def test_a_worker_of_another_version_leaves_the_job_to_one_that_matches(api, start_worker):
    other = start_worker(OTHER_VERSION="0.9.0")
    job = api.submit(roller(103), process="line-contact")
    assert api.execute(slow_film()).ok
    assert api.status(job) == "accepted"
    assert other.log(process="line-contact") == []
    start_worker()
    assert api.results(job)["max_pressure"] == pytest.approx(roller_pressure(103))


def test_a_frozen_workers_job_goes_to_another_and_the_first_stores_nothing(api, start_worker):
    frozen, before = start_worker(), api.metric("solve_seconds_count")
    job = api.start_running(slow_film())
    os.killpg(frozen.process.pid, signal.SIGSTOP)
    other = start_worker()
    eventually(lambda: other.log(message="Solve started"), 30)
    os.killpg(frozen.process.pid, signal.SIGCONT)
    assert api.results(job)["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
    assert (len(frozen.log(message="Solved")), api.metric("solve_seconds_count")) == (0, before + 1)
