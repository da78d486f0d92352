"""Cuts through the stress field under a Hertzian contact, which is cheap to evaluate anywhere."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tribohub_services.charts import Axis, Contours, Lines, Map, Mark, Panel, Series
from tribohub_services.presentation import View
from tribohub_solver import StressTensor
from tribohub_solver.arrays import FloatArray
from tribohub_solver.hertz.footprint import unit_vector
from tribohub_solver.stress.field import StressField

DEPTH = Axis("Depth", "m", covers=[0.0], downward=True)

_WIDTH, _DEEPEST = 1.8, 2.4
"""In semi-axes."""


def peak_label(view: View, value: float, depth: float) -> str:
    where = f"{view.shown(depth, 'm')} deep" if depth else "on the surface"
    return f"Peak {view.shown(value, 'Pa')}, {where}"


def stress_at(field: StressField, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> StressTensor:
    places = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in (x, y, z)))
    flat = field.stress(field.place_of(*(values.ravel() for values in places)))
    return StressTensor(*(part.reshape(places[0].shape) for part in flat))


@dataclass(frozen=True)
class Section:
    """The upright plane through a point of the surface, in a `direction` from x toward y."""

    field: StressField
    direction: float
    through: tuple[float, float] = (0.0, 0.0)

    def position(self, x: float, y: float) -> float:
        cosine, sine = unit_vector(self.direction)
        return cosine * x + sine * y

    def map(
        self,
        title: str,
        value: Axis,
        measure: Callable[[StressTensor], FloatArray],
        marks: Sequence[Mark],
        note: str,
    ) -> Map:
        """The marks and the contact's edges are among the places, so that no peak is missed."""
        middle, half = self._chord()
        minor = self.field.footprint.semi_minor
        ends = middle - half, middle + half
        along = middle + _WIDTH * max(half, minor) * np.linspace(-1, 1, 121)
        along = np.union1d(along, [*ends, *(mark.x for mark in marks)])
        depth = np.union1d(_DEEPEST * minor * np.linspace(0, 1, 61) ** 1.5, [m.y for m in marks])
        (cosine, sine), moved = unit_vector(self.direction), along - self.position(*self.through)
        x, y = self.through[0] + cosine * moved, self.through[1] + sine * moved
        contours = Contours(along, depth, measure(stress_at(self.field, x, y, depth[:, None])))
        return Map(Axis(title, "m"), DEPTH, value, contours, marks, note=note, contact=ends)

    def _chord(self) -> tuple[float, float]:
        """The middle and half the length of the part that is in contact."""
        footprint, (x, y) = self.field.footprint, self.through
        cosine, sine = footprint.major_direction
        axes = np.array([footprint.semi_major, footprint.semi_minor])
        start = np.array([cosine * x + sine * y, cosine * y - sine * x]) / axes
        step = np.array(unit_vector(self.direction - footprint.major_angle)) / axes
        shift = -(start @ step) / (step @ step)
        nearest = start + shift * step
        half = math.sqrt(max(1 - nearest @ nearest, 0.0) / (step @ step))
        return self.position(x, y) + float(shift), half


def down_from(
    field: StressField, x: float, y: float, names: tuple[str, str], peak: Mark, note: str
) -> Lines:
    """The stresses against depth. `names` are those of the normal stresses along x and y."""
    depth = np.union1d(3 * field.footprint.semi_minor * np.linspace(0, 1, 121) ** 1.5, [peak.x])
    stress = stress_at(field, x, y, depth)
    principal = stress.principal()
    series = [
        Series("Von Mises", depth, stress.von_mises()),
        Series("Largest shear", depth, (principal.max - principal.min) / 2),
        Series("σz", depth, stress.zz),
        Series(names[0], depth, stress.xx),
        Series(names[1], depth, stress.yy, "dashed"),
    ]
    panel = Panel(Axis("Stress, tension positive", "Pa"), series, [peak])
    return Lines(Axis("Depth", "m"), [panel], note=note)
