"""`tribohub jobs`, `status`, `results`, `cancel` and `batch`."""

import csv
import json
import re
import subprocess
import sys
import uuid

import pytest

from tests.inputs import DRY, changed, endless_film, roller, roller_pressure
from tests.proxies import proxy
from tests.servers import TRIBOHUB, Command, environment, free_port, tribohub

LINE = "line-contact"
PSI = 6894.757293168361
HEADER = "Label;body_a.radius [mm];body_a.material;body_b.material;length [mm];Load (kN)"
TABLE = f"{HEADER}\nLight;10;steel;steel;20;1,5\nHeavy;10;steel;steel;20;2,5\n"


@pytest.fixture
def command(any_api):
    return lambda *words: tribohub(*words, TRIBOHUB_URL=any_api.url)


@pytest.fixture
def sent(any_api):
    return lambda inputs, **members: any_api.submit(inputs, **members).removeprefix("/jobs/")


def sweep_file(folder, process, inputs, sweep):
    file = folder / "sweep.json"
    file.write_text(json.dumps({"process": process, "inputs": inputs, "sweep": sweep}), "utf-16")
    return file


def test_the_exit_code_follows_the_job(command, sent):
    def codes(job, *options):
        return {command(name, job, *options).exit_code for name in ("status", "results")}

    assert codes(sent(roller(512), process=LINE), "--wait") == {0}
    failed = sent(changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"}))
    assert codes(failed, "--wait") == {4}
    assert "limiting angle" in command("results", failed).stderr
    endless = sent(endless_film())
    assert codes(endless) == codes(endless, "--timeout", 0.01) == {6}
    assert command("cancel", endless).exit_code == 0
    assert codes(endless) == {7}
    assert json.loads(command("status", endless, "--json").stdout)["status"] == "dismissed"
    assert codes("nothing") == {command("cancel", "nothing").exit_code} == {8}


def test_a_wrong_use_a_refusal_and_a_missing_server_have_their_own_codes(command, any_api):
    assert command("status").exit_code == command("results", "a", "-o", "a.doc").exit_code == 2
    done = command("jobs", "--status", "runing")
    assert (done.exit_code, "Did you mean running" in done.stderr) == (3, True)
    with proxy(any_api.url) as between:
        between.added = {"X-Forwarded-For": "127.0.0.1"}
        assert command("jobs", "--url", between.url).exit_code == 9
    assert command("jobs", "--url", f"http://127.0.0.1:{free_port()}").exit_code == 10


def test_results_are_printed_and_saved_in_the_units_asked_for(command, sent, tmp_path):
    job = sent(roller(512), process=LINE)
    done = command("results", job, "--wait", "--units", "us", "-o", tmp_path / "a.csv")
    ksi = float(re.search(r"^max_pressure +(\S+) ksi$", done.stdout, re.MULTILINE)[1])
    assert ksi == pytest.approx(roller_pressure(512) / PSI / 1000, rel=1e-4)
    printed = command("results", job, "--format", "csv", "--units", "us").stdout_bytes
    assert printed == (tmp_path / "a.csv").read_bytes()
    done = command("results", job, "--json", "--units", "us")
    assert json.loads(done.stdout)["max_pressure"] == pytest.approx(roller_pressure(512))


def test_jobs_are_listed_without_their_senders_control_characters(command, sent):
    part, label = str(uuid.uuid4()), "red\x1b[31m\x9b\u202e\nline"
    older, newer = (sent(roller(512), process=LINE, label=label, reference=part) for _ in "12")
    done = command("jobs", "--part-number", part)
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["JOB", newer, older]
    for text in (done.stdout, command("status", older).stdout):
        assert "red?[31m?? line" in text
    done = command("jobs", "--part-number", part, "--limit", 1, "--json")
    assert [(job["jobID"], job["label"]) for job in json.loads(done.stdout)] == [(newer, label)]


def test_a_table_with_a_bad_row_gives_the_rest_and_says_which(command, tmp_path):
    table, saved = tmp_path / "rollers.csv", tmp_path / "out.csv"
    table.write_text(TABLE + "Ba\x1bd;10;stele;steel;20;1\n", "utf-16")
    done = command("batch", table, "-p", LINE, "-o", saved)
    assert (done.exit_code, "1 of 3 cases failed" in done.stderr) == (5, True)
    assert re.search(rf"Light +steel +1.5 kN +{roller_pressure(1500) / 1e6:.4g} ", done.stdout)
    assert "Case 3, body_a.material: Row 4" in done.stdout
    assert "Ba?d" in done.stdout
    rows = list(csv.DictReader(saved.read_text("utf-8-sig").splitlines()))
    assert [row["status"] for row in rows] == ["successful", "successful", "failed"]
    job = re.search(r"is job (\S+)\.", done.stderr)[1]
    assert command("status", job).exit_code == command("results", job).exit_code == 5


def test_a_batch_may_be_left_running_and_fetched_later(command, tmp_path):
    file = sweep_file(tmp_path, LINE, roller(None), {"load": [1500, 2500]})
    job = command("batch", file, "--no-wait").stdout.strip()
    assert command("status", job, "--wait").exit_code == 0
    done = command("results", job, "--json", "--plot", "max_pressure", tmp_path / "a.svg")
    found = [case["results"]["max_pressure"] for case in json.loads(done.stdout)["cases"]]
    assert found == pytest.approx([roller_pressure(1500), roller_pressure(2500)])
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")


def test_a_batch_that_cannot_be_sent_says_why_and_spoils_no_file(command, tmp_path):
    (table := tmp_path / "rollers.csv").write_text(text := TABLE.replace("length", "lenght"))
    for options, code, cause in (
        ([], 2, "--process"),
        (["-p", LINE, "-o", table], 2, "overwrite"),
        (["-p", LINE, "-o", tmp_path / "a.pdf"], 2, ".xlsx"),
        (["-p", "line"], 3, LINE),
        (["-p", LINE], 3, "Did you mean length"),
    ):
        done = command("batch", table, *options)
        assert (done.exit_code, done.stdout, cause in done.stderr) == (code, "", True), done.stderr
    assert table.read_text() == text
    assert tribohub("batch", table, "-p", LINE, "--no-wait").exit_code == 2


def test_a_batch_with_no_server_named_starts_one_and_leaves_nothing(tmp_path):
    (table := tmp_path / "rollers.csv").write_text(TABLE)
    words = [*TRIBOHUB, "batch", table, "-p", LINE, "--json"]
    with Command(words, {"TMPDIR": str(tmp_path)}, tmp_path) as started:
        assert started.process.wait(120) == 0
        heavy = json.loads(started.output())["cases"][1]
        assert heavy["results"]["max_pressure"] == pytest.approx(roller_pressure(2500))
        assert started.group() == []
    assert list(tmp_path.iterdir()) == [table]


def test_results_and_so_status_load_nothing_of_the_server(any_api, sent):
    job = sent(roller(512), process=LINE)
    words = [sys.executable, "-X", "importtime", *TRIBOHUB[1:], "results", job, "--wait"]
    done = subprocess.run(
        words, env=environment(TRIBOHUB_URL=any_api.url), capture_output=True, text=True, check=True
    )
    loaded = set(re.findall(r"^import time:.*\| +(\w+)", done.stderr, re.MULTILINE))
    assert "urllib3" in loaded
    assert not loaded & {"numpy", "sqlalchemy", "flask", "marshmallow", "tribohub_solver"}
