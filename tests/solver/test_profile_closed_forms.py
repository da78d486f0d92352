"""Equation numbers are those of Johnson's Contact Mechanics (1985)."""

import math

import numpy as np
import pytest
from scipy import special

from tests.profiles import MODULUS, axes, codes, pressed


def hertz_ellipse(a, b, peak):
    """The gap's two coefficients, the approach and the load. Eqs. 4.26 and 4.27."""
    e2 = 1 - (b / a) ** 2
    k, e = special.ellipk(e2), special.ellipe(e2)
    scale = peak / MODULUS * b / (e2 * a**2)
    load = 2 / 3 * math.pi * a * b * peak
    return scale * (k - e), scale * ((a / b) ** 2 * e - k), peak / MODULUS * b * k, load


@pytest.mark.parametrize(("columns", "rows"), [(201, 150), (128, 255)])
@pytest.mark.parametrize("given", ["load", "approach"])
def test_a_paraboloid_gives_hertzs_ellipse(columns, rows, given):
    along_x, along_y, approach, load = hertz_ellipse(1e-3, 2e-4, 1e9)
    x, y, spacings = axes(columns, rows, 2.6e-3, 5.5e-4)
    drive = {"load": load} if given == "load" else {"approach": approach}
    result = pressed(along_x * x**2 + along_y * y**2, spacings, **drive)
    exact = 1e9 * np.sqrt(np.maximum(1 - (x / 1e-3) ** 2 - (y / 2e-4) ** 2, 0))
    assert (result.load, result.approach) == pytest.approx((load, approach), rel=1e-4)
    assert result.max_pressure == pytest.approx(1e9, rel=2e-4)
    assert result.contact_area == pytest.approx(math.pi * 2e-7, rel=1e-2)
    assert np.linalg.norm(result.pressure - exact) < 5e-3 * np.linalg.norm(exact)
    assert result.warnings == ()


def test_the_error_in_hertzs_load_falls_at_second_order():
    along_x, along_y, approach, load = hertz_ellipse(1e-3, 5e-4, 1e9)
    errors = []
    for count in (31, 124):
        x, y, spacings = axes(count, count, 2.5e-3, 1.3e-3)
        result = pressed(along_x * x**2 + along_y * y**2, spacings, approach=approach)
        errors.append(abs(result.load / load - 1))
    assert errors[0] / errors[1] > 4**1.7


def test_the_gap_around_a_sphere_is_hertzs():
    radius, a = 0.01, 2e-4
    x, y, spacings = axes(160, 160, 5 * a)
    r = np.maximum(np.hypot(x, y), a)
    result = pressed((x**2 + y**2) / (2 * radius), spacings, approach=a**2 / radius)
    # Eq. 3.42a.
    deflection = ((2 * a**2 - r**2) * np.arcsin(a / r) + a * np.sqrt(r**2 - a**2)) / math.pi
    assert result.gap == pytest.approx((r**2 / 2 + deflection - a**2) / radius, abs=4e-9)
    assert not (result.gap * result.pressure).any()


@pytest.mark.parametrize("outside", [math.nan, 1.0])
def test_a_flat_punch_has_boussinesqs_stiffness_and_pressure(outside):
    a, load, errors = 1e-3, 500.0, []
    for count in (65, 257):
        x, y, spacings = axes(count, count, 2.2 * a)
        r = np.hypot(x, y)
        result = pressed(np.where(r < a, 0.0, outside), spacings, load=load)
        errors.append(abs(result.approach * 2 * a * MODULUS / load - 1))
    inner = r < 0.8 * a
    exact = load / (2 * math.pi * a * np.sqrt(a**2 - r[inner] ** 2))
    assert result.pressure[inner] == pytest.approx(exact, rel=5e-3)
    # The edge is singular, so the order is one.
    assert errors[1] < min(2e-3, errors[0] / 3)
    assert "unresolved-peak" in codes(result)


def test_a_cone_has_loves_load_and_pressure():
    a, slope = 1e-4, 0.01
    x, y, spacings = axes(256, 256, 2.5 * a)
    r = np.hypot(x, y)
    result = pressed(slope * r, spacings, approach=math.pi / 2 * a * slope)
    inner = (r > 0.05 * a) & (r < 0.9 * a)
    # Eqs. 5.25 to 5.27.
    assert result.load == pytest.approx(math.pi / 2 * a**2 * MODULUS * slope, rel=1e-4)
    assert result.contact_area == pytest.approx(math.pi * a**2, rel=5e-3)
    exact = MODULUS * slope / 2 * np.arccosh(a / r[inner])
    assert result.pressure[inner] == pytest.approx(exact, rel=3e-3)
    assert codes(result) == {"unresolved-peak"}


def test_a_soft_surface_carries_the_load_at_its_hardness():
    radius, load, hardness = 0.01, 10.0, 1e7
    x, y, spacings = axes(200, 200, 1.5e-3)
    result = pressed((x**2 + y**2) / (2 * radius), spacings, load=load, hardness=hardness)
    a = math.sqrt(load / hardness / math.pi)
    assert result.max_pressure == hardness
    assert (result.plastic_area, result.contact_area) == pytest.approx([1e-6] * 2, rel=1e-2)
    # The sphere's cap, and the deflection of a uniform circle at its edge and centre: eq. 3.29.
    edge, centre = 4 * hardness * a / (math.pi * MODULUS), 2 * hardness * a / MODULUS
    assert result.approach == pytest.approx(a**2 / (2 * radius) + edge, rel=2e-3)
    assert result.max_plastic_depth == pytest.approx(result.approach - centre, rel=1e-4)
