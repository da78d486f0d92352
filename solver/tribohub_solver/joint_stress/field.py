"""The stress field of both bodies at one resolution, and the part of each that is searched."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.compliance import layer_depth, reaction_moments
from tribohub_solver.joint_stress.lame import Interior, seat_interior, sphere_interior
from tribohub_solver.joint_stress.loading import Loading, Pressure
from tribohub_solver.joint_stress.modes import Modes, legendre_modes, spline_modes
from tribohub_solver.joint_stress.spacing import graded, subdivided

_STEP, _STEP_RATIO, _EDGE_RATIO = 0.4, 0.75, 1 / 16
_MOST_KNOTS = 700
_WIDEST = 0.7
# Relative to the edge's angle. Closer knots would lose the lowest modes to rounding.
_NARROWEST = 1e-9
# In contact radii. Leaving out the surface beyond it, with the reaction, changes the stresses by
# about its inverse square.
_FELT = 300.0
_SEARCHED = 8.0
_FAR_BOND = 3.0
# In thicknesses. Beside a load, a layer's stresses swing on that scale as they die away.
_SWINGS, _SWING_WIDTH = np.arange(-2.0, 5.0), 0.5


@dataclass(frozen=True)
class Region:
    """A body's stresses, and a grid that shows their every hill. Depths are over its radius."""

    interior: Interior
    depths: FloatArray
    angles: FloatArray


class JointField:
    """Each `level` has closer knots than the one before."""

    def __init__(
        self, sphere: Sphere, seat: Seat, loading: Loading, pressure: Pressure, level: int
    ) -> None:
        self._seat, self._loading, self._pressure = seat, loading, pressure
        self._step = _STEP * _STEP_RATIO**level
        edge = loading.edge
        widths = np.append(loading.widths, loading.edge_width * _EDGE_RATIO**level)
        self._features = np.append(loading.places, edge), np.maximum(widths, _NARROWEST * edge)
        self._knots = self._knots_for(*self._features, edge, 1.0)
        modes, first_moment = spline_modes(self._knots, loading, pressure)
        self._searched_angle = searched_angle(sphere, edge)
        self.sphere = self.seat = self.bond = None
        whole = self._knots[-1] == math.pi
        if not sphere.material.is_rigid:
            held = modes + self._reaction(sphere, first_moment) if whole else modes
            self.sphere = sphere_interior(held, sphere)
        if not seat.material.is_rigid:
            self.seat = seat_interior(modes, seat)
        self._bond_knots, layer = self._knots, layer_depth(seat)
        if layer < math.inf:
            self.bond = self.seat
        if _FAR_BOND * edge < layer < math.inf and not whole:
            # The bond lies beyond the reach of those knots, and feels none of their detail.
            self._bond_knots = self._knots_for(np.zeros(1), np.array([layer / 4]), layer, 0.6)
            self.bond = seat_interior(spline_modes(self._bond_knots, loading, pressure)[0], seat)

    def sphere_region(self) -> Region | None:
        return self._region(self.sphere, 1.0, self._searched_angle) if self.sphere else None

    def seat_region(self) -> Region | None:
        thickness = relative_thickness(self._seat)
        return self._region(self.seat, thickness, self._seat.angle) if self.seat else None

    def bond_region(self) -> Region | None:
        if not self.bond:
            return None
        thickness = relative_thickness(self._seat)
        end = min(self._seat.angle, 30 * max(self._loading.edge, thickness))
        return Region(self.bond, np.array([thickness]), subdivided(self._bond_knots, 8, end))

    def _reaction(self, sphere: Sphere, first_moment: float) -> Modes:
        moments = first_moment * reaction_moments(sphere, self._searched_angle)
        return legendre_modes((np.arange(len(moments)) + 0.5) * moments)

    def _region(self, interior: Interior, depth: float, angle: float) -> Region:
        reach = _SEARCHED * self._loading.edge
        depth, finest = min(depth, reach), 2 * self._features[1].min(keepdims=True)
        depths = graded(np.zeros(1), finest, depth, depth / 4, 0.5)
        return Region(interior, depths, subdivided(self._knots, 1, min(angle, reach)))

    def _knots_for(
        self, places: FloatArray, widths: FloatArray, size: float, closeness: float
    ) -> FloatArray:
        end, layer = _FELT * size if _FELT * size < 1 else math.pi, layer_depth(self._seat)
        if layer < math.inf:
            swings = np.abs(self._loading.extent + layer * _SWINGS)
            places = np.append(places, swings)
            widths = np.append(widths, np.full_like(swings, _SWING_WIDTH * layer))
        step = closeness * self._step
        knots = graded(places, widths, end, _WIDEST, step)
        if len(knots) > _MOST_KNOTS:
            return graded(places, widths, end, _WIDEST, step * len(knots) / _MOST_KNOTS)
        return knots


def searched_angle(sphere: Sphere, edge: float) -> float:
    """The half of the sphere that faces the load, but never nearer to the reaction than to the
    load, and always a little past the load's edge."""
    gap = math.pi - sphere.reaction_angle - edge
    return max(edge + gap / 10, min(math.pi / 2, edge + gap / 2))


def relative_thickness(seat: Seat) -> float:
    return math.inf if seat.thickness is None else seat.thickness / seat.radius
