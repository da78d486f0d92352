"""Running, and running again on finer grids and steps, until the estimated error is small."""

import math
from dataclasses import asdict

from tribohub_solver.checkpoints import Checkpoints
from tribohub_solver.progress import Progress, silent
from tribohub_solver.squeeze.march import Fineness
from tribohub_solver.squeeze.run import Plan, Run
from tribohub_solver.squeeze.saving import from_bytes, to_bytes
from tribohub_solver.wording import engineering

_MOST_PASSES = 4


def converged_run(
    plan: Plan, tolerance: float, progress: Progress, checkpoints: Checkpoints | None
) -> Run:
    """A pass that is seen to fall short on its way is given up there."""
    attempt, fineness, shown = 0, _first_fineness(plan, tolerance), 0.0
    if saved := checkpoints and (data := checkpoints.load()) and from_bytes(data):
        attempt, fineness, shown = saved["attempt"], Fineness(**saved["fineness"]), saved["shown"]
    while True:
        run = Run(plan, fineness)
        if saved:
            run.resume(saved["run"])
            saved = None
        is_last, judged, reached = attempt + 1 == _MOST_PASSES, run.stage, shown
        for _ in run.steps():
            if judged != run.stage and not is_last:
                judged = run.stage
                run.take_stock()
                if _falls_short(run, tolerance):
                    break
            if checkpoints and checkpoints.is_due():
                state = {"attempt": attempt, "fineness": asdict(fineness), "shown": shown}
                checkpoints.save(to_bytes(state | {"run": run.saved()}))
            if progress is not silent:
                reached = max(reached, _fraction(plan, run, shown))
                progress(reached, _message(plan, run, attempt))
        if is_last or not _falls_short(run, tolerance):
            return run
        attempt, fineness, shown = attempt + 1, _finer(fineness, run, tolerance), reached
        del run


def _first_fineness(plan: Plan, tolerance: float) -> Fineness:
    slack = min(tolerance, 0.01) / 5e-3
    if plan.drive.is_steady_squeeze:
        return Fineness(9 / slack**0.45, 1.3e-3 * slack, 1.8e-4 * slack)
    return Fineness(11 / slack**0.5, 3e-3 * slack, 2e-5 * slack**1.2)


def _falls_short(run: Run, tolerance: float) -> bool:
    grid_error, step_error = run.errors.pursued
    can_gain = run.march.can_refine or step_error > grid_error
    return can_gain and not grid_error + step_error <= tolerance


def _finer(fineness: Fineness, run: Run, tolerance: float) -> Fineness:
    grid_error, step_error = run.errors.pursued
    return Fineness(
        fineness.resolution * _gain(grid_error / (0.55 * tolerance), 0.5, 4.0),
        fineness.alarm / (2 if grid_error > 0.55 * tolerance else 1),
        fineness.step_error / _gain(step_error / (0.2 * tolerance), 1.25, 30.0),
    )


def _gain(excess: float, power: float, most: float) -> float:
    """By how much to refine, for an error that is `excess` times its share of the tolerance."""
    return min(max(excess, 1.0) ** power, most) if math.isfinite(excess) else most


def _fraction(plan: Plan, run: Run, shown: float) -> float:
    """A later pass may be needed, so each takes only most of what earlier ones left of the bar."""
    state, start = run.march.state, plan.drive.initial_eccentricity
    done = state.time / plan.end
    if plan.goal is not None and plan.end == math.inf:
        done = (state.eccentricity - start) / (plan.goal - start)
    share = 0.97 if plan.drive.cycles > 1 else 0.7
    return shown + (1 - shown) * share * min(done, 1.0)


def _message(plan: Plan, run: Run, attempt: int) -> str:
    drive, message = plan.drive, f"Simulated {engineering(run.march.state.time, 's', 4)}"
    if plan.end < math.inf:
        message += f" of {engineering(plan.end, 's', 4)}"
    if drive.cycles > 1:
        message += f", cycle {min(run.cycles_done + 1, drive.cycles)} of {drive.cycles}"
    return message + (f" on a finer grid (pass {attempt + 1})" if attempt else "")
