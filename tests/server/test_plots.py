"""A job's plots by URL."""

import subprocess
import sys

import pytest

from tests.inputs import FILM, endless_film, roller, roller_pressure


@pytest.fixture
def film(any_api):
    job = any_api.submit(FILM)
    any_api.results(job)
    return job


def test_the_list_links_to_pictures_in_either_system_that_a_browser_may_keep(any_api):
    job = any_api.submit(roller("4 kN"), process="line-contact")
    any_api.results(job)
    plot = any_api.get(f"{job}/plots").json()["plots"][0]
    links = {link["type"]: link["href"] for link in plot["links"]}
    assert (plot["id"], plot["frames"]) == ("pressure", [])
    svg, png = any_api.get(links["image/svg+xml"], units="US"), any_api.get(links["image/png"])
    assert f"Peak {roller_pressure(4e3) / 6894757:.4g} ksi" in svg.text
    assert svg.headers["Content-Type"].startswith("image/svg+xml")
    assert (png.headers["Content-Type"], png.content[:4]) == ("image/png", b"\x89PNG")
    assert png.headers["Cache-Control"].startswith("private, max-age=")


def test_a_frame_bears_its_caption(any_api, film):
    frames = any_api.get(f"{film}/plots").json()["plots"][0]["frames"]
    assert f": {frames[-1]}<" in any_api.get(f"{film}/plots/film.svg", frame=len(frames) - 1).text
    beyond = any_api.get(f"{film}/plots/film.svg", frame=len(frames)).json()
    assert f"from 0 to {len(frames) - 1}" in beyond["errors"]["frame"][0]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("flim.svg", 404, "Did you mean film?"),
        ("cycles.png", 404, "no such plot"),
        ("load.svg?frame=1", 422, "This plot is a still."),
        ("film.svg?frame=-1", 422, "at least 0"),
        ("film.svg?units=metric", 422, "si, us"),
    ],
)
def test_a_wrong_address_is_told_what_to_change(any_api, film, path, status, words):
    answer = any_api.get(f"{film}/plots/{path}")
    assert (answer.status_code, answer.headers["Cache-Control"]) == (status, "no-store")
    assert words in answer.json()["detail"]


def test_a_job_without_results_has_no_plots(any_api):
    job = any_api.submit(endless_film())
    waiting = any_api.get(f"{job}/plots").json()["code"]
    any_api.cancel(job)
    assert (waiting, any_api.get(f"{job}/plots/film.png").status_code) == ("result-not-ready", 410)


def test_a_batch_has_an_empty_list_and_names_its_own_plot(any_api):
    body = {"inputs": roller(1), "sweep": {"load": [10, 20]}}
    answer = any_api.request("POST", "/processes/line-contact/batch", json=body)
    any_api.results(job := f"/jobs/{answer.json()['jobID']}")
    assert any_api.get(f"{job}/plots").json()["plots"] == []
    assert "batch-plot.svg" in any_api.get(f"{job}/plots/pressure.svg").json()["detail"]


def test_matplotlib_is_not_imported_until_something_is_drawn():
    code = "import sys, tribohub_api.routes.plots; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
