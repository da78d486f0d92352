"""`tribohub serve` starts everything, stops everything, and keeps what it accepted."""

import os
import signal
import socket
from contextlib import ExitStack

import pytest

from tests.inputs import DRY, FILM_LOAD, endless_film, slow_film, uncached
from tests.servers import TRIBOHUB, Command, Server, eventually, free_port, redis_server


@pytest.mark.parametrize(
    "stop",
    [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGTERM)],
    ids=["Ctrl-C", "SIGTERM"],
)
def test_a_stop_signal_ends_every_part_quietly_with_work_in_hand(tmp_path, stop):
    with Server(tmp_path) as server:
        server.api.start_running(endless_film())
        stop(server.process.pid)
        assert server.process.wait(30) == 0
        assert server.group() == []
        assert "Traceback" not in server.output()


def test_no_part_outlives_a_killed_server(tmp_path):
    with Server(tmp_path) as server:
        server.api.start_running(endless_film())
        server.process.kill()
        eventually(lambda: server.group() == [], 20)


def test_everything_listens_on_loopback_alone(embedded_server):
    addresses = {
        connection.laddr.ip
        for process in embedded_server.group()
        for connection in process.net_connections()
        if connection.status == "LISTEN"
    }
    assert addresses == {"127.0.0.1"}


def test_results_the_cache_and_interrupted_work_survive_a_restart(tmp_path):
    with Server(tmp_path) as server:
        results = server.api.execute(DRY).json()
        interrupted = server.api.start_running(slow_film())
        server.process.terminate()
        server.process.wait(30)
    with Server(tmp_path) as server:
        assert server.api.results(f"/jobs/{results['provenance']['jobID']}") == results
        assert server.api.execute(DRY).json()["provenance"]["cached"] is True
        load = server.api.results(interrupted)["history"]["load"][-1]
        assert load == pytest.approx(FILM_LOAD, rel=3e-4)


def test_a_job_accepted_while_the_broker_is_away_runs_when_it_is_back(tmp_path):
    port = free_port()
    with ExitStack() as stack:
        with redis_server(tmp_path, port) as url:
            api = stack.enter_context(Server(tmp_path, {"TRIBOHUB_BROKER_URL": url})).api
        readiness = api.get("/readyz")
        assert (readiness.status_code, readiness.json()["checks"]["broker"]) == (503, False)
        assert api.get("/healthz").status_code == 200
        job = api.submit(uncached(DRY))
        with redis_server(tmp_path, port):
            assert api.get(job, "wait=60").json()["status"] == "successful"
            eventually(lambda: api.get("/readyz").ok)


def test_a_port_in_use_is_a_plain_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = [*TRIBOHUB, "serve", "--port", taken.getsockname()[1]]
        with Command(arguments, folder=tmp_path) as command:
            assert command.process.wait(60) == 1
            assert "Choose another --host or --port" in command.output()
