"""How profile-contact's time and memory grow with the grid, and what more cores give.

Each memory figure is the peak of a process of its own, with the interpreter and the gap.
"""

import math
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from benchmarks.profile.cases import case
from benchmarks.timing import best_of
from tribohub_solver import size_limits

NAMES = ("sphere", "rough sphere", "flat, 10 %")


def growth():
    print(f"{'case':13} {'side':>5} {'seconds':>8} {'over n log n, against 512':>26}")
    for name in NAMES:
        sides = (512, 1024, 2048)
        times = best_of(3, *(case(name, side).solve for side in sides))
        scaled = [t / (side**2 * math.log(side)) for t, side in zip(times, sides, strict=True)]
        for side, seconds, share in zip(sides, times, scaled, strict=True):
            print(f"{name:13} {side:5} {seconds:8.3f} {share / scaled[0]:26.2f}")


def on_cores(cores, gap):
    with size_limits(cores=cores):
        gap.solve()


def gain():
    cores = min(os.cpu_count(), 8)
    print(f"\n{'case':13} {'side':>5} gain from {cores} cores")
    for name in NAMES:
        for side in (512, 2048):
            gap = case(name, side)
            one, several = best_of(3, *(partial(on_cores, count, gap) for count in (1, cores)))
            print(f"{name:13} {side:5} {one / several:8.2f}")


def peak(name, options):
    gap, start = case(name, 4096), time.perf_counter()
    gap.solve(**options)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def memory():
    print("\n4096 squared")
    for name, options in (
        ("rough sphere", {}),
        ("flat, 10 %", {}),
        ("flat, 10 %", {"stresses": True}),
        ("flat, 10 %", {"tolerance": 1e-7, "hardness": 3e9}),
    ):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, size = pool.submit(peak, name, options).result()
        print(f"{name:13} {seconds:6.1f} s {1.024 * size:5.2f} GB  {options or ''}", flush=True)


if __name__ == "__main__":
    # First, since a child inherits the peak of its parent.
    memory()
    growth()
    gain()
