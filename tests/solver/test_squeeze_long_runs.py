"""Saving a run's state, thinning its history, and telling of its progress."""

import itertools
from dataclasses import fields

import numpy as np
import pytest

from tests.hips import metal_hip, soft_hip
from tribohub_solver import TimeTable
from tribohub_solver.squeeze.readings import read


class Interrupted(Exception):
    pass


class Mortal:
    """Checkpoints that end the solve at every save, after so many steps."""

    def __init__(self, steps):
        self.state, self._due = None, itertools.cycle([False] * (steps - 1) + [True])

    def load(self):
        return self.state

    def is_due(self):
        return next(self._due)

    def save(self, state):
        self.state = state
        raise Interrupted


@pytest.mark.parametrize(
    "problem",
    [
        soft_hip(cycles=2, roughness=2e-6),
        soft_hip(output_times=np.linspace(0, 1, 40), tolerance=1e-3),
        metal_hip(load=2500, final_eccentricity=3.26e-5),
        metal_hip(velocity=1e-3, final_eccentricity=3.1e-5, tolerance=1e-4),
    ],
    ids=["cycles", "output-times", "held", "velocity"],
)
def test_a_run_that_is_resumed_again_and_again_ends_as_an_unbroken_one(problem):
    checkpoints, lives, result = Mortal(23), 0, None
    while result is None:
        lives += 1
        try:
            result = problem.solve(checkpoints=checkpoints)
        except Interrupted:
            assert lives < 500
    whole = problem.solve()
    assert lives > 3
    for part in ("history", "profiles", "cycles", "lambda_ratio"):
        if expected := getattr(whole, part):
            for field in fields(expected):
                found = getattr(getattr(result, part), field.name)
                values = getattr(expected, field.name)
                size = 0 if values is None else np.abs(values).max()
                assert found == pytest.approx(values, abs=1e-7 * size)
    assert result.error_estimate == pytest.approx(whole.error_estimate, rel=1e-4)
    assert result.seat.max_von_mises == pytest.approx(whole.seat.max_von_mises)


def test_a_late_cycle_that_falls_short_is_repeated_by_itself(monkeypatch):
    def doubting_once(states, drive):
        readings = read(states, drive)
        if states[-1].time > 3.5 and not doubts:
            doubts.append(states[-1].time)
            readings.errors[:, 2, 0] += 0.01
        return readings

    doubts, messages, plain = [], [], soft_hip(cycles=4).solve()
    monkeypatch.setattr("tribohub_solver.squeeze.run.read", doubting_once)
    result = soft_hip(cycles=4).solve(lambda _, message: messages.append(message))
    assert doubts
    assert not any("pass" in message for message in messages)
    assert result.error_estimate <= 5e-3
    assert (np.diff(result.history.time) > 0).all()
    assert result.cycles.min_film == pytest.approx(plain.cycles.min_film, rel=5e-3)


def test_a_thinned_history_keeps_its_extremes(monkeypatch):
    times = np.linspace(0, 1, 1500)
    table = TimeTable(times, 10 + np.sin(200 * times) + np.sin(77 * times))
    problem = metal_hip(load=table, tolerance=0.05)
    whole = problem.solve().history
    for name, value in {"MOST_ROWS": 500, "_NEWEST_ROWS": 100, "_SPANS": 15}.items():
        monkeypatch.setattr(f"tribohub_solver.squeeze.history.{name}", value)
    result = problem.solve()
    assert len(result.history.time) <= 500 < len(whole.time) / 2
    assert result.history.time[-100:].tolist() == whole.time[-100:].tolist()
    assert set(result.profiles.time) <= set(result.history.time) <= set(whole.time)
    for name, values in vars(whole).items():
        if values is not None:
            kept = getattr(result.history, name)
            assert (kept.min(), kept.max()) == (values.min(), values.max())


def test_progress_carries_the_simulated_time_and_the_cycle():
    seen = []
    soft_hip(cycles=2).solve(lambda *report: seen.append(report))
    fractions, messages = zip(*seen, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] > 0.9
    assert "Simulated 1.3 s of 2 s, cycle 2 of 2" in {text.partition(" on")[0] for text in messages}
