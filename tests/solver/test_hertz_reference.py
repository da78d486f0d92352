"""Hertzian contact against Hamrock's chapter 19, and against exact values."""

import math

import numpy as np
import pytest

from tests.reference.library import HERTZ, STRESS, bodies, radii_of, rows
from tribohub_solver import (
    Body,
    LineContact,
    Material,
    PointContact,
    hertz_axis_peaks,
    hertz_point,
    hertz_rolling_shear,
)

METHODS = {"": "exact", "_fit": "hamrock-brewe"}


def book_values(radius_x, radius_y, method, load=1.0, e_prime=2.0):
    """The book's symbols, read back from the results by its eqs. 19.14 to 19.16 and 19.24."""
    point = hertz_point(load, radius_x, radius_y, e_prime / 2, method)
    ax, ay, p0 = point.semi_axis_x, point.semi_axis_y, point.max_pressure
    shear, minor = hertz_rolling_shear(ax / ay, method), min(ax, ay)
    return {
        "k": ay / ax,
        "F": point.approach * e_prime / (2 * p0 * minor),
        "E": minor * e_prime * (1 / radius_x + 1 / radius_y) / (4 * p0),
        "t": _t(shear),
        "tau0_over_p0": shear.amplitude,
        "x0_over_ax": shear.offset,
        "z0_over_ax": shear.depth,
    }


def _t(shear):
    """The amplitude times the depth is 1 / (2 t (t + 1)^2)."""
    return np.roots([2, 4, 2, -1 / (shear.amplitude * shear.depth)]).real.max()


@pytest.mark.parametrize(("table", "symbols"), [("table_19_1", "kFE"), ("table_19_2", "t")])
def test_every_cell_of_tables_19_1_and_19_2_is_reproduced(table, symbols):
    for row in rows(HERTZ[table]):
        exact, fit = (book_values(1.0, row["alpha"], method) for method in METHODS.values())
        for symbol in symbols:
            for name, value in ((symbol, exact[symbol]), (f"{symbol}_fit", fit[symbol])):
                assert row[name] is None or value == pytest.approx(row[name], abs=0.01), (row, name)
            error = 100 * (1 - fit[symbol] / exact[symbol])
            assert error == pytest.approx(row[f"{symbol}_error_percent"], abs=0.006)


@pytest.mark.parametrize("suffix", METHODS)
@pytest.mark.parametrize("case", HERTZ["table_19_4"]["cases"], ids=lambda case: case["name"])
def test_table_19_4_is_reproduced(case, suffix):
    pair = bodies(radii_of(case), case["e_prime"])
    result = PointContact(*pair, case["load"], method=METHODS[suffix]).solve()
    order = -1 if result.major_axis_angle == 0 else 1
    radii = [result.min_relative_radius, result.max_relative_radius][::order]
    dx, dy = [2 * result.semi_minor, 2 * result.semi_major][::order]
    shear = result.orthogonal_shear
    found = book_values(*radii, METHODS[suffix]) | {
        "Dx": dx,
        "Dy": dy,
        "delta": result.approach,
        "p0": result.max_pressure,
        "x0": shear.offset,
        "z0": shear.depth,
        "tau0": shear.amplitude,
    }
    for name in ("k", "F", "E", "t", "Dx", "Dy", "delta", "p0", "x0", "z0", "tau0"):
        value, tolerance, *_ = case["values"][name + suffix]
        assert found[name] == pytest.approx(value, abs=tolerance), name
    assert radii[1] / radii[0] == pytest.approx(case["values"]["alpha"][0], abs=1e-4)
    assert result.warnings == ()


def test_the_error_of_the_fits_is_shown_as_table_19_4_has_it():
    case = HERTZ["table_19_4"]["cases"][0]
    pair = bodies(radii_of(case), case["e_prime"])
    result = PointContact(*pair, case["load"], method="hamrock-brewe").solve()
    for name, symbol in (("semi_major", "Dx"), ("semi_minor", "Dy"), ("orthogonal_shear", "tau0")):
        expected = case["values"][f"{symbol}_fit"][0] / case["values"][symbol][0] - 1
        assert getattr(result.fit_error, name) == pytest.approx(expected, abs=1e-4)
    assert result.error_estimate == max(map(abs, vars(result.fit_error).values()))


@pytest.mark.parametrize("case", HERTZ["exact_contacts"]["cases"], ids=lambda case: case["name"])
def test_exact_contacts_are_right_to_nine_digits(case):
    pair = bodies(case["radii"], case["e_prime"])
    result = PointContact(*pair, case["load"], case["angle_rad"]).solve()
    for ours, theirs in {
        "min_relative_radius": "r_min",
        "max_relative_radius": "r_max",
        "semi_minor": "semi_minor",
        "semi_major": "semi_major",
        "max_pressure": "p0",
        "approach": "delta",
    }.items():
        assert getattr(result, ours) == pytest.approx(case[theirs], rel=1e-9, abs=0)
    if case["minor_axis_angle_rad"] is None:
        assert result.major_axis_angle is None
    else:
        between = result.major_axis_angle - case["minor_axis_angle_rad"]
        assert math.cos(between) == pytest.approx(0, abs=1e-9)


def test_exact_ratios_are_right_to_nine_digits():
    for row in rows(HERTZ["exact_ratios"]):
        alpha = row.pop("alpha")
        assert book_values(1.0, alpha, "exact") == pytest.approx(row, rel=1e-9)


def test_esdus_crossed_cylinders_are_reproduced_as_closely_as_they_agree_with_themselves():
    table = HERTZ["esdu_table_18_1"]
    given, printed = table["inputs"], table["values"]
    pair = bodies(radii_of(given), table["e_prime_for_tests"])
    result = PointContact(*pair, given["load"], given["angle_rad"]).solve()
    assert (result.max_pressure, result.semi_major, result.semi_minor) == pytest.approx(
        (printed["p0"], printed["semi_major"], printed["semi_minor"]), rel=0.01
    )


@pytest.mark.parametrize("case", HERTZ["line_contacts"]["cases"], ids=lambda case: case["name"])
def test_line_contacts_are_right_to_nine_digits(case):
    a, b = (Body(Material(case[f"e{n}"], case[f"nu{n}"]), case[f"r{n}"]) for n in (1, 2))
    result = LineContact(a, b, case["load_per_length"] * 0.05, length=0.05).solve()
    shear = result.orthogonal_shear
    found = (result.half_width, result.max_pressure, result.approach, result.relative_radius)
    expected = [case[n] for n in ("half_width", "p0", "delta_eq_19_39", "rx", "tau0", "x0", "z0")]
    assert [*found, shear.amplitude, shear.offset, shear.depth] == pytest.approx(
        expected, rel=1e-9, abs=0
    )
    assert "19.39" in result.approach_datum


def test_the_peaks_on_the_axis_are_right_for_an_array_of_cases():
    beta, nu, *expected = np.transpose(STRESS["axis_maxima"]["rows"])
    found = vars(hertz_axis_peaks(beta, nu)).values()
    for ours, theirs, tolerance in zip(found, expected, (1e-9, 1e-6) * 2, strict=True):
        assert ours == pytest.approx(theirs, abs=tolerance)
