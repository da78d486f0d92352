"""The film equation, linearised and factorised."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from tribohub_solver.arrays import BoolArray, FloatArray
from tribohub_solver.squeeze.film import Film, Flow
from tribohub_solver.squeeze.mesh import Block


class Jacobian:
    """Of each cell's residual, where d(rates)/d(unknowns) is `rate_weight`.

    A cell in the `cavity` is solved for its void, any other for its pressure. A void enters only
    its own cell's equation, so the cavity stays out of the matrix. Under a given load the
    eccentricities are solved for too.

    It is taken about the shear rate that the volume balance asks for. A prediction knows that far
    better than the rate that its own pressures give, and at the solution the two agree.
    """

    def __init__(
        self,
        film: Film,
        flow: Flow,
        residual: FloatArray,
        rate_weight: float,
        cavity: BoolArray | None,
        by_load: bool,
    ) -> None:
        self._film, self._cavity, self._rate_weight = film, cavity, rate_weight
        self._by_film, self._by_pressure = _bands(film, flow, residual)
        by_opening = self._by_film.copy()
        by_opening[1] += rate_weight * film.deforming
        self._factors = [
            _Factors(block, by_opening, self._by_pressure, cavity) for block in film.mesh.blocks
        ]
        self._per_eccentricity = None
        if by_load:
            by_velocity = film.cosine + film.divergence(flow.swept)
            column = rate_weight * by_velocity + self.under(film.cosine)
            self._per_eccentricity = self._at_fixed_eccentricity(column)
            self._per_eccentricity[film.eccentricities] = 1.0
            self._stiffness = film.load(self._per_eccentricity)

    def under(self, thickening: FloatArray) -> FloatArray:
        """The change in each cell's outflow."""
        return _banded(self._by_film, thickening)

    def solve(self, rows: FloatArray, loads: FloatArray | float = 0.0) -> FloatArray:
        """The unknowns' change that makes each row of residuals, and these `loads` on each grid."""
        change = self._at_fixed_eccentricity(rows)
        if self._per_eccentricity is not None:
            moves = (loads - self._film.load(change)) / self._stiffness
            change += moves[..., self._film.mesh.grid_of_unknown] * self._per_eccentricity
        return change

    def _at_fixed_eccentricity(self, rows: FloatArray) -> FloatArray:
        film = self._film
        change = np.zeros((*rows.shape[:-1], film.size))
        for factors in self._factors:
            factors.solve(rows, change)
        if self._cavity is not None:
            pressure = change[..., film.pressures]
            opening = film.mesh.opening(pressure)
            left = self.under(opening) + _banded(self._by_pressure, pressure) - rows
            voids = left / self._rate_weight + film.deforming * opening
            change[..., film.voids] = voids * self._cavity
        return change


class _Factors:
    """Of one block's matrix, over its full cells."""

    def __init__(
        self,
        block: Block,
        by_opening: FloatArray,
        by_pressure: FloatArray,
        cavity: BoolArray | None,
    ) -> None:
        self._cells: slice | np.ndarray = block.cells
        compliance, full = block.neighbours(), None
        if cavity is not None and cavity[block.cells].any():
            full = np.flatnonzero(~cavity[block.cells])
            self._cells, compliance = block.cells.start + full, block.neighbours(full)
        matrix = np.einsum("kn,knm->nm", by_opening[:, block.cells], compliance)
        below, own, above = by_pressure[:, self._cells]
        below, above = below[1:], above[:-1]
        if full is not None:
            adjacent = full[1:] - full[:-1] == 1
            matrix, below, above = matrix[full], below * adjacent, above * adjacent
        entries, count = matrix.ravel(), len(matrix)
        entries[:: count + 1] += own
        entries[1 :: count + 1] += above
        entries[count :: count + 1] += below
        # LAPACK reads rows as columns, so factorise the transpose and solve transposed: no copy.
        self._factors = dgetrf(matrix.T, True)[:2] if count else None

    def solve(self, rows: FloatArray, into: FloatArray) -> None:
        if self._factors:
            into[..., self._cells] = dgetrs(*self._factors, rows[..., self._cells].T, 1)[0].T


def _bands(film: Film, flow: Flow, residual: FloatArray) -> FloatArray:
    """A cell's outflow against the films, then the pressures: inside it, its own, and outside."""
    mesh, squared = film.mesh, flow.squared
    needed = flow.rate - film.gathered(residual) / squared
    slope = film.joint.lubricant.slope_toward(needed, flow.stress, flow.rate, flow.rate_slope)
    by_stress = squared * slope
    by_log_film = flow.power * squared * needed + by_stress * flow.stress - flow.dragged
    conductance = by_stress * flow.face_film
    # A face's flow against its own cell and against its neighbour, as a film and as a pressure.
    cells = np.array([1 / flow.film, flow.fluidity])
    faces = film.face_weights * np.array([by_log_film, conductance])
    faces[0] *= cells
    faces[1] *= cells[:, mesh.neighbour]
    bands = np.zeros((3, *cells.shape))
    np.multiply(faces, film.outward, out=bands[1:])
    bands[:2, :, 1:] -= faces[..., :-1] * film.inward
    for last in mesh.last:
        bands[0, 0, last] += bands[2, 0, last]
        bands[2, 0, last] = 0.0
    return bands.swapaxes(0, 1)


def _banded(bands: FloatArray, rows: FloatArray) -> FloatArray:
    product = bands[1] * rows
    product[..., 1:] += bands[0, 1:] * rows[..., :-1]
    product[..., :-1] += bands[2, :-1] * rows[..., 1:]
    return np.asarray(product)
