"""What a surface deformation returns, in SI."""

from dataclasses import dataclass

from tribohub_solver.arrays import FloatArray
from tribohub_solver.deformation.separation import Separation
from tribohub_solver.errors import ModelWarning
from tribohub_solver.points import Coordinates
from tribohub_solver.stress.tensor import StressTensor


@dataclass(frozen=True)
class SurfaceDeformationResult:
    """`deflection` is into the bodies, summed over both. `stress` is in the first elastic one.

    What does not apply to the kind of pressure is None.
    """

    max_deflection: float
    coordinates: Coordinates
    deflection: FloatArray
    error_estimate: float
    load: float | None = None
    load_per_length: float | None = None
    datum_distance: float | None = None
    max_pressure: float | None = None
    semi_axis_x: float | None = None
    semi_axis_y: float | None = None
    pressure: FloatArray | None = None
    stress: StressTensor | None = None
    von_mises: FloatArray | None = None
    separation: Separation | None = None
    warnings: tuple[ModelWarning, ...] = ()
