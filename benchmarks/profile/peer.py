"""One solve by one peer, in the peers' environment: NAME TOLERANCE FOLDER.

It reads the folder's case.npz, writes pressure.npy and prints the seconds, with set-up but without
imports.
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np


def aspher(**options):
    from aspher import solve_nested

    def solve(gap, window, modulus, load, approach, tolerance):
        mean = load / window**2
        result = solve_nested(
            len(gap), gap.ravel(), mean, window, modulus, tol=tolerance, **options
        )
        return np.reshape(result.pressure, gap.shape)

    return solve


def tamaas():
    import tamaas

    def solve(gap, window, modulus, load, approach, tolerance):
        model = tamaas.ModelFactory.createModel(tamaas.model_type.basic_2d, [window] * 2, gap.shape)
        model.E, model.nu = modulus, 0.0
        tamaas.ModelFactory.registerNonPeriodic(model, "dcfft")
        heights = -gap
        solver = tamaas.PolonskyKeerRey(model, heights, tolerance)
        solver.setIntegralOperator("dcfft")
        solver.max_iter = 10_000
        solver.solve(load / window**2)
        return np.array(model.traction)

    tamaas.set_log_level(tamaas.LogLevel.error)
    return solve


def contact_mechanics(dual):
    from ContactMechanics import FreeFFTElasticHalfSpace
    from ContactMechanics.Systems import NonSmoothContactSystem
    from SurfaceTopography import Topography

    def solve(gap, window, modulus, load, approach, tolerance):
        # Its tolerances are absolute, so lengths go in cells and forces in those on a cell.
        cell, side = window / len(gap), len(gap)
        depth = load / (modulus * window)
        sizes = (float(side),) * 2
        half_space = FreeFFTElasticHalfSpace(gap.shape, 1.0, sizes)
        system = NonSmoothContactSystem(half_space, Topography(-gap / depth, sizes))
        if dual:
            # This solver takes no load, so it is given the answer's approach.
            start = np.zeros(gap.shape)
            system.dual_minimize_proxy(approach / depth, start, gtol=tolerance, maxiter=10_000)
        else:
            system.minimize_proxy(external_force=side, pentol=tolerance, forcetol=side)
        return np.reshape(system.force, gap.shape) * modulus * depth / cell

    return solve


PEERS = {
    "ASPHER": partial(aspher, backend="fft", precond_engine="fft"),
    "ASPHER, mixed": partial(
        aspher, backend="fft", precond_engine="fft", precision="float_then_double"
    ),
    "ASPHER, active set": partial(aspher, backend="h2", active_set=True),
    "Tamaas": tamaas,
    "ContactMechanics": partial(contact_mechanics, dual=False),
    "ContactMechanics, dual": partial(contact_mechanics, dual=True),
}

if __name__ == "__main__":
    name, tolerance, folder = sys.argv[1], float(sys.argv[2]), Path(sys.argv[3])
    solve, best, spent = PEERS[name](), float("inf"), 0.0
    with np.load(folder / "case.npz") as case:
        gap, numbers = case["gap"], case["numbers"].tolist()
    for _ in range(3):
        start = time.perf_counter()
        pressure = solve(gap, *numbers, tolerance)
        seconds = time.perf_counter() - start
        best, spent = min(best, seconds), spent + seconds
        if spent > 2.5:
            break
    np.save(folder / "pressure.npy", pressure)
    print(best)
