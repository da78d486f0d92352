"""Many cases as one job, on real servers."""

import csv
import io
import json
import math
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from tests.batches import ROLLERS, cases, new_loads, post, send, sweep
from tests.inputs import (
    DRY,
    FILM_LOAD,
    endless_film,
    roller,
    roller_pressure,
    slow_film,
    stress_grid,
    uncached,
)
from tests.receivers import receiver
from tests.server.test_docs import blocks
from tests.servers import eventually

TABLE = (
    "Rollers of the press\n\n"
    "Label;Body_A.Radius (mm);body_a.material;BODY_B.MATERIAL;length [mm];load [kN]\n"
    "007;10;steel;steel;20;1,5\n"
    "=1+1;10;stel;steel;20;2\n\n"
    "Größe;10;steel;steel;20;two\n"
    "last;10;steel;steel;20;2500 N\n"
)


def without_job(results):
    return results | {"provenance": results["provenance"] | {"jobID": None, "cached": None}}


def test_a_sweep_gives_its_product_in_order_and_is_listed_as_one_job(api):
    loads, before = new_loads(150), api.get("/jobs", limit=1).json()["jobs"]
    swept = {"length": {"start": "20 mm", "stop": "8 cm", "count": 2}, "load": loads}
    response = post(api, json={"inputs": ROLLERS, "sweep": swept, "label": "All", "reference": 47})
    status, job = response.json(), response.headers["Location"]
    assert (response.status_code, status["cases"], job) == (201, 300, status["links"][0]["href"])
    shown = [status["progress"]]
    while shown[-1] < 100:
        shown.append(api.get(job, wait=0.02).json()["progress"])
    assert shown == sorted(shown)
    found = cases(api, job)
    assert [case["inputs"] for case in found] == [
        ROLLERS | {"length": length, "load": load}
        for length in ("20 mm", "80 mm")
        for load in loads
    ]
    assert [case["results"]["max_pressure"] for case in found] == pytest.approx(
        [roller_pressure(load / share) for share in (1, 4) for load in loads]
    )
    newest, *older = api.get("/jobs", limit=2).json()["jobs"]
    assert (newest["message"], newest["reference"]) == ("Solved 300 cases", {"part_number": "47"})
    assert [one["jobID"] for one in older] == [one["jobID"] for one in before]


def test_cases_and_single_jobs_share_the_cache_both_ways(api):
    first, second = new_loads(2)
    earlier = api.execute(roller(first), process="line-contact").json()
    before = api.metric("solve_seconds_count", process="line-contact")
    found = cases(api, sweep(api, {"load": [first, second, *[f"{second / 1000} kN"] * 20]}))
    later = api.execute(roller(second), process="line-contact").json()
    assert api.metric("solve_seconds_count", process="line-contact") == before + 1
    assert [case["results"]["provenance"]["cached"] for case in found].count(False) == 1
    assert later["provenance"]["cached"]
    assert without_job(found[0]["results"]) == without_job(earlier)
    assert all(without_job(case["results"]) == without_job(later) for case in found[1:])


def test_a_bad_row_fails_alone_and_names_its_place(api):
    job = send(api, data=TABLE.encode("cp1252"), params={"label": "Press"})
    good, misspelt, worded, last = cases(api, job)
    assert (good["label"], good["row"], last["row"]) == ("007", 4, 8)
    assert good["results"]["max_pressure"] == pytest.approx(roller_pressure(1500))
    assert last["results"]["max_pressure"] == pytest.approx(roller_pressure(2500))
    assert (misspelt["status"], "results" in misspelt) == ("failed", False)
    assert misspelt["errors"]["body_a.material"][0].startswith("Row 5, column C")
    assert worded["errors"]["load"][0].startswith("Row 7, column F ('load [kN]'): Give a force")
    status = api.get(job).json()
    assert (status["label"], status["message"]) == ("Press", "Solved 2 of 4 cases; 2 failed")


