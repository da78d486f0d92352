"""What must hold for any two bodies, and where the theory is refused or doubted."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.independent import point_loads
from tribohub_solver import (
    RIGID,
    Body,
    ConformalContact,
    ContactStress,
    HertzPressure,
    InvalidInputError,
    LineContact,
    Material,
    PointContact,
    Seat,
    Sphere,
    SurfaceDeformation,
    hertz_axis_peaks,
    hertz_line,
    hertz_point,
)

STEEL, BRONZE = Material(200e9, 0.3, 2e9), Material(100e9, 0.34)
FLAT, BALL, ROLLER = Body(STEEL), Body(STEEL, 0.01), Body(STEEL, radius_x=0.01)


def random_contact(seed):
    random = np.random.default_rng(seed)
    convex = 10 ** random.uniform(-2.5, -1.5, 2)
    other = 10 ** random.uniform(-1.4, -0.5, 2) * random.choice([-1, 1], 2)
    pair = Body(STEEL, None, *convex), Body(BRONZE, None, *other)
    return PointContact(*pair, 10 ** random.uniform(0, 2), random.uniform(-7, 7))


def sagitta(body, angle, x, y):
    u, v = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
    return u * u / (2 * body.radius_x) + v * v / (2 * body.radius_y)


@pytest.mark.parametrize("seed", range(25))
def test_the_gap_closes_all_over_the_ellipse(seed):
    contact = random_contact(seed)
    result = contact.solve()
    own = np.array([[0, 0, 0], [0.9, 0, 0], [0, -0.9, 0], [0.5, 0.7, 0], [-0.6, 0.4, 0]])
    own *= [result.semi_major, result.semi_minor, 0]
    pressure = HertzPressure(result.semi_major, result.semi_minor, result.max_pressure)
    deformed = SurfaceDeformation(pressure, Body(STEEL), Body(BRONZE), own).solve()
    turned = (own[:, 0] + 1j * own[:, 1]) * np.exp(1j * result.major_axis_angle)
    x, y = turned.real, turned.imag
    gap = sagitta(contact.body_a, 0, x, y) + sagitta(contact.body_b, contact.angle, x, y)
    assert (gap + deformed.deflection) / result.approach == pytest.approx(1, rel=1e-11)
    assert deformed.load == pytest.approx(contact.load, rel=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_the_orthogonal_shear_of_a_skew_ellipse_is_the_peak_that_quadrature_finds(seed):
    result = random_contact(seed).solve()
    shear, angle = result.orthogonal_shear, result.major_axis_angle
    x, y, force = point_loads.ellipse_forces(result.semi_major, result.semi_minor, hertzian=True)
    turned = (x + 1j * y) * np.exp(1j * angle)
    forces, place = (
        (turned.real, turned.imag, force),
        (shear.offset, shear.side_offset, shear.depth),
    )
    nearby = place + 0.01 * result.semi_minor * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    at, *around = (-result.max_pressure * point_loads.stress(forces, p, 0.3)[5] for p in nearby)
    assert at == pytest.approx(shear.amplitude, rel=1e-8)
    assert max(around) < at


def test_the_orthogonal_shear_is_continuous_as_a_body_starts_to_turn():
    for rail in (Body(STEEL, radius_y=0.003), Body(STEEL, radius_y=0.3)):
        aligned, turned = (PointContact(ROLLER, rail, 100, a).solve() for a in (0, 1e-8))
        expected = vars(aligned.orthogonal_shear)
        assert vars(turned.orthogonal_shear) == pytest.approx(expected, rel=1e-6, abs=1e-10)


def test_stiffness_is_the_slope_of_load_against_approach():
    for contact in (random_contact(0), LineContact(BALL, FLAT, 1e3, 0.02)):
        less, more = (replace(contact, load=contact.load * f).solve() for f in (0.9999, 1.0001))
        slope = 2e-4 * contact.load / (more.approach - less.approach)
        assert contact.solve().stiffness == pytest.approx(slope, rel=1e-7)


def test_a_cylinder_between_its_axis_and_a_rigid_flat_shortens_as_the_closed_form_gives():
    """Hamrock's eq. 19.39 with one body rigid: half a diametral compression."""
    result = LineContact(BALL, Body(RIGID), 1e3, 0.02).solve()
    expected = 5e4 * 0.91 / (math.pi * 200e9) * (2 * math.log(0.04 / result.half_width) - 1)
    assert (result.axis_approach, result.body_b) == (pytest.approx(expected, rel=1e-12), None)
    assert LineContact(BALL, FLAT, 1e3, 0.02).solve().axis_approach is None


