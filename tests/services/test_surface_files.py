"""A matrix or an array as people save it reads as the clean one does, or is refused."""

import io
import pickle

import numpy as np
import pytest

from tests.services.surfaces import (
    GIVEN,
    MICRONS,
    POINTS,
    SPACED,
    X,
    Y,
    assert_is_the_surface,
    npy,
    read,
    refusal,
    text,
    with_holes,
)
from tests.services.test_table_files import workbook
from tribohub_services.sheets import blocks
from tribohub_solver import size_limits

CLEAN = text(MICRONS)
GWYDDION = "# Channel: Height\n# Width: 2.500 µm\n# Height: 1.000 µm\n# Value units: m\n"


def labelled(corner, x=X, y=Y, values=MICRONS):
    return [[*corner, *x], *([at, *row] for at, row in zip(y, values, strict=True))]


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f2", "g"])
@pytest.mark.parametrize("order", "CF")
def test_an_array_of_any_real_type_and_order_is_read(dtype, order):
    assert_is_the_surface(read(npy(np.array(MICRONS, dtype, order=order)), **GIVEN))


def test_integers_points_and_a_lone_array_in_an_npz_are_read():
    nanometres = (1000 * MICRONS).astype(">i2")
    assert_is_the_surface(read(npy(nanometres), **SPACED, unit="nm"))
    assert_is_the_surface(read(npy(POINTS[::-1]), unit="µm"))
    np.savez_compressed(file := io.BytesIO(), gap=MICRONS)
    assert_is_the_surface(read(file.getvalue(), **GIVEN))


def two_arrays():
    np.savez(file := io.BytesIO(), x=X, z=MICRONS)
    return file.getvalue()


