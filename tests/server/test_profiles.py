"""profile-contact through a real server: values, uploads and bodies."""

import io
import json

import numpy as np
import pytest

from tests.profiles import axes
from tests.server.test_arrays import loaded
from tests.server.test_run import run

PROFILE = "profile-contact"
PAIR = {"material_a": {"youngs_modulus": "91 GPa", "poisson_ratio": 0.3}, "material_b": "rigid"}
# A sphere of 10 mm radius at this load has a contact radius of 0.2 mm.
BALL = PAIR | {"load": 4 / 3 * 100e9 * 2e-4**3 / 0.01}
APPROACH, PRESSURE = 2e-4**2 / 0.01, 2 * 100e9 * 2e-4 / (np.pi * 0.01)


def sphere(columns, rows):
    x, y, spacings = axes(columns, rows, 7e-4, 6e-4)
    return (x**2 + y**2) / 0.02, x, y, dict(zip(("spacing_x", "spacing_y"), spacings, strict=True))


def uploaded(api, content):
    return api.request("POST", "/uploads", data=content).json()["id"]


def solved(api, inputs):
    response = api.execute(inputs, process=PROFILE)
    assert response.status_code == 200, response.text
    results = response.json()
    return results, loaded(api.get(f"/jobs/{results['provenance']['jobID']}/results", f="npz"))


def test_an_uploaded_array_is_solved_by_a_worker_and_its_fields_come_as_npz(api):
    gap, _, _, spacings = sphere(301, 240)
    np.save(file := io.BytesIO(), gap * 1e6)
    inputs = BALL | {"gap": {"upload": uploaded(api, file.getvalue()), "unit": "µm", **spacings}}
    results, arrays = solved(api, inputs)
    assert results["approach"] == pytest.approx(APPROACH, rel=1e-4)
    assert (results["kind"], results["warnings"], results["pressure"]) == ("gap", [], None)
    assert arrays["pressure"].shape == arrays["gap"].shape == (240, 301)
    assert arrays["pressure"].max() == results["max_pressure"] == pytest.approx(PRESSURE, rel=1e-4)
    assert solved(api, inputs)[0]["provenance"]["cached"]


def test_shuffled_points_of_heights_with_a_hole_give_what_the_same_gap_gives_inline(any_api):
    gap, x, y, spacings = sphere(41, 30)
    gap -= gap.min()
    gap[3, 5] = np.nan
    points = np.stack(np.broadcast_arrays((x + 1e-3) * 1e3, y * 1e3, -gap * 1e6), -1).reshape(-1, 3)
    rows = [";".join(f"{n:.9f}" for n in row) for row in points if not np.isnan(row[2])]
    np.random.default_rng(0).shuffle(rows)
    text = "\r\n".join(["Kugel 7", "x [mm];y [mm];z [µm]", *rows]).replace(".", ",")
    surface = {"upload": uploaded(any_api, text.encode("cp1252")), "kind": "height"}
    results, arrays = solved(any_api, BALL | {"gap": surface})
    values = np.ma.masked_invalid(gap).tolist()
    inline, expected = solved(any_api, BALL | {"gap": {"values": values, **spacings}})
    assert arrays["pressure"] == pytest.approx(expected["pressure"], abs=1e-4 * PRESSURE)
    assert results["approach"] == pytest.approx(inline["approach"], rel=1e-5)
    assert (results["kind"], results["missing_points"]) == ("height", 1)
    assert results["max_pressure_x"] == pytest.approx(1e-3)
    assert all(np.isfinite(values).all() for values in arrays.values())


def test_the_command_lays_a_measured_file_under_a_ball(any_api, tmp_path):
    np.savetxt(tmp_path / "flat.txt", np.full((80, 90), 12.5), header="Unit: nm\nPixel size: 8 um")
    bodies = {"body_a": {"radius": "10 mm"}, "body_b": {"roughness": {"file": "flat.txt"}}}
    inputs = BALL | bodies | {"stresses": True}
    (file := tmp_path / "run.json").write_text(json.dumps({"process": PROFILE, "inputs": inputs}))
    results = json.loads(run(file, "--json", "--url", any_api.url).stdout)
    assert (results["grid"]["points_x"], results["grid"]["points_y"]) == (90, 80)
    assert results["body_a"]["max_von_mises"] == pytest.approx(0.62 * PRESSURE, rel=3e-3)


@pytest.mark.parametrize(
    ("inputs", "field", "reason"),
    [
        ({}, "gap", "gap or body_a"),
        ({"gap": {"values": [[0]]}}, "gap.spacing_x", "required"),
        ({"body_a": {"radius": 1, "material": "steel"}}, "body_a.material", "material_a"),
        ({"body_a": {"length": 1, "crown": "log"}}, "body_a.crown.shape", "logarithmic"),
        ({"body_a": {"crown": "logarithmic"}}, "body_a.crown.design_load", "required"),
        ({"body_a": {"roughness": {"rms": 1}}}, "body_a.roughness.longest_wavelength", "required"),
        (
            {"body_a": {"radius": 1}, "window": {"points_x": 5000, "points_y": 5000}},
            "window.points_x",
            "grid limit of 4096",
        ),
        ({"body_a": {"radius": 1}, "hardness": 600}, "hardness", "unit"),
    ],
)
def test_bad_input_names_its_field(any_api, inputs, field, reason):
    response = any_api.execute(BALL | inputs, process=PROFILE)
    assert response.status_code == 422
    assert reason in response.json()["errors"][field][0]
