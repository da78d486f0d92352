import math

import numpy as np
import pytest
from scipy import fft

from tests.profiles import ELASTIC, MODULUS, axes, codes, contact, pressed
from tribohub_solver import (
    RIGID,
    Body,
    CircularCrown,
    InvalidInputError,
    LogarithmicCrown,
    NoSolutionError,
    PointContact,
    ProfileBody,
    SelfAffineRoughness,
    SurfaceGrid,
    Window,
)
from tribohub_solver.progress import silent

RADIUS, LENGTH, LOAD = 5e-3, 12e-3, 4e3
LINE_PRESSURE = math.sqrt(LOAD / LENGTH * MODULUS / (math.pi * RADIUS))
ROUGHNESS = SelfAffineRoughness(1e-7, 2e-4, 2.5e-5, seed=3)
BALL = ProfileBody(radius=0.01)


def roller(load=LOAD, window=None, **shape):
    body = ProfileBody(radius=RADIUS, length=LENGTH, **shape)
    return contact(body_a=body, load=load, window=window or Window(None, None, 64, 200)).solve()


@pytest.mark.parametrize("load", [1e-4, 800])
@pytest.mark.parametrize("seat", [{}, {"radius_x": 0.03, "radius_y": -6.6e-3}, {"radius_y": 1e-3}])
def test_ellipsoids_give_hertzs_contact_in_a_window_that_fits_it(seat, load):
    exact = PointContact(Body(ELASTIC, 6e-3), Body(RIGID, **seat), load).solve()
    for drive in ({"load": load}, {"approach": exact.approach}):
        result = contact(body_a=ProfileBody(6e-3), body_b=ProfileBody(**seat), **drive).solve()
        for name in ("max_pressure", "approach"):
            assert getattr(result, name) == pytest.approx(getattr(exact, name), rel=1e-4)
        assert result.contact_area == pytest.approx(exact.contact_area, rel=5e-3)
        assert result.contact_area_fraction > 0.35
        assert ("large-contact" in codes(result)) == ("large-contact" in codes(exact))
        assert "window-edge" not in codes(result)


def test_a_straight_roller_is_a_line_contact_in_its_middle_and_singular_at_its_ends():
    coarse, fine = roller(), roller(window=Window(points_x=64, points_y=800))
    middle = fine.pressure[400]
    per_length = middle.sum() * fine.grid.spacing_x
    assert middle.max() ** 2 == pytest.approx(per_length * MODULUS / (math.pi * RADIUS), rel=3e-3)
    assert 0.85 < per_length * LENGTH / LOAD < 1
    assert fine.max_pressure > 1.6 * coarse.max_pressure > 3 * LINE_PRESSURE
    assert abs(fine.max_pressure_y) == pytest.approx(LENGTH / 2 - LENGTH / 1600)
    assert codes(fine) == {"edge-pressure", "large-strain"}


def test_lundbergs_crown_spreads_its_design_load_evenly():
    result = roller(crown=LogarithmicCrown(LOAD))
    assert result.pressure[20:-20].max(axis=1) == pytest.approx(LINE_PRESSURE, rel=5e-3)
    assert "edge-pressure" not in codes(result)


def test_a_logarithmic_crown_with_a_drop_falls_that_far_at_the_ends():
    relief = LogarithmicCrown(LOAD, 4e-6).relief(np.array([0, LENGTH / 2]), LENGTH, MODULUS)
    assert relief == pytest.approx([0, 4e-6])


@pytest.mark.parametrize("crown", [CircularCrown(0.5), CircularCrown(drop=LENGTH**2 / 4)])
def test_a_lightly_loaded_crowned_roller_is_a_hertzian_ellipse(crown):
    exact = PointContact(Body(ELASTIC, radius_x=RADIUS, radius_y=0.5), Body(RIGID), 20).solve()
    result = roller(20, crown=crown)
    assert result.max_pressure == pytest.approx(exact.max_pressure, rel=1e-3)
    assert result.warnings == ()


def test_a_partial_crown_is_the_gap_that_its_dimensions_describe():
    x, y, spacings = axes(64, 200, 5e-4, LENGTH)
    gap = x**2 / (2 * RADIUS) + 8e-6 * (np.maximum(np.abs(y) - 3e-3, 0) / 3e-3) ** 2
    result = roller(
        window=Window(5e-4, LENGTH, 64, 200), crown=CircularCrown(drop=8e-6, flat_length=6e-3)
    )
    assert result.pressure == pytest.approx(pressed(gap, spacings, load=LOAD).pressure, abs=1e5)


