"""A sphere pressed into its seat through a film of lubricant."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from tribohub_solver.bodies import Seat, Sphere, require_fit
from tribohub_solver.checkpoints import Checkpoints
from tribohub_solver.errors import (
    NoSolutionError,
    NotConvergedError,
    require_between,
    require_one_of,
)
from tribohub_solver.joint_stress.problem import FIELD_POINTS, require_field_points
from tribohub_solver.lubricants import Lubricant
from tribohub_solver.progress import Progress, silent
from tribohub_solver.squeeze import checks, report
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.film import Joint
from tribohub_solver.squeeze.passes import converged_run
from tribohub_solver.squeeze.results import SqueezeFilmResult
from tribohub_solver.squeeze.run import Plan, deepest
from tribohub_solver.squeeze.table import TimeTable
from tribohub_solver.squeeze.validity import film_warnings, rim_remark
from tribohub_solver.wording import engineering

TOLERANCE_RANGE = (1e-5, 0.1)

_USELESS_ERROR = 0.2
_PARTING = 0.98
"""Of the most that suction can hold. At the limit itself, the sphere's velocity is infinite."""


@dataclass(frozen=True)
class SqueezeFilm:
    """The sphere starts at `initial_eccentricity` (m), under a `velocity` (m/s) or a `load` (N).

    Either is positive toward the pole, and constant or a `TimeTable`, which `cycles` repeats. The
    run ends after `duration` (s), at `final_eccentricity` (m), or with its table. The eccentricity
    is how far the sphere's centre has moved from the seat's; undeformed bodies touch when it equals
    the clearance. With `output_times`, the history holds exactly those that the run reaches.

    `cavitation_pressure` (Pa) is relative to the rim's. `roughness` (m) is the root of the sum of
    the squares of the two surfaces' Rq.

    The full film is that of Ioannou, Contact of Closely Conformal Spherical Bodies (1984), ch. 3.
    """

    sphere: Sphere
    seat: Seat
    lubricant: Lubricant
    _: KW_ONLY
    velocity: float | TimeTable | None = None
    load: float | TimeTable | None = None
    initial_eccentricity: float = 0.0
    duration: float | None = None
    final_eccentricity: float | None = None
    cycles: int | None = None
    output_times: Sequence[float] | None = None
    cavitation_pressure: float = -1e5
    roughness: float | None = None
    tolerance: float = 5e-3
    stresses: bool = True
    field_points: int = FIELD_POINTS

    def __post_init__(self) -> None:
        require_fit(self.sphere, self.seat)
        require_between("tolerance", self.tolerance, *TOLERANCE_RANGE)
        require_field_points(self.field_points)
        checks.check_layer(self.seat)
        checks.check_start(self.sphere, self.seat, self.initial_eccentricity)
        checks.check_drive(*require_one_of(velocity=self.velocity, load=self.load), self.cycles)
        checks.check_cavitation_pressure(self.cavitation_pressure, self.lubricant)
        if self.roughness is not None:
            checks.check_roughness(self.roughness, self.sphere)
        drive, duration, final = self._drive, self.duration, self.final_eccentricity
        if not (drive.varies and duration is None and final is None):
            require_one_of(duration=duration, final_eccentricity=final)
        if duration is not None:
            checks.check_duration(drive, duration)
        if final is not None:
            checks.check_final_eccentricity(drive, final, deepest(self.sphere, self.seat))
        if self.output_times is not None:
            object.__setattr__(self, "output_times", tuple(self.output_times))
            checks.check_output_times(self.output_times, drive.origin, drive.origin + self._end)

    def solve(
        self, progress: Progress = silent, *, checkpoints: Checkpoints | None = None
    ) -> SqueezeFilmResult:
        """With `checkpoints`, it saves its state there, and goes on from any that it finds."""
        plan = self._plan()
        with np.errstate(all="ignore"):
            run = converged_run(plan, self.tolerance, progress, checkpoints)
        if not math.isfinite(run.errors.total) or not sum(run.errors.pursued) <= _USELESS_ERROR:
            raise NotConvergedError(
                f"The film could not be resolved (estimated error {run.errors.total:.2g}). End the "
                "run earlier, or start it further from the seat."
            )
        result = report.result_of(self, plan, run)
        warnings = film_warnings(plan, run, result, self.tolerance)
        return replace(result, warnings=(*warnings, *result.warnings))

    @cached_property
    def _drive(self) -> Drive:
        name, given = require_one_of(velocity=self.velocity, load=self.load)
        return Drive(given, name == "load", self.initial_eccentricity, self.cycles or 1)

    @property
    def _end(self) -> float:
        """From the start. Infinite if only the run can show it."""
        drive, final = self._drive, self.final_eccentricity
        if final is not None and not (drive.by_load or drive.varies):
            return (final - self.initial_eccentricity) / drive.first
        return min(self.duration or math.inf, drive.end)

    def _plan(self) -> Plan:
        drive, radius, times = self._drive, self.sphere.radius, self.output_times
        area = math.pi * (radius * math.sin(min(self.seat.angle, math.pi / 2))) ** 2
        # With no suction at all, nothing would say where an unloaded sphere is.
        lowest = min(
            self.cavitation_pressure, -1e-7 * drive.largest / area if drive.by_load else -1e-3
        )
        parting = drive.first_fall_to(_PARTING * lowest * area) if drive.by_load else math.inf
        if parting == 0:
            raise NoSolutionError(
                f"The joint is pulled apart at the first instant: the load of "
                f"{engineering(drive.first, 'N', 4)} pulls harder than suction on the whole film "
                f"can hold, which is {engineering(abs(self.cavitation_pressure) * area, 'N', 3)}. "
                f"A load toward the pole is positive.{rim_remark(self.seat)}"
            )
        return Plan(
            self.sphere,
            self.seat,
            Joint(radius, self.seat.radius - radius, self.lubricant, lowest, drive.by_load),
            drive,
            self._end,
            parting,
            goal=self.final_eccentricity if drive.by_load or drive.varies else None,
            output_times=tuple(time - drive.origin for time in times or ()),
            levels=(3 * self.roughness, self.roughness) if self.roughness else (),
        )
