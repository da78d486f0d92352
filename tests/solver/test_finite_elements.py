"""The solver against finite elements, and those against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.cups import METAL, POLYETHYLENE, RADIUS, SHELLS, contact, joint
from tests.independent.finite_elements import solve, solve_on_mesh
from tribohub_solver import RIGID, ConformalContact, Material


def errors(sphere, seat, exact, cells):
    found = solve_on_mesh(sphere, seat, exact.load, cells, exact.contact_angle, free_rim=False)
    return np.abs(
        [found[name] / getattr(exact, name) - 1 for name in ("approach", "pole_pressure")]
    )


@pytest.mark.parametrize("name", SHELLS)
def test_finite_elements_confirm_the_complete_shell_to_half_a_per_cent(name):
    sphere, seat, angle = SHELLS[name]
    ours = contact(sphere, seat, angle)
    theirs = solve(sphere, seat, ours.load, 32, free_rim=False)
    for quantity in ("approach", "pole_pressure", "contact_angle"):
        assert theirs[quantity] == pytest.approx(getattr(ours, quantity), rel=5e-3, abs=0)
    inner = ours.profile.angle < 0.95 * ours.contact_angle
    pressure = np.interp(ours.profile.angle, theirs["angle"], theirs["pressure"])
    assert pressure[inner] == pytest.approx(ours.profile.pressure[inner], rel=5e-3)


def test_finite_elements_confirm_a_reaction_spread_over_a_cap():
    pointed, seat = joint(POLYETHYLENE, RIGID, None)
    sphere = replace(pointed, reaction_angle=1.2)
    ours = contact(sphere, seat, 60)
    assert errors(sphere, seat, ours, 32).max() < 2e-3
    assert errors(pointed, seat, ours, 32).max() > 2e-2


def test_finite_elements_confirm_a_contact_that_presses_on_the_rim():
    sphere, seat = joint(METAL, POLYETHYLENE, 0.5, seat_angle=40)
    ours = ConformalContact(sphere, seat, load=200, stresses=False).solve()
    assert ours.rim_contact
    assert errors(sphere, seat, ours, 24).max() < 5e-3


@pytest.mark.parametrize("name", ["Metal in a metal layer, 45°", "Metal in polyethylene, 60°"])
def test_finite_elements_converge_at_second_order(name):
    sphere, seat, angle = SHELLS[name]
    exact = contact(sphere, seat, angle, tolerance=1e-6)
    coarse, fine = (errors(sphere, seat, exact, cells) for cells in (12, 24))
    assert (fine < coarse).all()
    assert math.log2(coarse.max() / fine.max()) > 1.8


@pytest.mark.parametrize("poisson_ratio", [0.4, 0.45, 0.49, 0.499])
@pytest.mark.parametrize("thickness", [0.2, None])
def test_a_coarse_mesh_does_not_lock(poisson_ratio, thickness):
    sphere, seat = joint(RIGID, Material(1e9, poisson_ratio), thickness)
    approach, _ = errors(sphere, seat, contact(sphere, seat, 45), 8)
    assert approach < 2e-3


def test_an_incompressible_cup_with_no_clearance_has_the_field_of_a_point_load():
    """At a Poisson's ratio of 1/2, Boussinesq's stress is purely radial and goes as cos(angle).

    It leaves the face free, and moves a hemisphere about the load as a rigid sphere would.
    """
    rubber, load = Material(3e6, 0.49999), 10.0
    sphere, seat = joint(RIGID, rubber, None, clearance=0)
    cup = solve(sphere, seat, load, 32, free_rim=True)
    highest = 3 * load / (2 * math.pi * RADIUS**2)
    assert cup["approach"] == pytest.approx(load / (2 * math.pi * 1e6 * RADIUS), rel=1e-3)
    assert cup["pressure"] / highest == pytest.approx(np.cos(cup["angle"]), abs=2e-3)


def test_a_shallow_cup_in_a_flat_face_tends_to_a_half_space():
    sphere, seat = joint(RIGID, POLYETHYLENE, None, seat_angle=10, clearance=0)
    punch = POLYETHYLENE.plane_compliance / (2 * RADIUS * math.sin(seat.angle))
    coarse, fine = (solve(sphere, seat, 1.0, n, free_rim=True)["approach"] for n in (12, 24))
    # The loaded rim is singular, so the error is of first order.
    assert 2 * fine - coarse == pytest.approx(punch, rel=0.02)
