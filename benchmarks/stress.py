"""A million stress points, beside the two Carlson integrals that each of them needs.

Ours is the whole solve: the tensor, principal stresses and directions, and the search for peaks.
"""

import numpy as np
from scipy.special import elliprd

from benchmarks.timing import best_of
from tribohub_solver import ContactStress, Friction, HertzPressure
from tribohub_solver.stress.integrals import confocal

CASES = {"circle": 1.0, "nearly a circle": 0.9999, "ellipse": 0.5, "ESDU's": 0.213, "slender": 0.01}


def main():
    print(f"{'contact':16} integrals/s  ours/s  ratio")
    for name, beta in CASES.items():
        box = np.array([[-2, -2 * beta, 0], [2, 2 * beta, 2 * beta]])
        points = np.random.default_rng(0).uniform(*box, (10**6, 3))
        t = confocal(*points.T, beta)[0] ** 2
        major, minor = 1 + t, beta**2 + t
        inputs = HertzPressure(1.0, beta, 1.0), 0.3, Friction(0.3, 0.5), points
        floor, ours = best_of(
            5,
            lambda t=t, a=major, b=minor: (elliprd(t, b, a), elliprd(t, a, b)),
            lambda inputs=inputs: ContactStress(*inputs).solve(),
        )
        print(f"{name:16} {floor:11.2f} {ours:7.2f} {ours / floor:6.2f}")


if __name__ == "__main__":
    main()
