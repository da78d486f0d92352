"""pygeoapi with its TinyDB job store and its hello-world process, under gunicorn as ours is."""

import json
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

from benchmarks.service.wire import Wire
from tests.servers import Command, eventually, free_port

GUNICORN = Path(__file__).parents[2] / ".venv/pygeoapi/bin/gunicorn"


class Peer:
    def __init__(self, url, store):
        self.url, self._store, self.wire = url, store, Wire(url)
        self.answer()
        (self._job,) = json.loads(store.read_text())["_default"].values()

    def hold(self, count):
        """Leave so many finished jobs in its store, which it reads and writes whole."""
        jobs = {n + 1: self._job | {"identifier": str(uuid.uuid4())} for n in range(count)}
        self._store.write_text(json.dumps({"_default": jobs}))

    def answer(self):
        self.wire.execute("hello-world", {"name": "roller"})

    def round_trip(self, pause):
        """It has no long poll, so its status is asked every `pause` seconds."""
        job = self.wire.submit("hello-world", {"name": "roller"})
        while True:
            time.sleep(pause)
            if json.loads(self.wire.send("GET", f"{job}?f=json")[1])["status"] == "successful":
                return self.wire.send("GET", f"{job}/results?f=json")


@contextmanager
def pygeoapi(folder):
    port, store = free_port(), folder / "jobs.json"
    url = f"http://127.0.0.1:{port}"
    configuration = {
        "server": {
            "url": url,
            "language": "en-US",
            "manager": {"name": "TinyDB", "connection": str(store), "output_dir": str(folder)},
        },
        "logging": {"level": "ERROR"},
        "metadata": {},
        "resources": {"hello-world": {"type": "process", "processor": {"name": "HelloWorld"}}},
    }
    (folder / "configuration.yml").write_text(json.dumps(configuration))
    (folder / "openapi.json").write_text("{}")
    settings = {"PYGEOAPI_CONFIG": "configuration.yml", "PYGEOAPI_OPENAPI": "openapi.json"}
    options = ["--preload", "--no-control-socket", "--workers", 2, "--threads", 8]
    command = [GUNICORN, *options, "--bind", f"127.0.0.1:{port}", "pygeoapi.flask_app:APP"]
    with Command(command, settings, folder) as server:
        eventually(lambda: "Booting worker" in server.output() or server.process.poll())
        yield Peer(url, store)
