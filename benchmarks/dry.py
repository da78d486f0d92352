"""conformal-contact against the thesis's collocation, both within 0.1 % of converged.

The collocation gets the fewest steps that reach 0.1 %, and no more modes than it needs. It finds
no stresses, so ours are turned off.
"""

from functools import partial
from itertools import groupby

from benchmarks.timing import best_of, summary
from tests.independent import collocation
from tests.reference import DRY, dry_problem

ACCURACY = 1e-3
MODES_PER_STEP = 2.0


def error(found, case):
    return max(abs(found[name] / value - 1) for name, value in case["converged"].items())


def fewest_steps(solve, case):
    """The error is of first order, so one coarse solve says nearly how many are needed."""
    steps = 10 * int(80 * error(solve(80), case) / ACCURACY / 10)
    while error(solve(steps), case) > ACCURACY:
        steps += 10 * (1 + steps // 400)
    return steps


def main():
    print("figure  angle  steps  collocation/ms  ours/ms  our error   ratio")
    times = []
    given_angle = [case for case in DRY if case["given"] == "contact_angle"]
    for figure, cases in groupby(given_angle, key=lambda case: case["figure"]):
        cases = list(cases)
        case = cases[len(cases) // 2]
        problem = dry_problem(case, tolerance=ACCURACY, stresses=False)
        solve = partial(
            collocation.solve,
            problem.sphere,
            problem.seat,
            problem.contact_angle,
            modes_per_step=MODES_PER_STEP,
        )
        steps = fewest_steps(solve, case)
        theirs, _ = best_of(3, partial(solve, steps), problem.solve)
        (ours,) = best_of(30, problem.solve)
        times.append((theirs, ours))
        print(
            f"{figure:>6} {case['contact_angle_deg']:6} {steps:6} {theirs * 1e3:15.0f} "
            f"{ours * 1e3:8.2f} {error(vars(problem.solve()), case):10.0e} {theirs / ours:7.0f}"
        )
    print(summary(times))


if __name__ == "__main__":
    main()
