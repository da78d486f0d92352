"""The stresses in a sphere and its seat, against closed forms and a plain sum over modes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.independent import mode_stresses
from tests.random_joints import between
from tribohub_solver import (
    RIGID,
    ConformalContact,
    InvalidInputError,
    JointStresses,
    Material,
    Seat,
    Sphere,
    joint_stresses,
)

STEEL, POLYETHYLENE = Material(210e9, 0.3), Material(1e9, 0.4)
BALL, CUP = Sphere(0.014, STEEL), Seat(0.0141, POLYETHYLENE, 0.008)
HEMISPHERE = np.linspace(0, math.pi / 2, 200)


def codes(result):
    return [warning.code for warning in result.warnings]


def tensor(field):
    return np.array([field.radial, field.meridional, field.hoop, field.shear])


def hertz_axis(nu):
    """The peak von Mises stress over p0 and its depth over a, from Huber's stresses on the axis."""
    z = np.linspace(1e-9, 1, 10_001)
    values = np.abs(1.5 / (1 + z * z) - (1 + nu) * (1 - z * np.arctan(1 / z)))
    return values.max(), z[values.argmax()]


def assert_peaks_match_a_dense_search(sphere, seat, found, moments, edge, error):
    """Each peak is what the plain sum gives at its place, and no point of a grid is higher."""
    for body, ours in ((sphere, found.sphere), (seat, found.seat)):
        if body.material.is_rigid:
            assert ours is None
            continue
        depth, angle = (
            (sphere.radius, ours.searched_angle)
            if body is sphere
            else (seat.thickness or 4 * edge * seat.radius, seat.angle)
        )
        top = mode_stresses.dense_peaks(body, moments, depth, angle, 150)[0]
        place = [ours.max_von_mises_depth], np.array([ours.max_von_mises_angle])
        there = mode_stresses.von_mises(mode_stresses.stresses(body, moments, *place)).item()
        assert ours.max_von_mises == pytest.approx(there, rel=error)
        assert ours.max_von_mises > top * (1 - error)
        if body is seat and seat.thickness:
            angles = np.linspace(0, angle, 2000)
            normal, _, _, along = mode_stresses.stresses(seat, moments, [depth], angles)[:, 0]
            shear, tension = np.abs(along).max(), max(normal.max(), 0)
            slack = error * max(shear, tension)
            assert ours.bond.max_shear == pytest.approx(shear, abs=slack)
            assert ours.bond.max_tension == pytest.approx(tension, abs=slack)


def random_joint(rng):
    ratios = rng.choice([0.0, 0.499, *rng.uniform(0, 0.499, 3)], 2)
    materials = [Material(between(rng, 2e8, 6e11), nu) for nu in ratios]
    if rng.random() < 0.3:
        materials[rng.integers(2)] = RIGID
    radius, rim = between(rng, 1e-3, 0.3), rng.uniform(1.2, 2.2)
    thickness = radius * between(rng, 0.05, 2) if rng.random() < 0.7 else None
    sphere = Sphere(radius, materials[0], rng.choice([0.0, rng.uniform(0, 2.9 - rim)]))
    return sphere, Seat(radius * 1.002, materials[1], thickness, rim)


@pytest.mark.parametrize("nu", [0.0, 0.3, 0.499])
@pytest.mark.parametrize(("angle", "thickness"), [(1e-8, None), (1e-7, 1.5e-6), (1e-3, 0.008)])
def test_a_small_contact_has_hertzs_peak_and_depth(nu, angle, thickness):
    material = Material(210e9, nu)
    sphere, seat = Sphere(0.014, material), Seat(0.0141, material, thickness)
    result = ConformalContact(sphere, seat, contact_angle=angle).solve()
    peak, depth = hertz_axis(nu)
    for body, ours in ((sphere, result.sphere), (seat, result.seat)):
        assert ours.max_von_mises == pytest.approx(peak * result.max_pressure, rel=1e-3)
        assert ours.max_von_mises_depth == pytest.approx(depth * angle * body.radius, rel=3e-3)
        assert ours.max_von_mises_angle == 0
    assert not result.sphere.rises_toward_reaction
    assert result.stress_error_estimate < 1e-3


