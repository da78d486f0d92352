"""squeeze-film against SciPy's BDF on a fixed grid, both within 0.5 % of converged.

The baseline gets the coarsest grid, in eights, that holds the load, the films and the pole's
pressure. It is let off its outflow, which is noisy, and makes no estimate of its error.
"""

from contextlib import suppress
from functools import partial

import numpy as np

from benchmarks.timing import best_of, summary
from tests.independent import method_of_lines
from tests.reference import SQUEEZE, squeeze_problem

ACCURACY = 5e-3
ASKED_OF_BASELINE = ("load", "pole_film", "min_film", "pole_pressure")


def error(found, case, names):
    return max(np.abs(found[name] / case["converged"][name] - 1).max() for name in names)


def coarsest_baseline(problem, case, jacobian):
    for cells in range(16, 200, 8):
        baseline = partial(method_of_lines.solve, problem, cells, jacobian=jacobian)
        with suppress(ArithmeticError):
            if (found := error(baseline(), case, ASKED_OF_BASELINE)) <= ACCURACY:
                return baseline, cells, found
    raise ArithmeticError(f"The baseline does not reach {ACCURACY} on figure {case['figure']}.")


def compare(jacobian):
    print(f"\nSciPy's finite-difference Jacobian, {jacobian}")
    print("figure  cells  BDF/ms  its error  ours/ms  our error  ratio")
    times = []
    for case in SQUEEZE:
        problem = squeeze_problem(case, tolerance=ACCURACY, stresses=False)
        baseline, cells, their_error = coarsest_baseline(problem, case, jacobian)
        theirs, ours = best_of(15, baseline, problem.solve)
        our_error = error(vars(problem.solve().history), case, case["converged"])
        times.append((theirs, ours))
        print(
            f"{case['figure']:>6} {cells:6} {theirs * 1e3:7.1f} {their_error:10.2%} "
            f"{ours * 1e3:8.1f} {our_error:10.2%} {theirs / ours:6.1f}"
        )
    print(summary(times))


if __name__ == "__main__":
    compare("plain")
    compare("batched")
