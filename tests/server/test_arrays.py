"""Large arrays stay out of the JSON, and come as npz."""

import io
import json

import numpy as np
import pytest

from tests.inputs import DRY, endless_film, stress_grid
from tests.server.test_run import run
from tribohub_client import Client, ServerError

STRESS = "contact-stress"


def loaded(response):
    assert response.status_code == 200, response.text
    assert int(response.headers["Content-Length"]) == len(response.content)
    with np.load(io.BytesIO(response.content)) as file:
        return dict(file)


def test_a_large_field_is_served_whole_as_npz_and_left_out_of_the_json(api):
    response = api.execute(stress_grid(61, 41, 21), process=STRESS)
    results = response.json()
    assert len(response.content) < 10_000
    assert (results["von_mises"], results["stress"]["zz"]) == (None, None)
    arrays = loaded(api.get(results["npz"]["href"]))
    assert {n: list(arrays[n].shape) for n in results["npz"]["arrays"]} == results["npz"]["arrays"]
    assert arrays.keys() <= results["units"].keys()
    assert arrays["principal.min_direction"].shape == (21, 41, 61, 3)
    x, y = arrays["coordinates.x"], arrays["coordinates.y"][:, None]
    pressure = 1e9 * np.sqrt(np.maximum(1 - (x / 1e-3) ** 2 - (y / 5e-4) ** 2, 0))
    assert np.abs(arrays["stress.yz"][0] + 0.25 * pressure).max() < 20
    assert 0.9 < arrays["von_mises"].max() / arrays["peaks.von_mises.value"] <= 1

    again = api.execute(stress_grid(61, 41, 21), process=STRESS).json()
    assert again["provenance"]["cached"]
    assert (loaded(api.get(again["npz"]["href"]))["von_mises"] == arrays["von_mises"]).all()


@pytest.mark.parametrize(
    ("inputs", "process"), [(DRY | {"field_points": 0}, None), (stress_grid(3, 4, 2), STRESS)]
)
def test_a_small_result_is_the_same_in_both_forms(api, inputs, process):
    job = api.submit(inputs, process=process)
    results, arrays = api.results(job), loaded(api.get(f"{job}/results", f="npz"))
    assert "npz" not in results
    assert {"max_pressure", "stress.xx" if process else "profile.pressure"} <= arrays.keys()
    for name, values in arrays.items():
        member = results
        for key in name.split("."):
            member = member[key]
        assert np.array_equal(values, member)


def test_an_ordinary_joint_has_its_stress_field_in_the_npz_form_alone(any_api):
    def arrays_of(results):
        return loaded(any_api.get(f"/jobs/{results['provenance']['jobID']}/results", f="npz"))

    results = any_api.execute(DRY).json()
    arrays = arrays_of(results)
    assert results["seat"]["field"]["von_mises"] is None
    assert list(arrays["profile.pressure"]) == results["profile"]["pressure"]
    assert arrays["sphere.field.radial"][0, 0] == pytest.approx(-results["pole_pressure"], rel=1e-3)
    assert 0.99 < arrays["seat.field.von_mises"].max() / results["seat"]["max_von_mises"] < 1.0001
    finer = any_api.execute(DRY | {"field_points": 40}).json()
    assert arrays_of(finer)["seat.field.shear"].shape == (40, 40)
    without = any_api.execute(DRY | {"stresses": False}).json()
    assert without["seat"] is None


def test_a_pressure_grid_sent_inline_comes_back_in_its_own_shape(api):
    """Under the middle of a uniform square of side s, w = 4 asinh(1) p s / (pi E*)."""
    pressure = {"kind": "grid", "values": [[1e6] * 401] * 201, "spacing_x": 1 / 401}
    body = {"material": {"youngs_modulus": "1 GPa", "poisson_ratio": 0}}
    inputs = {"pressure": pressure | {"spacing_y": 1 / 201}, "body_a": body}
    results = api.execute(inputs, process="surface-deformation").json()
    deflection = loaded(api.get(results["npz"]["href"]))["deflection"]
    assert deflection.shape == (201, 401)
    assert deflection[100, 200] == pytest.approx(2e-3 * 2 * np.arcsinh(1) / np.pi, rel=1e-11)


def test_a_grid_too_large_is_refused_with_the_limit_and_makes_no_job(any_api):
    for counts, limit in (
        ((4097, 4096, 2), "grid limit of 4096 by 4096"),
        ((10**12, 2, 2), "grid limit of 4096 by 4096"),
    ):
        response = any_api.execute(stress_grid(*counts), process=STRESS, label="too large")
        assert response.status_code == 422
        assert limit in response.json()["errors"]["grid"][0]
    assert any_api.get("/jobs", label="too large").json()["jobs"] == []


def test_npz_is_refused_as_json_is_until_there_is_a_result(any_api, tmp_path):
    job = any_api.submit(endless_film())
    assert any_api.get(f"{job}/results", f="npz").json()["code"] == "result-not-ready"
    assert "Did you mean npz" in any_api.get(f"{job}/results", f="npy").json()["errors"]["f"][0]
    any_api.cancel(job)
    kept = tmp_path / "kept.npz"
    kept.write_text("An earlier result.")
    with Client(any_api.url) as client, pytest.raises(ServerError, match="dismissed"):
        client.save_arrays(job.removeprefix("/jobs/"), kept)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["An earlier result."]


def test_the_command_saves_the_arrays_or_says_how_to(any_api, tmp_path):
    file, saved = tmp_path / "field.json", tmp_path / "field.npz"
    file.write_text(json.dumps({"process": STRESS, "inputs": stress_grid(30, 20, 10)}))
    assert "--npz FILE" in run(file, "--url", any_api.url).stderr
    done = run(file, "--url", any_api.url, "--npz", saved)
    assert (done.returncode, "peaks.von_mises.value" in done.stdout) == (0, True)
    with np.load(saved) as arrays:
        assert arrays["von_mises"].shape == (10, 20, 30)
    assert "does not exist" in run(file, "--npz", tmp_path / "nowhere" / "a.npz").stderr
