"""The search of the whole field for its peaks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.reference.library import STRESS, rows
from tribohub_solver import ContactStress, Friction, HertzPressure


@pytest.mark.parametrize(
    "row", rows(STRESS["sliding_maxima"]), ids=lambda r: f"{[*r.values()][:2]}"
)
def test_the_peaks_of_a_sliding_circle_and_line_are_those_of_the_reference(row):
    contact = HertzPressure(1, row["beta"] or None, 1)
    peaks = ContactStress(contact, 0.3, Friction(row["mu_x"])).solve().peaks
    value, *place = vars(peaks.von_mises).values()
    assert value == pytest.approx(row["von_mises_over_p0"], abs=1e-9)
    assert place == pytest.approx([row["x_over_b"], 0, row["z_over_b"]], abs=2e-6)
    for peak in (peaks.tension, peaks.trailing_edge_tension):
        assert [*vars(peak).values()] == pytest.approx(
            [row["edge_tension_over_p0"], -1, 0, 0], abs=1e-11
        )


@pytest.mark.parametrize("direction", [0.7, math.pi / 2, 3.0, -2.2])
def test_a_circles_tension_trails_it_in_any_direction(direction):
    """The closed form is (1 - 2 nu) / 3 + pi mu (4 + nu) / 8."""
    peaks = ContactStress(HertzPressure(2, 2, 5), 0.25, Friction(0.4, direction)).solve().peaks
    peak = peaks.trailing_edge_tension
    assert peak.value == pytest.approx(5 * (0.5 / 3 + math.pi * 0.4 * 4.25 / 8), rel=1e-12)
    behind = -2 * math.cos(direction), -2 * math.sin(direction), 0
    assert (peak.x, peak.y, peak.z) == pytest.approx(behind, abs=1e-6)


def random_problem(seed):
    random = np.random.default_rng(seed)
    semi_y = [None, 1.0, *10 ** random.uniform([-1, -1, -1, -4], [1, 1, 1, 4])][seed % 6]
    friction = Friction(10 ** random.uniform(-2, 0.2), random.uniform(-math.pi, math.pi))
    return ContactStress(HertzPressure(1, semi_y, 1), random.uniform(0, 0.5), friction)


def scattered(problem, count=20_000):
    """Points in the body, on its surface and on the contact's edge."""
    random, semi_y = np.random.default_rng(0), problem.contact.semi_axis_y
    size = np.array([1, semi_y or 1, min(semi_y or 1, 1)])
    inside = random.uniform([-1.3, -1.3, 0], [1.3, 1.3, 1.5], (count, 3))
    angles = np.linspace(0, 2 * math.pi, count) if semi_y else np.array([0, math.pi])
    edge = np.transpose([np.cos(angles), np.sin(angles), 0 * angles])
    return np.vstack([inside, inside * [1, 1, 0], edge]) * size


def measures(result):
    principal = result.principal
    return np.array([result.von_mises, result.max_shear, principal.max, -principal.min])


@pytest.mark.parametrize("seed", range(30))
def test_each_peak_is_the_stress_at_its_place_and_no_other_point_is_higher(seed):
    problem = random_problem(seed)
    peaks = list(vars(problem.solve().peaks).values())[:4]
    places = [(peak.x, peak.y, peak.z) for peak in peaks]
    found = measures(replace(problem, points=np.vstack([places, scattered(problem)])).solve())
    values = np.array([peak.value for peak in peaks]) * [1, 1, 1, -1]
    assert np.diag(found) == pytest.approx(values, abs=1e-7)
    assert (found.max(axis=1) <= values + 1e-7).all()
