"""A form holds any inputs that the API takes, and reads what people paste."""

import json
import re
import runpy
from pathlib import Path

import pytest

from tests.inputs import DRY, FILM, changed, stress_grid
from tests.server.test_docs import blocks
from tribohub_api.app import create_app
from tribohub_api.web.forms.deriving import controls_of
from tribohub_api.web.forms.pasted import PasteError, values_in
from tribohub_services.database import migrate
from tribohub_services.processes import PROCESSES
from tribohub_services.settings import Settings

_FILES = sorted((Path(__file__).parents[3] / "examples").glob("*.json"))
_SAVED = [json.loads(text) for file in _FILES if '"file"' not in (text := file.read_text())]
_STEEL = {"material_a": "Bearing Steel", "material_b": "RIGID", "load": 10}
_CROSS = {"viscosity": 0.01, "zero_shear_viscosity": 1, "time_constant": "1 ms", "exponent": 0.5}
_WAVES = {"rms": "0.1 um", "longest_wavelength": "0.1 mm", "shortest_wavelength": "20 um"}
_BODY = {"body_a": {"material": "steel"}}
_TABLE = {"time": [0, "1,5 ms"], "value": ["1 500 N", 1e-80]}

CASES = [
    *((process.id, process.example) for process in PROCESSES.values()),
    *((saved["process"], saved["inputs"]) for saved in _SAVED if "process" in saved),
    ("conformal-contact", DRY | {"stresses": 0, "field_points": 0, "load": None}),
    ("conformal-contact", changed(DRY, {"seat.radius": 0.0301 + 1e-17, "stresses": "on"})),
    ("squeeze-film", FILM | {"lubricant": {"model": " Cross", **_CROSS}, "roughness": "5 nm"}),
    ("squeeze-film", FILM | {"roughness": {"sphere": 0, "seat": "1 um"}, "output_times": [1e-3]}),
    ("squeeze-film", FILM | {"velocity": None, "final_eccentricity": None, "load": _TABLE}),
    ("contact-stress", stress_grid(2, 3, 4)),
    ("contact-stress", stress_grid(2, 2, 2) | {"grid": {"x": [0, "1 mm"], "z": "1 mm"}}),
    ("contact-stress", PROCESSES["line-contact"].example | {"body": "BODY_B", "grid": {}}),
    ("contact-stress", PROCESSES["contact-stress"].example | {"points": [[1e-3, 1e-3, "1 mm"]]}),
    (
        "frictional-indentation",
        PROCESSES["frictional-indentation"].example
        | {"friction_coefficient": "no-slip", "load": None, "load_history": [2, 1, "2 N"]},
    ),
    (
        "surface-deformation",
        _BODY | {"pressure": {"kind": "grid", "values": [[1, 2], [3, 4]], "spacing_x": 1}},
    ),
    (
        "surface-deformation",
        _BODY | {"pressure": {"kind": "profile", "x": [0, 1, 2], "values": [0, 1, 0]}},
    ),
    (
        "profile-contact",
        _STEEL
        | {"gap": {"values": [[None, 1, 2], [1, 0, "1 um"]], "spacing_x": 1e-3, "unit": "um"}},
    ),
    ("profile-contact", _STEEL | {"body_a": {"radius": 0.01, "roughness": _WAVES}, "window": {}}),
    ("profile-contact", _STEEL | {"body_a": {"radius": 0.01, "length": 0.01, "crown": "straight"}}),
]


@pytest.mark.parametrize(("process_id", "inputs"), CASES)
def test_inputs_come_back_from_their_form_unchanged(process_id, inputs):
    process = PROCESSES[process_id]
    controls = controls_of(process)
    assert process.normalise(controls.value(controls.texts(inputs))) == process.normalise(inputs)


def test_an_added_calculation_has_a_form_with_no_code_of_its_own(tmp_path, monkeypatch):
    module = tmp_path / "flat_punch.py"
    module.write_text("\n".join(blocks("docs/adding-a-calculation.md", "python")))
    monkeypatch.setitem(PROCESSES, "flat-punch", runpy.run_path(str(module))["PROCESS"])
    migrate(url := f"sqlite:///{tmp_path}/tribohub.db")
    app = create_app(Settings(url, "redis://127.0.0.1:1/0"))
    home = app.test_client().get("/", headers={"Accept": "text/html"}).text
    form = app.test_client().get("/app/new/flat-punch").text
    app.extensions["tribohub"].engine.dispose()
    assert 'href="/app/new/flat-punch"' in home
    assert re.search(r'name="radius"[^>]* value="5 mm"', form)
    assert '<option value="steel" selected' in form


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1\r\n2.5\r\n\r\n", [1, 2.5]),
        ("1,5\n2,5", ["1,5", "2,5"]),
        ("1\t2\t3\n", [1, 2, 3]),
        ("1, 2, 3", [1, 2, 3]),
        ("1,2,3", [1, 2, 3]),
        ("1 kN 2 kN", ["1 kN", "2 kN"]),
        ("1 500 N; 2 kN", ["1 500 N", "2 kN"]),
        ("1\n\n3", [1, None, 3]),
        ("1 2\n3 4", [[1, 2], [3, 4]]),
        ("1,2\n3,4", [[1, 2], [3, 4]]),
        ("1,5;2\n3;4,5", [["1,5", 2], [3, "4,5"]]),
        ("\t2\n3\t\n", [[None, 2], [3, None]]),
        ("0 0 0.3 mm", [[0, 0, "0.3 mm"]]),
    ],
)
def test_pasted_text_is_read_as_its_writer_meant(text, values):
    assert values_in(text, matrix=isinstance(values[0], list)) == values


def test_bare_numbers_take_the_chosen_unit():
    assert values_in("1\n2,5\n3 in", matrix=False, unit="mm") == ["1 mm", "2,5 mm", "3 in"]
    assert values_in("1, 2 mm", matrix=False, unit="mm") == ["1 mm", "2 mm"]
    with pytest.raises(PasteError):
        values_in("1, 2, 3 mm", matrix=False, unit="in")


@pytest.mark.parametrize(
    "text", ["10,20", "1 500 N", "100 200 300", "1, 2, 3 mm", "0\t1\n1\t2", "[1,"]
)
def test_a_list_that_could_be_read_in_two_ways_is_refused(text):
    with pytest.raises(PasteError):
        values_in(text, matrix=False)