def test_the_table_comes_as_csv_xlsx_and_npz_with_units_and_no_formula(any_api):
    job = send(any_api, files={"file": ("a.csv", TABLE)}, data={"label": "=2+2"})
    text = any_api.get(f"{job}/results", f="csv", wait=60).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["label"] for row in rows] == ["007", "'=1+1", "Größe", "last"]
    assert float(rows[0]["max_pressure [Pa]"]) == pytest.approx(roller_pressure(1500))
    assert (rows[0]["load [N]"], rows[1]["status"]) == ("1500.0", "failed")
    assert rows[1]["errors"].startswith("body_a.material: Row 5")
    file = any_api.get(f"{job}/results", f="xlsx", units="us").content
    book = openpyxl.load_workbook(io.BytesIO(file))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    first = dict(zip(*list(book["cases"].values)[:2], strict=True))
    assert first["load [lbf]"] == pytest.approx(1500 / 4.4482216152605)
    arrays = np.load(io.BytesIO(any_api.get(f"{job}/results", f="npz").content))
    assert np.isnan(arrays["max_pressure"]).tolist() == [False, True, True, False]


def test_a_plot_has_a_line_for_each_value_of_the_other_input(any_api):
    job = sweep(any_api, {"length": ["20 mm", "30 mm"], "load": ["1 kN", "2 kN", "3 kN"]})
    any_api.results(job)
    assert any_api.get(f"{job}/batch-plot.png").content.startswith(b"\x89PNG")
    svg = any_api.get(f"{job}/batch-plot.svg", output="body_a.max_shear").text
    assert ("length = 20 mm" in svg, "length = 30 mm" in svg, "kN" in svg) == (True,) * 3
    refused = any_api.get(f"{job}/batch-plot.svg", output="max_presure").json()
    assert "Did you mean max_pressure" in refused["errors"]["output"][0]


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ({"sweep": {"lod": [1]}}, "sweep.lod", "Did you mean load"),
        ({"sweep": {"load": []}}, "sweep.load", "a list of values"),
        ({"sweep": {"load": {"start": 1, "stop": 2, "count": 1e12}}}, "sweep", "10,000"),
        ({"sweep": dict.fromkeys(["load", "length", "angle"], [1] * 999)}, "sweep", "10,000"),
        ({"sweep": {"length": [1]}}, "load", "required"),
        ({"sweep": {"load": [1]}, "inputs": ROLLERS | {"length": "2 kg"}}, "length", "a mass"),
        ({"sweep": {"load": [1]}, "inputs": ROLLERS | {"lenght": 1}}, "lenght", "mean length"),
        (
            {"sweep": {"load": [1], "body_b.material.poisson_ratio": [0]}},
            "body_b.material",
            "parts",
        ),
        (
            {"sweep": {"load": [1]}, "inputs": ROLLERS | {"body_b": {}}},
            "body_b.material",
            "required",
        ),
        ({"upload": "0" * 64}, "upload", "no such upload"),
        ({"sweep": [1]}, "sweep", "an object"),
        ({}, "sweep", "Give sweep"),
    ],
)
def test_a_fault_of_the_whole_is_refused_at_once(any_api, body, field, words):
    response = post(any_api, json={"inputs": ROLLERS} | body)
    assert (response.status_code, words in response.json()["errors"][field][0]) == (422, True)


def test_an_uploaded_table_goes_over_shared_inputs_and_a_repeat_is_the_same_job(any_api):
    table = "label,load,length\nshared,1 kN,\nown,4 kN,80 mm\n"
    upload = any_api.request("POST", "/uploads", data=table).json()["id"]
    api = any_api.sending({"Idempotency-Key": "a table"})
    job = send(api, json={"inputs": ROLLERS, "upload": upload})
    pressures = [case["results"]["max_pressure"] for case in cases(api, job)]
    assert pressures == pytest.approx([roller_pressure(1000)] * 2)
    beside = {"inputs": json.dumps(ROLLERS)}
    assert send(api, data=table, params=beside) == job
    other = post(api, data=table.replace("4 kN", "5 kN"), params=beside)
    assert other.json()["code"] == "idempotency-key-reused"


