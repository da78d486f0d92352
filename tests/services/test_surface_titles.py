"""A title is understood whole, or the file is refused. It is never half read."""

import pytest

from tests.services.surfaces import (
    GIVEN,
    MICRONS,
    POINTS,
    SPACED,
    assert_is_the_surface,
    read,
    refusal,
    text,
)

MIXED = [(x / 1000, y / 1000, z) for x, y, z in POINTS]


@pytest.mark.parametrize(
    "lengths", ["0.5 um (x), 0.25 um (y)", "0.5 um in x, 0.25 um in y", "0.5 um / 0.25 um"]
)
def test_two_spacings_on_one_line_are_both_read(lengths):
    assert_is_the_surface(read(f"# Pixel size: {lengths}\n" + text(MICRONS, " "), unit="um"))


@pytest.mark.parametrize(
    ("titles", "separator"),
    [
        ("# x y z\n# units: mm mm um", " "),
        ("# Units: mm (x, y), um (z)", " "),
        ("# x, y in mm; z in um", " "),
        ("# x, y in mm; z in um", ","),
        ("Xmm,Ymm,Zum", ","),
    ],
)
def test_each_axis_keeps_its_own_unit(titles, separator):
    assert_is_the_surface(read(f"{titles}\n{text(MIXED, separator)}"))


@pytest.mark.parametrize(
    "title", ["Data in 128 rows", "Profile in 3D", "Surface in 2024", "Profile M 12"]
)
def test_a_word_before_a_number_is_no_unit(title):
    assert_is_the_surface(read(f"{title}\n{text(MICRONS)}", **GIVEN))
    assert "no unit" in refusal(f"{title}\n{text(MICRONS)}", **SPACED)


@pytest.mark.parametrize(
    ("title", "separator", "reason"),
    [
        ("Pixel size [um],2,4", ",", "comma"),
        ('"XY calibration","2,000","nm"', ",", "comma"),
        ("# Spacing: 2,000 nm", "\t", "comma"),
        ("# Pixel size: 0.25 um (y), 0.5 um (x)", " ", "not clear"),
        ("# Units: um or nm", " ", "not clear"),
        ("# Unit: 0.1 um", " ", "scaling"),
        ("# Heights in 1e-7 m", " ", "scaling"),
        ("# Values in 10^-7 m", " ", "scaling"),
    ],
)
def test_a_title_with_two_readings_or_a_factor_is_refused(title, separator, reason):
    assert reason in refusal(f"{title}\n{text(MICRONS, separator)}", unit="um")


@pytest.mark.parametrize(
    ("header", "named"), [("x,y,height", "height"), ("x,y,gap_um", "gap"), ("x,y,z", None)]
)
def test_a_heading_does_not_set_the_kind_but_is_noted(header, named):
    grid = read(f"{header}\n{text(POINTS)}", unit="um")
    assert (grid.kind, grid.named_kind) == ("gap", named)
