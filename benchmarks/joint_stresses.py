"""The peak stresses of dry joints, against a dense search of the plain sum over Legendre modes.

The search is vectorised, is handed the pressure's moments, and makes no error estimate. Ours is all
that the peaks add to a solve. The dense search has one setting for all cases: the fewest modes per
contact angle that bring each within 0.1 %. The tuned one is no longer dense: it gets the fewest
modes and points that do so for that case, chosen knowing the answer.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.timing import best_of, summary
from tests.independent import mode_stresses
from tribohub_solver import ConformalContact, Material, Seat, Sphere

ACCURACY = 1e-3
DENSE = 500
MOST_MODES = 6400

STEEL, POLYETHYLENE = Material(210e9, 0.3), Material(1e9, 0.4)
BALL = Sphere(0.014, STEEL)
CASES = {
    "steel, 2 deg": (Seat(0.0141, STEEL), 2),
    "steel, 10 deg": (Seat(0.0141, STEEL), 10),
    "steel, 45 deg": (Seat(0.0141, STEEL), 45),
    "hip, 46 deg": (Seat(0.0141, POLYETHYLENE, 8e-3), 46),
    "1 mm liner, 30 deg": (Seat(0.0141, POLYETHYLENE, 1e-3), 30),
    "0.3 mm rubber, 20 deg": (Seat(0.0141, Material(1e7, 0.499), 3e-4), 20),
    "30 um coating, 5 deg": (Seat(0.0141, Material(3e9, 0.45), 3e-5), 5),
}


def search(problem, moments, points):
    """To three contact radii, or to the end of the body."""
    reach, peaks = 3 * problem.contact_angle, []
    for body, depth in ((BALL, BALL.radius), (problem.seat, problem.seat.thickness or math.inf)):
        bounds = min(depth, reach * body.radius), min(reach, math.pi / 2)
        peaks.append(mode_stresses.dense_peaks(body, moments, *bounds, points))
    return np.array([peaks[0][0], *peaks[1][: 2 if problem.seat.thickness else 1]])


def peaks_of(result):
    bond = [result.seat.bond.max_shear] if result.seat.bond else []
    return np.array([result.sphere.max_von_mises, result.seat.max_von_mises, *bond])


def error(found, truth):
    return np.abs(found / truth - 1).max()


def fewest(is_enough, count):
    while not is_enough(count):
        count = int(1.25 * count)
    return count


def prepared(seat, degrees):
    """The problem, its moments and its converged peaks, and the modes and points that it needs."""
    problem = ConformalContact(BALL, seat, contact_angle=math.radians(degrees))
    pressure = mode_stresses.dry_pressure(problem.solve())
    moments = mode_stresses.moments_of(pressure, problem.contact_angle, MOST_MODES)
    truth = search(problem, moments, DENSE)
    modes = fewest(lambda n: error(search(problem, moments[:n], DENSE), truth) < ACCURACY, 20)
    points = fewest(lambda n: error(search(problem, moments[:modes], n), truth) < ACCURACY, 20)
    return problem, moments, truth, modes, min(points, DENSE)


def main():
    cases = {name: prepared(*case) for name, case in CASES.items()}
    per_angle = max(modes * problem.contact_angle for problem, _, _, modes, _ in cases.values())
    print(f"The dense search has {DENSE} by {DENSE} points and {per_angle:.0f} / angle modes.")
    print(f"{'':22} dry/ms  peaks/ms  field/ms  difference  dense/ms  ratio  tuned/ms  ratio")
    times = []
    for name, (problem, moments, truth, modes, points) in cases.items():
        common = round(per_angle / problem.contact_angle)
        searches = (
            partial(search, problem, moments[:common], DENSE),
            partial(search, problem, moments[:modes], points),
        )
        variants = replace(problem, stresses=False), replace(problem, field_points=0), problem
        rounds = [
            (*best_of(2, *searches), *best_of(20, *(variant.solve for variant in variants)))
            for _ in range(4)
        ]
        dense, tuned, dry, with_peaks, with_field = np.min(rounds, axis=0) * 1e3
        ours = with_peaks - dry
        times.append((dense, ours))
        print(
            f"{name:22} {dry:6.1f} {ours:9.1f} {with_field - with_peaks:9.1f} "
            f"{error(peaks_of(problem.solve()), truth):11.0e} {dense:9.0f} {dense / ours:6.0f} "
            f"{tuned:9.1f} {tuned / ours:6.1f}"
        )
    print(summary(times))


if __name__ == "__main__":
    main()
