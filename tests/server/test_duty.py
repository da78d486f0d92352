"""A film under a table of loads, through a real server."""

import io
import re

import numpy as np
import openpyxl
import pytest

from tests.hips import soft_hip
from tests.servers import Server, eventually, kill
from tribohub_services import checkpoint_store
from tribohub_services.database import opened, sqlite_url

HIP = {
    "sphere": {"radius": "14 mm", "material": "rigid"},
    "seat": {
        "radius": "14.03 mm",
        "material": {"youngs_modulus": "1 GPa", "poisson_ratio": 0.4},
        "thickness": "8 mm",
    },
    "lubricant": {"model": "constant", "viscosity": "200 cP"},
    "load": {"time": [0, 0.1, 0.3, 0.4, 1], "value": [0, "2 kN", "2 kN", 0, 0]},
}


def test_a_workbook_gives_the_film_its_lambda_ratio_and_its_stress_field(any_api):
    book, file = openpyxl.Workbook(), io.BytesIO()
    rows = [(0, 0), (100, 2), (300, 2), (400, 0), (1000, 0)]
    for row in [("Rig 4",), (), ("Time [ms]", "Force [kN]"), *rows]:
        book.active.append(row)
    book.save(file)
    upload = any_api.request("POST", "/uploads?name=rig.xlsx", data=file.getvalue()).json()["id"]
    more = {"load": {"upload": upload}, "cycles": 2, "roughness": {"sphere": 3e-6, "seat": "4 µm"}}
    results = any_api.execute(HIP | more).json()

    expected = soft_hip(cycles=2).solve()
    assert results["cycles"]["min_film"] == pytest.approx(expected.cycles.min_film, rel=5e-3)
    assert results["lambda_ratio"]["minimum"] == pytest.approx(expected.min_film / 5e-6, rel=5e-3)
    job = results["provenance"]["jobID"]
    arrays = np.load(io.BytesIO(any_api.get(f"/jobs/{job}/results", f="npz").content))
    peak = results["seat"]["max_von_mises"]
    assert 0.95 * peak < arrays["seat.field.von_mises"].max() < 1.001 * peak
    assert arrays["history.lambda_ratio"].tolist() == results["history"]["lambda_ratio"]


@pytest.mark.parametrize(
    ("time", "value", "field"),
    [([0, 2, 1], [1, 2, 3], "time"), ([0, 1, 1], [1, 2, 3], "time"), ([0, 1, 2], [1, 2], "value")],
)
def test_a_faulty_table_is_refused_with_its_row(any_api, time, value, field):
    answer = any_api.execute(HIP | {"load": {"time": time, "value": value}})
    assert answer.status_code == 422
    assert "row 3" in answer.json()["errors"][f"load.{field}"][0].lower()


def test_a_run_whose_solver_is_killed_resumes_and_ends_as_an_unbroken_one(tmp_path):
    with Server(tmp_path) as server, opened(sqlite_url(tmp_path / "data/tribohub.db")) as engine:
        job = server.api.submit(HIP | {"cycles": 8})
        eventually(lambda: checkpoint_store.latest(engine, job.removeprefix("/jobs/")), 120)
        assert re.match(r"Simulated .* cycle", server.api.get(job).json()["message"])
        kill(server.solvers())
        whole = soft_hip(cycles=8).solve()
        results = server.api.results(job)
        assert len(server.log(message="Solve resumed")) == 1
    assert results["cycles"]["min_film"] == pytest.approx(whole.cycles.min_film, rel=1e-4)
    assert results["history"]["time"][0] == 0