def test_a_case_with_no_solution_fails_as_its_job_would(any_api):
    joint = DRY | {"seat": DRY["seat"] | {"material": "polyethylene"}}
    job = sweep(any_api, {"contact_angle": ["88 deg", "10 deg"]}, joint, "conformal-contact")
    failed, solved = cases(any_api, job)
    problem = any_api.execute(failed["inputs"]).json()
    assert (failed["failure"], failed["errors"]) == ("no-solution", {"inputs": [problem["detail"]]})
    assert solved["status"] == "successful"


def test_a_cases_large_arrays_are_at_the_address_in_its_results(any_api):
    job = sweep(any_api, {"poisson_ratio": [0.3]}, stress_grid(20, 20, 15), "contact-stress")
    (case,) = cases(any_api, job)
    single = any_api.execute(case["inputs"], process="contact-stress").json()
    own, same = (any_api.get(one["npz"]["href"]).content for one in (case["results"], single))
    assert (own == same, np.load(io.BytesIO(own))["stress.zz"].size) == (True, 6000)
    assert any_api.get(f"{job}/cases/2.npz").json()["code"] == "no-such-case"


def test_a_cancel_ends_the_cases_but_not_a_job_that_shares_one(server):
    api, shared, endless = server.api, slow_film(), endless_film()
    swept = {name: [endless[name]] for name in ("velocity", "final_eccentricity")}
    swept["tolerance"] = [endless["tolerance"], endless_film()["tolerance"]]
    with receiver() as plm:
        server.admin("webhooks", "allow", plm.url)
        job = sweep(api, swept, endless, "squeeze-film", subscriber=f"{plm.url}/cancelled")
        eventually(lambda: api.metric("queue_depth", queue="long") == 1)
        assert api.execute(uncached(DRY)).status_code == 200
        single = api.submit(shared)
        swept = {"tolerance": [shared["tolerance"]]}
        kept, dropped = (
            sweep(api, swept, shared, "squeeze-film", subscriber=f"{plm.url}/{name}")
            for name in ("kept", "dropped")
        )
        eventually(lambda: api.status(kept) == api.status(dropped) == "running")
        for one in (single, dropped, job):
            assert api.cancel(one).json()["status"] == "dismissed"
        (case,) = cases(api, kept)
        assert case["results"]["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
        assert api.get(f"{job}/results").status_code == 410
        assert api.metric("queue_depth") == api.metric("solves_running") == 0
        eventually(lambda: len(plm.posts) == 3)
        server.admin("webhooks", "remove", plm.url)
    told = {post.path: json.loads(post.body)["type"] for post in plm.posts}
    assert told == dict.fromkeys(["/cancelled", "/dropped"], "job.dismissed") | {
        "/kept": "job.successful"
    }


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_examples_of_the_docs_give_hertzs_pressure(any_api, tmp_path, monkeypatch):
    def pressure(load, radius):
        """Hertz: p0 = (6 P E*^2 / (pi^3 R^2))^(1/3)."""
        return (6 * load * modulus**2 / (math.pi**3 * radius**2)) ** (1 / 3)

    (body,), (table,), (script,) = (
        blocks("docs/batches.md", kind, any_api.url) for kind in ("json", "csv", "sh")
    )
    last = cases(any_api, send(any_api, "point-contact", data=body))[-1]["results"]
    steel = last["provenance"]["inputs"]["body_a"]["material"]
    modulus = steel["youngs_modulus"] / (2 * (1 - steel["poisson_ratio"] ** 2))
    assert last["max_pressure"] == pytest.approx(pressure(100, 0.02))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "balls.csv").write_text(table)
    subprocess.run(["sh", "-c", script], cwd=tmp_path, check=True)
    small, _ = csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines())
    assert float(small["max_pressure [Pa]"]) == pytest.approx(pressure(40, 0.005))
