"""How large a calculation may be."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from scipy import fft

from tribohub_solver.errors import InvalidInputError

_MEMORY = 4e9
_LIMITS = ContextVar("size_limits", default=(_MEMORY, math.inf))


class TooLargeError(InvalidInputError):
    """Inputs that are valid, but beyond the size limits."""


@contextmanager
def size_limits(
    *, memory: float = _MEMORY, grid_side: float = math.inf, cores: int = 1
) -> Iterator[None]:
    """In this block, a calculation may take `memory` bytes and `grid_side` squared points.

    Its Fourier transforms may use so many `cores`.
    """
    token = _LIMITS.set((memory, grid_side))
    try:
        with fft.set_workers(cores):
            yield
    finally:
        _LIMITS.reset(token)


def require_room(field: str, what: str, points: int, size: float) -> None:
    """Refuse work on so many points, or of `size` bytes, before any of it is allocated."""
    memory, side = _LIMITS.get()
    if points > side**2:
        excess = f"would pass the grid limit of {side} by {side}, or {side**2:,} points"
    elif size > memory:
        excess = (
            f"would take about {size / 1e9:.3g} GB, and the memory limit of a calculation is "
            f"{memory / 1e9:g} GB"
        )
    else:
        return
    raise TooLargeError(field, f"{what} {excess}. Use fewer points, or split the work.")
