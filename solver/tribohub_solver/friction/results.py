"""What a frictional indentation returns, in SI."""

from dataclasses import dataclass

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import ModelWarning


@dataclass(frozen=True)
class FrictionlessContact:
    """Hertz's answer at the same load."""

    contact_radius: float
    approach: float
    max_pressure: float


@dataclass(frozen=True)
class IndentationProfile:
    """From the centre to the edge. Outward is positive.

    `shear` acts on the half-space. `radial_displacement` is the half-space's less the sphere's, and
    `slip` is the part of it that came after the two points met.
    """

    radius: FloatArray
    pressure: FloatArray
    shear: FloatArray
    radial_displacement: FloatArray
    slip: FloatArray


@dataclass(frozen=True)
class IndentationHistory:
    """One value for each given load. `leg_energy` is what was lost since the load before."""

    load: FloatArray
    approach: FloatArray
    contact_radius: FloatArray
    stick_radius: FloatArray
    max_pressure: FloatArray
    max_shear: FloatArray
    dissipated_energy: FloatArray
    leg_energy: FloatArray
    leg_energy_error: FloatArray


@dataclass(frozen=True)
class IndentationErrors:
    """Estimated, and absolute. The last two are the largest in any profile."""

    stick_radius: float
    dissipated_energy: float
    traction: float
    displacement: float


@dataclass(frozen=True)
class HysteresisLoop:
    """Every step, from first touch."""

    load: FloatArray
    approach: FloatArray


@dataclass(frozen=True)
class FrictionalIndentationResult:
    """The state at the last load. `history`, `loop` and `profiles` are None for a single load.

    `profiles` has a row for each given load.
    """

    load: float
    contact_radius: float
    stick_radius: float
    approach: float
    max_pressure: float
    max_shear: float
    dissipated_energy: float
    dundurs_beta: float
    errors: IndentationErrors
    hertz: FrictionlessContact
    profile: IndentationProfile
    history: IndentationHistory | None
    loop: HysteresisLoop | None
    profiles: IndentationProfile | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]
