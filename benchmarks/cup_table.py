"""Measures the table behind the `near-rim` warning, and rewrites it. It takes some minutes."""

from itertools import product
from pathlib import Path

import numpy as np

from tests.cups import contact, joint, measured_difference
from tribohub_solver import RIGID, ConformalContact, Material, NoSolutionError, free_rim

CELLS = 16


def measured(seat_angle, thickness, poisson_ratio, reach):
    cup = Material(1e9, poisson_ratio), thickness, seat_angle
    sphere, seat = joint(RIGID, *cup)
    try:
        result = contact(sphere, seat, reach * seat_angle)
    except NoSolutionError:
        # Past the limiting angle, the nearest contact is the one with no clearance.
        sphere, seat = joint(RIGID, *cup, clearance=0)
        result = ConformalContact(sphere, seat, load=1.0, stresses=False).solve()
    return measured_difference(sphere, seat, result, CELLS)


def main():
    columns = [f"{name} {reach}" for name in ("approach", "pressure") for reach in free_rim.REACHES]
    lines = [
        "# Written by `python -m benchmarks.cup_table`. Differences are in per cent, by reach.",
        "# " + ",".join(["seat angle", "thickness", "poisson ratio", *columns]),
    ]
    for cup in product(free_rim.SEAT_DEGREES, free_rim.THICKNESSES, free_rim.POISSON_RATIOS):
        found = np.array([measured(*cup, reach) for reach in free_rim.REACHES])
        per_cent = np.round(100 * found.T.ravel(), 1) + 0.0
        lines.append(",".join(f"{value:g}" for value in (*cup, *per_cent)))
        print(lines[-1], flush=True)
    Path(free_rim.__file__).with_suffix(".csv").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
