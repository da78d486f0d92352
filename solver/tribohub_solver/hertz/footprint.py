"""A Hertzian pressure on the surface: where it acts, and how high it is."""

import math
from dataclasses import dataclass

from tribohub_solver.errors import InvalidInputError, require_positive

_MOST_SLENDER = 1e8


@dataclass(frozen=True)
class HertzPressure:
    """max_pressure sqrt(1 - (x / semi_axis_x)^2 - (y / semi_axis_y)^2).

    Without `semi_axis_y` it is a line contact along y.
    """

    semi_axis_x: float
    semi_axis_y: float | None
    max_pressure: float

    def __post_init__(self) -> None:
        require_positive("semi_axis_x", self.semi_axis_x)
        require_positive("max_pressure", self.max_pressure)
        if self.semi_axis_y is not None:
            require_positive("semi_axis_y", self.semi_axis_y)
            if not 1 / _MOST_SLENDER <= self.semi_axis_y / self.semi_axis_x <= _MOST_SLENDER:
                raise InvalidInputError(
                    "semi_axis_y",
                    f"One semi-axis is more than {_MOST_SLENDER:g} times the other. Check the "
                    "units; for a line contact along y, leave semi_axis_y out.",
                )

    def footprint(self) -> "Footprint":
        along_x, along_y = self.semi_axis_x, self.semi_axis_y or math.inf
        if along_x >= along_y:
            return Footprint(along_x, along_y, self.max_pressure, 0.0)
        return Footprint(along_y, along_x, self.max_pressure, math.pi / 2)


@dataclass(frozen=True)
class Footprint:
    """The major axis lies at `major_angle` from x toward y. A line's is infinite."""

    semi_major: float
    semi_minor: float
    max_pressure: float
    major_angle: float

    @property
    def axis_ratio(self) -> float:
        return self.semi_minor / self.semi_major

    @property
    def major_direction(self) -> tuple[float, float]:
        return unit_vector(self.major_angle)

    def reach(self, direction: float) -> float:
        """How far the contact extends in a direction, leaving out the length of a line."""
        along, across = unit_vector(direction - self.major_angle)
        major = self.semi_major if self.axis_ratio else 0.0
        return math.hypot(major * along, self.semi_minor * across)


def unit_vector(angle: float) -> tuple[float, float]:
    """Exact at multiples of 90 deg, so that a point on an axis stays on it."""
    cosine, sine = math.cos(angle), math.sin(angle)
    return cosine * (abs(cosine) > 1e-15), sine * (abs(sine) > 1e-15)
