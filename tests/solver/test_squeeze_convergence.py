"""The orders of the squeeze film's scheme, on grids and steps that are held fixed."""

import numpy as np
import pytest

from tests.independent import modes
from tests.random_joints import joint as random_joint
from tests.reference import LUBRICANTS, SQUEEZE, joint
from tribohub_solver import TimeTable
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.film import Film, Joint
from tribohub_solver.squeeze.influence import Influence
from tribohub_solver.squeeze.mesh import Mesh
from tribohub_solver.squeeze.start import first_state
from tribohub_solver.squeeze.stepper import Past, take_step

CASE = SQUEEZE[0]
START, LOAD = CASE["initial_eccentricity"], CASE["converged"]["load"][-1]
END = (CASE["eccentricity"][-1] - START) / CASE["velocity"]
BY_VELOCITY, BY_LOAD = Drive(CASE["velocity"], False, START), Drive(LOAD / 2, True, START)
# The load falls until an annulus cavitates, which then refills.
FALLING = Drive(TimeTable([0, END], [LOAD, 0.0]), True, 9e-5)


def stepped(drive, state, past, times):
    states = []
    for time in times:
        state, _ = take_step(state, past, time, drive, 1e-14)
        past = past.after(state)
        states.append(state)
    return states


def run(drive, cells, steps):
    sphere, seat = joint(CASE)
    mesh = Mesh(np.linspace(0, 1, cells + 1), seat.angle, Influence(sphere, seat, 300))
    film = Film(mesh, Joint(sphere.radius, seat.radius - sphere.radius, LUBRICANTS["oil"], -1e5))
    start = first_state(film, drive, 1e-14)
    times = np.linspace(0, END, steps + 1)[1:]
    return stepped(drive, start, Past.along_tangent(start, END / steps), times)


def orders(errors):
    return np.log2(np.divide(errors[:-1], errors[1:]))


def test_the_error_falls_as_the_square_of_the_cell_size():
    states = [run(BY_VELOCITY, n, 200)[-1] for n in (8, 16, 32)]
    errors = [state.film.load(state.pressure)[0] - LOAD for state in states]
    assert orders(errors) == pytest.approx(2, abs=0.15)


def test_under_a_load_the_error_falls_as_the_square_of_the_cell_size():
    eccentricities = [run(BY_LOAD, n, 200)[-1].fields[0, -2] for n in (16, 32, 64, 128)]
    assert orders(np.diff(eccentricities)) == pytest.approx(2, abs=0.15)


def test_through_cavitation_the_error_falls_as_the_square_of_the_cell_size():
    states = [run(FALLING, n, 400)[-1] for n in (16, 32, 64, 128)]
    assert all(state.cavity.any() for state in states)
    volumes = [state.film.volume(state.lubricant)[0] for state in states]
    assert orders(np.diff(volumes)).mean() == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("drive", [BY_VELOCITY, BY_LOAD], ids=["velocity", "load"])
def test_the_error_falls_as_the_fourth_power_of_the_step(drive):
    fine = run(drive, 16, 2048)[::-1]
    errors = []
    for stride in (32, 16, 8):
        known = fine[1024::stride][:5]
        past = Past([state.time for state in known], np.array([state.fields for state in known]))
        times = [state.time for state in fine[:1024:stride]][::-1]
        last = stepped(drive, known[0], past, times)[-1]
        errors.append(np.abs(last.pressure - fine[0].pressure).max())
    assert orders(errors) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("seed", range(10))
def test_the_influence_of_rings_is_the_plain_sum_over_modes(seed):
    sphere, seat = random_joint(np.random.default_rng(seed))
    angles = seat.angle * np.array([0.1, 0.3, 0.6, 1.0])
    table = modes.legendre(20_001, angles)
    caps = (np.vstack([table[:1], table[:-2]]) - table[1:]) / np.arange(1, 40_000, 2)[:, None]
    plain = modes.opening(sphere, seat, caps, caps)
    assert Influence(sphere, seat, 2000).between(angles) == pytest.approx(plain, rel=1e-4, abs=0)
