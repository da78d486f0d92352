"""What must hold for any squeeze film, over seeded joints far from the thesis's."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import simpson

from tests.random_joints import largest_error, squeeze_film
from tests.reference import SQUEEZE, squeeze_problem


@pytest.mark.parametrize("seed", range(3000, 3040))
def test_the_error_estimate_is_met_and_bounds_the_error(seed):
    truth = squeeze_film(seed, tolerance=2e-4).solve()
    for tolerance in (5e-2, 5e-3, 2e-3):
        problem = squeeze_film(seed, tolerance=tolerance)
        result = problem.solve()
        error = largest_error(problem, result.history, truth.history)
        assert error <= result.error_estimate <= tolerance


@pytest.mark.parametrize("seed", range(20, 40))
def test_the_lubricant_that_leaves_is_what_the_film_loses(seed):
    duration = squeeze_film(seed).duration
    problem = squeeze_film(seed, output_times=np.linspace(0, duration, 201))
    result = problem.solve()
    history, profiles = result.history, result.profiles
    volumes = [
        2 * math.pi * problem.sphere.radius**2 * simpson(film * np.sin(angle), x=angle)
        for angle, film in zip(profiles.angle, profiles.film, strict=True)
    ]
    left = simpson(history.outflow, x=history.time)
    assert volumes[0] - volumes[-1] == pytest.approx(left, abs=2e-3 * max(volumes[0], left))


@pytest.mark.parametrize("seed", range(20, 40))
def test_the_profiles_agree_with_the_history(seed):
    problem = squeeze_film(seed)
    result = problem.solve()
    history, profiles = result.history, result.profiles
    weighted = profiles.pressure * np.sin(2 * profiles.angle)
    loads = math.pi * problem.sphere.radius**2 * simpson(weighted, x=profiles.angle)
    assert loads == pytest.approx(history.load, rel=5e-3)
    assert profiles.film[:, 0] == pytest.approx(history.pole_film, rel=1e-9)
    assert (profiles.film.min(axis=1) >= history.min_film).all()
    assert (profiles.pressure.max(axis=1) <= history.max_pressure).all()
    assert (history.min_film > 0).all()


def test_twice_the_viscosity_at_half_the_velocity_gives_the_same_film():
    problem = squeeze_problem(SQUEEZE[2])
    slower = replace(
        problem,
        lubricant=replace(problem.lubricant, viscosity=0.02),
        velocity=problem.velocity / 2,
        output_times=[2 * time for time in problem.output_times],
    )
    fast, slow = problem.solve().history, slower.solve().history
    assert slow.load == pytest.approx(fast.load, rel=1e-6)
    assert slow.min_film == pytest.approx(fast.min_film, rel=1e-6)


def test_output_times_a_rounding_apart_do_not_disturb_the_run():
    case = SQUEEZE[2]
    *_, middle, end = squeeze_problem(case).output_times
    times = [0, 1e-18, 1e-12, middle, middle + 1e-17, middle + 1e-11, middle + 1e-9, end]
    history = squeeze_problem(case, output_times=times).solve().history
    *_, before, last = case["converged"]["load"]
    assert history.time.tolist() == times
    assert history.load[3:] == pytest.approx([before] * 4 + [last], rel=5e-3)


def test_progress_rises_and_an_exception_from_it_stops_the_solve():
    seen = []

    def stop_half_way(fraction, message):
        seen.append(fraction)
        assert "Simulated" in message
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        squeeze_problem(SQUEEZE[0]).solve(stop_half_way)
    assert len(seen) > 5
    assert seen == sorted(seen)


def test_a_tolerance_that_is_not_met_is_said(monkeypatch):
    monkeypatch.setattr("tribohub_solver.squeeze.meshing._MOST_CELLS", 40)
    result = squeeze_problem(SQUEEZE[3], tolerance=1e-3).solve()
    assert result.error_estimate > 1e-3
    assert "tolerance-not-met" in [warning.code for warning in result.warnings]