def test_a_line_is_the_same_however_its_cylinders_are_described():
    ring = Body(STEEL, -0.03)
    expected = LineContact(BALL, ring, 1e3, 0.02).solve()
    for a, b, angle in (
        (ROLLER, Body(STEEL, radius_x=-0.03), math.pi),
        (ROLLER, Body(STEEL, radius_y=-0.03), -math.pi / 2),
        (Body(STEEL, radius_y=0.01), Body(STEEL, None, math.inf, -0.03), 0.0),
    ):
        assert LineContact(a, b, 1e3, 0.02, angle).solve() == expected


@pytest.mark.parametrize("nu", [0.0, 0.1, 0.19, 0.2, 0.24, 0.3, 0.5])
@pytest.mark.parametrize("beta", [1, 0.6, 0.2, 0.03, 0])
def test_without_friction_no_stress_in_the_whole_body_exceeds_the_peak_on_the_axis(beta, nu):
    peaks = ContactStress(HertzPressure(1, 1 / beta if beta else None, 1), nu).solve().peaks
    axis = hertz_axis_peaks(beta, nu)
    for found, value, depth in (
        (peaks.max_shear, axis.max_shear, axis.max_shear_depth),
        (peaks.von_mises, axis.max_von_mises, axis.max_von_mises_depth),
    ):
        assert (value, depth) == (
            pytest.approx(found.value, abs=1e-11),
            pytest.approx(found.z, abs=1e-5),
        )


def test_each_body_has_its_own_peak_and_safety_factor():
    """For a circle with a Poisson's ratio of 0.3 the peak is 0.62004 p0, at 0.48086 a."""
    result = PointContact(BALL, Body(BRONZE), 100).solve()
    assert result.body_a.safety_factor == pytest.approx(
        2e9 / (0.62004 * result.max_pressure), rel=1e-5
    )
    assert result.body_a.max_shear_depth == pytest.approx(0.48086 * result.semi_minor, rel=1e-5)
    assert result.body_b.safety_factor is None
    assert result.body_b.max_von_mises < result.body_a.max_von_mises


def test_arrays_of_cases_broadcast_and_agree_with_single_ones():
    loads, radii = np.array([[1.0], [30.0]]), np.array([1e-4, 0.01, 0.010001, 50.0])
    for function in (
        lambda w, r: hertz_point(w, 0.01, r, 1e11),
        lambda w, r: hertz_line(w, r, 1e11),
    ):
        for name, values in vars(function(loads, radii)).items():
            single = [[getattr(function(w, r), name) for r in radii] for (w,) in loads]
            assert values == pytest.approx(np.array(single), rel=1e-13, abs=0)
    with pytest.raises(InvalidInputError, match="radius_y must be greater than zero"):
        hertz_point(1, 1, [1, -1], 1)


def test_a_small_contact_in_a_socket_agrees_with_the_conformal_solver():
    result = PointContact(BALL, Body(STEEL, -0.0101), 1e-4).solve()
    exact = ConformalContact(Sphere(0.01, STEEL), Seat(0.0101, STEEL), load=1e-4).solve()
    assert result.max_pressure == pytest.approx(exact.max_pressure, rel=0.01)


