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
    """One value for each given load. The energy is summed from the start."""

    load: FloatArray
    approach: FloatArray
    contact_radius: FloatArray
    stick_radius: FloatArray
    max_pressure: FloatArray
    max_shear: FloatArray
    dissipated_energy: FloatArray


@dataclass(frozen=True)
class HysteresisLoop:
    """Every step, from first touch."""

    load: FloatArray
    approach: FloatArray


@dataclass(frozen=True)
class FrictionalIndentationResult:
    """The state at the last load. `history`, `loop` and `profiles` are None for a single load.

    `profiles` has a row for each given load. The two errors are absolute.
    """

    load: float
    contact_radius: float
    stick_radius: float
    stick_radius_error: float
    approach: float
    max_pressure: float
    max_shear: float
    dissipated_energy: float
    dissipated_energy_error: float
    dundurs_beta: float
    hertz: FrictionlessContact
    profile: IndentationProfile
    history: IndentationHistory | None
    loop: HysteresisLoop | None
    profiles: IndentationProfile | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]
