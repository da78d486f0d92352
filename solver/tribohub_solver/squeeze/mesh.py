"""Two nested grids of rings, held side by side so that one pass of arithmetic serves both.

Every vector holds the fine grid's cells and then the coarse grid's, each of which is two fine
cells. The scheme is of second order, so a third of their difference is the fine grid's error.
"""

from typing import Protocol, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tribohub_solver.arrays import FloatArray
from tribohub_solver.squeeze.influence import Influence

_MOST_DENSE = 200
_MOST_JOINED = 78
"""Up to this many cells, one matrix for both grids is quicker than one for each."""


class Operator(Protocol):
    """A dense or a sparse matrix."""

    def dot(self, vector: FloatArray, /) -> FloatArray: ...


class Block:
    """Cells that press only on each other, and their part of the compliance."""

    def __init__(self, cells: slice, compliance: FloatArray) -> None:
        self.cells = cells
        self._padded = np.zeros((len(compliance) + 2, len(compliance)))
        self.compliance = self._padded[1:-1]
        self.compliance[:] = compliance

    def neighbours(self, columns: NDArray[np.intp] | None = None) -> FloatArray:
        """The compliance three times: with each cell's row from inside it, its own, and outside."""
        padded = self._padded if columns is None else self._padded.take(columns, axis=1)
        shape = (3, len(padded) - 2, padded.shape[1])
        return np.ndarray(shape, float, padded, 0, (padded.strides[0], *padded.strides))


class Mesh:
    """`knots` run from 0 at the pole to 1 at the rim, with an even number of cells between them.

    The angle is rim sin(pi knot / 2). Where the pressure meets the rim with a kink, the film goes
    as x ln(x); this map crowds the cells there just enough to keep the second order.
    """

    def __init__(self, knots: FloatArray, rim: float, influence: Influence) -> None:
        self.knots = knots
        self.cells = n = len(knots) - 1
        self.edges = edges = angles_at(knots, rim)
        self.fine, self.coarse = self.grids = (slice(0, n), slice(n, n + n // 2))
        self.last = [n - 1, n + n // 2 - 1]
        self._first = np.array([0, n])
        self.grid_of = np.repeat([0, 1], [n, n // 2])
        self.grid_of_unknown = np.concatenate([self.grid_of, self.grid_of, [0, 1]])

        inner = np.concatenate([edges[:-1], edges[:-1:2]])
        outer = np.concatenate([edges[1:], edges[2::2]])
        self.centres = (inner + outer) / 2
        self.sine = np.sin(outer)
        """At each cell's outer face, where its equation stands."""
        self.area = 2 * np.sin(self.centres) * np.sin((outer - inner) / 2)
        """Over 2 pi R^2."""
        self.depth = np.sin(inner / 2) ** 2 + np.sin(outer / 2) ** 2
        """The cell's mean of 1 - cos(angle)."""

        # The film that resists a face's flow is taken half-way between the two centres. The rim has
        # no cell beyond it, so its film is extrapolated from the cell before.
        self.neighbour: NDArray[np.intp] = np.arange(1, len(inner) + 1)
        self.neighbour[self.last] -= 2
        self.interior = np.ones(len(inner))
        self.interior[self.last] = 0.0
        beyond = self.centres[self.neighbour]
        self.reach = np.where(self.interior, beyond, outer) - self.centres
        self.blend = self.reach / 2 / (beyond - self.centres)
        self.to_faces = self.stencil(1 - self.blend, self.blend)

        self.compliance = np.zeros((len(inner), len(inner)))
        """Takes pressures to each cell's mean elastic opening."""
        g = np.zeros((n + 1, n + 1))
        g[1:, 1:] = influence.between(edges[1:])
        for grid, caps in zip(self.grids, (g, g[::2, ::2]), strict=True):
            rings = caps[:, 1:] - caps[:, :-1]
            self.compliance[grid, grid] = (rings[1:] - rings[:-1]) / self.area[grid, None]
        parts = self.grids if len(inner) > _MOST_JOINED else (slice(0, len(inner)),)
        self.blocks = [Block(cells, self.compliance[cells, cells]) for cells in parts]

    def opening(self, pressures: FloatArray) -> FloatArray:
        """Each cell's mean elastic opening, for one state or for rows of them."""
        if len(self.area) <= _MOST_DENSE:
            return np.asarray(pressures.dot(self.compliance.T))
        parts = [pressures[..., block.cells] @ block.compliance.T for block in self.blocks]
        return np.concatenate(parts, axis=-1)

    def stencil(self, own: FloatArray, other: FloatArray) -> Operator:
        """The matrix that weighs each cell's value and its neighbour's."""
        cell = np.arange(len(own))
        if len(own) > _MOST_DENSE:
            places = np.tile(cell, 2), np.concatenate([cell, self.neighbour])
            return cast(Operator, csr_array((np.concatenate([own, other]), places)))
        matrix = np.diag(own)
        matrix[cell, self.neighbour] = other
        return matrix

    def totals(self, values: FloatArray) -> FloatArray:
        """For rows of cell values: a column for each grid."""
        return np.add.reduceat(values, self._first, axis=-1)

    def disagreement(self, values: FloatArray) -> float:
        """The relative difference between the two grids, over the coarse cell at the pole."""
        mean = values[:2].dot(self.area[:2]) / self.area[self.cells]
        return abs(float(values[self.cells] / mean) - 1)

    def sampled(self, values: FloatArray, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """`count` + 1 angles spaced as the cells are, and cell values there from each grid."""
        places = np.arange(count + 1) * (self.cells / count)
        knots = np.interp(places, np.arange(self.cells + 1), self.knots)
        angles = angles_at(knots, self.edges[-1])
        # In the square of the angle, since every field is even about the pole.
        fine, coarse = (
            values[..., grid] @ lagrange(self.centres[grid] ** 2, angles**2, 4).T
            for grid in self.grids
        )
        return angles, fine, coarse


def angles_at(knots: FloatArray, rim: float) -> FloatArray:
    return rim * np.sin(np.pi / 2 * knots)


def lagrange(nodes: FloatArray, targets: FloatArray, width: int) -> FloatArray:
    """The matrix that interpolates from `nodes` to `targets` through the nearest `width` nodes."""
    first = np.minimum(
        np.maximum(np.searchsorted(nodes, targets) - width // 2, 0), len(nodes) - width
    )
    stencil = first + np.arange(width)[:, None]
    x = nodes[stencil]
    own = np.eye(width, dtype=bool)[:, :, None]
    factors = np.where(own, 1.0, targets - x) / np.where(own, 1.0, x[:, None] - x)
    matrix = np.zeros((len(targets), len(nodes)))
    matrix[np.arange(len(targets)), stencil] = factors.prod(axis=1)
    return matrix
