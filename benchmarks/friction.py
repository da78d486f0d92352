"""Monotonic friction by the self-similar method, beside the incremental one at equal accuracy.

The error is the largest against the reference in the load and approach ratios, the peaks and the
profiles. Each method gets the cheapest setting that reaches 1e-4, chosen knowing the answer. The
incremental one makes a single run with no error estimate, and is excused the stick radius, which it
knows to a ring only. Where no mesh is good enough, the finest is timed and the ratio is a floor.
"""

from functools import partial

import numpy as np

from benchmarks.timing import best_of, summary
from tests.reference.library import FRICTION
from tribohub_solver.friction.history import march
from tribohub_solver.friction.monotonic import load_monotonically
from tribohub_solver.progress import silent

BETA, TARGET = 2 / 7, 1e-4
DENSITIES = (40, 60, 80, 120, 160, 240)


def error(state, case):
    a, (radii, pressure, shear) = state.contact_radius, state.profile[:3]
    found = {
        "load_ratio": a**-3,
        "approach_ratio": state.approach / a**2,
        "peak_pressure_ratio": state.max_pressure / a,
        "peak_shear_ratio": state.max_shear / a,
        "p": np.interp(FRICTION["r_over_a"], radii / a, pressure / a),
        "q": np.interp(FRICTION["r_over_a"], radii / a, shear / a),
    }
    return max(np.abs(value - case[name]).max() for name, value in found.items())


def cheapest(solve, settings, case):
    setting = next((s for s in settings if error(solve(s), case) <= TARGET), settings[-1])
    return setting, error(solve(setting), case)


def main():
    print("  mu  rings/radius    error  time/ms  self-similar  time/ms  ratio  at the default")
    times = []
    for case in FRICTION["converged"]["cases"][:4]:

        def similar(tolerance, mu=case["mu"]):
            return load_monotonically(BETA, mu, tolerance, silent)[0]

        def stepped(density, mu=case["mu"], peak=similar(TARGET)):  # noqa: B008
            return march(np.ones(1), BETA, mu, peak, density, silent).states[0]

        density, their_error = cheapest(stepped, DENSITIES, case)
        tolerance, our_error = cheapest(similar, (1e-3, TARGET), case)
        theirs, ours, default = best_of(
            3, partial(stepped, density), partial(similar, tolerance), partial(similar, TARGET)
        )
        print(
            f"{case['mu']:4} {density:13} {their_error:8.1e} {1e3 * theirs:8.0f} {our_error:13.1e} "
            f"{1e3 * ours:8.1f} {theirs / ours:6.1f} {theirs / default:15.1f}"
        )
        times.append((theirs, ours))
    print(summary(times))


if __name__ == "__main__":
    main()
