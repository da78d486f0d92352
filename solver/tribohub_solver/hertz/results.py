"""What a point or a line contact returns, in SI."""

from dataclasses import astuple, dataclass

from tribohub_solver.errors import ModelWarning


@dataclass(frozen=True)
class OrthogonalShear:
    """The shear on planes parallel to the surface, which reverses as the contact rolls past.

    It peaks at `offset` along the rolling direction and `side_offset` across it, and with the
    other sign at minus both.
    """

    amplitude: float
    depth: float
    offset: float
    side_offset: float = 0.0


@dataclass(frozen=True)
class BodyStress:
    """`safety_factor` is the yield strength, if it is known, over `max_von_mises`."""

    max_shear: float
    max_shear_depth: float
    max_von_mises: float
    max_von_mises_depth: float
    safety_factor: float | None


@dataclass(frozen=True)
class FitError:
    """Each is the fitted value over the exact one, less one."""

    semi_major: float
    semi_minor: float
    max_pressure: float
    approach: float
    orthogonal_shear: float
    orthogonal_shear_depth: float

    @property
    def largest(self) -> float:
        return float(max(map(abs, astuple(self))))


@dataclass(frozen=True)
class PointContactResult:
    """None stands for a circle's `major_axis_angle`, a rigid body's stress and no fit's error."""

    semi_major: float
    semi_minor: float
    major_axis_angle: float | None
    contact_area: float
    max_pressure: float
    mean_pressure: float
    approach: float
    stiffness: float
    min_relative_radius: float
    max_relative_radius: float
    contact_modulus: float
    orthogonal_shear: OrthogonalShear
    body_a: BodyStress | None
    body_b: BodyStress | None
    fit_error: FitError | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]


@dataclass(frozen=True)
class LineContactResult:
    """`approach` and `stiffness` are None if their datum lies inside the contact.

    `axis_approach` is None unless every elastic body is a convex cylinder.
    """

    half_width: float
    contact_area: float
    max_pressure: float
    mean_pressure: float
    approach: float | None
    approach_datum: str
    datum_distance: float
    stiffness: float | None
    axis_approach: float | None
    load_per_length: float
    relative_radius: float
    contact_modulus: float
    orthogonal_shear: OrthogonalShear
    body_a: BodyStress | None
    body_b: BodyStress | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]
