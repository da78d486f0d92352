"""Dry contact where a closed form is known: Johnson, Contact Mechanics (1985), chapters 3 to 5."""

import math

import numpy as np
import pytest

from tribohub_solver import RIGID, ConformalContact, Material, NoSolutionError, Seat, Sphere

STEEL, POLYETHYLENE = Material(200e9, 0.3), Material(500e6, 0.38)
BALL = Sphere(0.016, STEEL)
CUP = Seat(0.01601, POLYETHYLENE)
MODULUS = 1 / (0.91 / 200e9 + (1 - 0.38**2) / 500e6)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("angle", [1e-2, 1e-4, 1e-6, 1e-8])
def test_small_conformal_contact_tends_to_hertz(angle):
    result = ConformalContact(BALL, CUP, contact_angle=angle).solve()
    # To first order in the clearance, which is the model's.
    radius, curvature = 0.016 * angle, (CUP.radius - BALL.radius) / 0.016**2
    highest = 2 / math.pi * MODULUS * radius * curvature
    close = {"rel": angle + 1e-7, "abs": 0}
    assert result.load == pytest.approx(4 / 3 * MODULUS * radius**3 * curvature, rel=1e-3, abs=0)
    assert result.approach == pytest.approx(radius**2 * curvature, **close)
    assert result.max_pressure == pytest.approx(highest, rel=1e-3 + angle)
    ellipse = np.sqrt(np.maximum(1 - (result.profile.angle / angle) ** 2, 0))
    assert result.profile.pressure / result.pole_pressure == pytest.approx(
        ellipse, abs=angle + 1e-6
    )


def test_the_answer_of_hertz_stands_beside_ours():
    hertz = ConformalContact(BALL, CUP, load=2.0).solve().hertz
    relative_radius = 1 / (1 / 0.016 - 1 / 0.01601)
    radius = (3 * 2.0 * relative_radius / (4 * MODULUS)) ** (1 / 3)
    assert hertz.contact_radius == pytest.approx(radius)
    assert hertz.contact_angle == pytest.approx(math.asin(radius / 0.016))
    assert hertz.approach == pytest.approx(radius**2 / relative_radius)
    assert hertz.max_pressure == pytest.approx(1.5 * 2.0 / (math.pi * radius**2))


def test_hertz_has_no_angle_when_his_contact_is_wider_than_the_sphere():
    hertz = ConformalContact(BALL, CUP, load=2500).solve().hertz
    assert hertz.contact_radius > BALL.radius
    assert hertz.contact_angle is None


@pytest.mark.parametrize("angle", [1e-3, 1e-7])
def test_a_tiny_seat_with_no_clearance_is_a_flat_punch(angle):
    result = ConformalContact(BALL, Seat(0.016, POLYETHYLENE, angle=angle), load=1.0).solve()
    radius = 0.016 * angle
    assert result.rim_contact
    assert result.max_pressure is None
    assert "rim-contact" in codes(result)
    assert result.approach == pytest.approx(1 / (2 * radius * MODULUS), rel=2 * angle)
    assert result.pole_pressure == pytest.approx(1 / (2 * math.pi * radius**2), rel=2 * angle)
    assert result.rim_intensity == pytest.approx(0.5 / math.sqrt(math.pi * radius**3), rel=angle)


def test_a_thin_layer_is_a_bed_of_springs():
    thickness, nu = 16e-6, POLYETHYLENE.poisson_ratio
    seat = Seat(0.016, POLYETHYLENE, thickness)
    result = ConformalContact(Sphere(0.016, RIGID), seat, load=1000).solve()
    confined_modulus = 500e6 * (1 - nu) / ((1 + nu) * (1 - 2 * nu))
    pressure = 1.5 * 1000 / (math.pi * 0.016**2)
    assert result.pole_pressure == pytest.approx(pressure, rel=1e-3)
    assert result.approach == pytest.approx(pressure * thickness / confined_modulus, rel=2e-3)


def test_with_zero_clearance_every_load_takes_the_limiting_angle():
    light, heavy = (
        ConformalContact(BALL, Seat(0.016, POLYETHYLENE), load=load).solve() for load in (1, 1000)
    )
    assert math.degrees(light.contact_angle) == pytest.approx(82.4, abs=0.05)
    assert heavy.contact_angle == pytest.approx(light.contact_angle)
    assert heavy.approach == pytest.approx(1000 * light.approach)
    assert light.hertz is None


def test_a_growing_load_spreads_the_contact_toward_the_limiting_angle():
    loads = np.geomspace(1e-3, 1e7, 11)
    angles = [ConformalContact(BALL, CUP, load=load).solve().contact_angle for load in loads]
    assert (np.diff(angles) > 0).all()
    assert math.degrees(angles[-1]) == pytest.approx(82.4, abs=0.05)


def test_an_angle_past_the_limit_has_no_solution_and_the_error_gives_the_limit():
    with pytest.raises(NoSolutionError, match=r"limiting angle of 82\.4"):
        ConformalContact(BALL, CUP, contact_angle=math.radians(85)).solve()


@pytest.mark.parametrize("rigid", ["sphere", "seat"])
def test_a_rigid_body_is_the_limit_of_a_stiff_one(rigid):
    def solved(material):
        sphere = Sphere(0.016, material if rigid == "sphere" else POLYETHYLENE)
        seat = Seat(0.0161, material if rigid == "seat" else POLYETHYLENE, 0.005)
        return ConformalContact(sphere, seat, load=500, tolerance=1e-6).solve()

    exact, stiff = solved(RIGID), solved(Material(1e17, 0.3))
    assert exact.approach == pytest.approx(stiff.approach, rel=2e-6)
    assert exact.pole_pressure == pytest.approx(stiff.pole_pressure, rel=2e-6)
    assert not getattr(exact.profile, f"{rigid}_displacement").any()


def test_nothing_jumps_as_the_contact_reaches_the_rim():
    seat = Seat(0.01601, POLYETHYLENE, angle=0.7)
    touching = ConformalContact(BALL, seat, contact_angle=0.7).solve()
    before, after = (
        ConformalContact(BALL, seat, load=touching.load * share).solve() for share in (0.999, 1.001)
    )
    assert (before.rim_contact, after.rim_contact) == (False, True)
    assert before.approach < touching.approach < after.approach < 1.001 * touching.approach
    assert after.pole_pressure == pytest.approx(touching.pole_pressure, rel=1e-3)
    assert "near-rim" in codes(before)


@pytest.mark.parametrize(
    ("seat", "load", "code"),
    [
        (Seat(0.017, STEEL), 100, "large-clearance"),
        (Seat(0.01601, Material(500e6, 0.38, 20e6)), 2e4, "yield-exceeded"),
        (Seat(0.01601, Material(2e6, 0.499)), 200, "large-strain"),
        (Seat(0.01601, Material(2e5, 0.3)), 1e-3, "check-units"),
        (Seat(0.01601, POLYETHYLENE, thickness=8), 50, "check-units"),
        (Seat(0.01601, Material(500e6, 0.38, 20e6), angle=0.3), 50, "yield-exceeded"),
        (CUP, 1e-22, "tiny-contact"),
    ],
)
def test_a_result_outside_the_model_carries_a_warning(seat, load, code):
    assert code in codes(ConformalContact(BALL, seat, load=load).solve())


def test_an_ordinary_joint_carries_no_warning():
    backed = Seat(0.01601, POLYETHYLENE, thickness=0.008)
    assert codes(ConformalContact(BALL, backed, load=50).solve()) == []
