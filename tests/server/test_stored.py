"""What a server has stored opens whole: after an upgrade, and from a backup."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests import stored
from tests.inputs import DRY, DRY_LOAD, FILM_LOAD, roller_pressure, stress_grid, uncached
from tests.servers import Server, tribohub
from tribohub_migrations import revision
from tribohub_services.database import migrate, opened
from tribohub_services.processes import VERSIONS
from tribohub_services.uploads.reading import open_upload


def holds(new, old):
    """A later release may add members to an answer, and links after those that it had."""
    if isinstance(old, dict):
        if "links" in old:
            new = new | {"links": new["links"][: len(old["links"])]}
        return all(holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_the_present_format_is_among_the_stored_ones(tmp_path):
    migrate(url := f"sqlite:///{tmp_path}/new.db")
    with opened(url) as engine, engine.connect() as connection:
        assert revision(connection) == stored.REVISIONS[-1]


@pytest.mark.parametrize("kind", ["in place", "restored to PostgreSQL"])
@pytest.mark.parametrize("format_", stored.REVISIONS)
def test_a_stored_database_opens_whole(tmp_path, new_postgresql_database, format_, kind):
    file, settings = tmp_path / "data/tribohub.db", {}
    record = stored.unpack(format_, file)
    if kind != "in place":
        settings["TRIBOHUB_DATABASE_URL"] = new_postgresql_database()
        assert tribohub("restore", file, **settings).exit_code == 0
    with Server(tmp_path, settings) as server:
        api = server.api.using(record.get("key"))
        for path, answer in record["answers"].items():
            assert holds(json.loads(api.get(path).text.replace(api.url, "")), answer), path
        for path, digest in record["sha256"].items():
            assert hashlib.sha256(api.get(path).content).hexdigest() == digest
        query = {"processID": "conformal-contact", "reference": "4711", "label": "Größe 股関節"}
        (part,) = api.get("/jobs", **query).json()["jobs"]
        old = api.results(f"/jobs/{part['jobID']}")["provenance"]["version"]
        cached = api.execute(DRY).json()["provenance"]["cached"]
        assert cached == (old == VERSIONS["conformal-contact"])
        for job in record["unfinished_films"]:
            assert api.results(job)["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
        for job, loads in record.get("unfinished_batches", {}).items():
            found = [case["results"]["max_pressure"] for case in api.results(job)["cases"]]
            assert found == pytest.approx([roller_pressure(load) for load in loads])
        for upload, text in record.get("uploads", {}).items():
            with opened(settings.get("TRIBOHUB_DATABASE_URL", f"sqlite:///{file}")) as engine:
                assert open_upload(engine, upload).read().decode() == text
        if "key" in record:
            assert server.api.using(record["revoked_key"]).get("/jobs").status_code == 401
            assert api.sending({"Idempotency-Key": "stored"}).submit(DRY) == record["repeatable"]
            assert server.admin("webhooks", "allow", record["receiver"]) == record["secret"]
            assert server.admin("webhooks", "list").split()[-3:] == ["1", "0", "0"]


def test_a_backup_of_a_busy_server_restores_to_one_that_answers_the_same(server, tmp_path):
    api, file = server.api, tmp_path / "Sicherung 100% ?#.db"
    jobs = [
        api.submit(DRY, label="股"),
        api.submit(stress_grid(40, 40, 20), process="contact-stress"),
    ]
    paths = [
        path for job in jobs for path in (f"{job}/results?wait=60", job, f"{job}/results?f=npz")
    ]
    answers = [api.get(path).content.replace(api.url.encode(), b"") for path in paths]
    with ThreadPoolExecutor(2) as pool:
        meanwhile = pool.map(api.submit, [uncached(DRY) for _ in range(60)])
        server.admin("backup", file)
    assert len(list(meanwhile)) == 60
    assert file.stat().st_mode & 0o077 == 0
    assert tribohub("restore", file, "--data", tmp_path / "data").exit_code == 0
    with Server(tmp_path) as restored:
        api = restored.api
        assert [api.get(path).content.replace(api.url.encode(), b"") for path in paths] == answers
        for job in api.get("/jobs", limit=60).json()["jobs"]:
            if job["jobID"] in jobs[1]:
                break
            assert api.results(f"/jobs/{job['jobID']}")["load"] == pytest.approx(DRY_LOAD, 1e-3)


def test_neither_a_backup_nor_a_restore_overwrites_anything(tmp_path, new_postgresql_database):
    file, settings = tmp_path / "backup.db", {"TRIBOHUB_DATABASE_URL": new_postgresql_database()}
    stored.unpack(stored.REVISIONS[-1], file)
    before = file.read_bytes()
    migrate(settings["TRIBOHUB_DATABASE_URL"])
    assert tribohub("restore", file, **settings).exit_code == 0
    assert "is unchanged" in tribohub("restore", file, **settings).stderr
    assert "never replaces" in tribohub("backup", file, **settings).stderr
    assert "cannot be written" in tribohub("backup", tmp_path / "no/such.db", **settings).stderr
    assert (file.read_bytes(), list(tmp_path.iterdir())) == (before, [file])


@pytest.mark.parametrize(
    "spoil", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: b"Notes" * 99]
)
def test_a_damaged_backup_is_refused_and_the_folder_can_still_be_restored_to(tmp_path, spoil):
    good, bad, data = tmp_path / "good.db", tmp_path / "bad.db", tmp_path / "data"
    stored.unpack(stored.REVISIONS[-1], good)
    bad.write_bytes(spoil(good.read_bytes()))
    done = tribohub("restore", bad, "--data", data)
    assert (done.exit_code, "bad.db" in done.stderr) == (1, True)
    assert tribohub("restore", good, "--data", data).exit_code == 0
