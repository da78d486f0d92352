"""Rows of x, y and z are put on their grid, and are never taken for a matrix."""

import numpy as np
import pytest

from tests.services.surfaces import (
    GIVEN,
    MICRONS,
    POINTS,
    SPACED,
    assert_is_the_surface,
    npy,
    read,
    refusal,
    text,
    with_holes,
)
from tests.services.test_table_files import workbook

SHUFFLED = np.random.default_rng(1).permutation(POINTS)
CLEAN = text(SHUFFLED)
IN_MM = [(x / 1000, y / 1000, z) for x, y, z in SHUFFLED]


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "|"])
@pytest.mark.parametrize(
    "head", [[], [["x", "y", "z"]], [["Plate 7"], ["X", "Y", "Height"]], [["20"]]]
)
def test_the_order_the_separator_and_the_header_do_not_matter(separator, head):
    content = text([*head, *SHUFFLED], separator)
    assert_is_the_surface(read(content, unit="µm"))
    assert_is_the_surface(read(content, **GIVEN))
    if separator != ",":
        assert_is_the_surface(read(content.replace(".", ","), unit="µm"))


@pytest.mark.parametrize(
    "content",
    [
        "x [mm],y [mm],z [µm]\n" + text(IN_MM),
        "# x (mm)  y (mm)  z (um)\n" + text(IN_MM, " "),
        "# x [mm] y [mm] z [um]\n" + text(IN_MM, " "),
        "# x [mm], y [mm], z [um]\n" + text(IN_MM, " "),
        "x_mm;y_mm;gap_um;\n" + text(IN_MM, ";").replace("\n", ";\n"),
        "X\tY\tZ\nmm\tmm\tµm\n" + text(IN_MM, "\t"),
        "mm,mm,µm\n" + text(IN_MM),
        "x and y in mm, z in µm\n" + text(IN_MM),
        "# Units: µm\n" + CLEAN,
        "Origin,0,0\nRange,3,4\nx [mm],y [mm],z [µm]\n" + text(IN_MM),
        "z/µm,Y/mm,X/mm\n" + text(row[::-1] for row in IN_MM),
        ",x [mm],y [mm],z [µm]\n" + text((n, *row) for n, row in enumerate(IN_MM)),
        "id,x [mm],y [mm],light,z [µm],state\n"
        + text((f"P{n}", x, y, 7, z, "ok") for n, (x, y, z) in enumerate(IN_MM)),
        "dx = 0.5 µm, dy = 0.25 µm\nx [px],y [px],z [µm]\n"
        + text((2 * x, 4 * y, z) for x, y, z in SHUFFLED),
        text([f"{one:g} µm" for one in row] for row in SHUFFLED),
        workbook(Scan=[["Plate"], ["x [mm]", "y [mm]", "z [µm]"], *np.array(IN_MM).tolist()]),
    ],
    ids=range(16),
)
def test_the_file_may_give_each_column_its_unit(content):
    assert_is_the_surface(read(content))


def test_a_unit_covers_all_three_columns_and_must_agree_with_each():
    assert "no unit" in refusal(CLEAN)
    assert "no unit for x" in refusal("x,y,z [µm]\n" + CLEAN)
    assert_is_the_surface(read("x,y,z [µm]\n" + CLEAN, unit="um"))
    assert "x in mm, but unit is µm" in refusal("x [mm],y [mm],z [µm]\n" + text(IN_MM), unit="µm")
    assert "1 µm, but the file gives 500 nm" in refusal(CLEAN, unit="µm", spacing_x=1e-6)
    assert_is_the_surface(read(CLEAN, unit="µm", spacing_x=0.5e-6))


def test_the_origin_goes_to_the_centre():
    grid = read(text(SHUFFLED + np.array([100, -3, 0])), unit="µm")
    assert_is_the_surface(grid)
    assert (grid.centre_x, grid.centre_y) == pytest.approx((101e-6, -2.625e-6))


