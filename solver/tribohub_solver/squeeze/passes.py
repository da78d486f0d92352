"""Running, and running again on finer grids and steps, until the estimated error is small."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from tribohub_solver.checkpoints import Checkpoints
from tribohub_solver.errors import NotConvergedError
from tribohub_solver.progress import Progress, silent
from tribohub_solver.squeeze.march import Fineness
from tribohub_solver.squeeze.run import Plan, Run
from tribohub_solver.squeeze.saving import from_bytes, to_bytes
from tribohub_solver.wording import engineering

_MOST_PASSES = 4
_SETTLED_CYCLES = 2
_MOST_CYCLES_REDONE = 10
"""After so many, a run that falls short goes on, and says so."""
_ENDED = object()


@dataclass(frozen=True)
class _Pass:
    """`shown` is the progress that earlier passes reached, and `error` what the last one left."""

    fineness: Fineness
    coarser: Fineness
    number: int = 1
    shown: float = 0.0
    error: float = math.inf


def converged_run(
    plan: Plan, tolerance: float, progress: Progress, checkpoints: Checkpoints | None
) -> Run:
    """A pass that is seen to fall short on its way is given up there."""
    first, saved = _first_fineness(plan, tolerance), None
    this = _Pass(first, first)
    if checkpoints and (data := checkpoints.load()):
        known = from_bytes(data)
        saved = known.pop("run")
        this = _Pass(Fineness(**known.pop("fineness")), Fineness(**known.pop("coarser")), **known)
    while True:
        run, reached = Run(plan, this.fineness), this.shown
        if saved:
            run.resume(saved)
            saved = None
        try:
            for _ in _worthwhile_steps(run, this, tolerance):
                if checkpoints and checkpoints.is_due():
                    checkpoints.save(to_bytes(asdict(this) | {"run": run.saved()}))
                if progress is not silent:
                    reached = max(reached, _fraction(plan, run, this.shown))
                    progress(reached, _message(plan, run, this.number))
        except NotConvergedError:
            if this.fineness == this.coarser:
                raise
            # The coarser answer, with its warning, is better than none.
            this = _Pass(this.coarser, this.coarser, _MOST_PASSES, reached)
        else:
            if not _needs_another(run, this, tolerance):
                return run
            finer, error = _finer(this.fineness, run, tolerance), sum(run.errors.pursued)
            this = _Pass(finer, this.fineness, this.number + 1, reached, error)
        del run


def _worthwhile_steps(run: Run, this: _Pass, tolerance: float) -> Iterator[None]:
    """Well into a run, starting again is dear. So the steps shorten while their error is high and
    rising, and a cycle that is the first to fall short is tried once more by itself."""
    judged, before, is_retry, steps = run.stage, None, False, run.steps()
    while next(steps, _ENDED) is not _ENDED:
        if judged != run.stage:
            run.take_stock()
            grid_error, step_error = run.errors.pursued
            is_short = grid_error + step_error > tolerance
            if is_short and before:
                run.resume(from_bytes(before))
                before, is_retry, steps = None, True, run.steps()
                run.march.sharpen(1)
                continue
            if _needs_another(run, this, tolerance):
                return
            if is_retry:
                run.march.sharpen(-1)
            judged, before, is_retry = run.stage, None, False
            if run.cycles_done >= _SETTLED_CYCLES and not is_short:
                if step_error > max(1.02 * run.errors.known_of_steps, 0.45 * tolerance):
                    least = this.fineness.step_error / 10
                    run.march.step_error = max(run.march.step_error / 3, least)
                before = to_bytes(run.saved())
            run.errors.known_of_steps = step_error
        yield


def _first_fineness(plan: Plan, tolerance: float) -> Fineness:
    if plan.drive.is_steady_squeeze:
        slack = min(tolerance, 0.01) / 5e-3
        return Fineness(9 / slack**0.45, 1.3e-3 * slack, 1.8e-4 * slack)
    slack = min(tolerance, 0.03) / 5e-3
    return Fineness(11 / slack**0.5, 3e-3 * slack, 2e-5 * slack**1.2)


def _needs_another(run: Run, this: _Pass, tolerance: float) -> bool:
    grid_error, step_error = run.errors.pursued
    error = grid_error + step_error
    is_final = this.number == _MOST_PASSES or run.cycles_done > _MOST_CYCLES_REDONE
    if is_final or error > max(this.error, 2 * tolerance):
        return False
    return (run.march.can_refine or step_error > grid_error) and not error <= tolerance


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


def _message(plan: Plan, run: Run, number: int) -> str:
    drive, message = plan.drive, f"Simulated {engineering(run.march.state.time, 's', 4)}"
    if plan.end < math.inf:
        message += f" of {engineering(plan.end, 's', 4)}"
    if drive.cycles > 1:
        message += f", cycle {min(run.cycles_done + 1, drive.cycles)} of {drive.cycles}"
    return message + (f" on a finer grid (pass {number})" if number > 1 else "")