def test_a_tilt_loads_the_end_at_positive_y():
    crown = CircularCrown(drop=2e-5)
    level, tilted, back = (roller(crown=crown, tilt=tilt) for tilt in (0, 3e-3, -3e-3))
    assert (codes(level), codes(tilted)) == (set(), {"edge-pressure"})
    assert tilted.max_pressure_y > 0
    assert back.pressure == pytest.approx(tilted.pressure[::-1], abs=1e6)


def test_a_window_longer_than_the_roller_changes_nothing():
    exact = roller(window=Window(6e-4, LENGTH, 50, 100))
    longer = roller(window=Window(6e-4, 1.2 * LENGTH, 50, 120))
    assert longer.pressure[10:-10] == pytest.approx(exact.pressure, abs=1e6)
    assert (longer.missing_points, longer.holes.sum()) == (0, 1000)
    assert codes(longer) == {"edge-pressure"}


def test_the_window_grows_to_hold_a_contact_at_the_very_end_of_a_long_roller():
    body = ProfileBody(radius=5e-3, length=0.26, tilt=6e-3)
    fitted, wide = (
        contact(body_a=body, load=5e3, window=Window(size, None, 64, 512)).solve()
        for size in (None, 3e-3)
    )
    assert "window-edge" not in codes(fitted)
    assert fitted.max_pressure == pytest.approx(wide.max_pressure, rel=1e-2)


def test_the_usual_grid_resolves_the_peak_near_a_rollers_end_and_a_coarse_one_warns():
    body = ProfileBody(radius=RADIUS, length=LENGTH, crown=LogarithmicCrown(LOAD))
    usual, fine, coarse = (
        contact(body_a=body, load=LOAD, window=window).solve()
        for window in (None, Window(None, None, 48, 4096), Window(None, None, 64, 64))
    )
    assert usual.max_pressure == pytest.approx(fine.max_pressure, rel=2e-2)
    assert "coarse-contact" in codes(coarse)


def test_the_window_grows_to_hold_a_plastic_contact():
    result = contact(body_a=BALL, load=100, hardness=3e7).solve()
    assert result.contact_area == pytest.approx(100 / 3e7, rel=1e-2)
    assert result.warnings == ()


def test_a_seed_gives_one_surface_whatever_the_grid_and_another_on_the_other_body():
    x = np.arange(60) * 7e-6
    fine = ROUGHNESS.heights(x, x[:40], 0, silent)
    assert ROUGHNESS.heights(x[5::3], x[:40:2], 0, silent) == pytest.approx(fine[::2, 5::3])
    body, window = ProfileBody(roughness=ROUGHNESS), Window(2e-3, 2e-3, 200, 200)
    both = contact(body_a=body, body_b=body, window=window, load=10).solve()
    assert both.roughness_rms == pytest.approx(math.sqrt(2) * 1e-7, rel=0.05)


@pytest.mark.parametrize("hurst", [0.3, 0.8])
def test_made_roughness_has_its_rms_its_band_and_its_spectral_slope(hurst):
    x = np.arange(512) / 512
    heights = SelfAffineRoughness(1e-3, 1 / 16, 1 / 128, hurst).heights(x, x, 0, silent)
    taper = np.hanning(512)
    power = np.abs(fft.fft2(heights * taper * taper[:, None])) ** 2
    waves = np.hypot(*np.meshgrid(*[fft.fftfreq(512, 1 / 512)] * 2))
    low, high = (power[(waves > q) & (waves < 1.5 * q)].mean() for q in (20, 80))
    assert heights.std() == pytest.approx(1e-3, rel=0.03)
    assert math.log(low / high, 4) == pytest.approx(2 + 2 * hurst, abs=0.15)
    assert power[(waves < 13) | (waves > 131)].sum() < 1e-4 * power.sum()


def test_a_rough_ball_gets_a_window_that_holds_its_contact_and_a_grid_for_its_roughness():
    result = contact(body_a=ProfileBody(0.01, roughness=ROUGHNESS), load=30).solve()
    assert result.grid.spacing_x <= 2.5e-5 / 8
    assert "window-edge" not in codes(result)
    assert result.max_pressure > 1.3 * contact(body_a=BALL, load=30).solve().max_pressure


