"""A sphere pressed once on a half-space, from no friction to no slip."""

import math

import numpy as np
import pytest

from tests.reference.library import FRICTION
from tribohub_solver import (
    RIGID,
    FrictionalIndentation,
    HalfSpace,
    InvalidInputError,
    Material,
    Sphere,
)
from tribohub_solver.friction import monotonic, rings

RADIUS, LOAD, MODULUS = 0.01, 10.0, 7e10


def problem(mu, nu=0.3, **options):
    bodies = Sphere(RADIUS, RIGID), HalfSpace(Material(MODULUS * (1 - nu * nu), nu))
    return FrictionalIndentation(
        *bodies, "no-slip" if mu == "inf" else mu, **options or {"load": LOAD}
    )


def ratios(result):
    """Over Hertz's values at the same contact radius, as the reference has them."""
    a, profile = result.contact_radius, result.profile
    p0, at = 2 * MODULUS * a / (math.pi * RADIUS), a * np.array(FRICTION["r_over_a"])
    return {
        "load_ratio": result.load * 3 * RADIUS / (4 * MODULUS * a**3),
        "approach_ratio": result.approach * RADIUS / a**2,
        "peak_pressure_ratio": result.max_pressure / p0,
        "peak_shear_ratio": result.max_shear / p0,
        "stick_radius_ratio": result.stick_radius / a,
        "p": np.interp(at, profile.radius, profile.pressure) / p0,
        "q": np.interp(at, profile.radius, profile.shear) / p0,
    }


@pytest.mark.parametrize(
    "case",
    FRICTION["converged"]["cases"] + FRICTION["no_slip"]["cases"],
    ids=lambda case: f"nu {case['nu']}, mu {case['mu']}",
)
def test_the_converged_and_the_exact_no_slip_solutions_are_met(case):
    result = problem(case["mu"], case["nu"]).solve()
    assert (result.error_estimate <= 1e-4, result.warnings) == (True, ())
    for name, value in ratios(result).items():
        if name in case:
            assert value == pytest.approx(case[name], abs=1e-4 if name in "pq" else 1e-5), name


@pytest.mark.parametrize("case", FRICTION["thesis"]["cases"], ids=lambda case: case["mu"])
def test_the_thesiss_tables_are_off_by_as_much_as_the_docs_say(case):
    found = ratios(problem(case["mu"]).solve())
    for name, sign in (("p", 1), ("q", -1)):
        off = np.abs(sign * np.array(case[name]) - found[name])
        assert (off <= np.repeat(case[f"{name}_slack"], [9, 1])).all()
    assert 1.03 < case["p"][0] / found["p"][0] < 1.09
    assert 1.59 < case["p"][-1] / found["p"][-1] < 2.14


def test_the_influence_of_a_disk_is_that_of_the_point_loads_over_it():
    disks = FRICTION["disks"]
    found = vars(rings.of_disks(np.array(disks["r"]), np.ones(1))).values()
    names = ("U1_over_K2", "U2_over_K1", "U3_over_K1", "U4_over_K2")
    for values, name, sign in zip(found, names, (1, -1, -1, 1), strict=True):
        assert sign * math.pi * values[:, 0] == pytest.approx(disks[name], abs=1e-10)


def test_with_little_mismatch_the_stick_radius_is_spences_uncoupled_one():
    goodman, nu = FRICTION["goodman"], 0.4999
    scale = (1 - 2 * nu) / (2 - 2 * nu) / goodman["beta"]
    found = [ratios(problem(mu * scale, nu).solve())["stick_radius_ratio"] for mu in goodman["mu"]]
    assert found == pytest.approx(goodman["stick_radius_ratio"], abs=1e-5)


def test_like_materials_and_no_friction_both_give_hertz():
    steel = Material(2e11, 0.3)
    alike = FrictionalIndentation(Sphere(RADIUS, steel), HalfSpace(steel), 0.3, LOAD).solve()
    smooth = problem(0).solve()
    for result, modulus in ((alike, 1e11 / 0.91), (smooth, MODULUS)):
        a = math.cbrt(0.75 * LOAD * RADIUS / modulus)
        expected = [a, a * a / RADIUS, 1.5 * LOAD / (math.pi * a * a)]
        assert [result.contact_radius, result.approach, result.max_pressure] == pytest.approx(
            expected, rel=1e-12, abs=0
        )
        assert [*vars(result.hertz).values()] == pytest.approx(expected, rel=1e-12, abs=0)
        assert (result.max_shear, result.dissipated_energy, result.warnings) == (0, 0, ())
    assert (alike.stick_radius, smooth.stick_radius) == (alike.contact_radius, 0)


