"""The route for a spreadsheet's cell."""

import math
import re

import pytest

from tests.inputs import FILM, endless_film
from tests.servers import Server
from tribohub_services.inputs.dotted import flattened

BALL = {
    "body_a.radius": "10 mm",
    "body_a.material.youngs_modulus": "91 GPa",
    "body_a.material.poisson_ratio": "0,3",
    "body_b.material": "rigid",
    "load": repr(4 / 3 * 100e9 * 2e-4**3 / 0.01),
}
PRESSURE = 2 * 100e9 * 2e-4 / (math.pi * 0.01)


def value(api, process="point-contact", inputs=BALL, **query):
    return api.get(f"/processes/{process}/value", **inputs | query)


@pytest.mark.parametrize(
    ("output", "unit", "expected"),
    [
        ("max_pressure", None, PRESSURE),
        ("max_pressure", "ksi", PRESSURE / 6_894_757.293168361),
        ("approach", "", 4e-6),
        ("approach", "µm", 4),
        ("contact_area", "mm²", math.pi * 0.04),
        ("contact_area", "m^2", math.pi * 4e-8),
        ("stiffness", "N/um", 40),
        ("warnings", None, 0),
    ],
)
def test_it_answers_hertzs_number_alone_in_the_unit_asked_for(any_api, output, unit, expected):
    response = value(any_api, output=output, unit=unit)
    assert response.headers["Content-Type"].startswith("text/plain")
    assert re.fullmatch(r"\d+\.\d+", response.text)
    assert float(response.text) == pytest.approx(expected, rel=1e-12)


def test_it_is_a_job_like_any_other_and_takes_an_exponent_as_excel_writes_it(any_api):
    query = "body_a.radius=0.01&body_a.material=steel&body_b.material=steel&load=1E+5&label=B7"
    response = any_api.request("GET", f"/processes/point-contact/value?output=approach&{query}")
    results = any_api.results(response.links["monitor"]["url"])
    assert float(response.text) == results["approach"]
    assert results["provenance"]["inputs"]["load"] == 1e5
    assert "large-strain" in response.headers["Tribohub-Warnings"]


def test_an_item_of_a_list_is_named_by_its_index(any_api):
    film = flattened(FILM) | {"output_times": '["10 us", "20 us"]'}
    assert float(value(any_api, "squeeze-film", film, output="history.time[-1]").text) == 2e-5
    whole = value(any_api, "squeeze-film", film, output="history.time")
    assert "history.time[0 to 1]" in whole.json()["errors"]["output"][0]


@pytest.mark.parametrize(
    ("query", "field", "reason"),
    [
        ({}, "output", "required"),
        ({"output": "max_presure"}, "output", "Did you mean max_pressure"),
        ({"output": "approach", "unit": "MPa"}, "unit", "measures a pressure"),
        ({"output": "approach", "lod": "1"}, "lod", "Did you mean load"),
        ({"output": "approach", "load": ["1", "2"]}, "load", "twice"),
        ({"output": "approach", "body_b.material.x": "1"}, "body_b.material.x", "not both"),
    ],
)
def test_a_bad_query_names_its_key(any_api, query, field, reason):
    response = value(any_api, **query)
    assert response.status_code == 422
    assert reason in response.json()["errors"][field][0]


def test_there_is_no_200_without_a_number(any_api):
    null = value(any_api, output="body_b.max_shear")
    assert (null.status_code, null.json()["code"]) == (422, "no-value")
    film = {name: str(one) for name, one in flattened(endless_film()).items()}
    slow = value(any_api, "squeeze-film", film, output="max_pressure", wait="0")
    assert (slow.status_code, slow.json()["code"]) == (503, "still-solving")
    any_api.cancel(f"/jobs/{slow.json()['jobID']}")


def test_a_page_elsewhere_cannot_make_a_browser_send_work_to_an_open_server(any_api):
    response = value(any_api.sending({"Sec-Fetch-Site": "cross-site"}), output="approach")
    assert (response.status_code, response.json()["code"]) == (403, "foreign-origin")


def test_only_this_route_takes_a_key_in_the_query_and_only_a_calculating_one(tmp_path):
    with Server(tmp_path, {"TRIBOHUB_LOG_LEVEL": "debug"}) as server:
        api = server.api
        sheet = server.admin("keys", "create", "sheet", "--role", "calculate")
        member = server.admin("keys", "create", "design")
        answers = [
            value(api, output="approach", key=sheet),
            value(api.using(sheet), output="approach"),
            value(api.using(member), output="approach"),
            value(api, output="approach"),
            value(api, output="approach", key=sheet[:-1]),
            api.get("/jobs", key=sheet),
            api.get("/jobs", key=member),
            value(api, output="approach", key=member),
            api.using(sheet).get("/jobs"),
            value(api, output="nothing", key=sheet),
        ]
        statuses = [answer.status_code for answer in answers]
        assert statuses == [200, 200, 200, 401, 401, 401, 401, 403, 403, 422]
        listed = api.using(member).get("/jobs", owner="sheet")
        assert len(listed.json()["jobs"]) == 2
        seen = server.output() + listed.text + "".join(answer.text for answer in answers)
        assert sheet[-30:-1] not in seen
        assert member[-30:] not in seen
