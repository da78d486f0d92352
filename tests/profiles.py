"""Contacts of profiles that several test files share."""

import numpy as np

from tribohub_solver import RIGID, Material, ProfileContact, SurfaceGrid

MODULUS = 100e9
ELASTIC = Material(MODULUS * 0.91, 0.3)
"""On a rigid body, its contact modulus is MODULUS."""


def axes(columns, rows, width, height=None):
    """The cells' centres along x, those along y as a column, and the two spacings."""
    spacing_x, spacing_y = width / columns, (height or width) / rows
    x, y = np.arange(columns) - (columns - 1) / 2, np.arange(rows) - (rows - 1) / 2
    return x * spacing_x, y[:, None] * spacing_y, (spacing_x, spacing_y)


def contact(**inputs):
    return ProfileContact(**{"material_a": ELASTIC, "material_b": RIGID} | inputs)


def pressed(gap, spacings, kind="gap", **inputs):
    return contact(gap=SurfaceGrid(gap, *spacings, kind), **inputs).solve()


def codes(result):
    return {warning.code for warning in result.warnings}
