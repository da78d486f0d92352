"""`tribohub run`, and the demo."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.inputs import DRY, DRY_LOAD, changed, endless_film
from tests.servers import TRIBOHUB, Command, eventually, free_port, tribohub

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(*arguments, **settings):
    done = tribohub("run", *arguments, **settings)
    return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)


@pytest.fixture
def saved(tmp_path):
    def save(inputs, process="conformal-contact", encoding="utf-8"):
        file = tmp_path / "joint.json"
        text = json.dumps({"process": process, "inputs": inputs}, ensure_ascii=False)
        file.write_text(text, encoding)
        return file

    return save


def test_with_no_server_named_a_temporary_one_starts_and_leaves_nothing(saved, tmp_path):
    file = saved(DRY, encoding="utf-16")
    with Command(
        [*TRIBOHUB, "run", file, "--json"], {"TMPDIR": str(tmp_path)}, tmp_path
    ) as command:
        assert command.process.wait(120) == 0
        assert json.loads(command.output())["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
        assert command.group() == []
    assert list(tmp_path.iterdir()) == [file]


def test_the_report_is_in_engineering_units(any_api, saved):
    lines = run(saved(DRY), TRIBOHUB_URL=any_api.url).stdout.splitlines()
    assert ["load", "2.371", "kN"] in [line.split() for line in lines]
    assert ["contact_angle", "10", "deg"] in [line.split() for line in lines]
    printed = run(saved(DRY), "--units", "US", TRIBOHUB_URL=any_api.url).stdout
    pounds = float(re.search(r"^load +(\S+) lbf$", printed, re.MULTILINE)[1])
    assert pounds == pytest.approx(DRY_LOAD / 4.4482216152605, rel=1e-4)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.json")), ids=lambda file: file.name)
def test_every_example_runs_with_no_warning_but_of_a_walking_hips_thin_film(any_api, file):
    done = run(file, "--url", any_api.url)
    assert done.returncode == 0
    assert "estimated error" in done.stdout
    expected = ["asperity-contact"] if "walking" in file.name else []
    assert re.findall(r"Warning \((.*?)\)", done.stdout) == expected


@pytest.mark.parametrize(
    ("inputs", "process", "cause"),
    [
        (changed(DRY, {"seat.radius": "3 N"}), "conformal-contact", "seat.radius: 'N' measures"),
        (DRY, "conformal", "Did you mean conformal-contact?"),
        (
            changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88°"}),
            "conformal-contact",
            "limiting angle",
        ),
    ],
)
def test_a_bad_file_exits_with_the_cause(any_api, saved, inputs, process, cause):
    done = run(saved(inputs, process), "--url", any_api.url, "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_server_that_is_not_there_is_a_plain_error(saved):
    done = run(saved(DRY), "--url", f"http://127.0.0.1:{free_port()}")
    assert done.returncode == 1
    assert done.stderr.startswith("Error: No server answers")


def test_ctrl_c_cancels_the_job(any_api, saved):
    file = saved(endless_film(), "squeeze-film")
    with Command([*TRIBOHUB, "run", file, "--url", any_api.url]) as command:
        eventually(lambda: "Simulated" in command.output())
        command.process.send_signal(signal.SIGINT)
        assert command.process.wait(30) != 0
    assert any_api.get("/jobs", limit=1).json()["jobs"][0]["status"] == "dismissed"


def test_the_demo_solves_plots_shows_the_cache_and_leaves_no_process(tmp_path):
    with Command([sys.executable, EXAMPLES / "demo.py"], folder=tmp_path) as demo:
        assert demo.process.wait(180) == 0
        assert demo.group() == []
        assert all(text in demo.output() for text in ("100% |", "MPa", "µm", "cached = True"))
    assert (tmp_path / "demo-output/hip.png").read_bytes().startswith(b"\x89PNG")
