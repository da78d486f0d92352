"""Typed inputs of the half-space calculations."""

import json
import math
import re

import pytest

from tests.inputs import changed, stress_grid
from tests.services.test_processes import hash_of, paths
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import InvalidRequestError

POINT, LINE, STRESS, DEFORMATION, FRICTION = (
    PROCESSES[name]
    for name in (
        "point-contact",
        "line-contact",
        "contact-stress",
        "surface-deformation",
        "frictional-indentation",
    )
)
PRESSURES = [
    {"kind": "point-load", "load": "1 N"},
    {"kind": "line-load", "load_per_length": "1 N/mm", "datum_distance": "10 mm"},
    {"kind": "uniform-circle", "radius": "1 mm", "pressure": "10 MPa"},
    {"kind": "ellipse", "semi_axis_x": "1 mm", "semi_axis_y": "2 mm", "max_pressure": "1 GPa"},
    {"kind": "profile", "x": [0, "1 mm", "3 mm"], "values": [0, "5 MPa", 0], "scheme": "Okamura"},
    {
        "kind": "grid",
        "values": [[0, 1e6, "2 MPa"]] * 3,
        "spacing_x": "1 mm",
        "scheme": "biquadratic",
    },
]


def under(pressure):
    places = {} if "values" in pressure else {"points": [["1 mm", 0, 0]]}
    return {"pressure": pressure, "body_a": {"material": "steel"}, **places}


FORMS = [
    *((DEFORMATION, under(pressure)) for pressure in PRESSURES),
    (DEFORMATION, changed(DEFORMATION.example, {"pressure.divisions": "5"})),
    (STRESS, POINT.example | {"body": "body_b", "angle": "5°"}),
    (STRESS, LINE.example | {"grid": {"x": ["-0,1 mm", 0], "z": "0.1 mm"}}),
    (STRESS, stress_grid(2, 2, 2) | {"yield_strength": "2 GPa"}),
    (POINT, POINT.example | {"method": "hamrock-brewe"}),
    (FRICTION, FRICTION.example | {"friction_coefficient": "No slip"}),
    (FRICTION, FRICTION.example | {"load": None, "load_history": ["2 N", 0.5, 0]}),
]


def report_of(process, typed):
    inputs = json.loads(json.dumps(process.normalise(typed)))
    return process.pack(process.problem(inputs).solve()).report


@pytest.mark.parametrize(("process", "typed"), FORMS)
def test_every_form_of_input_solves_and_can_be_sent_again(process, typed):
    json.dumps(report_of(process, typed), allow_nan=False)
    assert hash_of(process.normalise(typed), process) == hash_of(typed, process)


@pytest.mark.parametrize(("process", "typed"), FORMS)
def test_any_value_in_any_field_is_read_or_refused_by_name(process, typed):
    complete, refused = process.normalise(typed), 0
    values = [
        None,
        {},
        [],
        [[]],
        [[[1]]],
        [1, [2]],
        [True],
        [None],
        [10**400],
        "",
        True,
        -1,
        0,
        1e59,
    ]
    for path in paths(complete):
        for value in values:
            try:
                process.normalise(changed(complete, {path: value}))
            except InvalidRequestError as error:
                refused += 1
                assert all(re.fullmatch(r"[a-z_]+(\.[a-z_]+)*", field) for field in error.errors)  # noqa: PT017
    assert refused > 5 * len(values)


def test_defaults_that_are_spelt_out_do_not_change_the_hash():
    for process, typed, defaults in (
        (POINT, POINT.example, {"angle": 0, "method": "Exact"}),
        (STRESS, POINT.example, {"angle": 0, "friction": {"coefficient": 0}}),
        (FRICTION, FRICTION.example, {"tolerance": 1e-4}),
        (DEFORMATION, under(PRESSURES[0]), {"body_b": {"material": "rigid"}}),
        (DEFORMATION, under(PRESSURES[0]), {"points": [[1e-3, -0.0, "0 in"]]}),
    ):
        assert hash_of(typed | defaults, process) == hash_of(typed, process)


def test_a_direction_may_go_once_round_in_radians():
    typed = changed(STRESS.example, {"friction.direction": 1.5 * math.pi})
    assert report_of(STRESS, typed)["peaks"]["tension"]["y"] == pytest.approx(0.404e-3)


def test_a_symmetric_range_passes_through_the_centre_where_r2_is_null():
    grid = {"x": {"start": "-0.3 mm", "stop": "0.3 mm", "count": 7.0}}
    report = report_of(DEFORMATION, DEFORMATION.example | {"grid": grid})
    assert report["coordinates"]["x"][::3] == [-3e-4, 0, 3e-4]
    assert [r is None for r in report["separation"]["deflection_ratio"]] == [0, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize(
    ("process", "changes", "field", "advice"),
    [
        (POINT, {"body_a.radius": "0 mm"}, "body_a.radius", "Leave it out"),
        (POINT, {"body_a.diameter": "1 mm"}, "body_a.diameter", "half the diameter"),
        (POINT, {"body_b.radius_y": "-6 mm"}, "body_b.radius_y", "must be the larger"),
        (POINT, {"method": "hamrock"}, "method", "Did you mean hamrock-brewe?"),
        (POINT, {"angle": 45}, "angle", "30 deg"),
        (POINT, {"length": "1 mm"}, "length", "use line-contact"),
        (LINE, {"length": None}, "length", "required"),
        (LINE, {"load": "5 N/mm"}, "load", "measures a force per length"),
        (STRESS, {"contact": None}, "contact", "or else body_a"),
        (STRESS, {"load": "1 N"}, "load", "not both"),
        (STRESS, {"contact.poisson_ratio": 0.3}, "contact.poisson_ratio", "beside contact"),
        (STRESS, {"points": [0, 0, 1]}, "points", "Point 1 is not a list"),
        (STRESS, {"points": [[0, 0, 1], [0, 0]]}, "points", "Point 2 has 2 values"),
        (STRESS, {"points": [[0, 0, 1], [0, "1 kg", 0]]}, "points", "Point 2, item 2: 'kg'"),
        (STRESS, {"points": [[0, 0, math.inf]]}, "points", "Point 1, item 3"),
        (STRESS, {"points": None, "grid": {"z": "-1 mm"}}, "grid.z", "outside the body"),
        (STRESS, {"points": None, "grid": {"x": []}}, "grid.x", "a list of values"),
        (DEFORMATION, {"grid.x.count": 2.5}, "grid.x.count", "whole number"),
        (DEFORMATION, {"pressure.kind": "circle"}, "pressure.kind", "uniform-circle"),
        (DEFORMATION, {"pressure.divisions": 999}, "pressure.divisions", "1 to 200"),
        (FRICTION, {"friction_coefficient": "inf"}, "friction_coefficient", '"no-slip"'),
        (FRICTION, {"load": None, "load_history": "5 N"}, "load_history", "square brackets"),
        (FRICTION, {"load": None}, "load", "exactly one"),
    ],
)
def test_bad_input_names_the_field_and_what_to_change(process, changes, field, advice):
    with pytest.raises(InvalidRequestError) as raised:
        process.normalise(changed(process.example, changes))
    assert list(raised.value.errors) == [field]
    assert advice in raised.value.errors[field][0]
