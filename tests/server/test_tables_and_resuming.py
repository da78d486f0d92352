"""Uploads and saved states from end to end, with a process that exists only for these tests."""

import hashlib
import json
import os
import signal
import socket
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests import impulse
from tests.servers import Api, Command, eventually, kill, redis_server, tribohub
from tests.services.steps import move_back
from tribohub_client import Client, ServerError
from tribohub_services import checkpoint_store, tables
from tribohub_services.database import connect, migrate

ROOT = Path(__file__).parents[2]
GAIT = "Größe 3\r\nTime (ms);Load (kN)\r\n0;0\r\n250;2,5\r\n1000;0,1\r\n".encode("cp1252")
INLINE = {"time": [0, 0.25, 1], "value": [0, 2500, 100]}
IMPULSE, MOST = 1287.5, 3 * 2**20


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def stack(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("impulse")
    url = f"sqlite:///{folder}/tribohub.db"
    if request.param == "postgresql":
        url = request.getfixturevalue("new_postgresql_database")()
    migrate(url)
    keys = {
        role: tribohub(
            "keys", "create", role, "--role", role, TRIBOHUB_DATABASE_URL=url
        ).stdout.strip()
        for role in ("member", "calculate")
    }
    with ExitStack() as running:
        settings = {
            "TRIBOHUB_DATABASE_URL": url,
            "TRIBOHUB_BROKER_URL": running.enter_context(redis_server(folder)),
            "TRIBOHUB_MAX_UPLOAD_MB": "3",
        }

        def start(*words):
            return running.enter_context(Command([*impulse.COMMAND, *words], settings, ROOT))

        count = 2 if request.param == "postgresql" else 1
        workers = [start("worker", "--concurrency", 1) for _ in range(count)]
        api = Api(start("api", "--port", 0, "--processes", 1).url()).using(keys["member"])
        running.callback((engine := connect(url)).dispose)
        yield SimpleNamespace(api=api, keys=keys, workers=workers, engine=engine)


def upload(api, data=None, name="gait.csv", **options):
    return api.request("POST", "/uploads", params={"name": name}, data=data, **options)


def execute(api, load):
    return api.execute({"load": load}, process="impulse")


def test_a_file_is_solved_as_the_same_table_inline_and_shares_its_hash(stack):
    api, name = stack.api, "../<b>股 100%&.xlsx"
    answer = upload(api.sending({"Content-Type": "application/x-www-form-urlencoded"}), GAIT, name)
    own = {"id": hashlib.sha256(GAIT).hexdigest(), "name": name, "size": len(GAIT)}
    assert (answer.status_code, answer.json()) == (201, own)
    assert upload(api, iter([GAIT[:9], GAIT[9:]]), name).json() == own
    assert upload(api, name=None, files={"file": ("a.csv", GAIT)}).json() == own | {"name": "a.csv"}
    from_file, inline = execute(api, {"upload": own["id"]}).json(), execute(api, INLINE).json()
    assert from_file["impulse"] == IMPULSE
    assert from_file["provenance"]["inputs"]["load"] == INLINE
    assert from_file["provenance"]["input_hash"] == inline["provenance"]["input_hash"]

    bad = upload(api, GAIT.replace(b"1000", b"250")).json()["id"]
    for named, cause in ((bad, "Row 5, column A"), ("gait.csv", "no such upload")):
        answer = execute(api, {"upload": named})
        assert answer.status_code == 422
        assert cause in answer.json()["errors"]["load.upload"][0]


def test_an_upload_needs_a_members_key_some_bytes_and_no_more_than_the_limit(stack, tmp_path):
    api = stack.api
    assert upload(Api(api.url), GAIT).status_code == 401
    assert upload(api.using(stack.keys["calculate"]), GAIT).status_code == 403
    assert "empty" in upload(api, b"").json()["detail"]
    assert "one whole file" in upload(api, files={"a": b"1", "b": b"2"}).json()["detail"]
    assert upload(api, bytes(MOST)).json()["size"] == MOST
    large = bytes(MOST + 1)
    for answer in (upload(api, iter([large])), upload(api, files={"file": large})):
        assert (answer.status_code, "is 3 MB" in answer.json()["detail"]) == (413, True)
    (file := tmp_path / "large.csv").write_bytes(bytes(10 * MOST))
    with (
        Client(api.url, api_key=stack.keys["member"]) as client,
        pytest.raises(ServerError) as raised,
    ):
        client.upload(file)
    assert "TRIBOHUB_MAX_UPLOAD_MB" in str(raised.value)


def test_a_body_that_breaks_off_stores_nothing_and_one_too_large_is_not_waited_for(stack):
    address, start = urlsplit(stack.api.url), b"time,load\n0,1\n1,2"
    for framing, body, status in (
        ("Content-Length: 99", start, b"400"),
        ("Transfer-Encoding: chunked", b"%x\r\n%s\r\n" % (len(start), start), b"400"),
        (f"Content-Length: {MOST + 1}", b"", b"413"),
    ):
        head = f"POST /uploads HTTP/1.1\r\nHost: localhost\r\nX-API-Key: {stack.keys['member']}"
        with socket.create_connection((address.hostname, address.port), 20) as connection:
            connection.sendall(f"{head}\r\n{framing}\r\n\r\n".encode() + body)
            if body:
                connection.shutdown(socket.SHUT_WR)
            assert connection.recv(12).endswith(status)
    answer = execute(stack.api, {"upload": hashlib.sha256(start).hexdigest()})
    assert "no such upload" in answer.json()["detail"]


def test_run_uploads_the_table_that_its_file_names(stack, tmp_path):
    def run(content):
        (tmp_path / "股 1.csv").write_bytes(content)
        file, inputs = tmp_path / "run.json", {"load": {"file": "股 1.csv"}}
        file.write_text(json.dumps({"process": "impulse", "inputs": inputs}))
        key = stack.keys["member"]
        return tribohub("run", file, "--json", "--url", stack.api.url, TRIBOHUB_API_KEY=key)

    assert json.loads(run(GAIT).stdout)["impulse"] == IMPULSE
    assert "股 1.csv: Row 4, column B" in run(GAIT.replace(b"2,5", b"")).stderr
    assert "股 1.csv was refused. It is empty." in run(b"").stderr
    (tmp_path / "股 1.csv").unlink()
    assert "no such file" in tribohub("run", tmp_path / "run.json").stderr


def test_a_solve_resumes_after_kill_9_of_its_process_or_of_one_of_two_workers(stack):
    api, engine, workers = stack.api, stack.engine, stack.workers
    job = api.submit({"load": impulse.ramp(250), "pause": "10 ms"}, process="impulse")
    job_id = job.removeprefix("/jobs/")
    eventually(lambda: checkpoint_store.latest(engine, job_id))
    (solving,) = (worker for worker in workers if worker.log(job_id=job_id))
    if len(workers) == 1:
        kill(solving.solvers())
    else:
        os.killpg(solving.process.pid, signal.SIGKILL)
        move_back(engine, tables.computations.c.lease_ends, seconds=1)
    eventually(lambda: "resumed" in api.get(job).json()["message"])
    results = api.results(job)
    assert (results["impulse"], results["first_row"] > 50) == (250**2 / 2, True)
    assert sum(len(worker.log(job_id=job_id, message="Solve resumed")) for worker in workers) == 1
    assert checkpoint_store.latest(engine, job_id) is None
