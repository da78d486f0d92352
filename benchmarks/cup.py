"""conformal-contact against finite elements: agreement, real cups, the warning's rule, and speed.

For speed both get the load, and must reach the accuracy in approach and pole pressure. The finite
elements get their coarsest mesh that does, already graded toward the true edge of the contact.
"""

import time
import timeit
from functools import partial
from itertools import count

import numpy as np

from benchmarks.timing import summary
from tests import cups
from tests.cups import ELASTOMER, METAL, POLYETHYLENE, SHELLS, contact, joint
from tests.independent import finite_elements
from tests.random_joints import squeeze_film
from tests.reference import SQUEEZE, squeeze_problem
from tribohub_solver import ConformalContact, NoSolutionError, SolverError
from tribohub_solver.free_rim import cup_difference

CELLS = 40
PAIRS = {
    "Metal in polyethylene": (METAL, POLYETHYLENE),
    "Metal in metal": (METAL, METAL),
    "Metal in an elastomer": (METAL, ELASTOMER),
}


def differences(found, result, names=("approach", "pole_pressure", "contact_angle")):
    return np.array([found[name] / getattr(result, name) - 1 for name in names])


def warned(result):
    return any(warning.code == "near-rim" for warning in result.warnings)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(title, *cells):
    print(f"\n{title}\n")
    print_row(*cells)
    print("|---" * len(cells) + "|")


def agreement():
    meshes = 8, 16, 32
    print_head("The complete shell, in %", "Joint", *(f"{cells} elements" for cells in meshes))
    for name, (sphere, seat, angle) in SHELLS.items():
        exact = contact(sphere, seat, angle, tolerance=1e-6)
        found = (finite_elements.solve(sphere, seat, exact.load, n, free_rim=False) for n in meshes)
        errors = (100 * abs(differences(one, exact)) for one in found)
        print_row(name, *("{:.3f} / {:.2f} / {:.1f}".format(*error) for error in errors))


def cup_entry(sphere, seat, angle):
    try:
        result = contact(sphere, seat, angle)
    except NoSolutionError:
        return ""
    approach, pressure = 100 * cups.measured_difference(sphere, seat, result, 24)
    cup = finite_elements.solve(sphere, seat, result.load, CELLS, free_rim=True)
    spread = round(100 * differences(cup, result)[2])
    entry = f"{round(approach, 1) + 0:.1f} / {round(pressure, 1) + 0:.1f} / {spread}"
    return f"**{entry}**" if warned(result) else entry


def hemispheres():
    angles = 10, 30, 45, 60, 70, 80
    print_head("Hemispherical cups, in %", "Joint", "Thickness", *(f"{a}°" for a in angles))
    rows = [(*pair, t) for pair in PAIRS.items() for t in (0.1, 0.3, 0.6, 1, 3, None)]
    for name, materials, thickness in [
        *rows,
        ("Polyethylene in metal", (POLYETHYLENE, METAL), None),
    ]:
        entries = (cup_entry(*joint(*materials, thickness), angle) for angle in angles)
        print_row(name, thickness or "unbounded", *entries)


def other_seats():
    seats = (30, 15), (30, 27), (60, 30), (60, 54), (120, 60), (120, 75)
    print_head("Other seats, in %", "Joint", "Thickness", *(f"{a}° in {s}°" for s, a in seats))
    for name, thickness in [
        ("Metal in polyethylene", 0.6),
        ("Metal in an elastomer", 0.6),
        ("Metal in metal", None),
    ]:
        entries = (cup_entry(*joint(*PAIRS[name], thickness, s), a) for s, a in seats)
        print_row(name, thickness or "unbounded", *entries)


def dry_rule():
    joints = [cups.random_cup(seed) for seed in range(300)]
    measured = 100 * np.array([cups.measured_difference(*one, 16) for one in joints])
    ruled = 100 * np.array([cup_difference(*one[:2], one[2].contact_angle) for one in joints])
    warns, size = np.array([warned(one[2]) for one in joints]), abs(measured).max(axis=1)
    print(f"\nOf {len(joints)} random cups {warns.sum()} warn.")
    print(f"Largest difference with no warning {size[~warns].max():.1f} %, ", end="")
    print(f"smallest with one {size[warns].min():.1f} %.")
    for name, errors in zip(("approach", "pole pressure"), (ruled - measured).T, strict=True):
        low, high, usual = errors.min(), errors.max(), np.quantile(abs(errors), 0.95)
        print(
            f"Rule less measured {name}: {low:.1f} to {high:.1f} points, 95 % within {usual:.1f}."
        )


def film_rule():
    print_head("Films, in %", "Figure", "Load", "Pole pressure", "Pole film", "Thinnest film")
    for case in SQUEEZE:
        found = cups.film_difference(squeeze_problem(case), 48)
        print_row(case["figure"], *(f"{100 * value:+.1f}" for value in found.values()))
    rows = []
    for problem in map(squeeze_film, range(200)):
        try:
            result = problem.solve()
            if result.stop_reason == "completed" and not problem.seat.material.is_rigid:
                rows.append((warned(result), max(map(abs, cups.film_difference(problem).values()))))
        except (SolverError, ArithmeticError):
            continue
    warns, size = map(np.array, zip(*rows, strict=True))
    print(f"\nOf {len(rows)} random films {warns.sum()} warn, {(size[warns] < 0.01).sum()} of them")
    print(f"with a difference below 1 %. The largest with no warning: {size[~warns].max():.1%}.")


def fewest_cells(solve, exact, accuracy):
    def error(cells):
        return abs(differences(solve(cells), exact, ("approach", "pole_pressure"))).max()

    # The error is of second order, so one solve says nearly how many are needed.
    start = max(3, int(0.8 * 16 * (error(16) / accuracy) ** 0.5))
    return next(cells for cells in count(start, 1 + start // 20) if error(cells) <= accuracy)


def cpu_time(call, rounds):
    """By the clock, other work on the machine would slow the longer call more."""
    return min(timeit.repeat(call, timer=time.process_time, repeat=rounds, number=1))


def speed(accuracy):
    print_head(f"Speed at {accuracy:.2%}", "Joint", "Elements", "Theirs", "Ours", "Ratio")
    times = []
    for name, (sphere, seat, angle) in SHELLS.items():
        exact = contact(sphere, seat, angle, tolerance=1e-6)
        on_mesh = partial(finite_elements.solve_on_mesh, sphere, seat, exact.load, free_rim=False)
        solve = partial(on_mesh, focus=exact.contact_angle)
        cells = fewest_cells(solve, exact, accuracy)
        problem = ConformalContact(sphere, seat, exact.load, tolerance=accuracy, stresses=False)
        theirs, ours = (
            cpu_time(partial(solve, cells), 2 + 200 // cells),
            cpu_time(problem.solve, 30),
        )
        times.append((theirs, ours))
        print_row(
            name, cells, f"{theirs * 1e3:.0f} ms", f"{ours * 1e3:.1f} ms", f"{theirs / ours:.1f}"
        )
    print(summary(times))


def main():
    agreement()
    hemispheres()
    other_seats()
    dry_rule()
    film_rule()
    for accuracy in (5e-3, 1e-3, 1e-4):
        speed(accuracy)


if __name__ == "__main__":
    main()
