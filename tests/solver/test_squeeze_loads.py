"""The film under a given load, or under a table."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.hips import METAL, WALKING, codes, metal_hip, soft_hip
from tests.independent import method_of_lines
from tests.random_joints import duty
from tribohub_solver import (
    RIGID,
    Barus,
    ConformalContact,
    ConstantViscosity,
    InvalidInputError,
    Material,
    NoSolutionError,
    Seat,
    Sphere,
    SqueezeFilm,
    TimeTable,
    joint_stresses,
)

RADIUS, CLEARANCE, VISCOSITY = 0.03, 1e-4, 0.02


def stiff(material=RIGID, **inputs):
    bodies = Sphere(RADIUS, material), Seat(RADIUS + CLEARANCE, material)
    return SqueezeFilm(*bodies, ConstantViscosity(VISCOSITY), **inputs)


def damping(eccentricity):
    """Load over velocity of a rigid hemisphere, with the closed form of its pressure gradient."""

    def ring(angle):
        film = CLEARANCE - eccentricity * math.cos(angle)
        return math.sin(angle) ** 3 * (RADIUS + film) / film**3

    return 6 * math.pi * VISCOSITY * RADIUS**3 * quad(ring, 0, math.pi / 2, points=[0.03, 0.3])[0]


def impulse_to(eccentricity):
    return quad(damping, 0, eccentricity)[0]


def film_after(impulse):
    return CLEARANCE - brentq(lambda e: impulse_to(e) - impulse, 0, 0.9999 * CLEARANCE, xtol=1e-14)


@pytest.mark.parametrize("material", [RIGID, Material(1e19, 0.3)], ids=["rigid", "stiff"])
def test_stiff_bodies_under_a_load_follow_the_rigid_film(material):
    films = CLEARANCE * np.array([1, 0.5, 0.1, 0.01])
    times = [impulse_to(CLEARANCE - film) / 1000 for film in films]
    result = stiff(material, load=1000, duration=times[-1], output_times=times).solve()
    assert result.error_estimate <= 5e-3
    assert result.history.min_film == pytest.approx(films, rel=result.error_estimate)
    velocities = [1000 / damping(CLEARANCE - film) for film in films]
    assert result.history.velocity == pytest.approx(velocities, rel=5e-3)


def test_no_step_skips_a_spike_that_lasts_a_millionth_of_the_run():
    times = [0, 6, 6.000005, 6.00001, 10]
    result = stiff(load=TimeTable(times, [0, 0, 4e6, 0, 0])).solve()
    assert set(times) <= set(result.history.time)
    assert result.min_film == pytest.approx(film_after(4e6 * 5e-6), rel=5e-3)


def test_a_table_of_velocity_moves_the_sphere_by_its_integral():
    table = TimeTable([2, 2.01, 2.03], [0, 4e-3, 0])
    history = stiff(velocity=table, output_times=[2.005, 2.01, 2.02]).solve().history
    eccentricities = [5e-6, 2e-5, 5e-5]
    assert history.time.tolist() == [2.005, 2.01, 2.02]
    assert history.eccentricity == pytest.approx(eccentricities, rel=1e-4)
    loads = np.array([2e-3, 4e-3, 2e-3]) * [damping(e) for e in eccentricities]
    assert history.load == pytest.approx(loads, rel=5e-3)


@pytest.mark.parametrize("seed", range(100, 140, 4))
def test_a_held_load_tends_to_the_dry_contact(seed):
    problem = duty(seed, tolerance=0.02)
    oil = ConstantViscosity(problem.lubricant.viscosity)
    result = replace(problem, lubricant=oil, duration=3000 * problem.duration).solve()
    dry = ConformalContact(problem.sphere, problem.seat, load=problem.load).solve()
    clearance, history = problem.seat.radius - problem.sphere.radius, result.history
    shortfall = dry.approach - (result.stop_eccentricity - clearance)
    assert -2e-3 * dry.approach < shortfall < 1.5 * history.pole_film[-1] + 2e-3 * dry.approach
    assert history.pole_pressure[-1] == pytest.approx(dry.pole_pressure, rel=0.03)


def test_the_thinnest_film_meets_the_tolerance_at_ten_nanometres():
    problem = metal_hip(load=2500, duration=25.5)
    edge = ConformalContact(problem.sphere, problem.seat, load=2500).solve().contact_angle
    coarse, fine = (
        method_of_lines.solve_held(
            problem, method_of_lines.toward_angle(edge, 0.02, math.pi / 2, n), 1e-5
        )
        for n in (100, 200)
    )
    result = problem.solve()
    assert 1e-8 < result.min_film < 1.02e-8
    assert result.warnings == ()
    for name in ("min_film", "pole_film"):
        expected = (4 * fine[name] - coarse[name]) / 3
        assert getattr(result.history, name)[-1] == pytest.approx(
            expected, rel=result.error_estimate
        )


@pytest.mark.parametrize(
    "problem",
    [metal_hip(load=2500, duration=1e7), stiff(load=1e4, duration=1e3)],
    ids=["metal", "rigid"],
)
def test_a_held_load_runs_on_however_thin_the_film_and_says_so(problem):
    result = replace(problem, tolerance=0.02, stresses=False).solve()
    assert (result.stop_reason, result.stop_time) == ("completed", problem.duration)
    assert {"thin-film", "film-exhausted"} <= set(codes(result))


@pytest.mark.parametrize(
    "problem", [metal_hip(load=2500, duration=0.02), soft_hip()], ids=["held", "cavitating"]
)
def test_the_velocity_of_a_loaded_run_gives_its_load_back(problem):
    times = np.linspace(0, problem.duration or 1, 1001)
    loaded = replace(problem, output_times=times, tolerance=1e-3).solve().history
    table = TimeTable(loaded.time, loaded.velocity)
    moved = replace(problem, load=None, velocity=table, output_times=times[::25]).solve().history
    assert moved.load == pytest.approx(loaded.load[::25], abs=0.01 * loaded.load.max())
    assert moved.min_film == pytest.approx(loaded.min_film[::25], rel=0.01)


def test_a_load_stops_at_its_final_eccentricity():
    result = stiff(load=1000, final_eccentricity=9e-5).solve()
    assert result.stop_eccentricity == pytest.approx(9e-5, rel=1e-8)
    assert result.stop_time == pytest.approx(impulse_to(9e-5) / 1000, rel=5e-3)


def test_a_final_eccentricity_that_is_never_reached_is_said():
    with pytest.raises(NoSolutionError, match=r"comes to rest near 32\.7"):
        metal_hip(load=2500, final_eccentricity=4e-5).solve()
    assert "goal-not-reached" in codes(soft_hip(final_eccentricity=1e-4).solve())


def test_the_lambda_ratio_falls_below_three_and_one_when_the_rigid_film_does():
    times = [impulse_to(CLEARANCE - film) / 1000 for film in (6e-6, 2e-6, 1e-6)]
    result = stiff(load=1000, duration=times[2], roughness=2e-6, output_times=times[2:]).solve()
    ratio = result.lambda_ratio
    assert [ratio.time_below_3, ratio.time_below_1] == pytest.approx(times[:2], rel=5e-3)
    assert [ratio.minimum, *result.history.lambda_ratio] == pytest.approx([0.5, 0.5], rel=5e-3)
    assert "asperity-contact" in codes(result)


def test_a_lambda_ratio_that_starts_low_or_stays_high_has_a_time_of_zero_or_none():
    ratio = stiff(load=1000, duration=1e-3, roughness=5e-5).solve().lambda_ratio
    assert (ratio.time_below_3, ratio.time_below_1) == (0, None)


def test_each_cycle_reports_its_thinnest_film_even_between_steps():
    # A square wave of velocity with its corners cut; the sphere turns at 0.5 s, between two rows.
    table = TimeTable([0, 0.2, 0.8, 1], [1e-4, 1e-4, -1e-4, -1e-4])
    result = stiff(velocity=table, initial_eccentricity=6e-5, cycles=3, output_times=[3]).solve()
    creep = 1e-4 * 1e-3 * np.arange(3)
    assert result.cycles.min_film == pytest.approx(5e-6 + creep, rel=2e-3)
    assert result.cycles.min_film_time == pytest.approx([0.5, 1.5, 2.5], abs=5e-3)
    assert result.cycles.change == pytest.approx(1e-7 / 5.1e-6, abs=2e-3)
    assert "cycle-not-closed" in codes(result)


def test_cycles_are_the_table_written_out():
    problem = soft_hip(cycles=2, output_times=[0.35, 1.05, 1.35, 2])
    table = problem.load
    times = [*table.time, *(1 + time for time in table.time[1:])]
    written = replace(problem, cycles=None, load=TimeTable(times, table.value + table.value[1:]))
    repeated = problem.solve()
    assert repeated.history.min_film == pytest.approx(written.solve().history.min_film, rel=2e-3)
    assert repeated.cycles.min_film.min() == repeated.min_film


def test_the_stresses_are_those_of_the_worst_instant():
    lined = Seat(0.01403, replace(METAL, yield_strength=4e7), 0.008)
    problem = replace(metal_hip(0.1, load=WALKING, duration=0.6), seat=lined)
    result = problem.solve()
    profiles = replace(problem, output_times=np.linspace(0.02, 0.6, 25)).solve().profiles
    peaks = [
        joint_stresses(problem.sphere, lined, angle, pressure).seat.max_von_mises
        for angle, pressure in zip(profiles.angle, profiles.pressure, strict=True)
    ]
    assert max(peaks) <= result.seat.max_von_mises < 1.02 * max(peaks)
    assert result.stress_times.seat == pytest.approx(0.5)
    assert result.seat.safety_factor == pytest.approx(4e7 / result.seat.max_von_mises)


def test_a_stress_that_peaks_as_the_load_falls_is_found():
    # The oil is all but solid in the middle, and its pressure falls steeply as the rest drains.
    table, liner = TimeTable([0, 0.004, 0.01], [0, 2e4, 0]), Seat(0.01403, METAL, 0.002)
    problem = metal_hip(load=table, initial_eccentricity=2.5e-5)
    problem = replace(problem, seat=liner, lubricant=Barus(0.1, 2e-8))
    result = problem.solve()
    profiles = replace(problem, output_times=np.linspace(0.002, 0.01, 25)).solve().profiles
    seats = [
        joint_stresses(problem.sphere, liner, angle, pressure).seat
        for angle, pressure in zip(profiles.angle, profiles.pressure, strict=True)
    ]
    assert result.stress_times.sphere == 0.004 < result.stress_times.seat
    assert result.seat.max_von_mises == pytest.approx(max(s.max_von_mises for s in seats), rel=0.02)
    assert result.seat.bond.max_shear == pytest.approx(
        max(s.bond.max_shear for s in seats), rel=0.04
    )


def test_a_blow_late_in_a_long_run_does_what_it_does_at_once():
    early, late = (
        metal_hip(load=TimeTable([0, at, at + 1e-3, at + 2e-3], [0, 0, 3000, 0])).solve()
        for at in (1e-3, 1e3)
    )
    assert late.max_pressure == pytest.approx(early.max_pressure, rel=5e-3)
    assert late.min_film == pytest.approx(early.min_film, rel=5e-3)


def test_a_joint_that_rests_after_a_blow_stays_where_it_is():
    table = TimeTable([0, 300, 300.001, 300.002, 600], [0, 0, 3000, 0, 0])
    result = metal_hip(load=table, output_times=[301, 600]).solve()
    assert result.error_estimate <= 5e-3
    assert result.history.eccentricity[1] == pytest.approx(result.history.eccentricity[0], rel=1e-4)


def test_a_final_eccentricity_just_short_of_the_turn_is_not_stepped_over():
    result = stiff(velocity=TimeTable([0, 1], [1e-5, -1e-5]), final_eccentricity=2.499e-6).solve()
    assert result.stop_time == pytest.approx(0.49, rel=1e-4)


def test_a_film_that_is_thinnest_at_the_start_is_seen_with_later_output_times():
    inputs = {"initial_eccentricity": -1.9e-4, "duration": 1, "output_times": [1]}
    seat = Seat(RADIUS + CLEARANCE, RIGID, angle=2 * math.pi / 3)
    problem = SqueezeFilm(
        Sphere(RADIUS, RIGID), seat, ConstantViscosity(1), velocity=1e-4, **inputs
    )
    assert problem.solve().min_film == pytest.approx(CLEARANCE - 0.95e-4, rel=5e-3)


def test_a_first_load_that_opens_the_film_is_said():
    assert "deformed-start" in codes(
        metal_hip(load=2500, initial_eccentricity=2.99e-5, duration=0.01).solve()
    )


@pytest.mark.parametrize(
    ("inputs", "field", "advice"),
    [
        ({"load": 1, "velocity": 1, "duration": 1}, "load", "exactly one"),
        ({"load": 1}, "duration", "none was given"),
        ({"load": 0, "duration": 1}, "load", "must reach"),
        ({"load": 1, "duration": 1, "cycles": 2}, "cycles", "repeats a table"),
        ({"load": WALKING, "cycles": 10_001}, "cycles", "1 to 10,000"),
        ({"load": WALKING, "cycles": 1.5}, "cycles", "whole number"),
        ({"load": TimeTable([0, 1, 1 + 1e-12], [1, 1, 2])}, "load.time", "Row 3"),
        ({"load": WALKING, "duration": 2}, "duration", "give cycles"),
        ({"load": WALKING, "output_times": [1.5]}, "output_times", "end of the run at 1 s"),
        ({"load": -1, "final_eccentricity": 1e-5}, "final_eccentricity", "away from the pole"),
        ({"load": WALKING, "cavitation_pressure": 3e3}, "cavitation_pressure", "relative to"),
        ({"load": WALKING, "roughness": 0.05}, "roughness", "metres"),
    ],
)
def test_the_error_names_the_field_and_what_to_change(inputs, field, advice):
    with pytest.raises(InvalidInputError, match=advice) as raised:
        metal_hip(**inputs)
    assert raised.value.field == field
