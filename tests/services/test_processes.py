"""From typed inputs to normalised ones, their hash and the report."""

import json
import math
from dataclasses import replace

import pytest

from tests.inputs import DRY, FILM, changed
from tribohub_services.presets import LUBRICANTS, MATERIALS
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import InvalidRequestError

CONFORMAL, SQUEEZE = PROCESSES["conformal-contact"], PROCESSES["squeeze-film"]


def hash_of(typed, process=CONFORMAL):
    return process.input_hash(process.normalise(typed))


def numbers(document, prefix=""):
    for name, value in document.items():
        if isinstance(value, dict):
            yield from numbers(value, f"{prefix}{name}.")
        elif isinstance(value, float | list):
            yield prefix + name


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_the_example_solves_without_warnings_and_every_number_has_a_unit(process):
    inputs = json.loads(json.dumps(process.normalise(process.example)))
    report = process.pack(process.problem(inputs).solve(lambda *_: None)).report
    units = report.pop("units")
    assert report.pop("warnings") == []
    assert report.pop("npz", {"arrays": {}})["arrays"].keys() <= units.keys()
    assert set(numbers(json.loads(json.dumps(report, allow_nan=False)))) <= set(units)


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_normalised_inputs_can_be_sent_again(process):
    assert hash_of(process.normalise(process.example), process) == hash_of(process.example, process)


def test_the_hash_ignores_order_units_presets_defaults_and_nulls():
    steel = {"poisson_ratio": "0,3", "youngs_modulus": 200_000_000_000}
    spelt_out = {
        "tolerance": "0.01 %",
        "approach": None,
        "load": 2371,
        "seat": {"material": steel, "angle": math.pi / 2, "radius": 0.0301},
        "sphere": {"reaction_angle": "-0°", "material": " Steel", "radius": "3 cm"},
    }
    assert hash_of(spelt_out) == hash_of(changed(DRY, {"contact_angle": None, "load": "2.371 kN"}))


def test_the_hash_follows_every_input_and_the_version():
    changes = [{}, {"tolerance": 1e-3}, {"seat.thickness": 1}, {"sphere.material": "rigid"}]
    hashes = {hash_of(changed(DRY, change)) for change in changes}
    assert len(hashes | {hash_of(DRY, replace(CONFORMAL, version="9.0.0"))}) == 5


@pytest.mark.parametrize("name", MATERIALS.presets)
def test_a_preset_material_has_a_source_and_is_a_real_solid(name):
    material = CONFORMAL.normalise(changed(DRY, {"seat.material": name}))["seat"]["material"]
    assert MATERIALS.presets[name].source
    assert 1e8 < material["youngs_modulus"] < 1e12
    assert material.get("yield_strength", 0) < material["youngs_modulus"] / 20


@pytest.mark.parametrize("name", LUBRICANTS.presets)
def test_a_preset_lubricant_has_a_source_and_carries_a_film(name):
    inputs = SQUEEZE.normalise(changed(FILM, {"lubricant": name, "velocity": "1 mm/s"}))
    assert LUBRICANTS.presets[name].source
    assert SQUEEZE.problem(inputs).solve().stop_reason == "completed"


@pytest.mark.parametrize(
    ("typed", "changes", "field", "advice"),
    [
        (DRY, {"seat.radius": "29 mm"}, "seat.radius", "(29 mm) is smaller than sphere.radius"),
        (DRY, {"seat.radius": None}, "seat.radius", "required"),
        (DRY, {"seat.radius": "-1 mm"}, "seat.radius", "greater than zero"),
        (DRY, {"seat.thicknes": "1 mm"}, "seat.thicknes", "Did you mean thickness?"),
        (DRY, {"sphere.diameter": "60 mm"}, "sphere.diameter", "half the diameter"),
        (DRY, {"sphere": None}, "sphere", "required. The ball: {radius, material}."),
        (DRY, {"seat.material": "aluminum"}, "seat.material", "aluminium-6061"),
        (FILM, {"final_eccentricity": 0.9}, "final_eccentricity", "not a ratio"),
        (DRY, {"sphere": 5}, "sphere", "Give an object"),
        (DRY, {"sphere.material": "stel"}, "sphere.material", "Did you mean steel?"),
        (DRY, {"sphere.material": ["steel"]}, "sphere.material", "not a material"),
        (
            DRY,
            {"seat.material": {"youngs_modulus": 200, "poisson_ratio": 0.3}},
            "seat.material.youngs_modulus",
            "200 GPa",
        ),
        (
            DRY,
            {"seat.material": {"youngs_modulus": "1 GPa", "poisson_ratio": 0.5}},
            "seat.material.poisson_ratio",
            "0.499",
        ),
        (DRY, {"contact_angle": 30}, "contact_angle", "30 deg"),
        (DRY, {"load": "1 kN"}, "contact_angle", "exactly one"),
        (DRY, {"tolerance": 1e-12}, "tolerance", "between 1e-06 and 0.1"),
        (FILM, {"lubricant": "oil"}, "lubricant", "GET /lubricants"),
        (FILM, {"lubricant": {"model": "baras"}}, "lubricant.model", "Did you mean barus?"),
        (
            FILM,
            {"lubricant": {"model": "barus", "viscosity": "10 cP"}},
            "lubricant.pressure_coefficient",
            "required",
        ),
        (FILM, {"output_times": ["1 ms", "2 mm"]}, "output_times", "Item 2"),
        (FILM, {"output_times": [0] * 10_001}, "output_times", "at most 10000"),
        (FILM, {"load": "1 kN"}, "load", "exactly one of velocity or load"),
    ],
)
def test_bad_input_names_the_field_and_what_to_change(typed, changes, field, advice):
    with pytest.raises(InvalidRequestError) as raised:
        (CONFORMAL if typed is DRY else SQUEEZE).normalise(changed(typed, changes))
    assert list(raised.value.errors) == [field]
    assert advice in raised.value.errors[field][0]


def paths(inputs, prefix=""):
    for name, value in inputs.items():
        yield prefix + name
        if isinstance(value, dict):
            yield from paths(value, f"{prefix}{name}.")


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
@pytest.mark.parametrize("value", [None, {}, [], [[]], "", "{0}", True, -1, 0, 1e59, {"": {}}])
def test_any_field_left_out_or_of_any_type_is_read_or_refused(process, value):
    complete, refused = process.normalise(process.example), set()
    for path in paths(complete):
        try:
            process.normalise(changed(complete, {path: value}))
        except InvalidRequestError:
            refused.add(path)
    assert refused >= {
        name
        for name, field in process.inputs.fields.items()
        if field.required and isinstance(complete[name], dict)
    }


def test_every_bad_field_is_reported_at_once():
    changes = {"sphere.radius": "3 kg", "seat.material": "cheese", "lode": 1}
    with pytest.raises(InvalidRequestError) as raised:
        CONFORMAL.normalise(changed(DRY, changes))
    assert raised.value.errors.keys() == changes.keys()