def test_outside_a_small_contact_the_surface_is_in_hertzs_pure_shear():
    """The meridional stress is (1 - 2 nu) p0 a^2 / (3 r^2), and the hoop stress its opposite."""
    result = ConformalContact(BALL, Seat(0.0141, STEEL), contact_angle=1e-5).solve()
    for field in (result.sphere.field, result.seat.field):
        outside = field.angle > 1.01e-5
        tension = 0.4 / 3 * (1e-5 / field.angle[outside]) ** 2
        surface = tensor(field)[:, 0, outside] / result.max_pressure
        assert np.abs(surface - np.outer([0, 1, -1, 0], tension)).max() < 2e-4


@pytest.mark.parametrize("nu", [0.0, 0.3, 0.45])
def test_a_layer_under_a_wide_uniform_pressure_is_lames_thick_sphere(nu):
    """With u = A r + B / r^2, no displacement at the backing, and the pressure inside."""
    seat = Seat(1.0, Material(1e9, nu), 0.05, angle=2.9)
    angles = np.linspace(0, 2.9, 300)
    pressure = -np.expm1((angles - 2.9) / 0.05)
    field = joint_stresses(Sphere(1.0, RIGID), seat, angles, pressure).seat.field
    bulk, cubes = (1 + nu) / (1 - 2 * nu), (1.05 / (1 + field.depth)) ** 3
    scale = -1 / (bulk + 2 * 1.05**3)
    assert field.radial[:, 0] == pytest.approx(scale * (bulk + 2 * cubes), abs=1e-5)
    assert field.hoop[:, 0] == pytest.approx(scale * (bulk - cubes), abs=1e-5)


def test_the_thinnest_layer_is_a_column_in_uniaxial_strain():
    """Its lateral stress is nu / (1 - nu) times the pressure, to the order of its thickness."""
    seat = Seat(1.001, Material(1e9, 0.3), 1.001e-4)
    result = ConformalContact(Sphere(1.0, RIGID), seat, contact_angle=0.02).solve()
    assert result.seat.max_von_mises == pytest.approx(4 / 7 * result.max_pressure, rel=1e-3)


def test_a_bond_far_below_a_small_contact_feels_only_its_load():
    """Saint-Venant's principle, with the plain sum for a point force."""
    seat = Seat(0.0141, Material(1e9, 0.1), 0.002)
    result = ConformalContact(BALL, seat, contact_angle=1e-7).solve()
    moments = np.full(600, result.load / (2 * math.pi * BALL.radius**2))
    angles = np.linspace(0, math.pi / 2, 3000)
    stress = mode_stresses.stresses(seat, moments, [0.002], angles)[:, 0]
    bond, slack = result.seat.bond, result.stress_error_estimate * np.abs(stress[3]).max()
    assert bond.max_shear == pytest.approx(np.abs(stress[3]).max(), abs=slack)
    assert bond.max_tension == pytest.approx(stress[0].max(), abs=slack)
    assert bond.max_shear_angle == pytest.approx(angles[np.abs(stress[3]).argmax()], abs=1e-3)
    assert bond.max_tension_angle == pytest.approx(angles[stress[0].argmax()], abs=1e-3)


@pytest.mark.parametrize("name", ["sphere", "seat"])
def test_the_field_is_in_equilibrium_and_bears_the_pressure(name):
    pressure = np.cos(HEMISPHERE) ** 4
    field = getattr(joint_stresses(BALL, CUP, HEMISPHERE, pressure, field_points=200), name).field
    rr, tt, pp, rt = tensor(field)
    assert np.abs(rr[0] + np.maximum(np.cos(field.angle), 0) ** 4).max() < 1e-4
    assert np.abs(rt[0]).max() < 1e-9
    radii = BALL.radius - field.depth if name == "sphere" else CUP.radius + field.depth
    (rr_r, _), (_, tt_t), (rt_r, rt_t) = (np.gradient(s, radii, field.angle) for s in (rr, tt, rt))
    r, cot = radii[:, None], 1 / np.tan(np.maximum(field.angle, 1e-9))
    radial = r * rr_r + rt_t + 2 * rr - tt - pp + rt * cot
    meridional = r * rt_r + tt_t + (tt - pp) * cot + 3 * rt
    assert np.abs([radial, meridional])[:, 1:-1, 1:-1].max() < 2e-3


