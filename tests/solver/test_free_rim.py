"""The `near-rim` warning against finite-element cups that are not in its table."""

import math
import re
from importlib.resources import files

import numpy as np
import pytest

from benchmarks import cup_table
from tests.cups import (
    ELASTOMER,
    METAL,
    POLYETHYLENE,
    contact,
    film_difference,
    joint,
    measured_difference,
    random_cup,
)
from tests.reference import SQUEEZE, squeeze_problem
from tribohub_solver import RIGID, Material, free_rim
from tribohub_solver.free_rim import cup_difference, film_rim_warnings, rim_warnings


def message(result):
    return "".join(warning.message for warning in result.warnings if warning.code == "near-rim")


def stated(pattern, result):
    return int(re.search(pattern, message(result))[1]) / 100


@pytest.mark.parametrize("seed", range(5000, 5040))
def test_the_rule_holds_on_a_random_cup(seed):
    sphere, seat, result = random_cup(seed)
    measured = measured_difference(sphere, seat, result, 16)
    expected = np.array(cup_difference(sphere, seat, result.contact_angle))
    # The rule may overstate a difference by more than it may understate one.
    assert (expected > measured - 0.005 - 0.15 * abs(measured)).all()
    assert (expected < measured + 0.01 + 0.5 * abs(measured)).all()
    if message(result):
        assert abs(measured).max() > 0.02
    else:
        assert abs(measured).max() < 0.035


@pytest.mark.parametrize("row", [47, 333, 398, 601])
def test_the_table_holds_what_finite_elements_measure(row):
    with files("tribohub_solver").joinpath("free_rim.csv").open() as text:
        seat_angle, thickness, poisson_ratio, *stored = np.loadtxt(text, delimiter=",")[row]
    cup, reach = (seat_angle, thickness, poisson_ratio), free_rim.REACHES[4]
    measured = cup_table.measured(*cup, reach)
    assert np.reshape(stored, (2, -1))[:, 4] == pytest.approx(100 * measured, abs=0.06)
    sphere, seat = joint(RIGID, Material(1e9, poisson_ratio), thickness, seat_angle)
    assert cup_difference(sphere, seat, reach * seat.angle) == pytest.approx(measured, abs=6e-4)


def test_an_unbounded_cup_warns_of_its_approach_far_from_the_rim():
    sphere, seat = joint(METAL, POLYETHYLENE, None)
    result = contact(sphere, seat, 25)
    approach, pressure = measured_difference(sphere, seat, result, 16)
    assert stated(r"approach about (\d+)% larger", result) == pytest.approx(approach, abs=0.01)
    assert abs(pressure) < 0.01
    assert "within about 1%" in message(result)
    assert "give seat.thickness" in message(result)


@pytest.mark.parametrize(
    ("cup", "angle", "word", "sign"),
    [((ELASTOMER, 0.5, 90), 75, "higher", 1), ((POLYETHYLENE, None, 50), 48, "lower", -1)],
)
def test_the_warning_gives_the_size_and_direction_of_the_pressures_change(cup, angle, word, sign):
    sphere, seat = joint(METAL, *cup)
    result = contact(sphere, seat, angle)
    _, pressure = measured_difference(sphere, seat, result, 16)
    assert sign * stated(rf"about (\d+)% {word}", result) == pytest.approx(pressure, abs=0.01)


@pytest.mark.parametrize(
    ("bodies", "angle"),
    [
        ((METAL, POLYETHYLENE, 0.55), 80),
        ((METAL, METAL, 0.3), 85),
        ((METAL, METAL, None), 10),
        ((POLYETHYLENE, METAL, None), 70),
        ((POLYETHYLENE, RIGID, None), 70),
    ],
)
def test_a_joint_that_the_rim_hardly_changes_has_no_warning(bodies, angle):
    sphere, seat = joint(*bodies)
    result = contact(sphere, seat, angle)
    assert abs(measured_difference(sphere, seat, result, 16)).max() < 0.02
    assert not message(result)


@pytest.mark.parametrize("rule", [rim_warnings, film_rim_warnings])
@pytest.mark.parametrize("angle", [0.0, 1e-12])
def test_a_vanishing_loaded_area_has_no_warning(rule, angle):
    assert not list(rule(*joint(METAL, METAL, None), angle))


@pytest.mark.parametrize("case", SQUEEZE, ids=lambda case: case["figure"])
def test_a_film_that_a_free_rim_changes_is_warned_of(case):
    problem = squeeze_problem(case)
    result, measured = problem.solve(), film_difference(problem)
    assert max(map(abs, measured.values())) > free_rim.THRESHOLD
    bound = stated(r"up to about (\d+)% lower", result)
    assert -bound < measured["load"] < 0
    assert -bound - 0.01 < measured["pole_pressure"] < 0
    assert measured["min_film"] < free_rim.THRESHOLD or "thicker" in message(result)


def test_a_film_at_the_rim_of_a_far_stiffer_seat_has_no_warning():
    assert not list(film_rim_warnings(*joint(POLYETHYLENE, METAL, 0.5), math.radians(85)))
