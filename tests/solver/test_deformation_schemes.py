"""Any pressure along a line or on a grid: Table 20.1, exactness, and orders of convergence."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import lagrange
from scipy.special import i0e

from tests.independent.point_loads import rectangle_integral
from tests.reference.library import DEFORMATION, rows
from tribohub_solver import (
    Body,
    HertzPressure,
    Material,
    PressureGrid,
    PressureProfile,
    SurfaceDeformation,
    hertz_line,
)

SCHEMES = {"OK": "okamura", "HJ": "hamrock-jacobson", "HH": "houpert-hamrock"}
UNIT = Body(Material(1.0, 0.0))


def solved(pressure):
    return SurfaceDeformation(pressure, UNIT).solve()


def houperts_errors(row, scheme):
    """The errors of the deflection at the centre, of the flatness and of the load."""
    x = np.linspace(row["X_min"], row["X_end"], row["N"])
    result = solved(PressureProfile(x, np.sqrt(np.maximum(1 - x * x, 0)), scheme, 1.0))
    centre, edge = np.interp([0, 1], x, result.deflection / 2)
    load_error = 2 / math.pi * result.load_per_length - 1
    return centre - 0.25 - math.log(2) / 2, 1 + 2 * (edge - centre), load_error


@pytest.mark.parametrize("key", SCHEMES)
def test_table_20_1_is_reproduced(key):
    for row in rows(DEFORMATION["table_20_1"]):
        e, flatness, load_error = houperts_errors(row, SCHEMES[key])
        centre = {"OK": e / 4.733, "HJ": (e + 4.733 * load_error) / 5.33, "HH": e / 5.33}[key]
        for value, printed in ((centre, row[f"centre_{key}"]), (flatness, row[f"flatness_{key}"])):
            assert printed is None or value == pytest.approx(printed, rel=0.04)


@pytest.mark.parametrize("key", SCHEMES)
def test_the_line_schemes_agree_with_another_implementation(key):
    for row in rows(DEFORMATION["line_schemes"]):
        expected = row[f"e_{key}"], row[f"flatness_{key}"]
        assert houperts_errors(row, SCHEMES[key])[:2] == pytest.approx(expected, rel=1e-5, abs=1e-8)


def test_the_datum_of_a_line_contact_gives_its_approach():
    line, x = hertz_line(1e-4, 1.0, 1.0), -np.cos(np.linspace(0, math.pi, 201))
    pressure = line.max_pressure * np.sqrt(1 - x * x)
    profile = PressureProfile(x * line.half_width, pressure, datum_distance=line.datum_distance)
    assert solved(profile).max_deflection == pytest.approx(line.approach, rel=1e-6)


def line_exact(pressure, x, low, high):
    def integral(a, b):
        return (
            quad(lambda s: pressure(s) * math.log(abs(x - s)), a, b, epsabs=1e-13)[0]
            if a < b
            else 0
        )

    return -2 / math.pi * (integral(low, x) + integral(x, high))


@pytest.mark.parametrize("count", [3, 4, 200, 201])
def test_parabolas_are_exact_on_any_mesh(count):
    x = np.sort(np.append(np.random.default_rng(count).uniform(-1, 2, count - 2), [-1, 2]))
    pressure = np.polynomial.Polynomial([1, 0.5, -0.3])
    result = solved(PressureProfile(x, pressure(x), datum_distance=1.0))
    assert result.deflection[::13] == pytest.approx(
        [line_exact(pressure, s, -1, 2) for s in x[::13]], abs=1e-10
    )
    assert result.load_per_length == pytest.approx(pressure.integ(lbnd=-1)(2), rel=1e-12)


@pytest.mark.parametrize(("key", "order"), [("OK", 1), ("HJ", 2), ("HH", 4)])
def test_each_line_scheme_converges_at_its_order_on_an_uneven_mesh(key, order):
    def pressure(x):
        return np.exp(-4 * x * x) * (1 + x / 3)

    errors = []
    for intervals in (80, 160, 320):
        x = np.sinh(np.linspace(-1.8, 1.9, intervals + 1))
        result, at = (
            solved(PressureProfile(x, pressure(x), SCHEMES[key], 1.0)),
            slice(None, None, intervals // 20),
        )
        exact = [line_exact(pressure, s, x[0], x[-1]) for s in x[at]]
        errors.append(np.abs(result.deflection[at] - exact).max())
        assert errors[-1] < result.error_estimate * np.abs(result.deflection).max()
    assert -np.diff(np.log2(errors)) == pytest.approx(order, abs=0.15)


def hertz_line_error(x, scheme):
    """Of the deflection under sqrt(1 - x^2), over its largest value; and the estimate."""
    result = solved(PressureProfile(x, np.sqrt(np.maximum(1 - x * x, 0)), scheme, 10.0))
    far = np.maximum(np.abs(x), 1)
    exact = 0.5 + math.log(20) - x * x + far * np.sqrt(far * far - 1) - np.arccosh(far)
    return np.abs(result.deflection - exact).max() / np.abs(
        result.deflection
    ).max(), result.error_estimate


@pytest.mark.parametrize("scheme", SCHEMES.values())
def test_the_estimate_bounds_the_error_wherever_a_hertzian_edge_falls_between_nodes(scheme):
    for count, reach in itertools.product((21, 30, 41, 101, 300), np.linspace(1, 2, 30)):
        error, estimate = hertz_line_error(np.linspace(-reach, reach, count), scheme)
        assert error < estimate, (count, reach)
    for seed in range(100):
        x = np.sort(np.random.default_rng(seed).uniform(-1.5, 1.5, 40))
        error, estimate = hertz_line_error(np.array([-1.6, *x, 1.6]), scheme)
        assert error < estimate, seed


@pytest.mark.parametrize("count", [100, 101])
@pytest.mark.parametrize("extra", [[3], [-3, 3], [-9, -1.2, 1.1, 1.11, 40]])
def test_distant_nodes_with_no_pressure_do_not_make_the_parabolas_swing(count, extra):
    error, estimate = hertz_line_error(np.union1d(np.linspace(-1, 1, count), extra), SCHEMES["HH"])
    assert error < 2e-3
    assert error < estimate < 0.02


@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (7, 4), (13, 22)])
def test_constant_patches_through_the_fft_equal_their_integrals(shape):
    values = np.random.default_rng(0).normal(size=shape)
    result = solved(PressureGrid(values, 0.3, 1.1))
    x, y = result.coordinates.x, result.coordinates.y
    for j, i in ((0, 0), (-1, -1), (shape[0] // 2, shape[1] // 3)):
        expected = sum(
            rectangle_integral(
                lambda s, _, p=p: p + 0 * s,
                x[n] - 0.15,
                x[n] + 0.15,
                y[m] - 0.55,
                y[m] + 0.55,
                x[i],
                y[j],
            )
            for (m, n), p in np.ndenumerate(values)
        )
        assert result.deflection[j, i] == pytest.approx(expected / math.pi, abs=1e-12)
    assert result.load == pytest.approx(values.sum() * 0.33)


def patches(count):
    """The first node of each parabola, and the span on which it holds."""
    whole = [(first, first, first + 2) for first in range(0, count - 2, 2)]
    return whole + [(count - 3, count - 2, count - 1)] * (count % 2 == 0)


@pytest.mark.parametrize(
    ("shape", "spacing"), [((3, 3), 1), ((4, 4), 0.7), ((5, 8), 40), ((6, 3), 0.01), ((23, 15), 2)]
)
def test_biquadratic_patches_equal_their_integrals(shape, spacing):
    values = np.random.default_rng(1).uniform(size=shape)
    result = solved(PressureGrid(values, 1.0, spacing, "biquadratic"))
    basis = [lagrange([0, 1, 2], row) for row in np.eye(3)]
    for j, i in (
        (0, 0),
        (1, 2),
        (2, 1),
        (shape[0] - 2, shape[1] - 1),
        (shape[0] - 1, shape[1] - 2),
    ):
        expected = 0
        for (m, bottom, top), (n, left, right) in itertools.product(*map(patches, shape)):

            def pressure(x, y, m=m, n=n):
                along, across = [f(x - n) for f in basis], [f(y / spacing - m) for f in basis]
                return np.einsum("ab,a...,b...", values[m : m + 3, n : n + 3], across, along)

            box = left, right, bottom * spacing, top * spacing
            expected += rectangle_integral(pressure, *box, i, j * spacing)
        assert result.deflection[j, i] == pytest.approx(expected / math.pi, rel=1e-8)


def test_biquadratic_patches_are_exact_for_such_a_pressure_on_a_large_grid():
    def pressure(x, y):
        return (1 + x - x * x / 3) * (2 - y * y)

    x, y = np.linspace(0, 2, 700), np.linspace(-1, 1.2, 301)
    result = solved(PressureGrid(pressure(x, y[:, None]), x[1], y[1] - y[0], "biquadratic"))
    for j, i in ((0, 0), (300, 699), (150, 351), (7, 698)):
        expected = rectangle_integral(pressure, 0, 2, -1, 1.2, x[i], y[j]) / math.pi
        assert result.deflection[j, i] == pytest.approx(expected, rel=1e-8)
    assert result.load == pytest.approx((4 - 8 / 9) * (4.4 - 2.728 / 3), rel=1e-12)


@pytest.mark.parametrize(("scheme", "order"), [("constant", 2), ("biquadratic", 4)])
def test_each_grid_scheme_converges_at_its_order(scheme, order):
    """Under the pressure exp(-r^2), the deflection is sqrt(pi) exp(-r^2 / 2) I0(r^2 / 2) / E*."""
    errors = []
    for count in (80, 160, 320):
        x, y = np.linspace(-5, 5, count + 1), np.linspace(-5, 5, count * 3 // 2 + 1)[:, None]
        result = solved(PressureGrid(np.exp(-x * x - y * y), 10 / count, 20 / (3 * count), scheme))
        exact = math.sqrt(math.pi) * i0e((x * x + y * y) / 2)
        errors.append(np.abs(result.deflection - exact).max() / exact.max())
        assert errors[-1] < result.error_estimate
    assert -np.diff(np.log2(errors)) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("scheme", ["constant", "biquadratic"])
@pytest.mark.parametrize("count", [17, 40, 65, 128, 301])
def test_the_estimate_bounds_the_error_under_a_hertzian_pressure(scheme, count):
    x = np.linspace(-1.3, 1.3, count)
    values = np.sqrt(np.maximum(1 - x * x - (x[:, None] / 0.6) ** 2, 0))
    result = solved(PressureGrid(values, x[1] - x[0], scheme=scheme))
    points = [(i, j, 0) for j in x for i in x]
    exact = SurfaceDeformation(HertzPressure(1, 0.6, 1), UNIT, points=points).solve().deflection
    error = np.abs(result.deflection.ravel() - exact).max() / exact.max()
    assert result.error_estimate / 10 < error < result.error_estimate