def declaring(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue() + bytes(64)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(MICRONS.astype(object), allow_pickle=True), "never unpickled"),
        (pickle.dumps(MICRONS), "pickle"),
        (npy(MICRONS + 1j), "complex"),
        (npy(np.zeros((2, 2), "f8,f8")), "named fields"),
        (npy(X), "shape (5,)"),
        (npy(np.zeros((2, 2, 2))), "shape (2, 2, 2)"),
        (npy(MICRONS)[:-8], "cut short"),
        (npy(MICRONS)[:40], "header"),
        (npy(MICRONS) * 2, "more than one array"),
        (declaring((10**6, 10**6)), "1000000 by 1000000"),
        (declaring((2000, 2000)), "cut short"),
        (two_arrays(), "'x' and 'z'"),
        (npy(np.transpose(POINTS)), "three rows may be x, y and z"),
        (npy(np.full((4, 5), np.nan)), "Every point is missing"),
        (b"\x89PNG\r\n\x1a\n" + bytes(50), "an image"),
        ("Only words\nand more words\n", "no matrix"),
        ("", "no matrix"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_surface_is_refused_with_the_cause(content, cause):
    assert cause in refusal(content, **GIVEN)


@pytest.mark.parametrize("content", [npy(MICRONS), CLEAN], ids=["npy", "text"])
def test_no_unit_or_spacing_is_guessed(content):
    assert "no unit" in refusal(content, **SPACED)
    assert "no spacing" in refusal(content, unit="µm")
    assert read(content, unit="µm", spacing_x=2e-6).spacings == (2e-6, 2e-6)


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   ", "|", ", ", "; "])
@pytest.mark.parametrize("form", ["{:g}", "{:.3f}", "{:.18e}", '"{:g}"', "{:g} µm"])
def test_the_separator_and_the_form_of_the_numbers_do_not_matter(separator, form):
    content = text(MICRONS, separator, form)
    assert_is_the_surface(read(content, **GIVEN))
    if "," not in separator or '"' in form:
        assert_is_the_surface(read(content.replace(".", ","), **GIVEN))


@pytest.mark.parametrize(
    "content",
    [
        "Plate 7, after the test\n2024-05-01\nOperator: Ann\n\n" + CLEAN + "\nEnd of data\n",
        "Plate,,,,\n,,,,\n" + CLEAN + ",,,,\nMean,1,2,3,4\n",
        "Serial\n1234\nMeasured today\n" + CLEAN,
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", "\n# checked\n", 1),
        text(["", *row] for row in MICRONS),
        "5 4\n" + text(MICRONS, " "),
        CLEAN + ",,,,\n,,,,\n",
        "# rows run along y and columns along x\n" + text(MICRONS, " "),
        "V1,V2,V3,V4,V5\n" + CLEAN,
        text(labelled([""], range(5), range(4))),
        text(labelled([""], "abcde", range(1, 5))),
        text(labelled([""], "abcde", ["r1", "r2", "r3", "r4"])),
        ("Prüfung\n" + text(MICRONS, ";")).encode("utf-16"),
        workbook(Notes=[["Plate"]], Gap=[["Plate"], [], *([None, *r] for r in MICRONS.tolist())]),
    ],
    ids=range(16),
)
def test_what_surrounds_a_matrix_does_not_matter(content):
    assert_is_the_surface(read(content, **GIVEN))


@pytest.mark.parametrize(
    "head",
    [
        "# Width: 2,5 µm\n# Height: 1 µm\n# Value units: µm\n",
        "Heights in µm\ndx = 0.5 µm, dy = 250 nm\n",
        "# spacing_x: 0.5 um\n# spacing_y: 0.25 um\n# unit: um\n",
        "Pixel size,0.5,0.25,µm\nZ unit,µm\n",
        "Pixel size: 0.5 x 0.25 µm\nGap [µm]\n",
        "X spacing [mm],0.0005\nY spacing [mm],0.00025\nHeight (micron)\nZ step size: 3 nm\n",
        "All lengths in µm; groove spacing 7 µm\nx step 0.5\ny step 0.25\nnx=5 ny=4\n",
    ],
)
def test_titles_may_give_the_unit_and_the_spacing_and_the_request_must_agree(head):
    assert_is_the_surface(read((head + CLEAN).encode("cp1252")))
    assert_is_the_surface(read(head + CLEAN, **GIVEN))
    assert "but unit is nm" in refusal(head + CLEAN, unit="nm")
    assert "spacing_x is 2 µm, but the file gives 500 nm" in refusal(head + CLEAN, spacing_x=2e-6)


def test_indices_along_one_side_are_passed_over():
    values = np.tile(MICRONS, (2, 2))
    assert_is_the_surface(read(text([range(10), *values]), **GIVEN), values)
    assert_is_the_surface(read(text([j, *row] for j, row in enumerate(values, 1)), **GIVEN), values)


def test_a_size_gives_the_spacing_only_where_its_meaning_is_known():
    assert_is_the_surface(read(GWYDDION + text(MICRONS * 1e-6, "\t")))
    sized = "Scan size: 2 x 0.75 µm\n" + CLEAN
    assert "400 nm or 500 nm" in refusal(sized, unit="µm")
    assert_is_the_surface(read(sized, **GIVEN))
    assert "disagree" in refusal(sized, unit="µm", spacing_x=1e-6)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (labelled([""]), {"unit": "µm"}),
        (labelled([0]), {"unit": "µm"}),
        (labelled([np.nan]), {"unit": "µm"}),
        (labelled([]), {"unit": "µm"}),
        (labelled(["µm"]), {}),
        (labelled(["y\\x [mm]"], X / 1000, Y / 1000), {"unit": "µm"}),
        (labelled(["x\\y"], Y, X, MICRONS.T), {"unit": "µm"}),
        (labelled(["y"], y=Y[::-1], values=MICRONS[::-1]), GIVEN),
        (labelled([""], [f"{x} µm" for x in X], [f"{y} µm" for y in Y]), {"unit": "µm"}),
    ],
)
def test_coordinates_along_the_top_and_left_give_the_spacing(rows, options):
    assert_is_the_surface(read(text(rows), **options))
    assert_is_the_surface(read(text(rows, "\t"), **options))


@pytest.mark.parametrize(
    "word",
    ["", "NaN", "nan", "No Data", "***", "Bad", "#N/A", "-", "1.#QNAN", "-9999", "1.70141e+38"],
)
@pytest.mark.parametrize("separator", ",\t ")
def test_a_missing_point_is_a_hole(word, separator):
    values = with_holes((0, 0), (0, 1), (2, 2), (3, 4))
    content = text(values, separator).replace("nan", word)
    if word or separator != " ":
        assert_is_the_surface(read(content, **GIVEN), values)
    else:
        assert "cells where most have" in refusal(content, **GIVEN)


def test_an_empty_line_is_one_of_holes_only_among_other_empty_cells():
    values = with_holes(2, (0, 1))
    assert_is_the_surface(read(text(values).replace("nan", ""), **GIVEN), values)
    rows = [[None if np.isnan(value) else value for value in row] for row in values.tolist()]
    assert_is_the_surface(read(workbook(Gap=rows), **GIVEN), values)
    framed = np.pad(values, ((1, 2), (2, 1)), constant_values=np.nan)
    assert_is_the_surface(read(text(framed).replace("nan", ""), **GIVEN), framed)
    assert "Row 3 is empty" in refusal(text(with_holes(2)).replace("nan", ""), **GIVEN)


