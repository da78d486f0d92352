"""The deflection on a grid, beside one real FFT and its inverse on the doubled grid.

Ours is the whole solve: checks, influence coefficients and the error estimate, with nothing kept
from an earlier run.
"""

import numpy as np
from scipy import fft

from benchmarks.timing import best_of
from tribohub_solver import Body, Material, PressureGrid, SurfaceDeformation

STEEL = Body(Material(200e9, 0.3))


def solver(values, scheme):
    return lambda: SurfaceDeformation(PressureGrid(values, 1e-6, scheme=scheme), STEEL).solve()


def main():
    print(f"{'nodes':>5} {'scheme':12} pair/ms  ours/ms  FFT pairs  ns / (n log2 n)")
    for side in (128, 256, 512, 1024, 2048):
        random, padded = np.random.default_rng(0), (2 * side, 2 * side)
        values = random.uniform(0, 1e8, (side, side))
        # Biquadratic patches come in pairs of cells. Here all four borders carry pressure.
        odd = random.uniform(0, 1e8, (side - 1, side - 1))
        source = np.pad(values, (0, side))
        pair, *times = best_of(
            7,
            lambda source=source, padded=padded: fft.irfft2(fft.rfft2(source), padded),
            solver(values, "constant"),
            solver(odd, "biquadratic"),
        )
        for scheme, ours in zip(("constant", "biquadratic"), times, strict=True):
            growth = 1e9 * ours / (side**2 * np.log2(side**2))
            print(
                f"{side:5} {scheme:12} {1e3 * pair:7.1f} {1e3 * ours:8.1f} {ours / pair:10.2f} "
                f"{growth:16.1f}"
            )


if __name__ == "__main__":
    main()
