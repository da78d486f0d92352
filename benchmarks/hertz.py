"""One exact Hertz solve beside slippy's `hertz_full`, and arrays of cases beside single ones.

slippy 0.5.2 as a whole no longer imports beside a current SciPy. Its Hertz module stands alone, so
`make benchmark` installs it apart from our dependencies, and that one file is loaded.
"""

import runpy
import sys
from pathlib import Path

import numpy as np

from benchmarks.timing import best_of, summary
from tribohub_solver import (
    Body,
    Material,
    PointContact,
    contact_modulus,
    hertz_axis_peaks,
    hertz_point,
)

PEERS = Path(sys.prefix) / "peers"
STEEL, LOAD, REPEATS = Material(200e9, 0.3), 500.0, 50
CASES = {
    "nearly a circle": ((0.01, 0.011), (0.03, 0.03)),
    "two ellipsoids": ((0.01, 0.04), (0.03, 0.015)),
    "wheel on rail": ((0.5019, np.inf), (np.inf, 0.3)),
    "ball in a race": ((0.00635, 0.00635), (-0.0389, -0.0066)),
    "crowned roller": ((0.005, 2.0), (0.03, np.inf)),
    "ball on a flat": ((0.01, 0.01), (np.inf, np.inf)),
}


def ours(a, b):
    """What the peer gives: size, pressure and approach, and for a circle each body's peak shear.

    That peak depends on Poisson's ratio alone, so after the first call it comes from a cache.
    """
    radii = 1 / (1 / a[0] + 1 / b[0]), 1 / (1 / a[1] + 1 / b[1])
    if radii[0] == radii[1]:
        hertz_axis_peaks(1.0, 0.3), hertz_axis_peaks(1.0, 0.3)
    return hertz_point(LOAD, *radii, contact_modulus(STEEL, STEEL))


def repeated(call):
    return lambda: [call() for _ in range(REPEATS)]


def main():
    sys.path.append(str(PEERS))
    hertz_full = runpy.run_path(str(PEERS / "slippy/contact/hertz.py"))["hertz_full"]
    print(f"{'case':16} slippy/us  ours/us  ratio  with stresses/us  pressures differ by")
    times = []
    for name, (a, b) in CASES.items():

        def peer(a=a, b=b):
            return hertz_full(list(a), list(b), [200e9] * 2, [0.3] * 2, LOAD)

        def whole(a=a, b=b):
            return PointContact(Body(STEEL, None, *a), Body(STEEL, None, *b), LOAD).solve()

        calls = peer, lambda a=a, b=b: ours(a, b), whole
        theirs, bare, full = np.array(best_of(5, *map(repeated, calls))) * 1e6 / REPEATS
        off = peer()["max_pressure"] / ours(a, b).max_pressure - 1
        print(f"{name:16} {theirs:9.0f} {bare:8.1f} {theirs / bare:6.0f} {full:17.0f} {off:10.1e}")
        times.append((theirs, bare))
    print(summary(times))
    radii = np.geomspace(0.01, 10, 100_000)
    singly, together = best_of(
        3,
        lambda: [hertz_point(LOAD, 0.01, radius, 1e11) for radius in radii[::100]],
        lambda: hertz_point(LOAD, 0.01, radii, 1e11),
    )
    each = together / len(radii)
    print(f"In an array: {1e6 * each:.2f} us a case, {singly / 1000 / each:.0f} times as fast.")


if __name__ == "__main__":
    main()
