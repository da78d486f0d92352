"""One oblong surface with no symmetry, and the ways to write it."""

import io

import numpy as np
import pytest

from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.files import surface_in
from tribohub_solver import InvalidInputError

MICRONS = np.array(
    [
        [0.25, -1.5, 2.75, 0.125, 3.5],
        [1.75, 0.5, -0.375, 2.25, -2.5],
        [-0.75, 3.25, 1.125, -1.25, 0.625],
        [2.5, -0.25, 0.875, 1.5, -3.75],
    ]
)
X, Y = 0.5 * np.arange(5), 0.25 * np.arange(4)
POINTS = [(x, y, MICRONS[j, i]) for j, y in enumerate(Y) for i, x in enumerate(X)]
SPACED = {"spacing_x": 0.5e-6, "spacing_y": 0.25e-6}
GIVEN = SPACED | {"unit": "µm"}


def text(rows, separator=",", form="{:g}"):
    cells = ([c if isinstance(c, str) else form.format(c) for c in row] for row in rows)
    return "".join(separator.join(row) + "\n" for row in cells)


def npy(array, **options):
    file = io.BytesIO()
    np.save(file, array, **options)
    return file.getvalue()


def with_holes(*places):
    values = MICRONS.copy()
    for place in places:
        values[place] = np.nan
    return values


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return surface_in(io.BytesIO(data), options)


def refusal(content, **options):
    with pytest.raises((TableError, InvalidInputError)) as raised:
        read(content, **options)
    return str(raised.value)


def assert_is_the_surface(grid, microns=MICRONS):
    np.testing.assert_allclose(grid.array, microns * 1e-6, rtol=1e-12, strict=True)
    assert grid.spacings == pytest.approx((0.5e-6, 0.25e-6), rel=1e-7, abs=0)
