"""The gaps: a sphere of 10 mm radius under 100 N, in a window four contact radii wide.

The roughness has 0.2 um rms, a Hurst exponent of 0.8, and 4 to 64 waves to the window.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft, optimize

from tribohub_solver import RIGID, Material, ProfileContact, SurfaceGrid

MODULUS, RADIUS, LOAD = 115e9, 10e-3, 100.0
WINDOW = 4 * (3 * LOAD * RADIUS / (4 * MODULUS)) ** (1 / 3)
SPHERES = ("sphere", "rough sphere")
FLATS = {"flat, 1 %": 0.01, "flat, 10 %": 0.1, "flat, 50 %": 0.5}


@dataclass(frozen=True)
class Case:
    gap: np.ndarray
    load: float

    def solve(self, tolerance=ProfileContact.tolerance, **options):
        return ProfileContact(
            gap=SurfaceGrid(self.gap, WINDOW / len(self.gap)),
            material_a=Material(MODULUS, 0.0),
            material_b=RIGID,
            load=self.load,
            tolerance=tolerance,
            **options,
        ).solve()


def case(name, side):
    if name in FLATS:
        return Case(-roughness(side), _load_for(FLATS[name]))
    x = (np.arange(side) - (side - 1) / 2) * WINDOW / side
    gap = (x**2 + x[:, None] ** 2) / (2 * RADIUS)
    return Case(gap - roughness(side) if name == "rough sphere" else gap, LOAD)


def roughness(side):
    """The same surface at every side."""
    waves = np.arange(-64, 65)
    size = np.hypot(waves[:, None], waves[64:])
    noise = np.random.default_rng(0).standard_normal((2, *size.shape))
    spectrum = np.zeros((side, side // 2 + 1), complex)
    amplitude = ((size >= 4) & (size <= 64)) * np.maximum(size, 1) ** -1.8
    spectrum[waves, :65] = amplitude * (noise[0] + 1j * noise[1])
    heights = fft.irfft2(spectrum)
    return heights * 0.2e-6 / heights.std()


@cache
def _load_for(fraction):
    gap = -roughness(512)

    def excess(load):
        return Case(gap, load).solve(1e-3).contact_area_fraction - fraction

    return optimize.brentq(excess, 300 * fraction, 1200 * fraction, rtol=1e-2)
