"""The stresses in a body under a sliding Hertzian contact."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Material, dundurs_beta
from tribohub_solver.errors import (
    InvalidInputError,
    ModelWarning,
    require_between,
    require_choice,
    require_finite,
    require_positive,
)
from tribohub_solver.hertz.contact import LineContact, PointContact
from tribohub_solver.hertz.footprint import HertzPressure
from tribohub_solver.points import Coordinates, Grid, sites_of
from tribohub_solver.progress import Progress, silent
from tribohub_solver.stress.field import StressField
from tribohub_solver.stress.peaks import Peak, find_peaks, find_peaks_and_edge_peaks
from tribohub_solver.stress.tensor import PrincipalStresses, StressTensor
from tribohub_solver.validity import extent_warnings, yield_warnings

BodyName = Literal["body_a", "body_b"]
BODY_NAMES: tuple[BodyName, BodyName] = ("body_a", "body_b")

_WEAK_COUPLING = 0.1
_HIGHEST_FRICTION = 10.0
_ERROR = 1e-10


@dataclass(frozen=True)
class Friction:
    """Full sliding. `direction` is that of the traction on the body, from +x toward +y."""

    coefficient: float
    direction: float = 0.0

    def __post_init__(self) -> None:
        require_between("coefficient", self.coefficient, 0.0, _HIGHEST_FRICTION)
        require_finite("direction", self.direction)


@dataclass(frozen=True)
class StressPeaks:
    """Over the whole body, whichever points were asked for.

    `tension` is the highest principal stress and `compression` the lowest. `trailing_edge_tension`
    is the highest on the contact's edge.
    """

    von_mises: Peak
    max_shear: Peak
    tension: Peak
    compression: Peak
    trailing_edge_tension: Peak


@dataclass(frozen=True)
class ContactStressResult:
    """`semi_major` is None for a line, and `body` for a contact that was given as a pressure."""

    semi_major: float | None
    semi_minor: float
    major_axis_angle: float
    max_pressure: float
    body: BodyName | None
    safety_factor: float | None
    peaks: StressPeaks
    coordinates: Coordinates
    stress: StressTensor
    von_mises: FloatArray
    max_shear: FloatArray
    principal: PrincipalStresses
    error_estimate: float
    warnings: tuple[ModelWarning, ...]


@dataclass(frozen=True, eq=False)
class ContactStress:
    """z points into the body. With neither `points` nor `grid`, only the peaks are found.

    A `HertzPressure` needs the body's `poisson_ratio`, and may have its `yield_strength`. A contact
    of two bodies has both already; the stresses are those in `body`, or in the first elastic one.
    """

    contact: HertzPressure | PointContact | LineContact
    poisson_ratio: float | None = None
    friction: Friction = Friction(0.0)
    points: ArrayLike | None = None
    grid: Grid | None = None
    yield_strength: float | None = None
    body: BodyName | None = None

    def __post_init__(self) -> None:
        if isinstance(self.contact, HertzPressure):
            self._require_constants()
        else:
            self._require_body()
        sites = sites_of(self.points, self.grid)
        sites.require_near(self.contact.footprint().semi_minor)

    def solve(self, progress: Progress = silent) -> ContactStressResult:
        body, material = self._stressed()
        field, sites = self._field(material), sites_of(self.points, self.grid)
        footprint = field.footprint
        peaks, (_, _, on_edge, _) = find_peaks_and_edge_peaks(field, _measures)
        von_mises, shear, tension, compression = peaks
        compression = replace(compression, value=-compression.value)
        arrays = sites.evaluate(partial(_readings, field), progress)
        stress, (equivalent, shears, *principal) = arrays[:6], arrays[6:]
        strength = material.yield_strength
        warnings = [
            *yield_warnings(body or "the body", material, von_mises.value),
            *sites.unit_warnings(field.unit),
        ]
        if isinstance(self.contact, HertzPressure):
            error = _ERROR
            warnings += extent_warnings(footprint.semi_minor, field.unit)
        else:
            static = self.contact.solve()
            error = max(_ERROR, static.error_estimate)
            warnings += [w for w in static.warnings if not w.code.startswith("yield-")]
            warnings += self._pair_warnings(self.contact, body)
        return ContactStressResult(
            semi_major=footprint.semi_major if footprint.axis_ratio else None,
            semi_minor=footprint.semi_minor,
            major_axis_angle=footprint.major_angle,
            max_pressure=footprint.max_pressure,
            body=body,
            safety_factor=strength and strength / von_mises.value,
            peaks=StressPeaks(von_mises, shear, tension, compression, on_edge),
            coordinates=sites.coordinates,
            stress=StressTensor(*stress),
            von_mises=equivalent,
            max_shear=shears,
            principal=PrincipalStresses(*principal),
            error_estimate=error,
            warnings=tuple(warnings),
        )

    def _require_constants(self) -> None:
        if self.poisson_ratio is None:
            raise InvalidInputError(
                "poisson_ratio", "With contact, give the body's poisson_ratio as well."
            )
        require_between("poisson_ratio", self.poisson_ratio, 0.0, 0.5)
        if self.yield_strength is not None:
            require_positive("yield_strength", self.yield_strength)
        if self.body is not None:
            raise InvalidInputError("body", "body chooses between two bodies. Leave it out here.")

    def _require_body(self) -> None:
        for name in ("poisson_ratio", "yield_strength"):
            if getattr(self, name) is not None:
                raise InvalidInputError(
                    name, f"With two bodies, {name} comes from their materials. Leave it out."
                )
        if self.body is not None:
            require_choice("body", self.body, BODY_NAMES)
            if self._stressed()[1].is_rigid:
                raise InvalidInputError(
                    "body", f"{self.body} is rigid, so it has no stress field. Choose the other."
                )

    def _stressed(self) -> tuple[BodyName | None, Material]:
        if isinstance(self.contact, HertzPressure):
            # Under a given traction the stresses do not depend on the modulus.
            return None, Material(math.inf, self.poisson_ratio or 0.0, self.yield_strength)
        name: BodyName = self.body or (
            "body_b" if self.contact.body_a.material.is_rigid else "body_a"
        )
        return name, getattr(self.contact, name).material

    def _field(self, material: Material) -> StressField:
        friction, footprint = self.friction, self.contact.footprint()
        return StressField(
            footprint, material.poisson_ratio, friction.coefficient, friction.direction
        )

    def _pair_warnings(
        self, contact: PointContact | LineContact, body: BodyName | None
    ) -> Iterator[ModelWarning]:
        coupling = self.friction.coefficient * abs(
            dundurs_beta(contact.body_a.material, contact.body_b.material)
        )
        if coupling > _WEAK_COUPLING:
            yield ModelWarning(
                "unlike-materials",
                "Between such unlike materials, this much friction shifts and reshapes the "
                f"pressure, which is taken to be Hertz's. Expect errors of about {coupling:.0%}.",
            )
        # The other body's traction is the opposite one, which only moves its peak.
        other = "body_b" if body == "body_a" else "body_a"
        material: Material = getattr(contact, other).material
        if not material.is_rigid:
            (peak,) = find_peaks(self._field(material), lambda stress: [stress.von_mises()])
            yield from yield_warnings(other, material, peak.value)


def _measures(stress: StressTensor) -> list[FloatArray]:
    principal = stress.principal()
    return [stress.von_mises(), (principal.max - principal.min) / 2, principal.max, -principal.min]


def _readings(field: StressField, x: FloatArray, y: FloatArray, z: FloatArray) -> list[FloatArray]:
    stress = field.stress(field.place_of(x, y, z))
    principal = stress.principal()
    shear = (principal.max - principal.min) / 2
    return [*stress, stress.von_mises(), shear, *vars(principal).values()]
