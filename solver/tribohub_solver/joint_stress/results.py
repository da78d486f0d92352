"""The stresses in a sphere and its seat. Tension is positive, and angles are from the pole."""

from dataclasses import dataclass

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import ModelWarning


@dataclass(frozen=True)
class SectionField:
    """On a section through the axis, with a row for each depth and a column for each angle.

    The components are spherical ones, with the radius pointing away from the joint's centre.
    """

    depth: FloatArray
    angle: FloatArray
    radial: FloatArray
    meridional: FloatArray
    hoop: FloatArray
    shear: FloatArray
    von_mises: FloatArray


@dataclass(frozen=True)
class BondStress:
    """Between a layer and its backing. A bond that is nowhere pulled has no `max_tension_angle`."""

    max_shear: float
    max_shear_angle: float
    max_tension: float
    max_tension_angle: float | None


@dataclass(frozen=True)
class _BodyStress:
    """At a loaded rim the stress is unbounded, so the peak and the safety factor are None.

    `axis_von_mises`, the highest under the pole, is given in their place, and only then.
    """

    max_von_mises: float | None
    max_von_mises_depth: float | None
    max_von_mises_angle: float | None
    safety_factor: float | None
    axis_von_mises: float | None
    axis_von_mises_depth: float | None
    field: SectionField | None


@dataclass(frozen=True)
class SphereStress(_BodyStress):
    """Out to `searched_angle`, which leaves out the neighbourhood of the reaction.

    With `rises_toward_reaction`, the peak lies on the border of that cone, or at its tip.
    """

    searched_angle: float
    rises_toward_reaction: bool


@dataclass(frozen=True)
class SeatStress(_BodyStress):
    """Out to the rim. `bond` is None if the seat is unbounded."""

    bond: BondStress | None


@dataclass(frozen=True)
class JointStresses:
    """A body is None if it is rigid, and everything is None if no stresses were found."""

    sphere: SphereStress | None = None
    seat: SeatStress | None = None
    error_estimate: float | None = None
    warnings: tuple[ModelWarning, ...] = ()