def test_a_number_that_may_mark_a_hole_is_not_taken_for_a_spike():
    content = CLEAN.replace("1.125", "-32768")
    assert "-32768 at row 3, column 3" in refusal(content, **GIVEN)
    assert_is_the_surface(read(content, **GIVEN, missing_value=-32768.0), with_holes((2, 2)))
    assert_is_the_surface(read("NODATA_value -32768\n" + content, **GIVEN), with_holes((2, 2)))
    assert read(content, **GIVEN, missing_value="none").array[2, 2] == -0.032768
    assert "disagree" in refusal("NODATA_value -32768\n" + content, **GIVEN, missing_value=0.0)
    slope = -9990.0 - np.add.outer(np.arange(12), 2 * np.arange(16))
    assert not np.isnan(read(npy(slope), **GIVEN).array).any()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("1.125", "1.l25"), "Row 3, column C"),
        (CLEAN.replace("0.25,", "O.25,", 1), "Row 1, column A"),
        (CLEAN.replace("\n2.5,", "\nZ.5,"), "Row 4, column A"),
        (CLEAN.replace("1.125,", ""), "Row 3 has 4 cells"),
        (CLEAN.replace("1.125", "1,125"), "Row 3 has 6 cells"),
        (CLEAN[:-7], "Row 4 has 4 cells"),
        (CLEAN.replace("0.25,", "", 1), "Row 1 has 4 cells"),
        (CLEAN.replace("1.125", "-inf"), "infinite"),
        (CLEAN.replace("1.125", "1.125 mm"), "in mm, but unit is µm"),
        (
            text(MICRONS + 4, ",", "{:.2f}").replace("4.25", "4.05").replace(".", ","),
            "decimal commas",
        ),
        (text(POINTS, ",", "{:.1f}").replace(".", ","), "decimal commas"),
        (text(labelled([0], [0, 1, 3, 7, 15], [0, 1, 4, 9])), "may hold coordinates"),
        ("Unit: Angstrom\n" + CLEAN, "'Angstrom' is not a unit"),
        ("ny = 5\n" + CLEAN, "declares 5 rows"),
        ("Z scale: 0.01\n" + CLEAN, "need scaling"),
        ("Plate (nm)\n" + CLEAN, "speaks only of nm"),
        (GWYDDION.replace(": m", ": V") + CLEAN, "'V' is not a unit of length"),
        (GWYDDION + CLEAN + GWYDDION + CLEAN, "second channel"),
        ("\n".join([CLEAN] * 3), "3 blocks"),
        (text([X, *MICRONS]), "first row is evenly spaced"),
        (text(labelled([""], [0, 0.5, 1, 1.7, 2])), "Row 1, column E"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_faulty_matrix_is_refused_with_its_place(content, cause):
    assert cause in refusal(content, **GIVEN)


@pytest.mark.parametrize(
    "shape", [(2, 2), (3, 3), (3, 7), (5, 4), (9, 9), (40, 5), (7, 3), (33, 3)]
)
@pytest.mark.parametrize(
    "surface",
    [
        lambda x, y: 0 * x + 0 * y,
        lambda x, y: x + 2 * y,
        lambda x, y: (x + 9) * (y - 1),
        lambda x, y: np.hypot(x, y),
        lambda x, y: (x - x.mean()) ** 2 + (y - y.mean()) ** 2,
    ],
    ids=["flat", "wedge", "saddle", "cone", "ball"],
)
def test_a_regular_shape_is_not_taken_for_coordinates(shape, surface):
    values = surface(*np.meshgrid(np.arange(shape[1]), np.arange(shape[0]))).astype(float)
    grid = read(text(values, form="{:.17g}"), spacing_x=1.0, unit="m")
    np.testing.assert_array_equal(grid.array, values, strict=True)


def test_three_decimals_are_not_thousands_unless_they_may_be():
    values = np.abs(MICRONS) + 1
    content = text(values, "\t", "{:.3f}")
    assert_is_the_surface(read(content, **GIVEN), values)
    assert "decimal_mark" in refusal(content.replace(".", ","), **GIVEN)
    assert_is_the_surface(read(content.replace(".", ","), **GIVEN, decimal_mark=","), values)


def test_a_long_file_keeps_its_rows_marks_and_holes_from_batch_to_batch(monkeypatch):
    monkeypatch.setattr(blocks, "_BATCH_CHARACTERS", 100)
    values = np.vstack([np.zeros((70, 15)), np.tile(with_holes((1, 1)), (20, 3))])
    content = "Plate\n" + text(values, ";").replace(".", ",").replace("nan", "Bad") + "End\n"
    assert_is_the_surface(read(content, **GIVEN), values)
    lines = content.splitlines()
    lines[120] = lines[120].replace(";", ";x", 1)
    assert "Row 121, column B" in refusal("\n".join(lines), **GIVEN)
    with size_limits(grid_side=20):
        assert "too large, even in its first" in refusal(content, **GIVEN)
