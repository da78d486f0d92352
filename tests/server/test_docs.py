"""The examples in the docs run as they are printed."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tribohub_services import processes

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language, url=""):
    text = (ROOT / page).read_text("utf-8").replace("http://127.0.0.1:8000", url)
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def executed(page, url=""):
    names = {}
    exec("\n".join(blocks(page, "python", url)), names)
    return names


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_curl_example_gives_the_pressures_that_the_readme_says(any_api, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (command,) = (block for block in blocks("README.md", "sh", any_api.url) if "curl" in block)
    results = json.loads(subprocess.check_output(["sh", "-c", command]))
    for pressure in (results["max_pressure"], results["hertz"]["max_pressure"]):
        assert f" {pressure / 1e6:.1f} MPa" in PAGES[0].read_text("utf-8")


def test_the_solver_and_the_server_give_the_same_hip(any_api):
    (body,) = map(json.loads, blocks("docs/api.md", "json"))
    names = executed("docs/sphere-in-seat.md")
    assert any_api.execute(**body).json()["max_pressure"] == pytest.approx(
        names["dry"].max_pressure
    )
    assert names["film"].stop_reason == "completed"


def test_the_stress_example_gives_a_field_that_can_be_plotted():
    names = executed("docs/joint-stresses.md")
    assert names["x"].shape == names["seat"].field.von_mises.shape == (60, 60)
    assert names["measured"].warnings == ()


def test_the_added_calculation_needs_only_its_own_module_to_be_offered(tmp_path, monkeypatch):
    (tmp_path / "flat_punch.py").write_text(
        "\n".join(blocks("docs/adding-a-calculation.md", "python"))
    )
    monkeypatch.setattr(processes, "__path__", [*processes.__path__, str(tmp_path)])
    process = processes.declared()["flat-punch"]
    report = process.pack(process.problem(process.normalise(process.example)).solve()).report
    assert report["approach"] == pytest.approx(1000 * 0.91 / (200e9 * 0.01))


@pytest.mark.parametrize(
    "name",
    [
        "hertz",
        "contact-stress",
        "surface-deformation",
        "frictional-indentation",
        "squeeze-film",
        "profile-contact",
    ],
)
def test_a_calculations_page_shows_the_same_cases_in_json_and_in_python(any_api, name):
    page = f"docs/{name}.md"
    names, runs = executed(page), [json.loads(block) for block in blocks(page, "json")]
    assert runs
    for run in runs:
        served, solved = any_api.execute(**run).json(), names[run["process"].replace("-", "_")]
        assert served["max_pressure"] == pytest.approx(solved.max_pressure, rel=1e-9)
        assert served["warnings"] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https://)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
