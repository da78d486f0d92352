"""The squeeze film between stiff bodies, where Reynolds's equation is a plain integral."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tribohub_solver import (
    RIGID,
    Barus,
    Cameron,
    ConstantViscosity,
    Cross,
    Material,
    NoSolutionError,
    NotConvergedError,
    PowerLaw,
    Roelands,
    Seat,
    Sphere,
    SqueezeFilm,
)
from tribohub_solver.squeeze.stepper import take_step

RADIUS, CLEARANCE, VELOCITY = 0.03, 1e-4, 0.01


def roelands(pressure, _):
    log_ratio = math.log(0.02) + 9.67
    index = 2e-8 / (5.1e-9 * log_ratio)
    return 0.02 * math.exp(log_ratio * ((1 + 5.1e-9 * pressure) ** index - 1))


LAWS = {
    ConstantViscosity(0.02): lambda p, rate: 0.02,
    Barus(0.02, 2e-8): lambda p, rate: 0.02 * math.exp(2e-8 * p),
    Cameron(0.02, 1.5e-9): lambda p, rate: 0.02 * (1 + 1.5e-9 * p) ** 16,
    Roelands(0.02, 2e-8): roelands,
    PowerLaw(0.001, 8.541, -0.795): lambda p, rate: 0.001 + 8.541 * rate**-0.795,
    Cross(0.002, 2.0, 0.01, 0.7): lambda p, rate: 0.002 + 1.998 / (1 + (0.01 * rate) ** 0.7),
}


def film_between(material, lubricant, angle=math.pi / 2, **options):
    sphere, seat = Sphere(RADIUS, material), Seat(RADIUS + CLEARANCE, material, angle=angle)
    return SqueezeFilm(sphere, seat, lubricant, **{"velocity": VELOCITY} | options)


def rigid_film(viscosity, eccentricity, rim):
    """The pole's pressure and the load, integrated inward from the rim."""

    def slopes(angle, state):
        film = CLEARANCE - eccentricity * math.cos(angle)
        rate = 1.5 * (RADIUS + film) * VELOCITY * math.sin(angle) / film**2
        gradient = 4 * RADIUS * viscosity(state[0], rate) * rate / film
        return -gradient, -math.pi * RADIUS**2 * state[0] * math.sin(2 * angle)

    return solve_ivp(slopes, (rim, 1e-9), (0, 0), rtol=1e-9, atol=1e-9).y[:, -1]


@pytest.mark.parametrize("lubricant", LAWS, ids=lambda lubricant: type(lubricant).__name__)
@pytest.mark.parametrize(("material", "rim"), [(RIGID, 1.9), (Material(1e17, 0.3), 0.8)])
def test_stiff_bodies_follow_the_rigid_film(lubricant, material, rim):
    times = [0, 4e-3, 8.5e-3]
    problem = film_between(material, lubricant, rim, duration=8.5e-3, output_times=times)
    result = problem.solve()
    history, close = result.history, {"rel": result.error_estimate, "abs": 0}
    pressures, loads = np.array([rigid_film(LAWS[lubricant], VELOCITY * t, rim) for t in times]).T
    assert result.error_estimate <= 5e-3
    assert history.pole_pressure == pytest.approx(pressures, **close)
    assert history.max_pressure == pytest.approx(pressures, **close)
    assert history.load == pytest.approx(loads, **close)
    assert history.min_film == pytest.approx(CLEARANCE - VELOCITY * history.time, **close)
    assert history.outflow == pytest.approx(
        math.pi * (RADIUS * math.sin(rim)) ** 2 * VELOCITY, **close
    )


def test_the_profiles_of_a_rigid_film_are_the_closed_form():
    result = film_between(RIGID, ConstantViscosity(0.02), final_eccentricity=9e-5).solve()
    profiles, eccentricity = result.profiles, 9e-5
    film = CLEARANCE - eccentricity * np.cos(profiles.angle[-1])
    shape = RADIUS / 2 * (film**-2 - CLEARANCE**-2) + 1 / film - 1 / CLEARANCE
    pressure = 6 * 0.02 * RADIUS * VELOCITY / eccentricity * shape
    assert profiles.time[-1] == result.stop_time == pytest.approx(9e-3)
    assert profiles.angle[-1, [0, -1]] == pytest.approx([0, math.pi / 2])
    assert profiles.film[-1] == pytest.approx(film, rel=2e-3)
    assert profiles.pressure[-1] == pytest.approx(pressure, abs=2e-3 * pressure[0])


