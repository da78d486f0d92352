"""The film as its load falls or reverses."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, quad, trapezoid
from scipy.optimize import brentq

from tests.hips import codes, metal_hip, soft_hip
from tests.independent import cavitating_film, method_of_lines
from tests.random_joints import duty
from tribohub_solver import (
    RIGID,
    ConstantViscosity,
    NoSolutionError,
    Seat,
    Sphere,
    SqueezeFilm,
    TimeTable,
)

SUCTION = 1e5 * math.pi * 0.014**2


def test_the_film_is_that_of_a_quadratic_programme_on_a_fixed_grid():
    problem = soft_hip(output_times=[0.2, 0.35, 0.4, 0.5, 0.6, 0.8, 1])
    edges = method_of_lines.toward_rim(problem.seat.angle, 80)
    coarse, fine = (cavitating_film.solve(problem, edges, steps) for steps in (1000, 2000))
    result = problem.solve()
    assert 0.3 < result.cavitation_time < 0.4
    for name in fine:
        expected = 2 * fine[name] - coarse[name]
        slack = {"max_pressure": 5e-3, "cavity_volume": 0.02}.get(name, 0) * expected.max()
        assert getattr(result.history, name) == pytest.approx(expected, rel=5e-3, abs=slack)


def test_a_rigid_film_that_is_pulled_ruptures_where_reynolds_condition_says():
    radius, clearance, viscosity, speed, start = 0.014, 3e-5, 0.01, 2e-4, 2e-5

    def slope(angle, edge):
        # What flows in through a circle fills the gap between it and the cavity.
        film = clearance - start * math.cos(angle)
        inflow = speed * (math.sin(angle) ** 2 - math.sin(edge) ** 2) / math.sin(angle)
        return 6 * viscosity * radius**2 * inflow / film**3

    edge = brentq(lambda a: quad(slope, a, math.pi / 2, (a,))[0] - 1e5, 1e-3, 1.5)
    suction = quad(lambda a: slope(a, edge) * math.sin(a) ** 2, edge, math.pi / 2)[0]
    bodies = Sphere(radius, RIGID), Seat(radius + clearance, RIGID)
    inputs = {"velocity": -speed, "initial_eccentricity": start, "duration": 1e-3}
    history = SqueezeFilm(*bodies, ConstantViscosity(viscosity), **inputs).solve().history
    assert history.load[0] == pytest.approx(-math.pi * radius**2 * suction, rel=5e-3)
    inflow = math.pi * radius**2 * speed * math.cos(edge) ** 2
    assert history.outflow[0] == pytest.approx(-inflow, rel=5e-3)


@pytest.mark.parametrize("problem", [soft_hip(cycles=2), *map(duty, (1, 2, 15, 39, 41, 45))])
def test_the_lubricant_is_conserved_and_its_pressure_stays_above_cavitation(problem):
    result = problem.solve()
    history, profiles = result.history, result.profiles
    assert history.cavity_volume.max() > 0 or result.cavitation_time is not None
    assert min(profiles.pressure.min(), history.pole_pressure.min()) >= -1e5
    assert "tolerance-not-met" not in codes(result)

    left = cumulative_trapezoid(history.outflow, history.time, initial=0)
    volume = history.lubricant_volume
    assert volume[0] - volume == pytest.approx(left, abs=3e-3 * np.ptp(volume))
    ring = 2 * math.pi * problem.sphere.radius**2 * np.sin(profiles.angle)
    held = trapezoid(profiles.film * profiles.filled * ring, profiles.angle)
    assert held == pytest.approx(np.interp(profiles.time, history.time, volume), rel=5e-3)


def test_lubricant_returns_from_the_rim_only_under_suction():
    drawn, slack = (soft_hip(cavitation_pressure=p).solve() for p in (-1e5, 0))
    for result, returns in ((drawn, True), (slack, False)):
        volume = result.history.lubricant_volume
        assert (volume[-1] > 1.05 * volume.min()) == returns
    assert slack.profiles.pressure.min() == 0
    assert slack.history.cavity_volume[-1] > 2 * drawn.history.cavity_volume[-1]


@pytest.mark.parametrize("lowest", [-1e5, 0])
def test_a_load_that_reverses_beyond_suction_pulls_the_joint_apart(lowest):
    table = TimeTable([0, 0.1, 0.2], [400, 400, -400])
    result = soft_hip(load=table, cavitation_pressure=lowest, tolerance=0.02).solve()
    assert result.stop_reason == "pulled-apart"
    assert "pulled-apart" in codes(result)
    assert result.history.time[-1] == result.stop_time
    assert result.history.load[-1] == pytest.approx(0.98 * SUCTION * lowest / 1e5, abs=1e-3)


def test_a_pull_within_suction_draws_the_sphere_out_until_there_is_no_film():
    result = metal_hip(load=-SUCTION / 2, duration=100).solve()
    assert result.stop_reason == "pulled-apart"
    assert result.stop_eccentricity < -0.05 * 0.014
    assert result.stop_time < 100


def test_a_first_load_beyond_suction_is_refused_with_that_force():
    with pytest.raises(NoSolutionError, match=f"pulled apart.*{SUCTION:.3g} N"):
        metal_hip(load=-100, duration=1).solve()


@pytest.mark.parametrize("seed", [*range(200, 240, 4), 1, 9, 10, 14, 18, 22, 25, 33, 42, 45])
def test_the_error_estimate_is_met_and_bounds_the_films_error(seed):
    problem = duty(seed, stresses=False)
    end = problem.duration or problem.load.time[-1] * (problem.cycles or 1)
    problem = replace(problem, output_times=np.linspace(0, end, 14)[1:])
    result, truth = problem.solve(), replace(problem, tolerance=1e-3).solve()
    assert result.error_estimate <= 5e-3
    close = {"rel": result.error_estimate, "abs": 0}
    assert result.min_film == pytest.approx(truth.min_film, **close)
    for name in ("min_film", "pole_film"):
        assert getattr(result.history, name) == pytest.approx(getattr(truth.history, name), **close)
