"""Two bodies under Hertz's pressure, as Hamrock and Dowson studied them in NASA TN D-7774."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy.optimize import brentq

from tribohub_solver.arrays import FloatArray
from tribohub_solver.deformation import rectangles
from tribohub_solver.deformation.closed_forms import hertz_surface
from tribohub_solver.errors import InvalidInputError, require_positive
from tribohub_solver.hertz.contact import PointContact
from tribohub_solver.hertz.footprint import Footprint

MOST_DIVISIONS = 200
_NEGLIGIBLE_RATIO = 0.05


@dataclass(frozen=True)
class HertzLoad:
    """The pressure that this force brings about between the two curved bodies.

    With `divisions`, each semi-axis is cut into that many patches of constant pressure, as in the
    report. Without, the deflection is exact.
    """

    load: float
    divisions: int | None = None

    def __post_init__(self) -> None:
        require_positive("load", self.load)
        count = self.divisions
        if count is not None and not (isinstance(count, Integral) and 1 <= count <= MOST_DIVISIONS):
            raise InvalidInputError(
                "divisions",
                f"divisions must be a whole number from 1 to {MOST_DIVISIONS}, not {count!r}.",
            )


@dataclass(frozen=True)
class Separation:
    """The report's S and S + w, and its ratios R1, R2 and R3 / 100. NaN marks an undefined ratio.

    Beyond `reach_x` and `reach_y`, the exact deflection is under 5 % of `undeformed`.
    """

    undeformed: FloatArray
    total: FloatArray
    parabola_ratio: FloatArray
    deflection_ratio: FloatArray
    refinement_change: FloatArray
    reach_x: float
    reach_y: float


def hertz_pressure(footprint: Footprint, x: FloatArray, y: FloatArray) -> FloatArray:
    inside = 1 - (x / footprint.reach(0)) ** 2 - (y / footprint.reach(math.pi / 2)) ** 2
    return np.asarray(footprint.max_pressure * np.sqrt(np.maximum(inside, 0.0)))


def by_patches(footprint: Footprint, divisions: int, x: FloatArray, y: FloatArray) -> FloatArray:
    """The deflection times E*. Each patch carries the pressure at its centre, as in the report,
    so together they carry slightly more or less than the load."""
    ends = np.linspace(-1.0, 1.0, 2 * divisions + 1)
    middles = (ends[:-1] + ends[1:]) / 2
    along_x, along_y = footprint.reach(0), footprint.reach(math.pi / 2)
    pressure = hertz_pressure(footprint, middles * along_x, middles[:, None] * along_y)
    return rectangles.at_points(pressure, ends * along_x, ends * along_y, x, y) / math.pi


def separation_arrays(
    contact: PointContact, deflection: FloatArray, finer: FloatArray, x: FloatArray, y: FloatArray
) -> list[FloatArray]:
    """The arrays of a `Separation`. `finer` is the deflection with three times the divisions."""
    parabolas, circles = np.zeros_like(x), np.zeros_like(x)
    with np.errstate(all="ignore"):
        for direction, distance in ((0.0, x), (math.pi / 2, y)):
            curvature = contact.gap.curvature(direction)
            parabolas += curvature * distance**2 / 2
            circles += curvature * distance**2 / (1 + np.sqrt(1 - (curvature * distance) ** 2))
        # Rounding may leave a grid's middle point a hair from the centre.
        central = parabolas <= 1e-24 * deflection
        return [
            parabolas,
            parabolas + deflection,
            np.where(central, 1.0, parabolas / circles),
            np.where(central, np.nan, deflection / parabolas),
            deflection / finer - 1,
        ]


def reach(contact: PointContact, direction: tuple[float, float]) -> float:
    footprint, angle = contact.footprint(), math.atan2(direction[1], direction[0])
    curvature, edge = contact.gap.curvature(angle), footprint.reach(angle)

    def excess(multiple: float) -> float:
        x, y = (np.array([multiple * edge * part]) for part in direction)
        deflection = hertz_surface(footprint, x, y)[0] / contact.modulus
        return float(deflection / (curvature * (multiple * edge) ** 2 / 2) - _NEGLIGIBLE_RATIO)

    return edge * float(brentq(excess, 0.5, 100.0))
