"""The programs in examples/, against a real server."""

import json
import math
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import pytest
from openpyxl import load_workbook
from openpyxl.formula import Tokenizer
from pypdf import PdfReader

from tests.servers import Api, environment, free_port, tribohub

EXAMPLES = Path(__file__).parents[2] / "examples"
WORKBOOK = EXAMPLES / "excel/tribohub.xlsx"


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"{' and '.join(missing)} is not installed.")


@pytest.fixture
def run(any_api, tmp_path):
    def printed(*words, **settings):
        settings = environment(TRIBOHUB_URL=any_api.url, no_proxy="127.0.0.1", **settings)
        done = subprocess.run(
            words, cwd=tmp_path, env=settings, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return printed


def ball_pressure(load, radius=0.01, modulus=200e9, poisson_ratio=0.3):
    """Hertz, for like materials: p0 = (6 P E*^2 / (pi^3 R^2))^(1/3)."""
    return math.cbrt(6 * load * (modulus / 2 / (1 - poisson_ratio**2) / radius) ** 2) / math.pi


@needs("curl", "jq")
def test_the_shell_script_gets_a_number_a_record_and_a_table(run, tmp_path):
    lines = run("sh", EXAMPLES / "curl.sh").splitlines()
    assert float(lines[1]) == pytest.approx(ball_pressure(100) / 1e6)
    assert json.loads((tmp_path / "hip.json").read_text())["load"] == pytest.approx(2500)
    assert (tmp_path / "hip.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "hip-clearance.csv").read_text("utf-8").count("successful") == 5


def test_the_python_script_saves_its_files_and_its_sweep_agrees_with_its_job(run, tmp_path):
    printed = run(sys.executable, EXAMPLES / "python_client.py")
    assert f"0.502 in: {re.search('Peak pressure: (.*)', printed)[1]}" in printed
    assert "Refused, as it should be: {'load'" in printed
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".pdf", ".png", ".xlsx"]


@needs("octave-cli", "curl")
def test_the_matlab_script_gives_hertzs_pressures_under_octave(run):
    printed = run("octave-cli", "--norc", "--path", EXAMPLES / "matlab", "--eval", "ball_on_flat")
    assert printed.splitlines() == [
        f"{n} N: {ball_pressure(n) / 1e6:.2f} MPa" for n in (10, 20, 40)
    ]


def test_the_plm_flow_hears_the_webhook_files_the_pdf_and_never_sends_twice(
    run, embedded_server, tmp_path
):
    port = free_port()
    secret = embedded_server.admin("webhooks", "allow", f"http://127.0.0.1:{port}")
    words = [sys.executable, EXAMPLES / "plm_flow.py", EXAMPLES / "cam-roller.json"]
    words += ["--part", "CAM/4711", "--revision", "B", "--port", str(port), "--poll"]
    try:
        assert "Webhook: job.successful" in run(*words, "100", TRIBOHUB_WEBHOOK_SECRET=secret)
        assert "CAM/4711" in PdfReader(tmp_path / "CAM_4711-B.pdf").pages[0].extract_text()
        assert "Saved" in run(*words, "0.01", TRIBOHUB_WEBHOOK_SECRET=secret)
    finally:
        embedded_server.admin("webhooks", "remove", f"http://127.0.0.1:{port}")
    assert len(embedded_server.api.get("/jobs", reference="CAM/4711").json()["jobs"]) == 1

    with runpy.run_path(EXAMPLES / "plm_flow.py")["receiver"](port, secret) as events:
        unsigned = Api(f"http://127.0.0.1:{port}").request("POST", "/", json={"type": "job.failed"})
    assert (unsigned.status_code, events.empty()) == (401, True)


def calculated(sheet, place, api):
    """A cell's value, by as much of Excel's language as the workbook uses."""
    value = sheet[place].value
    if not str(value).startswith("="):
        return "" if value is None else str(value)
    names = {
        name: to.attr_text.partition("!")[2] for name, to in sheet.parent.defined_names.items()
    }
    python = ""
    for token in Tokenizer(value).items:
        if token.subtype == "RANGE":
            python += repr(calculated(sheet, names.get(token.value, token.value), api))
        else:
            python += {"&": "+", "=": "=="}.get(token.value, token.value.removeprefix("_xlfn."))
    functions = {
        "IF": lambda condition, yes, no: yes if condition else no,
        "TRIM": str.strip,
        "SUBSTITUTE": str.replace,
        "ENCODEURL": lambda text: quote(text, safe=""),
        "WEBSERVICE": lambda url: api.get(url).text,
        "NUMBERVALUE": lambda text, mark: float(text.replace(mark, ".")),
    }
    return eval(python, functions)


def test_the_workbooks_formulas_give_hertzs_pressure_and_count_warnings(any_api):
    sheet = load_workbook(WORKBOOK)["Contact"]
    cell = {row[3].value or row[0].value: row[1] for row in sheet.rows}
    cell["Server"].value = any_api.url
    cell["body_a.material"].value = cell["body_b.material"].value = "steel"
    cell["body_b.radius"].value, cell["load"].value = -20, "1,125"
    formulas = [name for name, one in cell.items() if "WEBSERVICE" in str(one.value)]
    found = {name: calculated(sheet, cell[name].coordinate, any_api) for name in formulas}
    assert found["max_pressure"] == pytest.approx(ball_pressure(1.125, radius=0.02) / 1e6)
    assert (found.pop("warnings"), min(found.values()) > 0) == (0, True)
    cell["load"].value = 1e6
    assert calculated(sheet, cell["warnings"].coordinate, any_api) > 0


def test_the_workbook_is_what_its_script_makes_and_holds_the_same_batch_as_the_csv(any_api):
    made = runpy.run_path(EXAMPLES / "excel/make_workbook.py")["workbook"]()
    assert [list(one.values) for one in made] == [list(s.values) for s in load_workbook(WORKBOOK)]
    found = []
    for table in (WORKBOOK, EXAMPLES / "batches/balls.csv"):
        done = tribohub("batch", table, "-p", "point-contact", "--json", "--url", any_api.url)
        assert done.exit_code == 0, done.stderr
        found.append([case["results"]["max_pressure"] for case in json.loads(done.stdout)["cases"]])
    assert found[0] == found[1]
    assert found[0][0] / found[0][1] == pytest.approx(2 ** (2 / 3))