@pytest.mark.parametrize(
    ("problem", "codes"),
    [
        (PointContact(BALL, FLAT, 100), ""),
        (PointContact(BALL, FLAT, 3e3), "yield-exceeded"),
        (
            PointContact(Body(Material(5e6, 0.5), 0.01), FLAT, 30),
            "large-contact large-strain yield-unchecked",
        ),
        (PointContact(BALL, Body(STEEL, -0.01002), 1), "close-socket"),
        (PointContact(BALL, Body(STEEL, -0.01002), 3e3), "large-contact close-socket"),
        (PointContact(BALL, Body(STEEL, radius_y=-0.01001), 300), "large-contact"),
        (PointContact(ROLLER, ROLLER, 100, 0.01), ""),
        (PointContact(ROLLER, ROLLER, 100, 0.1, "hamrock-brewe"), "outside-fit"),
        (PointContact(Body(STEEL, None, 1, 0.01), FLAT, 100, 0, "hamrock-brewe"), "outside-fit"),
        (PointContact(ROLLER, ROLLER, 100, 1e-4), "long-contact"),
        (PointContact(Body(BRONZE, 0.01), Body(RIGID), 3e3), "yield-unchecked"),
        (PointContact(Body(STEEL, 10), FLAT, 100), "check-units"),
        (PointContact(BALL, FLAT, 1e-12), "tiny-contact"),
        (LineContact(BALL, FLAT, 100, 5e-4), "short-line"),
        (LineContact(BALL, Body(STEEL, -0.01001), 1e4, 0.2), "large-contact distant-datum"),
        (LineContact(BALL, FLAT, 1e3, 20), "check-units"),
    ],
)
def test_leaving_the_theory_brings_a_warning(problem, codes):
    warnings = problem.solve().warnings
    assert {warning.code for warning in warnings} == set(codes.split())
    assert all("conformal-contact" in w.message for w in warnings if w.code == "close-socket")


@pytest.mark.parametrize(
    ("make", "field", "reason"),
    [
        (lambda: PointContact(FLAT, FLAT, 1), "body_a.radius", "Both bodies are flat"),
        (lambda: PointContact(ROLLER, FLAT, 1), "body_b", "Use line-contact"),
        (lambda: PointContact(ROLLER, ROLLER, 1, math.pi), "body_b", "Use line-contact"),
        (lambda: PointContact(BALL, Body(STEEL, radius_y=-0.01), 1), "body_b", "along a line"),
        (lambda: PointContact(BALL, Body(STEEL, -0.01), 1), "body_b.radius", "conformal-contact"),
        (lambda: PointContact(Body(STEEL, -0.009), BALL, 1), "body_a.radius", "conformal-contact"),
        (lambda: PointContact(BALL, Body(STEEL, None, 1, -0.009), 1), "body_b.radius_y", "edges"),
        (lambda: PointContact(ROLLER, Body(STEEL, -1), 1), "body_b.radius", "edges"),
        (
            lambda: PointContact(ROLLER, Body(STEEL, radius_x=-0.02), 1, 0.1),
            "body_b.radius_x",
            "the angle",
        ),
        (lambda: PointContact(Body(RIGID, 1), Body(RIGID), 1), "body_b.material", "rigid"),
        (lambda: PointContact(BALL, FLAT, 0), "load", "greater than zero"),
        (lambda: PointContact(BALL, FLAT, 1, method="fit"), "method", "hamrock-brewe"),
        (lambda: LineContact(BALL, BALL, 1, 1, 0.1), "angle", "Use point-contact"),
        (lambda: LineContact(Body(STEEL, None, 1, 9), FLAT, 1, 1), "body_b", "crowned"),
        (lambda: LineContact(BALL, Body(STEEL, -0.01), 1, 1), "body_b.radius", "over an area"),
        (lambda: Body(STEEL, 0), "radius", "Leave it out"),
        (lambda: Body(STEEL, 1, 1), "radius", "not both"),
    ],
)
def test_a_pair_that_does_not_touch_as_it_should_is_refused_with_the_reason(make, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        make()
    assert raised.value.field == field


def test_one_cases_stress_peaks_are_those_of_an_array_of_cases():
    ratios, nus = np.meshgrid([0.0, 1e-6, 0.03, 0.4, 0.9, 1.0], [0.0, 0.1, 0.3, 0.5])
    together = np.array(list(vars(hertz_axis_peaks(ratios.ravel(), nus.ravel())).values()))
    alone = [vars(one).values() for one in map(hertz_axis_peaks, ratios.flat, nus.flat)]
    assert np.array_equal(together.T, [list(one) for one in alone])
