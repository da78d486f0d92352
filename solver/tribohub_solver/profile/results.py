"""What a contact of profiles returns, in SI. Arrays have a row for each y."""

from dataclasses import dataclass

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import ModelWarning


@dataclass(frozen=True, eq=False)
class SolvedGrid:
    """`x` and `y` are the cells' centres."""

    points_x: int
    points_y: int
    spacing_x: float
    spacing_y: float
    x: FloatArray
    y: FloatArray


@dataclass(frozen=True, eq=False)
class PressureSection:
    """Along one axis, through the highest pressure."""

    position: FloatArray
    pressure: FloatArray
    gap: FloatArray


@dataclass(frozen=True)
class ProfileStress:
    """`safety_factor` is the yield strength, if it is known, over `max_von_mises`."""

    max_von_mises: float
    max_von_mises_depth: float
    max_von_mises_x: float
    max_von_mises_y: float
    safety_factor: float | None


@dataclass(frozen=True, eq=False)
class ProfileContactResult:
    """`holes` is 1 where a point is missing or lies beyond a roller, and None if none does.

    `gap` is zero in contact. In a hole it is the largest gap or deflection, to read as open.
    `error_estimate` is the largest violation of the contact conditions over `max_deflection`.
    """

    load: float
    approach: float
    first_touch: float
    max_pressure: float
    max_pressure_x: float | None
    max_pressure_y: float | None
    mean_pressure: float | None
    contact_area: float
    contact_area_fraction: float
    plastic_area: float | None
    max_plastic_depth: float | None
    max_deflection: float
    contact_modulus: float
    kind: str
    missing_points: int
    roughness_rms: float | None
    iterations: int
    grid: SolvedGrid
    body_a: ProfileStress | None
    body_b: ProfileStress | None
    section_x: PressureSection
    section_y: PressureSection
    pressure: FloatArray
    gap: FloatArray
    holes: FloatArray | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]
