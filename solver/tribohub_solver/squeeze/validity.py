"""Warnings for results that leave the model of a thin, continuous film."""

import math
from collections.abc import Iterator

import numpy as np

from tribohub_solver.bodies import Seat
from tribohub_solver.errors import ModelWarning
from tribohub_solver.free_rim import film_rim_warnings
from tribohub_solver.lubricants import Barus, Cameron, Lubricant, Roelands
from tribohub_solver.squeeze.drive import CLOSING_SHARE
from tribohub_solver.squeeze.film import LEAST_FILM
from tribohub_solver.squeeze.results import SqueezeFilmResult
from tribohub_solver.squeeze.run import Plan, Run
from tribohub_solver.validity import (
    CONTINUUM_LENGTH,
    joint_warnings,
    tolerance_warnings,
)
from tribohub_solver.wording import engineering

_THICK = 0.05
_CARRYING = 0.5
"""Under a load or a table, only instants with this share of the highest pressure load the rim.

At the others the seat deforms too little to matter.
"""


def film_warnings(
    plan: Plan, run: Run, result: SqueezeFilmResult, tolerance: float
) -> Iterator[ModelWarning]:
    yield from tolerance_warnings(result.error_estimate, tolerance)
    if result.error_estimate <= tolerance < run.errors.of_thinnest:
        yield ModelWarning(
            "thinnest-film-uncertain",
            "As the film seals, its thinnest place falls below 2 % of the film at the pole. There "
            f"min_film has an estimated relative error of {run.errors.of_thinnest:.2g}, above the "
            "tolerance.",
        )
    yield from _lubricant_warnings(plan.joint.lubricant)
    yield from _thickness_warnings(plan, run, result)
    least = 0.0 if plan.drive.is_steady_squeeze else _CARRYING * result.max_pressure
    reach = np.flatnonzero(run.extremes.loaded > least).max(initial=0)
    yield from film_rim_warnings(plan.sphere, plan.seat, min(math.radians(reach), plan.seat.angle))
    stresses = result.stress_times is not None
    yield from joint_warnings(plan.sphere, plan.seat, result.max_pressure, stresses=stresses)
    yield from _drive_warnings(plan, run, result)


def rim_remark(seat: Seat) -> str:
    """For a joint whose film lets go."""
    held = " A rim past the equator may still catch the sphere, which is not modelled."
    return held if seat.angle > math.pi / 2 else ""


def _lubricant_warnings(lubricant: Lubricant) -> Iterator[ModelWarning]:
    if isinstance(lubricant, Cameron) and lubricant.pressure_coefficient > 8e-9:
        yield ModelWarning(
            "check-pressure-coefficient",
            f"A pressure_coefficient of {lubricant.pressure_coefficient * 1e9:.3g} /GPa looks like "
            "one for Barus's law. Cameron's (1 + alpha p)^16 takes a sixteenth of that.",
        )
    if (
        isinstance(lubricant, Barus | Cameron | Roelands)
        and 0 < lubricant.pressure_coefficient < 1e-12
    ):
        yield ModelWarning(
            "check-pressure-coefficient",
            f"A pressure_coefficient of {lubricant.pressure_coefficient:.3g} /Pa has no effect. An "
            "oil's is about 2e-8 /Pa, which is 20 /GPa: check the unit.",
        )


def _thickness_warnings(plan: Plan, run: Run, result: SqueezeFilmResult) -> Iterator[ModelWarning]:
    if (thickest := run.extremes.thickest / plan.sphere.radius) > _THICK:
        yield ModelWarning(
            "thick-film",
            f"The film reaches {thickest:.0%} of the sphere's radius. Reynolds's equation takes it "
            "to be thin, so expect errors of about that size while it is so thick.",
        )
    if result.min_film < CONTINUUM_LENGTH:
        yield ModelWarning(
            "thin-film",
            f"The film thins to {engineering(result.min_film, 'm', 2)}. The model's surfaces are "
            "smooth; real ones would touch at their roughness first.",
        )
    if result.min_film < 10 * LEAST_FILM and plan.joint.stiffens:
        yield ModelWarning(
            "film-exhausted",
            "The film is thinner than a molecule, so the joint is dry. To run on, the solver "
            f"chokes the flow below {engineering(LEAST_FILM, 'm')}. Such films mean nothing, "
            "and nor do the pressures then if both bodies are rigid.",
        )
    if (ratio := result.lambda_ratio) and ratio.time_below_3 is not None:
        yield ModelWarning(
            "asperity-contact",
            f"The lambda ratio falls below 3 at {engineering(ratio.time_below_3, 's', 3)}, and "
            f"down to {ratio.minimum:.2g}. The surfaces' peaks then touch and share the load, "
            "which the smooth model leaves out.",
        )


def _drive_warnings(plan: Plan, run: Run, result: SqueezeFilmResult) -> Iterator[ModelWarning]:
    drive = plan.drive
    when = (
        f"at {engineering(result.stop_time, 's', 4)}, at an eccentricity of "
        f"{engineering(result.stop_eccentricity, 'm', 4)}"
    )
    gap = plan.joint.clearance - drive.initial_eccentricity
    if drive.by_load and run.first_film > 2 * gap:
        yield ModelWarning(
            "deformed-start",
            f"The first load has already deformed the bodies, so the film at the pole starts at "
            f"{engineering(run.first_film, 'm', 3)}, not at the {engineering(gap, 'm', 3)} that "
            "initial_eccentricity leaves. To start from that, let the load rise from zero in a "
            "table.",
        )
    if not drive.is_closed:
        yield ModelWarning(
            "cycle-not-closed",
            "The table ends at another value than it starts with. Each later cycle goes from the "
            f"one to the other in its first {CLOSING_SHARE:.1%} or less. If that is not meant, end "
            "the table with its first value.",
        )
    if result.stop_reason == "film-closed":
        yield ModelWarning(
            "film-closed",
            f"The film sealed {when}, so the velocity cannot go on. The history ends there.",
        )
    elif result.stop_reason == "pulled-apart":
        cause = "The sphere has drawn so far out of its seat that the gap is no longer a film"
        if run.march.state.time >= plan.parting * (1 - 1e-9):
            cause = "The load pulls as hard as suction on the whole film can hold"
        yield ModelWarning(
            "pulled-apart", f"The joint comes apart {when}. {cause}.{rim_remark(plan.seat)}"
        )
    elif plan.goal is not None and not run.arrived:
        yield ModelWarning(
            "goal-not-reached", f"The table ends {when}, short of final_eccentricity."
        )
