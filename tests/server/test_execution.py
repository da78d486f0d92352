"""Sending a calculation, and getting its results."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.inputs import DRY, DRY_LOAD, FILM, FILM_LOAD, changed, endless_film, slow_film, uncached
from tests.servers import eventually


def newest_job(api):
    return [job["jobID"] for job in api.get("/jobs", limit=1).json()["jobs"]]


def test_a_quick_calculation_is_answered_with_its_results_and_their_provenance(api):
    inputs = uncached(DRY, 1e-4)
    response = api.execute(inputs, prefer=None)
    results = response.json()
    provenance = results["provenance"]
    assert response.status_code == 200
    assert results["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    assert (results["units"]["load"], results["warnings"]) == ("N", [])
    assert provenance["inputs"]["seat"] == {
        "radius": 0.0301,
        "material": {"youngs_modulus": 2e11, "poisson_ratio": 0.3},
        "angle": math.pi / 2,
    }
    assert provenance["version"] == api.get("/processes/conformal-contact").json()["version"]
    assert provenance["cached"] is False
    assert provenance["compute_seconds"] > 0
    assert 0 < provenance["error_estimate"] <= inputs["tolerance"]
    assert api.results(f"/jobs/{provenance['jobID']}") == results


def test_an_asynchronous_job_shows_real_progress_and_ends_with_the_converged_load(api):
    response = api.execute(slow_film(), "respond-async", label="Cup B")
    job, seen = response.headers["Location"], []
    assert response.status_code == 201
    assert response.json()["status"] in ("accepted", "running")
    assert api.get(f"{job}/results").json()["code"] == "result-not-ready"

    def ended():
        seen.append(api.get(job).json())
        return seen[-1]["status"] == "successful"

    eventually(ended)
    progress, last = [status["progress"] for status in seen], seen[-1]
    assert progress == sorted(progress)
    assert len(set(progress) - {0, 100}) >= 2
    assert any(status["message"].startswith("Simulated") for status in seen)
    assert (last["processID"], last["label"], last["progress"]) == ("squeeze-film", "Cup B", 100)
    assert last["created"] <= last["started"] <= last["finished"]
    (link,) = (link["href"] for link in last["links"] if link["rel"].endswith("/results"))
    assert api.get(link).json()["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)


def test_a_long_poll_ends_with_the_job(api):
    job = api.submit(slow_film())
    assert api.get(job, "wait=60").json()["status"] == "successful"


def test_a_synchronous_request_that_runs_long_turns_into_a_job(api):
    response = api.execute(endless_film(), prefer=None)
    job = response.headers["Location"]
    try:
        assert response.status_code == 201
        assert api.get(job, wait=0.2).json()["status"] == "running"
    finally:
        api.cancel(job)


def test_the_same_calculation_in_other_words_comes_from_the_cache(api):
    inputs = uncached(FILM)
    first = api.execute(inputs, label="first").json()
    reworded = changed(dict(reversed(inputs.items())), {"velocity": 0.01, "seat.radius": "3,01 cm"})
    second = api.execute(reworded, label="second", reference="P-1").json()
    ours, theirs = second.pop("provenance"), first.pop("provenance")
    assert second == first
    assert ours["jobID"] != theirs["jobID"]
    assert ours == theirs | {"jobID": ours["jobID"], "cached": True}


def test_identical_requests_in_flight_are_solved_once(api):
    with ThreadPoolExecutor(12) as pool:
        jobs = list(pool.map(api.submit, [slow_film()] * 12))
    provenances = [api.results(job)["provenance"] for job in jobs]
    assert len(set(jobs)) == 12
    assert [provenance["cached"] for provenance in provenances].count(False) == 1
    assert len({provenance["compute_seconds"] for provenance in provenances}) == 1


def test_a_burst_of_different_requests_all_get_their_own_answers(api):
    loads = [100.0 + n for n in range(60)]
    cases = [changed(DRY, {"contact_angle": None, "load": load}) for load in loads]
    with ThreadPoolExecutor(12) as pool:
        assert [response.json()["load"] for response in pool.map(api.execute, cases)] == loads


def test_inputs_with_no_solution_fail_with_the_reason_and_are_not_cached(api):
    inputs = changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"})
    for _ in range(2):
        response = api.execute(inputs)
        problem = response.json()
        status = api.get(f"/jobs/{problem['jobID']}").json()
        assert (response.status_code, problem["code"]) == (422, "job-failed")
        assert "limiting angle" in problem["detail"]
        assert (status["status"], status["cached"]) == ("failed", False)
        assert api.get(f"/jobs/{problem['jobID']}/results").json() == problem


def test_a_loaded_rim_has_a_null_maximum_and_a_warning(any_api):
    inputs = changed(DRY, {"contact_angle": None, "approach": "7 µm", "seat.angle": "10°"})
    results = any_api.execute(inputs).json()
    assert (results["rim_contact"], results["max_pressure"]) == (True, None)
    assert [warning["code"] for warning in results["warnings"]] == ["rim-contact"]


def test_bad_input_gets_a_422_that_names_the_field_and_creates_no_job(api):
    before = newest_job(api)
    response = api.execute(changed(DRY, {"seat.radius": "29 mm"}))
    assert response.status_code == 422
    assert response.headers["Content-Type"] == "application/problem+json"
    assert "interference fit" in response.json()["errors"]["seat.radius"][0]
    assert newest_job(api) == before


@pytest.mark.parametrize(
    ("body", "status", "named"),
    [
        (b"", 400, "empty"),
        (b'{"inputs": ', 400, "line 1"),
        (b"[]", 422, "body"),
        (json.dumps(DRY), 422, "inputs"),
        (json.dumps({"inputs": DRY | {"contact_angle": math.nan}}), 422, "contact_angle"),
        (json.dumps({"inputs": DRY, "lable": "x"}), 422, "Did you mean label?"),
        (json.dumps({"inputs": DRY, "label": "a\0b"}), 422, "NUL"),
        (json.dumps({"inputs": DRY, "process": "squeeze-film"}), 422, "conformal-contact"),
        (
            json.dumps({"inputs": DRY, "subscriber": {"successUri": "x"}}),
            422,
            "http or https address",
        ),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_a_bad_body_gets_a_problem_that_names_the_cause(any_api, body, status, named):
    response = any_api.request("POST", "/processes/conformal-contact/execution", data=body)
    assert response.status_code == response.json()["status"] == status
    assert named in response.json()["detail"]
