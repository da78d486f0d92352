"""What a squeeze-film solve returns."""

from dataclasses import dataclass
from typing import Literal

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import ModelWarning
from tribohub_solver.joint_stress.results import SeatStress, SphereStress

StopReason = Literal["completed", "film-closed", "pulled-apart"]


@dataclass(frozen=True)
class FilmHistory:
    """One value for each instant. `outflow` is the volume that leaves over the rim, in m^3/s.

    The gap holds `lubricant_volume` and `cavity_volume`, in m^3. `lambda_ratio` is `min_film` over
    the roughness, if that was given.
    """

    time: FloatArray
    eccentricity: FloatArray
    load: FloatArray
    outflow: FloatArray
    pole_film: FloatArray
    min_film: FloatArray
    pole_pressure: FloatArray
    max_pressure: FloatArray
    velocity: FloatArray
    lubricant_volume: FloatArray
    cavity_volume: FloatArray
    lambda_ratio: FloatArray | None


@dataclass(frozen=True)
class FilmProfiles:
    """One row for each instant, from the pole to the rim. The angles follow the film's shape.

    `filled` is the share of the film that holds lubricant: below one in a cavity.
    """

    time: FloatArray
    angle: FloatArray
    film: FloatArray
    pressure: FloatArray
    filled: FloatArray


@dataclass(frozen=True)
class FilmCycles:
    """One value for each cycle that was completed.

    `change` is the relative change of `min_film` over the last: near zero once it is periodic.
    """

    min_film: FloatArray
    min_film_time: FloatArray
    max_pressure: FloatArray
    change: float | None


@dataclass(frozen=True)
class LambdaRatio:
    """The thinnest film over the composite roughness. A time is None if it never fell so low."""

    roughness: float
    minimum: float
    time_below_3: float | None
    time_below_1: float | None


@dataclass(frozen=True)
class StressTimes:
    """When each peak occurs; None if there is no such stress. A body's field is of its instant."""

    sphere: float | None
    seat: float | None
    bond_shear: float | None
    bond_tension: float | None


@dataclass(frozen=True)
class SqueezeFilmResult:
    """`min_film` and `max_pressure` are over the whole run, whatever `history` holds.

    `sphere` and `seat` hold the highest stresses of the run, each at its `stress_times`.
    """

    history: FilmHistory
    profiles: FilmProfiles
    stop_reason: StopReason
    stop_time: float
    stop_eccentricity: float
    min_film: float
    min_film_time: float
    max_pressure: float
    cavitation_time: float | None
    cycles: FilmCycles | None
    lambda_ratio: LambdaRatio | None
    sphere: SphereStress | None
    seat: SeatStress | None
    stress_times: StressTimes | None
    stress_error_estimate: float | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]
