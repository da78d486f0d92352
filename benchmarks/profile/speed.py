"""profile-contact beside ASPHER, Tamaas and ContactMechanics: one thread each, set-up included.

Each solver runs at the loosest tolerance, in steps of about three, that brings its pressures within
1e-5 of the converged ones in the mean square. The converged ones are ours at 1e-10, so a peer's
error also shows that it agrees with us. A run of over ten seconds is not repeated: it takes the
tolerance found on the grid before, and its error is printed. Ours is the whole `solve`.

Arguments, if any, choose the cases by the start of their names.
"""

import math
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import fft

from benchmarks.profile.cases import FLATS, MODULUS, SPHERES, WINDOW, case
from benchmarks.timing import best_of

ACCURACY, STEP, SLOW = 1e-5, math.sqrt(10), 10
PYTHON = Path(sys.prefix, "profile-peers", "bin", "python")
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
FIRST_TOLERANCES = {
    "ours": 1e-5,
    "ASPHER": 1e-6,
    "ASPHER, mixed": 1e-6,
    "ASPHER, active set": 1e-6,
    "Tamaas": 1e-6,
    "ContactMechanics": 1e-6,
    "ContactMechanics, dual": 1e-6,
}


def ours(gap, tolerance):
    (seconds,) = best_of(5, partial(gap.solve, tolerance))
    return seconds, gap.solve(tolerance).pressure


def peer(name, folder, tolerance):
    command = [PYTHON, Path(__file__).with_name("peer.py"), name, repr(tolerance), folder]
    done = subprocess.run(command, env=ONE_THREAD, stdout=subprocess.PIPE, text=True, check=True)
    return float(done.stdout.split()[-1]), np.load(folder / "pressure.npy")


def at_equal_accuracy(run, tolerance, converged):
    """The seconds, the error and the tolerance."""

    def attempt(tolerance):
        seconds, pressure = run(tolerance)
        error = np.linalg.norm(pressure - converged) / np.linalg.norm(converged)
        return seconds, error, tolerance

    best = attempt(tolerance)
    if best[1] > ACCURACY:
        while best[1] > ACCURACY and best[0] < SLOW and best[2] > tolerance / 500:
            best = attempt(best[2] / STEP)
        return best
    while best[0] < SLOW and best[2] < 3e-3 and (looser := attempt(best[2] * STEP))[1] <= ACCURACY:
        best = min(best[0], looser[0]), *looser[1:]
    return best


def solvers_for(name, side):
    """Those that cannot be the fastest on a flat are left out of its largest grid."""
    chosen = [one for one in FIRST_TOLERANCES if "active" not in one or name == "flat, 1 %"]
    if side > 512 and name in FLATS:
        return [one for one in chosen if one.startswith(("ours", "ASPHER"))]
    return chosen


def compare(name, folder):
    tolerances = dict(FIRST_TOLERANCES)
    for side in (256, 512, 1024):
        gap, padded = case(name, side), np.ones((2 * side, 2 * side))
        converged, times = gap.solve(1e-10), {}
        numbers = [WINDOW, MODULUS, gap.load, converged.approach]
        np.savez(folder / "case.npz", gap=gap.gap, numbers=numbers)
        (pair,) = best_of(5, lambda padded=padded: fft.irfft2(fft.rfft2(padded)))
        print(f"\n{name}, {side} squared, {converged.contact_area_fraction:.1%} in contact")
        for solver in solvers_for(name, side):
            run = partial(ours, gap) if solver == "ours" else partial(peer, solver, folder)
            times[solver], error, tolerances[solver] = at_equal_accuracy(
                run, tolerances[solver], converged.pressure
            )
            print(
                f"  {solver:23} {times[solver]:8.3f} s {times[solver] / pair:7.1f} FFT pairs "
                f"{times[solver] / times['ours']:6.1f} times ours   error {error:.1e} at "
                f"tolerance {tolerances[solver]:.0e}",
                flush=True,
            )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for name in (*SPHERES, *FLATS):
            if name.startswith(tuple(sys.argv[1:]) or ""):
                compare(name, Path(scratch))
