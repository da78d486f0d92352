"""A held load against SciPy's BDF, and the time and memory of many cycles.

`python -m benchmarks.duty` takes some ten minutes; add `held` or `cycles` for one part.
"""

import math
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

from benchmarks.timing import best_of
from tests.hips import POLYETHYLENE, WALKING, metal_hip, soft_hip
from tests.independent.method_of_lines import solve_held, toward_angle, toward_rim
from tribohub_solver import ConformalContact, Seat, TimeTable

ACCURACY = 2e-3
METAL_HIP = metal_hip(load=2500, duration=7.5, stresses=False)
HELD = {
    "metal on metal": METAL_HIP,
    "metal on polyethylene": replace(
        METAL_HIP, seat=Seat(0.0141, POLYETHYLENE, 0.008), duration=112
    ),
}
CYCLED = {
    "a film that repeats": metal_hip(velocity=TimeTable([0, 0.25, 0.75, 1], [0, 1e-4, -1e-4, 0])),
    "a soft cup, unloaded in each cycle": soft_hip(),
    "a walking metal hip": metal_hip(0.1, load=WALKING),
}
CELLS = [round(24 * 1.2**step) for step in range(21)]
TOLERANCES = (0.03, 0.02, 0.01, 0.005)


def error(found, truth):
    return max(abs(found[name] / truth[name] - 1) for name in truth)


def films(problem):
    history = problem.solve().history
    return {"pole_film": history.pole_film[-1], "min_film": history.min_film[-1]}


def cheapest(problem, grid, truth):
    """The coarsest grid that is accurate, as is the next; or else the finest."""
    found = []
    for cells in CELLS:
        for rtol in (1e-3, 1e-4):
            baseline = partial(solve_held, problem, grid(cells), rtol)
            with suppress(ArithmeticError, ValueError):
                if error(baseline(), truth) <= ACCURACY:
                    found.append((baseline, cells))
                    break
        else:
            found.clear()
        if len(found) == 2:
            return found[0]
    return partial(solve_held, problem, grid(cells), 1e-3), cells


def held(name, problem):
    rim = problem.seat.angle
    edge = ConformalContact(problem.sphere, problem.seat, load=problem.load).solve().contact_angle
    grids = {
        "graded to the rim": partial(toward_rim, rim),
        "graded to the known edge": partial(toward_angle, edge, 0.02, rim),
    }
    coarse, fine = (solve_held(problem, toward_angle(edge, 0.01, rim, n), 1e-6) for n in (200, 400))
    truth = {name: (4 * fine[name] - coarse[name]) / 3 for name in fine}
    errors = {t: error(films(replace(problem, tolerance=t)), truth) for t in TOLERANCES}
    loosest = next(tolerance for tolerance in TOLERANCES if errors[tolerance] <= ACCURACY)
    print(f"{name}, down to {truth['min_film'] * 1e9:.1f} nm. Our errors by tolerance:")
    print("  " + ", ".join(f"{t}: {found:.2%}" for t, found in errors.items()))
    for spacing, grid in grids.items():
        baseline, cells = cheapest(problem, grid, truth)
        calls = baseline, replace(problem, tolerance=loosest).solve, problem.solve
        theirs, ours, usual = best_of(3, *calls)
        print(
            f"  {spacing}: {cells} cells, error {error(baseline(), truth):.2%}, "
            f"{theirs * 1e3:.0f} ms. That is {theirs / ours:.1f} times our {ours * 1e3:.0f} ms at "
            f"{loosest}, and {theirs / usual:.1f} times our {usual * 1e3:.0f} ms by default"
        )


def cycled(name, cycles):
    start = time.process_time()
    result = replace(CYCLED[name], cycles=cycles).solve()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return time.process_time() - start, peak, result


def main():
    parts = sys.argv[1:] or ["held", "cycles"]
    for name in HELD if "held" in parts else ():
        held(name, HELD[name])
    for name in CYCLED if "cycles" in parts else ():
        print(name)
        seconds = {}
        for cycles in (10, 100):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds[cycles], peak, result = pool.submit(cycled, name, cycles).result()
            print(
                f"  {cycles:3} cycles: {seconds[cycles]:.1f} s, {peak:.0f} MB, down to "
                f"{result.min_film * 1e9:.0f} nm, estimated error {result.error_estimate:.2%}"
            )
        growth = seconds[100] / seconds[10]
        print(f"  {growth:.1f} times the time: the power {math.log10(growth):.2f}")


if __name__ == "__main__":
    main()
