"""Who gets in: this machine alone until there is a key, and from then on the keys' holders."""

import json
import socket
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.inputs import DRY, DRY_LOAD
from tests.server.test_run import run
from tests.servers import TRIBOHUB, Command, Server, tribohub
from tribohub.listening import listen
from tribohub_api.app import create_app
from tribohub_client import Client, ClientError
from tribohub_services.database import migrate
from tribohub_services.settings import Settings, SetupError

OPEN = ["/healthz", "/readyz", "/openapi.json", "/conformance", "/docs", "/docs/swagger-ui.css"]


@pytest.mark.parametrize(
    ("headers", "status", "code"),
    [
        ({"Host": "tribohub.example"}, 400, "foreign-host"),
        ({"Host": "localhost.example:8000"}, 400, "foreign-host"),
        ({"Host": "127.0.0.1.example"}, 400, "foreign-host"),
        ({"Origin": "https://tribohub.example"}, 403, "foreign-origin"),
        ({"Origin": "http://localhost:1"}, 403, "foreign-origin"),
        ({"Origin": "null"}, 403, "foreign-origin"),
        ({"X-Forwarded-For": "192.0.2.1"}, 403, "foreign-client"),
    ],
    ids=str,
)
def test_with_no_key_a_request_from_elsewhere_is_refused(any_api, headers, status, code):
    stranger = any_api.sending(headers)
    for response in (stranger.get("/healthz"), stranger.execute(DRY, label="stranger")):
        assert (response.status_code, response.json()["code"]) == (status, code)
    assert any_api.get("/jobs", label="stranger").json()["jobs"] == []


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "LOCALHOST", "[::1]"])
def test_with_no_key_this_machine_is_served_under_any_of_its_names(any_api, name):
    host = f"{name}:{urlsplit(any_api.url).port}"
    assert any_api.sending({"Host": host, "Origin": f"http://{host}"}).execute(DRY).ok


def test_a_server_whose_database_has_lost_its_keys_serves_no_other_machine(tmp_path):
    migrate(url := f"sqlite:///{tmp_path}/tribohub.db")
    app = create_app(Settings(url, "redis://127.0.0.1:1/0"))
    response = app.test_client().get("/jobs", environ_base={"REMOTE_ADDR": "192.0.2.1"})
    app.extensions["tribohub"].engine.dispose()
    assert (response.status_code, response.json["code"]) == (403, "foreign-client")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "0"])
def test_with_no_key_only_loopback_is_listened_on(host):
    with pytest.raises(SetupError, match="keys create"):
        listen(host, 0, has_keys=False)


@pytest.mark.parametrize("command", ["serve", "api"])
def test_with_no_key_neither_command_starts_on_another_address(tmp_path, command):
    settings = {
        "TRIBOHUB_DATABASE_URL": f"sqlite:///{tmp_path}/tribohub.db",
        "TRIBOHUB_BROKER_URL": "redis://127.0.0.1:1/0",
    }
    with Command([*TRIBOHUB, command, "--host", "0.0.0.0", "--port", 0], settings) as started:
        assert started.process.wait(60) == 1
        assert "loopback alone" in started.output()


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def team(request, tmp_path_factory, new_postgresql_database):
    """A server that ran open, and was then given keys."""
    settings = {"TRIBOHUB_LOG_LEVEL": "debug"}
    if request.param == "postgresql":
        settings["TRIBOHUB_DATABASE_URL"] = new_postgresql_database()
    with Server(tmp_path_factory.mktemp("team"), settings) as server:
        ownerless = server.api.submit(DRY)
        roles = {"design": "member", "testing": "member", "root": "admin", "sheet": "calculate"}
        keys = {n: server.admin("keys", "create", n, "--role", role) for n, role in roles.items()}
        callers = {name: server.api.using(key) for name, key in keys.items()}
        yield SimpleNamespace(server=server, keys=keys, ownerless=ownerless, **callers)


def test_once_a_key_exists_all_but_health_and_the_description_need_one(team):
    nobody, job = team.server.api, team.ownerless
    paths = nobody.get("/openapi.json").json()["paths"]
    routes = [
        (method, path.replace("/jobs/{jobID}", job).replace("{processID}", "line-contact"))
        for path in paths.keys() - OPEN
        for method in (*paths[path], "head", "options")
    ]
    assert len(routes) > 40
    for method, path in [*routes, ("get", "/nowhere")]:
        response = nobody.request(method, path)
        assert response.status_code == 401, (method, path)
        assert response.headers["WWW-Authenticate"].startswith("Bearer")
        is_its_own = path.endswith("/value")
        assert (team.sheet.request(method, path).status_code == 403) != is_its_own, (method, path)
    assert all(nobody.get(path).ok and team.sheet.get(path).ok for path in OPEN)


