"""Designed bodies: ellipsoids and finite rollers. x is the rolling direction, y a roller's axis."""

import math
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import RIGID
from tribohub_solver.errors import (
    InvalidInputError,
    require_between,
    require_finite,
    require_one_of,
    require_positive,
)
from tribohub_solver.hertz.geometry import Body
from tribohub_solver.profile.roughness import SelfAffineRoughness
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.wording import engineering

_STEEPEST_TILT = 0.1


@dataclass(frozen=True)
class CircularCrown:
    """Arcs of `radius`, or with this `drop` at the ends, tangent to a straight middle part."""

    radius: float | None = None
    drop: float | None = None
    flat_length: float = 0.0

    def __post_init__(self) -> None:
        require_positive(*require_one_of(radius=self.radius, drop=self.drop))
        require_between("flat_length", self.flat_length, 0.0, math.inf)

    def relief(self, y: FloatArray, length: float, modulus: float) -> FloatArray:
        beyond: FloatArray = np.maximum(np.abs(y) - self.flat_length / 2, 0.0)
        if self.radius:
            return beyond**2 / (2 * self.radius)
        return (self.drop or 0.0) * (2 * beyond / (length - self.flat_length)) ** 2


@dataclass(frozen=True)
class LogarithmicCrown:
    """Lundberg's, which spreads `design_load` evenly along the roller.

    It falls without limit at the ends, unless it is given Johns and Gohar's finite `drop` there.
    """

    design_load: float
    drop: float | None = None

    def __post_init__(self) -> None:
        require_positive("design_load", self.design_load)
        if self.drop is not None:
            require_positive("drop", self.drop)

    def relief(self, y: FloatArray, length: float, modulus: float) -> FloatArray:
        scale = self.design_load / (math.pi * modulus * length)
        share = -math.expm1(-self.drop / scale) if self.drop else 1.0
        return -scale * np.log1p(-np.minimum(share * (2 * y / length) ** 2, 1 - 1e-16))


@dataclass(frozen=True, eq=False)
class ProfileBody:
    """Radii are convex positive, and left out where the body is flat.

    With a `length` it is a roller: `radius` is then a cylinder's, and it may have a `crown` and a
    `tilt`, in radians, which presses its end at positive y harder.
    """

    radius: float | None = None
    radius_x: float | None = None
    radius_y: float | None = None
    length: float | None = None
    crown: CircularCrown | LogarithmicCrown | None = None
    tilt: float = 0.0
    roughness: SelfAffineRoughness | SurfaceGrid | None = None

    def __post_init__(self) -> None:
        if self.length and self.radius and self.radius_y:
            raise InvalidInputError("radius", "For a barrel roller, give radius_x and radius_y.")
        Body(RIGID, self.radius, self.radius_x, self.radius_y)
        require_finite("tilt", self.tilt)
        if abs(self.tilt) > _STEEPEST_TILT:
            raise InvalidInputError(
                "tilt",
                f"tilt ({self.tilt:g} rad) may be {_STEEPEST_TILT} rad at most. A number without a "
                "unit is read in radians; a usual tilt is about 1 mrad.",
            )
        if self.length is None:
            if self.crown or self.tilt:
                raise InvalidInputError("length", "A crown or a tilt needs the roller's length.")
            return
        require_positive("length", self.length)
        if self.crown and self.crown.drop and self.crown.drop > self.length / 10:
            raise InvalidInputError(
                "crown.drop",
                f"crown.drop ({engineering(self.crown.drop, 'm')}) is over a tenth of the length. "
                "A number without a unit is read in metres.",
            )
        if isinstance(self.crown, CircularCrown) and self.crown.flat_length >= self.length:
            raise InvalidInputError(
                "crown.flat_length",
                f"crown.flat_length ({engineering(self.crown.flat_length, 'm')}) must be less than "
                f"length ({engineering(self.length, 'm')}).",
            )

    @property
    def curvatures(self) -> tuple[float, float]:
        """Along x and y, without the crown."""
        along_y = self.radius_y or (None if self.length else self.radius)
        return 1 / (self.radius or self.radius_x or math.inf), 1 / (along_y or math.inf)

    def relief(self, x: FloatArray, y: FloatArray, modulus: float) -> tuple[FloatArray, FloatArray]:
        """How far the smooth surface falls back, along each axis. NaN lies beyond a roller's ends.

        Arcs are parabolas, as in Hertz's theory, which is as exact as a half-space is.
        """
        along_x, along_y = self.curvatures
        lengthwise = along_y * y**2 / 2 - self.tilt * y
        if self.length:
            if self.crown:
                lengthwise += self.crown.relief(y, self.length, modulus)
            lengthwise[np.abs(y) > self.length / 2] = np.nan
        return along_x * x**2 / 2, lengthwise


def smooth_gap(
    bodies: tuple[ProfileBody, ...], x: FloatArray, y: FloatArray, modulus: float
) -> FloatArray:
    across, lengthwise = zip(*(body.relief(x, y, modulus) for body in bodies), strict=True)
    return np.asarray(np.sum(across, axis=0) + np.sum(lengthwise, axis=0)[:, None])


def common_length(bodies: tuple[ProfileBody, ...]) -> float:
    return min(body.length or math.inf for body in bodies)
