"""From a finished run to its result, on the clock of its table."""

import math
from typing import TYPE_CHECKING

import numpy as np

from tribohub_solver.joint_stress.problem import joint_stresses
from tribohub_solver.joint_stress.results import JointStresses
from tribohub_solver.squeeze.columns import Column
from tribohub_solver.squeeze.results import (
    FilmCycles,
    FilmHistory,
    FilmProfiles,
    LambdaRatio,
    SqueezeFilmResult,
)
from tribohub_solver.squeeze.run import Plan, Run
from tribohub_solver.squeeze.worst import worst_of

if TYPE_CHECKING:
    from tribohub_solver.squeeze.problem import SqueezeFilm

_NO_PRESSURE = 1e-2


def result_of(problem: "SqueezeFilm", plan: Plan, run: Run) -> SqueezeFilmResult:
    """Its warnings are only those of the stresses."""
    origin, extremes, state = plan.drive.origin, run.extremes, run.march.state
    history, profiles = _history(problem, run, origin)
    time, film = extremes.thinnest[extremes.thinnest[:, 1].argmin(), :2].tolist()
    stresses, stress_times = worst_of(plan.sphere, plan.seat, _stresses(problem, run, origin))
    below_3, below_1, cavitation = (
        None if math.isnan(time) else origin + float(time)
        for time in (
            *(extremes.crossings if plan.levels else [math.nan] * 2),
            extremes.first_cavity,
        )
    )
    roughness, ended = problem.roughness, run.stop_reason == "completed" and not run.arrived
    return SqueezeFilmResult(
        history=history,
        profiles=profiles,
        stop_reason=run.stop_reason,
        stop_time=origin + (plan.end if ended else state.time),
        stop_eccentricity=state.eccentricity,
        min_film=film,
        min_film_time=origin + time,
        max_pressure=float(extremes.pressures.max()),
        cavitation_time=cavitation,
        cycles=_cycles(run, origin) if problem.cycles else None,
        lambda_ratio=LambdaRatio(roughness, film / roughness, below_3, below_1)
        if roughness
        else None,
        sphere=stresses.sphere,
        seat=stresses.seat,
        stress_times=stress_times,
        stress_error_estimate=stresses.error_estimate,
        error_estimate=run.errors.total,
        warnings=stresses.warnings,
    )


def _history(problem: "SqueezeFilm", run: Run, origin: float) -> tuple[FilmHistory, FilmProfiles]:
    elapsed, *others = columns = np.ascontiguousarray(run.history.rows.T)
    # Adding the origin back could change an output time's last digit.
    times = np.array(
        problem.output_times[: len(elapsed)] if problem.output_times else origin + elapsed
    )
    ratio = columns[Column.MIN_FILM] / problem.roughness if problem.roughness else None
    instants, profiles = run.history.profiles()
    angle, film, pressure, filled = profiles.swapaxes(0, 1)
    for pressures in (pressure, columns[Column.POLE_PRESSURE]):
        np.maximum(pressures, problem.cavitation_pressure, out=pressures)
    return (
        FilmHistory(times, *others, lambda_ratio=ratio),  # type: ignore[misc]
        FilmProfiles(times[elapsed.searchsorted(instants)], angle, film, pressure, filled),
    )


def _cycles(run: Run, origin: float) -> FilmCycles:
    done = run.cycles_done
    times, films = run.extremes.thinnest[:done, :2].T
    change = float(films[-1] / films[-2] - 1) if done > 1 else None
    return FilmCycles(films, origin + times, run.extremes.pressures[:done], change)


def _stresses(problem: "SqueezeFilm", run: Run, origin: float) -> dict[float, JointStresses]:
    found = {}
    for time, (angles, _, pressure, _) in run.extremes.hardest().items():
        pressure = np.maximum(pressure, problem.cavitation_pressure)
        if problem.stresses and np.abs(pressure).max() > _NO_PRESSURE:
            found[origin + time] = joint_stresses(
                problem.sphere,
                problem.seat,
                angles,
                pressure,
                field_points=problem.field_points,
                tolerance=problem.tolerance,
            )
    return found
