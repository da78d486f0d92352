"""The stresses under a sliding contact: reference values, and independent checks."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import elliprd

from tests.independent import point_loads
from tests.reference.library import STRESS
from tribohub_solver import (
    RIGID,
    Body,
    ContactStress,
    Friction,
    Grid,
    HertzPressure,
    InvalidInputError,
    LineContact,
    Material,
    PointContact,
    StressTensor,
)
from tribohub_solver.stress.field import StressField
from tribohub_solver.stress.integrals import confocal, sliding_integrals

SHAPES = [1.0, 1 - 1e-12, 1 - 1e-6, 0.9996, 0.9994, 0.5, 3.0, 0.05, 1e-5, None]
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
STEEL = Material(200e9, 0.3, 1.5e9)


def stress_at(points, semi_y, nu=0.3, mu_x=0.3, mu_y=-0.2, semi_x=1.0, p0=1.0):
    """[point, component]. It skips the search for peaks, which would take most of the time."""
    footprint = HertzPressure(semi_x, semi_y, p0).footprint()
    field = StressField(footprint, nu, math.hypot(mu_x, mu_y), math.atan2(mu_y, mu_x))
    return np.transpose(list(field.stress(field.place_of(*np.transpose(points).astype(float)))))


@pytest.mark.parametrize("group", STRESS["tensors"]["groups"], ids=lambda group: group["name"])
def test_the_tensor_is_within_a_billionth_of_the_reference(group):
    contact = HertzPressure(group["ax"], group["ay"], group["p0"])
    for (mu_x, mu_y), cases in itertools.groupby(group["points"], lambda c: (c["mu_x"], c["mu_y"])):
        points, expected = zip(*((case["point"], case["stress"]) for case in cases), strict=True)
        friction = Friction(math.hypot(mu_x, mu_y), math.atan2(mu_y, mu_x))
        result = ContactStress(contact, group["nu"], friction, points).solve()
        found = np.transpose(list(result.stress))
        assert found == pytest.approx(np.array(expected), abs=1e-11 * group["p0"])


def test_esdus_root_and_integrals_are_reproduced():
    root, table = STRESS["example_root"], STRESS["table_18_2"]
    s, _ = confocal(*(np.array([root[name]]) for name in ("x1", "y1", "z1")), root["beta"])
    assert s**2 == pytest.approx(root["s1_squared"], abs=1e-7)
    found = np.ravel(sliding_integrals(np.array([table["s1"] ** 2]), table["beta"])[:2])
    assert found == pytest.approx((table["I1"], table["I2"]), abs=1e-6)


@pytest.mark.parametrize("beta", [1, 0.9, 0.3, 1e-3, 1e-8])
def test_the_integrals_are_scipys_to_fourteen_digits(beta):
    for least in (0, 1e-20, 0.3, 39, 41):
        t = least + np.append(0, np.geomspace(1e-12, 1e24, 50))
        i1, i2, mixed = sliding_integrals(t, beta)
        assert 3 * i1 / elliprd(t, beta**2 + t, 1 + t) == pytest.approx(1, abs=1e-14)
        assert 3 * i2 / elliprd(t, 1 + t, beta**2 + t) == pytest.approx(1, abs=1e-14)
        assert (i1 + (1 - beta**2) * mixed) / i2 == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("semi_y", SHAPES[:-2])
def test_quadrature_of_the_point_loads_gives_the_same_tensor(semi_y):
    random = np.random.default_rng(1)
    points = random.uniform([-1.5, -1.5 * semi_y, 0.2], [1.5, 1.5 * semi_y, 1.5], (6, 3))
    points = np.vstack([points, [[0, 0, 0.5], [-1.4, 0.3 * semi_y, 0], [0, 1.5 * semi_y + 0.2, 0]]])
    forces = point_loads.ellipse_forces(1, semi_y, hertzian=True)
    expected = [point_loads.stress(forces, point, 0.27, 0.3, -0.2) for point in points]
    assert stress_at(points, semi_y, 0.27) == pytest.approx(np.array(expected), abs=1e-11)


@pytest.mark.parametrize("semi_y", SHAPES[:-1])
@pytest.mark.parametrize("distance", [30, 300, 1e5, 1e9])
def test_far_away_the_stresses_keep_their_relative_accuracy(semi_y, distance):
    point = distance * np.array([0.6, -0.5, 0.4])
    forces = point_loads.ellipse_forces(1, semi_y, hertzian=True, count=12)
    expected = point_loads.stress(forces, point, 0.3, 0.3, -0.2)
    assert stress_at([point], semi_y)[0] == pytest.approx(
        expected, abs=1e-6 * np.abs(expected).max()
    )


@pytest.mark.parametrize("semi_y", SHAPES)
def test_every_point_is_in_equilibrium(semi_y):
    minor = min(semi_y or 1, 1)
    size = np.array([1, semi_y or 1, minor])
    points = np.random.default_rng(2).uniform([-1.5, -1.5, 0.1], [1.5, 1.5, 2], (200, 3)) * size
    divergence = 0
    for axis, step in enumerate(1e-5 * minor * np.eye(3)):
        change = stress_at(points + step, semi_y) - stress_at(points - step, semi_y)
        divergence += change[:, MATRIX[axis]] / 2e-5
    assert np.abs(divergence).max() < 2e-5 * (1 if minor < 1e-3 else 1e-3)


@pytest.mark.parametrize("semi_y", SHAPES)
def test_the_surface_carries_the_applied_tractions(semi_y):
    x, y = np.random.default_rng(3).uniform(-1.3, 1.3, (2, 500))
    pressure = np.sqrt(np.maximum(1 - x * x - y * y * bool(semi_y), 0))
    stress = stress_at(np.transpose([x, y * (semi_y or 1), 0 * x]), semi_y)
    assert stress[:, [2, 5, 4]] == pytest.approx(-pressure[:, None] * [1, 0.3, -0.2], abs=1e-11)


@pytest.mark.parametrize("semi_y", [*SHAPES, 1e-8, 1e8])
def test_the_edge_the_axis_and_the_surface_are_finite_and_continuous(semi_y):
    angles = np.append(np.arange(8) * math.pi / 4, [0.3, 2.0]) if semi_y else np.array([0, math.pi])
    minor = min(semi_y or 1, 1)
    for radius in (0, 1e-300, 0.5, 1 - 1e-15, 1, 1 + 1e-15, 2):
        ring = radius * np.transpose([np.cos(angles), (semi_y or 1) * np.sin(angles), 0 * angles])
        surface = stress_at(ring, semi_y)
        for depth in (1e-320, 1e-160, 1e-60, 1e-16):
            assert stress_at(np.add(ring, [0, 0, depth * minor]), semi_y) == pytest.approx(
                surface, abs=3e-7
            )


def test_a_slender_ellipse_tends_to_the_line():
    points = np.random.default_rng(4).uniform([-2, -2, 0], [2, 2, 2], (50, 3))
    assert stress_at(points, 1e7) == pytest.approx(stress_at(points, None), abs=1e-5)


def test_principal_stresses_agree_with_lapack_even_where_they_meet():
    random = np.random.default_rng(5)
    values = random.normal(size=(6000, 3))
    values[1000:, 1] = values[1000:, 0] + 10 ** random.uniform(-18, -3, 5000)
    values[4000:, 2] = values[4000:, 0] + 10 ** random.uniform(-18, -3, 2000)
    values[-1] = 0
    turns = np.linalg.qr(random.normal(size=(6000, 3, 3)))[0]
    turns[::2] = np.eye(3)[random.permuted(np.tile([0, 1, 2], (3000, 1)), axis=1)]
    matrices = turns * values[:, None] @ turns.mT
    found = StressTensor(*matrices[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]].T).principal()
    sizes = np.transpose([found.min, found.middle, found.max])
    axes = np.stack([found.min_direction, found.middle_direction, found.max_direction], axis=-1)
    assert np.abs(sizes - np.linalg.eigvalsh(matrices)).max() < 1e-13
    assert np.abs(matrices @ axes - axes * sizes[:, None]).max() < 1e-13
    assert np.abs(axes.mT @ axes - np.eye(3)).max() < 1e-14


def test_a_grid_holds_the_same_values_as_its_points_with_z_first():
    x, z = np.linspace(-2, 2, 130), np.linspace(0, 1, 70)
    result = ContactStress(HertzPressure(1, 2, 1), 0.3, grid=Grid(x, 0.4, z)).solve()
    expected = stress_at([(i, 0.4, k) for k in z for i in x], 2, mu_x=0, mu_y=0).reshape(70, 130, 6)
    assert np.abs(np.stack(list(result.stress), axis=-1) - expected).max() < 1e-14
    low, middle, high = np.moveaxis(np.linalg.eigvalsh(expected[..., MATRIX]), -1, 0)
    von_mises = np.sqrt(((high - low) ** 2 + (high - middle) ** 2 + (middle - low) ** 2) / 2)
    assert np.abs([result.max_shear - (high - low) / 2, result.von_mises - von_mises]).max() < 1e-13
    assert result.principal.max_direction.shape == (70, 130, 3)


def test_two_turned_bodies_give_the_field_in_the_axes_of_body_a():
    rod, bar = Body(RIGID, radius_x=0.025), Body(STEEL, radius_x=0.075)
    contact = PointContact(rod, bar, 1250, math.radians(40))
    size, point = contact.solve(), [3e-4, -5e-4, 2e-4]
    result = ContactStress(
        contact, friction=Friction(0.5, math.atan2(-4, 3)), points=[point]
    ).solve()
    x, y, force = point_loads.ellipse_forces(size.semi_major, size.semi_minor, hertzian=True)
    turned = (x + 1j * y) * np.exp(1j * size.major_axis_angle)
    expected = point_loads.stress((turned.real, turned.imag, force), point, 0.3, 0.3, -0.4)
    assert np.ravel(list(result.stress)) / size.max_pressure == pytest.approx(expected, abs=1e-10)
    assert result.body == "body_b"


def test_sliding_can_yield_either_body_where_the_load_alone_does_not():
    contact = LineContact(Body(STEEL, 0.01), Body(Material(100e9, 0.3, 7e8)), 3e3, 0.02)
    assert ContactStress(contact).solve().warnings == ()
    result = ContactStress(contact, friction=Friction(0.7)).solve()
    assert [w.code for w in result.warnings] == ["yield-exceeded"]
    assert "body_b" in result.warnings[0].message
    assert result.safety_factor == pytest.approx(1.5e9 / result.peaks.von_mises.value)


def test_much_friction_between_unlike_materials_brings_a_warning():
    contact = PointContact(Body(RIGID, 0.01), Body(STEEL), 1)
    for mu, codes in ((0.2, []), (1.0, ["unlike-materials"])):
        warnings = ContactStress(contact, friction=Friction(mu)).solve().warnings
        assert [warning.code for warning in warnings] == codes


def test_millimetres_that_were_read_as_metres_bring_a_warning():
    result = ContactStress(HertzPressure(1e-3, 1e-3, 1e9), 0.3, points=[[0, 0, 0.5]]).solve()
    assert [warning.code for warning in result.warnings] == ["check-units"]


@pytest.mark.parametrize(
    ("options", "field", "reason"),
    [
        ({"poisson_ratio": None}, "poisson_ratio", "give the body's"),
        ({"points": [[0, 0, 1], [0, 0, -1e-3]]}, "points", "Point 2 has z = -1 mm"),
        ({"points": [[0, 0]]}, "points", r"\[x, y, z\]"),
        ({"points": [[0, 0, math.nan]]}, "points", "finite"),
        ({"points": [[1e20, 0, 0]]}, "points", "units"),
        ({"points": [], "grid": Grid()}, "grid", "not both"),
        ({"grid": Grid(*[np.ones(400)] * 3)}, "grid", "64,000,000 points.*limit.* 4 GB"),
        ({"body": "body_a"}, "body", "Leave it out"),
        ({"contact": PointContact(Body(STEEL, 1), Body(RIGID), 1)}, "poisson_ratio", "materials"),
    ],
)
def test_bad_input_is_refused_with_the_reason(options, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        ContactStress(**{"contact": HertzPressure(1, 1, 1), "poisson_ratio": 0.3} | options)
    assert raised.value.field == field
