"""Convolution on a grid with free boundaries, by FFT on a grid of twice the size."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft

from tribohub_solver.arrays import FloatArray
from tribohub_solver.progress import Progress

_BLOCK = 65_536

Spectra = Callable[[int, slice], Sequence[FloatArray]]
"""For a source and a block of wavenumbers along x: an even kernel's spectrum, from wavenumber zero
to the highest along y. A second one may follow, which acts on the source with its odd rows negated.
"""


def half_period(count: int) -> int:
    return int(fft.next_fast_len(count, real=True))


def convolve(sources: Sequence[FloatArray], spectra: Spectra, progress: Progress) -> FloatArray:
    """The sum of the sources, each convolved with its kernels.

    Rows that are only padding are never transformed or stored.
    """
    rows, columns = sources[0].shape
    half_y, half_x = half_period(rows), half_period(columns)
    waves = [fft.rfft(source, 2 * half_x) for source in sources]
    width = max(_BLOCK // half_y, 16)
    for start in range(0, half_x + 1, width):
        progress(start / (half_x + 1), "Summing the patches")
        block = slice(start, start + width)
        total = np.zeros((2 * half_y, waves[0][:, block].shape[1]), complex)
        for index, wave in enumerate(waves):
            source = fft.fft(wave[:, block], 2 * half_y, axis=0)
            halves = source[:half_y], source[half_y:]
            for swapped, spectrum in enumerate(spectra(index, block)):
                total[:half_y] += halves[swapped] * spectrum[:-1]
                total[half_y:] += halves[1 - swapped] * spectrum[:0:-1]
        waves[0][:, block] = fft.ifft(total, axis=0, overwrite_x=True)[:rows]
    result = np.empty((rows, columns))
    height = max(_BLOCK // half_x, 1)
    for start in range(0, rows, height):
        part = waves[0][start : start + height]
        result[start : start + height] = fft.irfft(part, 2 * half_x)[:, :columns]
    return result