@pytest.mark.parametrize(
    ("form", "noise"), [("{:.2f}", 0), ("{:.4g}", 0), ("{:.17g}", 1e-15), ("{:.3f}", 1e-3)]
)
def test_rounded_or_noisy_coordinates_give_the_true_grid(form, noise):
    random, steps = np.random.default_rng(2), (100 / 512, 1 / 3)
    x, y = np.meshgrid(steps[0] * np.arange(70), 5 - steps[1] * np.arange(31))
    z = random.integers(-50, 50, x.shape).astype(float)
    points = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
    points[:, :2] += noise * random.standard_normal((x.size, 2))
    grid = read(text(points, " ", form), unit="m")
    np.testing.assert_array_equal(grid.array, z[::-1])
    assert grid.spacings == pytest.approx(steps, rel=1e-4)
    assert read(text(points, " ", form), unit="m", spacing_x=steps[0]).spacing_x == steps[0]


@pytest.mark.parametrize(
    "row", ["", "1 0.25 No Data\n", "1 0.25 NaN\n", "1 0.25\n", "1 0.25 -9999\n"]
)
def test_a_point_that_is_absent_or_has_no_z_is_a_hole(row):
    content = text(POINTS, " ").replace("1 0.25 -0.375\n", row)
    assert_is_the_surface(read(content, unit="µm"), with_holes((1, 2)))


def test_an_absent_line_is_one_of_holes_and_an_exact_repeat_is_harmless():
    assert_is_the_surface(read(text(POINTS[:5] + POINTS[10:]), unit="µm"), with_holes(1))
    assert_is_the_surface(read(text(POINTS + POINTS[:3]), unit="µm"))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*POINTS, (0.5, 0, 9)], "Rows 3 and 22 give the same point"),
        ([*POINTS, (0.75, 0, 9)], "Row 22, column A ('x'): x = 0.75 lies off"),
        ([*POINTS, (0.5, 0.1, 9)], "Row 22, column B ('y'): y = 0.1 lies off"),
        ([*POINTS, (1e6, 0, 9)], "Row 22"),
        ([*POINTS, ("", 0, 9)], "Row 22 has a z, but lacks"),
        ([*POINTS[:7], (1, 0.25, "abc"), *POINTS[8:]], "Row 9, column C"),
        ([*POINTS[:7], (1, 0.25, 0, 375), *POINTS[8:]], "Row 9 has 4 cells"),
        ([(2**x, y, 0) for x in range(5) for y in range(3)], "even grid"),
        (POINTS[:5], "line scan"),
        (np.random.default_rng(3).random((50, 3)), "even grid"),
    ],
)
def test_points_that_make_no_grid_are_refused_by_row(rows, cause):
    assert cause in refusal(text([["x", "y", "z"], *rows]), unit="µm")


@pytest.mark.parametrize("write", [text, npy])
def test_three_columns_that_may_be_either_need_a_layout(write):
    scattered = np.random.default_rng(4).random((50, 3))
    assert "layout" in refusal(write(scattered), **GIVEN)
    assert "layout" in refusal(write(MICRONS[:, :3]), **GIVEN)
    assert_is_the_surface(read(write(MICRONS[:, :3]), **GIVEN, layout="matrix"), MICRONS[:, :3])
    assert read(write(POINTS), **GIVEN, layout="matrix").array.shape == (20, 3)
    with_light = [(*point, 7) for point in POINTS]
    assert "layout" in refusal(write(with_light), **GIVEN)
    assert_is_the_surface(read(write(with_light), unit="µm", layout="xyz"))


def test_there_may_be_more_points_than_a_grid_may_have_rows():
    y, x = np.mgrid[:150, :301]
    points = np.column_stack([x.ravel(), y.ravel(), (x * y % 7).ravel()])
    for content in (npy(points), text(points.tolist())):
        np.testing.assert_array_equal(read(content, unit="m").array, x * y % 7)


def test_a_header_that_numbers_the_columns_is_not_a_point():
    assert_is_the_surface(read("0,1,2\n" + CLEAN, unit="µm"))
    counted = text((n, *row) for n, row in enumerate(SHUFFLED))
    assert_is_the_surface(read(",0,1,2\n" + counted, **GIVEN))
    real = read("0,1,2\n1,1,5\n2,1,3\n0,0,7\n1,0,4\n2,0,9\n", unit="m")
    assert real.array.tolist() == [[7, 4, 9], [2, 5, 3]]


def test_indices_take_their_spacing_from_the_request():
    content = "column,row,z\n" + text((2 * x, 4 * y, z) for x, y, z in SHUFFLED)
    assert "no spacing" in refusal(content, unit="µm")
    assert_is_the_surface(read(content, **SPACED, unit="µm"))