def test_a_rigid_film_closes_when_the_bodies_touch_and_later_output_times_are_left_out():
    times = [5e-3, 9e-3, 11e-3]
    result = film_between(RIGID, ConstantViscosity(0.02), duration=0.02, output_times=times).solve()
    assert result.stop_reason == "film-closed"
    assert result.stop_eccentricity == pytest.approx(CLEARANCE, rel=1e-4)
    assert result.history.time.tolist() == times[:2]


def test_a_film_that_closes_before_any_output_time_still_has_its_error_and_warnings():
    result = film_between(RIGID, ConstantViscosity(0.02), duration=1, output_times=[0.5]).solve()
    assert result.history.time.size == result.profiles.time.size == 0
    assert 0 < result.error_estimate <= 5e-3
    assert [warning.code for warning in result.warnings] == ["thin-film", "film-closed"]


def test_steps_that_fail_count_as_closing_only_when_the_film_is_all_but_sealed(monkeypatch):
    def solve_failing_below(thinnest):
        def failing(now, past, time, *others):
            if CLEARANCE - VELOCITY * time > thinnest:
                return take_step(now, past, time, *others)
            return None

        monkeypatch.setattr("tribohub_solver.squeeze.march.take_step", failing)
        return film_between(RIGID, ConstantViscosity(0.02), duration=1, output_times=[1e-3]).solve()

    assert solve_failing_below(3e-9).stop_reason == "film-closed"
    with pytest.raises(NotConvergedError, match="could not go past"):
        solve_failing_below(1e-7)


def test_a_pressure_after_the_last_output_time_still_brings_its_warning():
    weak = Material(2e11, 0.3, yield_strength=2e7)
    result = film_between(weak, ConstantViscosity(0.02), duration=0.01, output_times=[1e-3]).solve()
    assert result.history.max_pressure.max() < 2e7
    assert "yield-exceeded" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("lubricant", [Cameron(0.02, 2e-8), Barus(0.02, 2e-17)])
def test_a_pressure_coefficient_of_the_wrong_size_brings_a_warning(lubricant):
    warnings = film_between(RIGID, lubricant, duration=1e-3).solve().warnings
    assert "check-pressure-coefficient" in [warning.code for warning in warnings]


def test_a_sphere_that_sinks_in_without_sealing_its_film_stops_with_the_reason():
    with pytest.raises(NoSolutionError, match="shorter duration"):
        film_between(Material(1e6, 0.3), ConstantViscosity(1e3), duration=1e3).solve()


def test_a_rigid_barus_film_fails_where_its_pressure_becomes_infinite():
    with pytest.raises(NotConvergedError, match="End the run before that") as raised:
        film_between(RIGID, Barus(0.02, 2e-8), final_eccentricity=9.5e-5).solve()
    eccentricity = 1e-6 * float(re.search(r"eccentricity of (\S+) µm", str(raised.value))[1])
    reduced_pressure = rigid_film(lambda p, rate: 0.02, eccentricity, math.pi / 2)[0]
    assert 2e-8 * reduced_pressure == pytest.approx(1, rel=5e-3)


def test_a_start_too_fast_for_any_film_is_refused_with_what_to_change():
    with pytest.raises(NoSolutionError, match="Lower the velocity"):
        film_between(RIGID, Barus(0.02, 2e-8), velocity=10, final_eccentricity=5e-5).solve()


def test_a_very_slow_squeeze_tends_to_the_dry_contact():
    # The dry load at this approach is the converged value of the thesis's figure 2.13.
    problem = film_between(
        Material(2e11, 0.3),
        ConstantViscosity(0.01),
        velocity=1e-5,
        initial_eccentricity=9e-5,
        final_eccentricity=CLEARANCE + 1.141438e-5,
    )
    history = problem.solve().history
    assert history.load[-1] == pytest.approx(19777.13, rel=0.03)
    assert history.pole_pressure[-1] == pytest.approx(89776510, rel=0.03)