@pytest.mark.parametrize("seed", range(16))
def test_dry_peaks_are_those_of_a_dense_search_within_their_estimate(seed):
    rng = np.random.default_rng(seed)
    sphere, seat = random_joint(rng)
    result = ConformalContact(sphere, seat, contact_angle=rng.uniform(0.3, 1.1)).solve()
    edge, error = result.contact_angle, result.stress_error_estimate
    assert error < 1e-3
    moments = mode_stresses.moments_of(mode_stresses.dry_pressure(result), edge, 700)
    assert_peaks_match_a_dense_search(sphere, seat, result, moments, edge, error)


@pytest.mark.parametrize("seed", [*range(12), 53])
def test_sampled_peaks_are_those_of_a_dense_search_within_their_estimate(seed):
    """A plateau that falls at the rim, with a ring of pressure or suction on it."""
    rng = np.random.default_rng(100 + seed)
    sphere, seat = random_joint(rng)
    rim, (fall, width), height = seat.angle, rng.uniform(0.05, 0.2, 2), rng.uniform(-1.2, 3)
    place = rng.uniform(0, 0.8 * rim)

    def pressure(angles):
        ring = sum(np.exp(-(((angles - side) / width) ** 2)) for side in (place, -place))
        return np.tanh((rim**2 - angles**2) / (2 * rim * fall)) ** 2 * (1 + height * ring)

    angles = rim * np.sin(np.linspace(0, math.pi / 2, rng.integers(200, 700)))
    found = joint_stresses(sphere, seat, angles, pressure(angles))
    assert found.error_estimate < 1e-3
    moments = mode_stresses.moments_of(pressure, rim, 1400 if sphere.reaction_angle else 700)
    assert_peaks_match_a_dense_search(sphere, seat, found, moments, rim, found.error_estimate)


def test_a_contact_past_the_equator_has_the_plain_sums_field():
    sphere, seat = Sphere(0.014, POLYETHYLENE, 0.3), Seat(0.014, RIGID, angle=2.6)
    result = ConformalContact(sphere, seat, load=100).solve()
    assert math.pi / 2 < result.contact_angle < result.sphere.searched_angle < math.pi - 0.3
    moments = mode_stresses.moments_of(
        mode_stresses.dry_pressure(result), result.contact_angle, 600
    )
    field = result.sphere.field
    plain = mode_stresses.stresses(sphere, moments, field.depth[1:], field.angle)
    assert np.abs(tensor(field)[:, 1:] - plain).max() < 1e-3 * result.sphere.max_von_mises


def test_samples_of_a_small_cap_with_a_sharp_edge_give_hertzs_peak():
    cap = 1e-4 * np.sin(np.linspace(0, math.pi / 2, 80))
    angles = np.append(cap, np.linspace(0.05, math.pi / 2, 20))
    found = joint_stresses(BALL, CUP, angles, np.sqrt(np.maximum(1 - (angles / 1e-4) ** 2, 0)))
    for ours, nu in ((found.sphere, 0.3), (found.seat, 0.4)):
        assert ours.max_von_mises == pytest.approx(hertz_axis(nu)[0], rel=1e-3)
        assert 1e-4 < ours.field.angle[-1] < 3e-4
    assert found.warnings == ()


def test_a_steep_fall_at_the_rim_shears_a_thin_layers_bond_by_its_gradient():
    """Equilibrium of a slice, whose lateral stress is nu / (1 - nu) times the pressure."""
    seat = Seat(1.0, Material(1e9, 0.499), 1e-4)
    angles = math.pi / 2 * np.sin(np.linspace(0, math.pi / 2, 700))
    pressure = np.tanh((math.pi / 2 - angles) / 0.02) ** 2
    bond = joint_stresses(Sphere(1.0, RIGID), seat, angles, pressure).seat.bond
    steepest = 4 / 27**0.5 / 0.02
    assert bond.max_shear == pytest.approx(0.499 / 0.501 * 1e-4 * steepest, rel=1e-3)


def test_samples_too_sparse_for_a_peak_bring_a_warning():
    pressure = np.sqrt(np.maximum(1 - (HEMISPHERE / 0.05) ** 2, 0))
    found = joint_stresses(BALL, replace(CUP, thickness=1e-4), HEMISPHERE, pressure)
    assert codes(found) == ["stress-uncertain"]


