"""The container files, as far as they can be tried without a container engine."""

import json
import secrets
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.inputs import DRY, DRY_LOAD, roller, roller_pressure, stress_grid
from tests.servers import Api, Command, environment, eventually, free_port, redis_server
from tribohub_services.settings import Limits

ROOT, TOOLS = Path(__file__).parents[2], Path(sys.executable).parent


FIRST_KEY = secrets.token_hex(24)


def resolved(**settings):
    command = [TOOLS / "docker-compose", "--env-file", "/dev/null", "config", "--format", "json"]
    variables = environment(**{"POSTGRES_PASSWORD": ""} | settings)
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=variables))["services"]


@pytest.fixture(scope="module")
def services():
    return resolved(POSTGRES_PASSWORD="pw", TRIBOHUB_FIRST_KEY=FIRST_KEY)


def test_hadolint_accepts_the_dockerfile_and_its_user_is_not_root():
    subprocess.run([TOOLS / "hadolint", "Dockerfile"], cwd=ROOT, check=True)
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text().rpartition("FROM")[2]


def test_compose_keeps_its_data_and_publishes_the_api_alone_on_loopback(services):
    assert all(services[name]["volumes"] for name in ("postgres", "redis"))
    assert [name for name in services if "healthcheck" not in services[name]] == ["migrate"]
    assert [name for name in services if "ports" in services[name]] == ["api"]
    assert services["api"]["ports"][0]["host_ip"] == "127.0.0.1"
    assert "container_name" not in services["worker"]


def test_compose_ships_no_secret():
    environments = [service.get("environment", {}) for service in resolved().values()]
    settings = {name: value for environment in environments for name, value in environment.items()}
    assert settings["TRIBOHUB_FIRST_KEY"] == settings["POSTGRES_PASSWORD"] == ""
    assert "tribohub:@" in settings["TRIBOHUB_DATABASE_URL"]
    limits = {f"TRIBOHUB_MAX_{name.upper()}" for name in vars(Limits())}
    assert limits <= settings.keys()


class Local:
    """A service of Compose as a local process, with a port and a folder that no other has."""

    def __init__(self, service, urls, folder):
        folder.mkdir()
        self.service, self.folder, self.port = service, folder, str(free_port())
        own = urls | {"TRIBOHUB_HEARTBEAT_FILE": str(folder / "heartbeat")}
        assert own.keys() <= service["environment"].keys()
        self.settings = service["environment"] | own | {"PATH": f"{TOOLS}:/usr/bin:/bin"}

    def start(self):
        settings = self.settings | {"TMPDIR": str(self.folder), "HOME": str(self.folder)}
        return Command(self._local(self.service["command"]), settings, self.folder)

    def healthy(self):
        kind, *words = self._local(self.service["healthcheck"]["test"])
        words = ["sh", "-c", *words] if kind == "CMD-SHELL" else words
        return subprocess.run(words, env=self.settings, capture_output=True).returncode == 0

    def _local(self, words):
        for old, new in {"0.0.0.0": "127.0.0.1", "8000": self.port, "$$": "$"}.items():
            words = [word.replace(old, new) for word in words]
        return words


def test_compose_works_as_local_processes_with_two_apis_and_two_workers(
    services, tmp_path, new_postgresql_database
):
    with ExitStack() as stack:
        urls = {
            "TRIBOHUB_DATABASE_URL": new_postgresql_database(),
            "TRIBOHUB_BROKER_URL": stack.enter_context(redis_server(tmp_path)),
        }
        names = ("migrate", "api", "api", "worker", "worker-short")
        migrate, *parts = (
            Local(services[name], urls, tmp_path / str(n)) for n, name in enumerate(names)
        )
        with migrate.start() as command:
            assert command.process.wait(60) == 0
        assert not any(part.healthy() for part in parts)
        commands = [stack.enter_context(part.start()) for part in parts]
        urls = [command.url() for command in commands[:2]]
        eventually(lambda: all(part.healthy() for part in parts))
        assert [Api(url).get("/jobs").status_code for url in urls] == [401, 401]

        one, other = (Api(url).using(FIRST_KEY) for url in urls)
        jobs = {one.submit(roller(load), process="line-contact"): load for load in range(100, 130)}
        for job, load in jobs.items():
            assert other.results(job)["max_pressure"] == pytest.approx(roller_pressure(load))
        field = other.submit(stress_grid(30, 20, 10), process="contact-stress")
        assert len(one.get(one.results(field)["npz"]["href"]).content) > 8 * 20 * 6000
        assert one.execute(DRY).json()["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
        assert other.execute(DRY).json()["provenance"]["cached"] is True
        assert one.get("/metrics").text == other.get("/metrics").text
        assert all(command.log(message="Solved") for command in commands[2:])

        for command in commands:
            command.process.terminate()
        assert [command.process.wait(30) for command in commands] == [0, 0, 0, 0]
        assert not any(FIRST_KEY in command.output() for command in commands)