def test_the_slightest_friction_moves_the_surface_as_none_does():
    """At the edge it moves as under a point load: by -(1 - 2 nu)(1 + nu) p0 a / (3 E)."""
    slight, none = problem(1e-12).solve(), problem(0).solve()
    edge = -0.4 * 1.3 * none.max_pressure * none.contact_radius / (3 * 0.91 * MODULUS)
    assert none.profile.radial_displacement[-1] == pytest.approx(edge, rel=1e-12, abs=0)
    for name in ("radial_displacement", "slip"):
        found = np.interp(none.profile.radius, slight.profile.radius, getattr(slight.profile, name))
        assert found == pytest.approx(getattr(none.profile, name), abs=-1e-4 * edge)
    assert [warning.code for warning in slight.warnings] == ["narrow-peak"]


@pytest.mark.parametrize(("nu", "mu"), [(0.3, 0.022), (0.0, 0.04)])
def test_a_stick_zone_too_small_for_the_usual_mesh_matches_a_direct_solve(nu, mu, monkeypatch):
    interpolated = ratios(problem(mu, nu).solve())
    monkeypatch.setattr(monotonic, "_LEAST_FRICTION", 0.0)
    direct = ratios(problem(mu, nu, load=LOAD, tolerance=1e-5).solve())
    for name, value in direct.items():
        assert interpolated[name] == pytest.approx(value, abs=3e-5), name
    assert interpolated["stick_radius_ratio"] == pytest.approx(
        direct["stick_radius_ratio"], rel=0.01
    )


def test_exchanging_the_materials_only_reverses_what_points_along_the_radius():
    hard, soft = Material(4e11, 0.22), Material(7e10, 0.33)
    one, other = (
        FrictionalIndentation(Sphere(RADIUS, a), HalfSpace(b), 0.1, LOAD).solve()
        for a, b in ((hard, soft), (soft, hard))
    )
    assert one.dundurs_beta == -other.dundurs_beta > 0
    for values, others, sign in zip(
        vars(one.profile).values(), vars(other.profile).values(), (1, 1, -1, -1, -1), strict=True
    ):
        assert (values == sign * others).all()


@pytest.mark.parametrize("seed", range(25))
def test_any_contact_obeys_coulomb_carries_its_load_and_bounds_its_error(seed):
    random = np.random.default_rng(seed)
    mu, nu = 10 ** random.uniform(-2.3, 1), random.uniform(0, 0.49)
    result = problem(mu, nu).solve()
    r, p, q, u, _ = vars(result.profile).values()
    slack = 2e-4 * max(mu, 1) * result.max_pressure
    stuck = r < result.stick_radius
    assert (np.abs(q) <= mu * p + slack).all()
    assert q[~stuck][1:] == pytest.approx(mu * p[~stuck][1:], abs=slack)
    # A stuck point keeps the displacement that it had, which self-similarity makes a parabola.
    parabola = r[stuck] ** 2 * (u[stuck] @ r[stuck] ** 2) / max((r[stuck] ** 4).sum(), 1e-300)
    assert u[stuck] == pytest.approx(parabola, abs=1e-4 * result.approach)
    assert np.trapezoid(2 * math.pi * r * p, r) == pytest.approx(LOAD, rel=5e-4)
    finer = ratios(problem(mu, nu, load=LOAD, tolerance=1e-5).solve())
    for name, value in ratios(result).items():
        assert value == pytest.approx(finer[name], abs=result.error_estimate), name
    assert result.error_estimate <= 1e-4


def test_a_heavy_load_brings_warnings():
    soft = HalfSpace(Material(1e9, 0.4, 2e7))
    warnings = FrictionalIndentation(Sphere(RADIUS, RIGID), soft, 0.2, 3e3).solve().warnings
    assert {w.code for w in warnings} == {"large-contact", "large-strain", "yield-exceeded"}


@pytest.mark.parametrize(
    ("mu", "options", "field", "reason"),
    [
        (-0.1, {}, "friction_coefficient", "negative"),
        ("sticky", {}, "friction_coefficient", "number"),
        (0.1, {"load": 1, "load_history": [1]}, "load_history", "exactly one"),
        (0.1, {"load_history": []}, "load_history", "1 to 1000"),
        (0.1, {"load_history": [0, 0]}, "load_history", "above zero"),
        (0.1, {"load_history": [5, -1]}, "load_history", "-1 N as item 2"),
        (0.1, {"load": 1, "tolerance": 1e-7}, "tolerance", "between 1e-05"),
        (0.1, {"load_history": [1], "tolerance": 1e-5}, "tolerance", "between 0.0005"),
    ],
)
def test_bad_input_is_refused_with_the_reason(mu, options, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        problem(mu, **options)
    assert raised.value.field == field