def test_the_centre_of_a_sphere_under_a_wide_contact_is_flagged_and_hardly_feels_the_reaction():
    point, spread = (
        ConformalContact(replace(BALL, reaction_angle=angle), CUP, load=2500).solve().sphere
        for angle in (0.0, math.radians(10))
    )
    assert (point.max_von_mises_depth, point.rises_toward_reaction) == (BALL.radius, True)
    assert spread.max_von_mises == pytest.approx(point.max_von_mises, rel=0.01)


def test_a_loaded_rim_has_no_peak_but_a_bond_an_axis_and_a_field():
    seat = Seat(0.0141, Material(1e9, 0.4, 1e12), 0.004, angle=0.5)
    result = ConformalContact(BALL, seat, load=5000).solve()
    for ours in (result.sphere, result.seat):
        assert (ours.max_von_mises, ours.max_von_mises_depth, ours.safety_factor) == (None,) * 3
        assert ours.field.angle[-1] < seat.angle
    assert {"rim-contact", "yield-exceeded"} <= set(codes(result))
    moments = mode_stresses.moments_of(mode_stresses.dry_pressure(result), 0.5, 1500)
    depths = np.linspace(0, 0.004, 200)
    plain = mode_stresses.stresses(seat, moments, depths, np.linspace(0, 0.5, 200))
    assert result.seat.bond.max_shear == pytest.approx(np.abs(plain[3, -1]).max(), rel=1e-3)
    on_axis = mode_stresses.von_mises(plain)[:, 0].max()
    assert result.seat.axis_von_mises == pytest.approx(on_axis, rel=1e-3)


@pytest.mark.parametrize(
    ("share", "stresses", "expected"),
    [(0.8, True, []), (0.5, True, ["yield-exceeded"]), (0.8, False, ["yield-possible"])],
)
def test_yield_is_judged_by_the_stress_where_it_is_known(share, stresses, expected):
    problem = ConformalContact(BALL, Seat(0.0141, STEEL), contact_angle=1e-3, stresses=stresses)
    strength = share * problem.solve().max_pressure
    result = replace(problem, seat=Seat(0.0141, Material(210e9, 0.3, strength))).solve()
    assert codes(result) == expected
    if stresses:
        assert result.seat.safety_factor == pytest.approx(share / hertz_axis(0.3)[0], rel=1e-3)
        assert (result.sphere.safety_factor, result.seat.bond) == (None, None)
    else:
        assert (result.sphere, result.seat, result.stress_error_estimate) == (None,) * 3


def test_a_backing_however_distant_leaves_the_stresses_of_an_unbounded_seat():
    far, unbounded = (
        ConformalContact(BALL, replace(CUP, thickness=thickness), load=100).solve().seat
        for thickness in (1e50, None)
    )
    assert far.max_von_mises == pytest.approx(unbounded.max_von_mises, rel=1e-4)


def test_there_are_no_stresses_when_they_are_off_or_nothing_deforms():
    pressure, rigid = np.cos(HEMISPHERE), (Sphere(0.014, RIGID), Seat(0.0141, RIGID))
    assert joint_stresses(BALL, CUP, HEMISPHERE, pressure, stresses=False) == JointStresses()
    assert joint_stresses(*rigid, HEMISPHERE, pressure) == JointStresses()
    assert joint_stresses(BALL, CUP, HEMISPHERE, 0 * pressure) == JointStresses()


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"angles": HEMISPHERE[::-1]}, "angles"),
        ({"angles": 1.1 * HEMISPHERE}, "angles"),
        ({"pressure": np.ones(200)}, "pressure"),
        ({"pressure": [1.0, 0.0]}, "pressure"),
        ({"pressure": np.full(200, np.nan)}, "pressure"),
        ({"field_points": 1}, "field_points"),
        ({"field_points": 1001}, "field_points"),
    ],
)
def test_bad_samples_are_refused_by_name(changes, field):
    with pytest.raises(InvalidInputError) as raised:
        joint_stresses(
            BALL, CUP, **{"angles": HEMISPHERE, "pressure": np.cos(HEMISPHERE)} | changes
        )
    assert raised.value.field == field