def test_a_key_counts_in_either_header_from_any_host_and_nowhere_else(team):
    nobody, key = team.server.api, team.keys["design"]
    for headers in ({"X-API-Key": key}, {"Authorization": f"bearer  {key}", "Host": "hub.example"}):
        assert nobody.sending(headers).execute(DRY).json()["load"] == pytest.approx(DRY_LOAD, 1e-4)
    assert team.design.sending({"Host": "a b"}).get("/jobs").json()["code"] == "invalid-host"
    assert nobody.get("/jobs", key=key).json()["code"] == "key-required"
    for wrong in (key[:-1], key.upper(), "é"):
        assert nobody.using(wrong).get("/jobs").json()["code"] == "invalid-key"


def test_a_member_reads_every_job_but_cancels_only_their_own_and_an_admin_any(team):
    mine, another = team.design.submit(DRY), team.design.submit(DRY)
    assert team.testing.get(mine).json()["owner"] == "design"
    assert team.testing.results(mine)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    assert team.testing.get("/jobs", owner="design", limit=1).json()["jobs"][0]["jobID"] in another
    for job in (mine, team.ownerless):
        assert team.testing.cancel(job).json()["code"] == "forbidden"
        assert team.testing.status(job) == "successful"
    assert team.design.cancel(mine).json()["status"] == "dismissed"
    assert team.root.cancel(another).json()["status"] == "dismissed"


def test_a_revoked_key_stops_at_once_and_its_owner_carries_on_with_a_new_one(team):
    admin, api = team.server.admin, team.server.api
    old, new = admin("keys", "create", "PLM Süd"), admin("keys", "create", "PLM Süd")
    job = api.using(old).submit(DRY)
    first, _ = (line for line in admin("keys", "list").splitlines() if "PLM Süd" in line)
    admin("keys", "revoke", first.split()[0])
    assert {api.using(old).get(job).status_code for _ in range(10)} == {401}
    assert api.using(new).cancel(job).ok
    admin("keys", "revoke", "PLM Süd")
    assert api.using(new).get(job).status_code == 401


def test_no_key_is_in_the_log_the_list_or_the_database(team, tmp_path):
    server, key = team.server, team.keys["design"]
    server.api.get(f"/jobs/{key}", key=key)
    team.design.get("/jobs", key=key)
    team.design.execute(DRY, label="x")
    place = urlsplit(server.api.url)
    for garbled in (f"GET / HTTP/1.1\r\nBearer {key[13:]}", f"GET /?key={key[13:]} x HTTP/1.1"):
        with socket.create_connection((place.hostname, place.port)) as connection:
            connection.sendall(f"{garbled}\r\n\r\n".encode())
            assert b" 400 " in connection.recv(100)
    server.admin("backup", tmp_path / "all.db")
    stored = (tmp_path / "all.db").read_bytes().decode("latin-1")
    assert server.log(message="Invalid request")
    for text in (server.output(), server.admin("keys", "list"), stored):
        assert "design" in text
        assert not any(key[-40:] in text for key in team.keys.values())


def test_the_command_and_the_client_send_the_key(team, tmp_path):
    file, url = tmp_path / "joint.json", team.server.api.url
    file.write_text(json.dumps({"process": "conformal-contact", "inputs": DRY}))
    assert "Set TRIBOHUB_API_KEY" in run(file, "--url", url).stderr
    done = run(file, "--json", TRIBOHUB_URL=url, TRIBOHUB_API_KEY=team.keys["design"] + "\r\n")
    assert json.loads(done.stdout)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    with pytest.raises(ClientError, match="no key has"):
        Client(url, api_key="two\nlines")


def test_a_key_is_printed_alone_and_a_mistake_is_a_plain_error(tmp_path):
    def keys(*arguments):
        return tribohub("keys", *arguments, "--data", tmp_path / "data")

    assert "no database at" in keys("list").stderr
    assert len(keys("create", "design").stdout.split()) == 1
    assert (tmp_path / "data/tribohub.db").stat().st_mode & 0o077 == 0
    for arguments in (("create", "7"), ("create", " "), ("create", "a\nb"), ("revoke", "nobody")):
        done = keys(*arguments)
        assert (done.exit_code, done.stdout) == (1, "")
