import math

import numpy as np
import pytest
from scipy import optimize

from tests.independent import point_loads
from tests.profiles import axes, codes, contact
from tribohub_solver import RIGID, Body, Material, PointContact, ProfileBody, Window
from tribohub_solver.profile.subsurface import peak_von_mises
from tribohub_solver.progress import silent


def von_mises(stress):
    xx, yy, zz, xy, yz, zx = stress
    normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
    return math.sqrt(normal / 2 + 3 * (xy**2 + yz**2 + zx**2))


@pytest.mark.parametrize("radius_y", [0.01, 0.2, 1e-3])
def test_each_body_has_hertzs_peak_and_depth_for_its_own_poisson_ratio(radius_y):
    a, b = Material(200e9, 0.3, 2e9), Material(300e9, 0.45)
    exact = PointContact(Body(a, radius_x=0.01, radius_y=radius_y), Body(b), 100).solve()
    result = contact(
        body_a=ProfileBody(radius_x=0.01, radius_y=radius_y),
        material_a=a,
        material_b=b,
        window=Window(points_x=129, points_y=129),
        load=100,
        stresses=True,
    ).solve()
    for found, hertz in ((result.body_a, exact.body_a), (result.body_b, exact.body_b)):
        assert found.max_von_mises == pytest.approx(hertz.max_von_mises, rel=1e-3)
        assert found.max_von_mises_depth == pytest.approx(hertz.max_von_mises_depth, rel=1e-2)
    assert result.body_a.safety_factor == pytest.approx(exact.body_a.safety_factor, rel=1e-3)
    assert result.body_b.safety_factor is None


@pytest.mark.parametrize("seed", range(3))
def test_the_peak_under_random_pressures_is_that_of_boussinesqs_point_loads(seed):
    x, y, spacings = axes(5, 4, 5.0, 6.0)
    pressure = np.random.default_rng(seed).uniform(0, 1, (4, 5)) ** 3
    points, weights = np.polynomial.legendre.leggauss(20)
    forces = (
        (x[:, None] + points * spacings[0] / 2).reshape(1, -1),
        (y + points * spacings[1] / 2).reshape(-1, 1),
        np.kron(pressure, np.outer(weights, weights)) * math.prod(spacings) / 4,
    )

    def highest_under(at_x, at_y):
        def falling(z):
            return -von_mises(point_loads.stress(forces, (at_x, at_y, z), 0.25))

        found = optimize.minimize_scalar(falling, bounds=(0.2, 2), options={"xatol": 1e-3})
        return -found.fun, at_x, at_y, found.x

    value, *place = max(highest_under(at_x, at_y) for at_x in x for at_y in y[:, 0])
    peak = peak_von_mises(pressure, x, y[:, 0], spacings, 0.25, silent)
    assert peak.value == pytest.approx(value, rel=1e-4)
    assert [peak.x, peak.y, peak.z] == pytest.approx(place, abs=5e-3)


@pytest.mark.parametrize(("small", "place"), [(0.97, 0.0), (1.03, 1.6)])
def test_of_a_deep_peak_and_a_shallow_one_the_higher_is_found(small, place):
    x, y, spacings = axes(441, 241, 4.41, 2.41)
    pressure = np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    pressure += small * np.sqrt(np.maximum(1 - ((x - 1.6) ** 2 + y**2) / 0.1**2, 0))
    peak = peak_von_mises(pressure, x, y[:, 0], spacings, 0.5, silent)
    assert peak.x == pytest.approx(place, abs=0.03)


def test_with_no_poisson_ratio_a_line_contact_peaks_on_the_surface():
    x, y, spacings = axes(45, 300, 2.25, 600)
    pressure = np.sqrt(np.maximum(1 - x**2, 0)) * np.sqrt(1 - (y / 300) ** 2)
    peak = peak_von_mises(pressure, x, y[:, 0], spacings, 0.0, silent)
    # In plane strain the stresses there are p, p and 2 nu p.
    assert (peak.value, peak.z) == pytest.approx((1, 0), abs=5e-3)


def test_yield_is_judged_by_the_stress_if_it_is_asked_for_and_else_by_the_pressure():
    def solved(strength, stresses):
        material, window = Material(200e9, 0.3, strength), Window(points_x=48, points_y=48)
        inputs = {"material_a": RIGID, "material_b": material, "stresses": stresses}
        return contact(body_a=ProfileBody(0.01), load=100, window=window, **inputs).solve()

    # The pressure is 2.1 GPa, and the von Mises stress 0.62 of it.
    assert codes(solved(1.5e9, False)) == {"yield-possible"}
    assert codes(solved(1.5e9, True)) == set()
    assert codes(solved(1.2e9, True)) == {"yield-exceeded"}
    assert solved(1.2e9, True).body_a is None
