"""The API's description of itself is true, and a client that we did not write can follow it."""

import re

import openapi_spec_validator
import pytest
from openapi_schema_validator import OAS30Validator
from owslib.ogcapi.processes import Processes

from tests.inputs import DRY, DRY_LOAD, changed
from tribohub_services.processes import PROCESSES


@pytest.fixture(scope="module")
def document(embedded_server):
    return embedded_server.api.get("/openapi.json").json()


def check_against(document, path, response):
    operation = document["paths"][path][response.request.method.lower()]
    content = operation["responses"][str(response.status_code)]["content"]
    media_type = response.headers["Content-Type"].partition(";")[0]
    schema = content[media_type]["schema"] | {"components": document["components"]}
    OAS30Validator(schema).validate(response.json() if "json" in media_type else response.text)


def test_the_openapi_document_is_valid(document):
    assert not list(openapi_spec_validator.OpenAPIV30SpecValidator(document).iter_errors())


def test_every_plain_get_answers_as_documented(any_api, document):
    paths = [path for path, item in document["paths"].items() if "get" in item and "{" not in path]
    assert {"/", "/processes", "/jobs", "/materials", "/lubricants", "/readyz"} <= set(paths)
    for path in paths:
        response = any_api.get(path)
        assert response.status_code == 200
        check_against(document, path, response)


@pytest.mark.parametrize("process", PROCESSES)
def test_each_example_fits_its_schema_and_its_job_answers_as_documented(any_api, document, process):
    description = any_api.get(f"/processes/{process}")
    check_against(document, "/processes/{processID}", description)
    path, body = f"/processes/{process}/execution", {"inputs": description.json()["example"]}
    request = document["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    OAS30Validator(request["schema"]).validate(body)

    for prefer, sent, status in (
        ("wait=60", body, 200),
        ("", {}, 422),
        ("respond-async", body, 201),
    ):
        response = any_api.request("POST", path, prefer, json=sent)
        assert response.status_code == status
        check_against(document, path, response)
    job = response.headers["Location"]
    check_against(document, "/jobs/{jobID}", any_api.get(job))
    check_against(document, "/jobs/{jobID}/results", any_api.get(f"{job}/results"))
    check_against(document, "/jobs/{jobID}", any_api.cancel(job))
    check_against(document, "/jobs/{jobID}/results", any_api.get(f"{job}/results"))


def test_results_with_nulls_answer_as_documented(any_api, document):
    changes = {"contact_angle": None, "load": 10, "seat.radius": "30 mm", "seat.angle": "20°"}
    response = any_api.execute(changed(DRY, changes))
    assert (response.json()["hertz"], response.json()["max_pressure"]) == (None, None)
    check_against(document, "/processes/conformal-contact/execution", response)


def test_every_link_of_the_landing_page_answers(any_api):
    links = any_api.get("/").json()["links"]
    assert {any_api.get(link["href"]).status_code for link in links} == {200}


def test_the_docs_page_needs_no_other_host(any_api):
    assets = re.findall(r'(?:src|href|data-url)="([^"]+)"', any_api.get("/docs").text)
    assert "/openapi.json" in assets
    assert all(asset.startswith("/") and any_api.get(asset).ok for asset in assets)


def test_presets_are_listed_in_si_with_their_sources(any_api):
    materials = {entry["name"]: entry for entry in any_api.get("/materials").json()["materials"]}
    lubricants = {entry["name"]: entry for entry in any_api.get("/lubricants").json()["lubricants"]}
    assert materials["steel"]["youngs_modulus"] == 2e11
    assert lubricants["mineral-oil"]["pressure_coefficient"] == 1.842e-9
    assert all(entry["source"] for entry in (materials | lubricants).values())


def test_a_wrong_address_or_method_is_a_problem_that_points_the_way(any_api):
    assert "Did you mean squeeze-film?" in any_api.get("/processes/squeezefilm").json()["detail"]
    assert any_api.get("/nowhere").headers["Content-Type"] == "application/problem+json"
    response = any_api.get("/processes/squeeze-film/execution")
    assert response.status_code == 405
    assert "POST" in response.headers["Allow"]


def test_owslib_lists_and_runs_the_processes(any_api, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    client = Processes(any_api.url)
    assert client.api()["info"]["title"] == "Tribohub"
    assert [process["id"] for process in client.processes()] == list(PROCESSES)
    assert client.execute("conformal-contact", DRY)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    for process in PROCESSES:
        job = client.execute(process, client.process(process)["example"], async_=True)
        assert any_api.results(f"/jobs/{job['jobID']}")["provenance"]["processID"] == process
