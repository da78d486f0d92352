"""Stretches of a line."""

import numpy as np
from numpy.typing import NDArray

from tribohub_solver.arrays import FloatArray


def spans_where(chosen: NDArray[np.bool_], x: FloatArray) -> list[tuple[float, float]]:
    """Each run of chosen points, out to halfway to its neighbours."""
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    changes = edges[np.flatnonzero(np.diff(chosen, prepend=False, append=False))]
    return [(float(start), float(stop)) for start, stop in changes.reshape(-1, 2)]
