"""Parts of `tribohub serve` are killed, wiped and frozen. Each job still ends once, and right."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest
import redis

from tests import revealing
from tests.batches import cases, new_loads, sweep
from tests.databases import postgresql_server
from tests.inputs import DRY, FILM_LOAD, endless_film, roller, roller_pressure, slow_film, uncached
from tests.servers import Server, eventually, kill

RESTART_SECONDS = 30


@pytest.fixture(scope="module")
def postgresql():
    with postgresql_server() as server:
        yield server


@pytest.fixture(scope="module")
def on_sqlite(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("faults"), command=revealing.COMMAND) as server:
        yield server


@pytest.fixture(scope="module")
def on_postgresql(tmp_path_factory, postgresql):
    settings = {"TRIBOHUB_DATABASE_URL": postgresql.new_database()}
    with Server(tmp_path_factory.mktemp("faults"), settings, revealing.COMMAND) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def server(request):
    server = request.getfixturevalue(f"on_{request.param}")
    eventually(lambda: server.api.get("/readyz").ok)
    return server


@contextmanager
def work_in_hand(api, waiting=slow_film):
    """One film runs and another waits. Afterwards each that can end has ended once, rightly."""
    before = api.metric("solve_seconds_count", process="squeeze-film")
    jobs = [api.start_running(slow_film()), api.submit(waiting())]
    try:
        yield jobs[0]
    finally:
        if waiting is endless_film:
            api.cancel(jobs.pop())
    for job in jobs:
        assert api.results(job)["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
    assert api.metric("solve_seconds_count", process="squeeze-film") == before + len(jobs)


def starts_again(server, job):
    again = {"message": "Solve started", "job_id": job.removeprefix("/jobs/"), "attempt": 2}
    return eventually(lambda: server.log(**again), RESTART_SECONDS)


def submit_rollers(api, count):
    loads = [random.uniform(1e3, 2e3) for _ in range(count)]
    return {api.submit(roller(load), process="line-contact"): load for load in loads}


def assert_solved(api, rollers):
    for job, load in rollers.items():
        assert api.results(job)["max_pressure"] == pytest.approx(roller_pressure(load))


@pytest.mark.parametrize("victim", [lambda s: s, lambda s: s.parent()], ids=["child", "worker"])
def test_a_job_survives_the_kill_of_its_solver_and_starts_again_before_newer_work(server, victim):
    with work_in_hand(server.api, waiting=endless_film) as job:
        kill({victim(solver) for solver in server.solvers()})
        assert starts_again(server, job)


def test_a_job_survives_the_kill_of_the_api(server):
    with work_in_hand(server.api):
        kill(server.families("API"))


def test_jobs_survive_the_kill_of_the_whole_server_which_starts_again_on_its_folder(tmp_path):
    with Server(tmp_path) as server:
        done = server.api.execute(DRY).json()
        film, rollers = server.api.start_running(slow_film()), submit_rollers(server.api, 3)
        os.killpg(server.process.pid, signal.SIGKILL)
    with Server(tmp_path) as server:
        assert starts_again(server, film)
        assert server.api.results(f"/jobs/{done['provenance']['jobID']}") == done
        assert server.api.results(film)["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
        assert_solved(server.api, rollers)
        assert server.api.metric("solve_seconds_count") == 5


def test_jobs_survive_a_wiped_broker(server):
    with work_in_hand(server.api), redis.from_url(server.broker_url()) as broker:
        assert broker.llen("tribohub:long") > 0
        broker.flushall()


def test_jobs_survive_a_restarted_broker(server):
    with work_in_hand(server.api):
        kill([server.broker()])
        assert_solved(server.api, submit_rollers(server.api, 3))


def test_a_frozen_broker_holds_up_neither_the_api_nor_a_running_solve(server):
    api, broker = server.api, server.broker()
    with work_in_hand(api) as job:
        broker.suspend()
        try:
            rollers = submit_rollers(api, 20)
            assert api.get("/readyz").json()["checks"]["broker"] is False
            assert api.get(job, "wait=60").json()["status"] == "successful"
            time.sleep(4)
        finally:
            broker.resume()
        assert_solved(api, rollers)


def test_while_the_database_is_away_the_api_says_so_and_no_work_is_lost(on_postgresql, postgresql):
    api = on_postgresql.api
    with work_in_hand(api) as job:
        rollers = submit_rollers(api, 3)
        with postgresql.crashed():
            for response in (api.get(job), api.execute(DRY), api.get("/jobs"), api.get("/readyz")):
                assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
            assert api.get("/healthz").ok
            kept = {
                "job_id": job.removeprefix("/jobs/"),
                "message": "The outcome is not stored yet",
            }
            eventually(lambda: on_postgresql.log(**kept))
        assert [api.get(job).status_code for _ in range(20)] == [200] * 20
        assert_solved(api, rollers)
    assert on_postgresql.log(job_id=kept["job_id"], attempt=2) == []


def test_a_cancel_that_races_with_completion_always_leaves_the_job_dismissed(server):
    api = server.api

    def race(pause):
        inputs = uncached(DRY)
        mine = api.submit(inputs)
        time.sleep(pause)
        with ThreadPoolExecutor(2) as pool:
            cancelled, theirs = pool.submit(api.cancel, mine), pool.submit(api.execute, inputs)
        assert theirs.result().status_code == 200
        assert api.get(mine).json()["finished"] == cancelled.result().json()["finished"]
        assert (api.status(mine), api.get(f"{mine}/results").status_code) == ("dismissed", 410)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(race, [n * 0.0005 for n in range(45)]))
    eventually(lambda: api.metric("solves_running") + api.metric("queue_depth") == 0)


def test_sigterm_has_a_worker_hand_its_work_back_at_no_cost_to_the_job(server):
    api = server.api
    with ExitStack() as stack:
        job = api.start_running(endless_film())
        stack.callback(api.cancel, job)
        (worker,) = server.parts("worker")
        worker.terminate()
        assert starts_again(server, job)
    events = [record["message"] for record in server.log(job_id=job.removeprefix("/jobs/"))]
    assert "Handed back" in events
    assert "Solve lost" not in events


def test_each_case_of_a_batch_ends_once_despite_killed_solvers_and_a_wiped_broker(server):
    api, loads = server.api, new_loads(1200)
    before = api.metric("solve_seconds_count", process="line-contact")
    solvers, broker_url = server.solvers(), server.broker_url()
    job = sweep(api, {"load": loads})
    eventually(lambda: api.status(job) != "accepted")
    kill(solvers)
    with redis.from_url(broker_url) as broker:
        broker.flushall()
    pressures = [case["results"]["max_pressure"] for case in cases(api, job)]
    assert pressures == pytest.approx([roller_pressure(load) for load in loads])
    assert api.metric("solve_seconds_count", process="line-contact") == before + len(loads)