def test_a_measured_roughness_is_laid_over_a_body_point_for_point():
    x, y, spacings = axes(121, 90, 9e-4, 8e-4)
    heights = 1e-7 * np.sin(x / 1.3e-5 + 1) * np.cos(y / 2e-5 + 2)
    heights -= heights.mean()
    direct = pressed((x**2 + y**2) / 0.02 - heights, spacings, load=100)
    for kind, values in (("height", heights + 1e-3), ("gap", -heights)):
        flat = ProfileBody(roughness=SurfaceGrid(values, *spacings, kind))
        result = contact(body_a=BALL, body_b=flat, load=100).solve()
        assert result.pressure == pytest.approx(direct.pressure, abs=1e5)
        assert result.approach == pytest.approx(direct.approach, rel=1e-5)


def test_a_measurement_smaller_than_the_contact_is_mirrored_with_a_warning():
    wave = 1e-7 * np.cos(np.pi * (np.arange(20) + 0.5) / 10) * np.ones((20, 1))
    flat = ProfileBody(roughness=SurfaceGrid(wave, 4e-6, kind="height"))
    result = contact(body_a=BALL, body_b=flat, load=100, window=Window(5.6e-4, 5.6e-4)).solve()
    x, y, spacings = axes(140, 140, 5.6e-4)
    direct = pressed((x**2 + y**2) / 0.02 + 1e-7 * np.cos(np.pi * x / 4e-5), spacings, load=100)
    assert result.pressure == pytest.approx(direct.pressure, abs=1e5)
    assert "roughness-mirrored" in codes(result)


def test_roughness_too_fine_for_the_contact_fails_with_the_window_that_it_needs():
    fine = ProfileBody(0.01, roughness=SelfAffineRoughness(1e-9, 1e-6, 1e-8))
    with pytest.raises(NoSolutionError, match=r"needs a window of .* limit"):
        contact(body_a=fine, load=100).solve()


MEASURED = ProfileBody(roughness=SurfaceGrid([[0.0]], 1e-6))


@pytest.mark.parametrize(
    ("inputs", "field", "reason"),
    [
        ({"body_a": ProfileBody()}, "window.size_x", "nothing ends the contact"),
        ({"body_a": ProfileBody(radius_x=1)}, "window.size_y", "a length"),
        ({"body_b": ProfileBody(radius_y=-0.009)}, "body_b.radius_y", "hollowed"),
        ({"body_b": ProfileBody(1, length=1)}, "body_a.radius", "radius_x for a raceway"),
        ({"body_b": MEASURED, "window": Window(points_x=9)}, "window.points_x", "own spacing"),
        (
            {"body_a": ProfileBody(roughness=SurfaceGrid([[0.0]], 2e-6)), "body_b": MEASURED},
            "body_b.roughness",
            "same spacings",
        ),
        (
            {"body_b": ProfileBody(roughness=ROUGHNESS), "window": Window(1e-3, 1e-3, 64, 256)},
            "window.points_x",
            "at least 80 points",
        ),
        ({"body_a": None, "body_b": BALL, "gap": MEASURED.roughness}, "body_b", "not with gap"),
    ],
)
def test_bodies_that_make_no_contact_are_refused_with_the_reason(inputs, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        contact(**{"body_a": BALL, "load": 1} | inputs)
    assert raised.value.field == field


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: ProfileBody(1, crown=CircularCrown(1)), "length"),
        (lambda: ProfileBody(1, length=1, tilt=2), "tilt"),
        (lambda: ProfileBody(1, length=1, crown=CircularCrown(1, None, 1)), "crown.flat_length"),
        (lambda: ProfileBody(0.005, length=0.01, crown=CircularCrown(drop=15)), "crown.drop"),
        (lambda: CircularCrown(1, 1), "drop"),
        (lambda: SelfAffineRoughness(0.2, 1e-3, 1e-5), "rms"),
        (lambda: SelfAffineRoughness(1e-7, 1e-5, 1e-3), "shortest_wavelength"),
        (lambda: Window(points_x=2.5), "points_x"),
    ],
)
def test_a_shape_that_cannot_be_made_is_refused(make, field):
    with pytest.raises(InvalidInputError) as raised:
        make()
    assert raised.value.field == field
