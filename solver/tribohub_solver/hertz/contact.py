"""The point and the line contact of two bodies, with their stresses."""

import math
from dataclasses import dataclass
from functools import cached_property

from tribohub_solver.bodies import Material, contact_modulus
from tribohub_solver.errors import InvalidInputError, require_choice, require_positive
from tribohub_solver.hertz.ellipse import METHODS, HertzLine, Method, hertz_line, hertz_point
from tribohub_solver.hertz.footprint import Footprint
from tribohub_solver.hertz.geometry import Body, Gap, gap_between
from tribohub_solver.hertz.results import (
    BodyStress,
    FitError,
    LineContactResult,
    OrthogonalShear,
    PointContactResult,
)
from tribohub_solver.hertz.subsurface import hertz_axis_peaks, hertz_rolling_shear
from tribohub_solver.hertz.validity import (
    datum_warnings,
    fit_warnings,
    hertz_warnings,
    length_warnings,
)
from tribohub_solver.progress import Progress, silent
from tribohub_solver.stress.field import StressField
from tribohub_solver.stress.peaks import find_peaks
from tribohub_solver.wording import engineering

_CLOSED_FORM_ERROR = 1e-12


@dataclass(frozen=True)
class _Pair:
    body_a: Body
    body_b: Body
    load: float

    @property
    def modulus(self) -> float:
        return contact_modulus(self.body_a.material, self.body_b.material)


@dataclass(frozen=True)
class PointContact(_Pair):
    """Two bodies that first touch at a point, and roll along body_a's x axis.

    `angle` turns body_b about the normal, from x toward y.
    """

    angle: float = 0.0
    method: Method = "exact"

    def __post_init__(self) -> None:
        require_positive("load", self.load)
        require_choice("method", self.method, METHODS)
        if self.gap.shallow == 0:
            raise InvalidInputError(
                "body_b",
                "The bodies touch along a line and not at a point: in one direction both are "
                "straight, or they fit exactly. Use line-contact, with the line's length. (In "
                "contact-stress, add length; in surface-deformation, give a profile.)",
            )

    @cached_property
    def gap(self) -> Gap:
        return gap_between(self.body_a, self.body_b, self.angle)

    def footprint(self) -> Footprint:
        return self._solution(self.method)[0]

    def solve(self, progress: Progress = silent) -> PointContactResult:
        gap = self.gap
        footprint, approach = self._solution(self.method)
        shear = _orthogonal_shear(footprint, self.method)
        stresses = [_stress(surface.body.material, footprint) for surface in gap.surfaces]
        warnings = list(hertz_warnings(gap, footprint, stresses))
        fit_error = None
        if self.method != "exact":
            exact, exact_approach = self._solution("exact")
            exact_shear = _orthogonal_shear(exact, "exact")
            fit_error = FitError(
                semi_major=footprint.semi_major / exact.semi_major - 1,
                semi_minor=footprint.semi_minor / exact.semi_minor - 1,
                max_pressure=footprint.max_pressure / exact.max_pressure - 1,
                approach=approach / exact_approach - 1,
                orthogonal_shear=shear.amplitude / exact_shear.amplitude - 1,
                orthogonal_shear_depth=shear.depth / exact_shear.depth - 1,
            )
            warnings += fit_warnings(gap, fit_error)
        area = math.pi * footprint.semi_major * footprint.semi_minor
        return PointContactResult(
            semi_major=footprint.semi_major,
            semi_minor=footprint.semi_minor,
            major_axis_angle=None if gap.steep == gap.shallow else footprint.major_angle,
            contact_area=area,
            max_pressure=footprint.max_pressure,
            mean_pressure=self.load / area,
            approach=approach,
            stiffness=1.5 * self.load / approach,
            min_relative_radius=1 / gap.steep,
            max_relative_radius=1 / gap.shallow,
            contact_modulus=self.modulus,
            orthogonal_shear=shear,
            body_a=stresses[0],
            body_b=stresses[1],
            fit_error=fit_error,
            error_estimate=max(fit_error.largest if fit_error else 0.0, _CLOSED_FORM_ERROR),
            warnings=tuple(warnings),
        )

    def _solution(self, method: Method) -> tuple[Footprint, float]:
        gap = self.gap
        point = hertz_point(self.load, 1 / gap.steep, 1 / gap.shallow, self.modulus, method)
        minor, major = sorted((float(point.semi_axis_x), float(point.semi_axis_y)))
        angle = 0.0 if gap.steep == gap.shallow else _across(gap.steep_angle)
        return Footprint(major, minor, float(point.max_pressure), angle), float(point.approach)


@dataclass(frozen=True)
class LineContact(_Pair):
    """Two bodies that first touch along a line, which carries `load` over its `length`.

    It rolls across the line, whichever way that lies. A line needs no fits,
    so both methods give the same answer.
    """

    length: float
    angle: float = 0.0
    method: Method = "exact"

    def __post_init__(self) -> None:
        require_positive("load", self.load)
        require_positive("length", self.length)
        require_choice("method", self.method, METHODS)
        if shallow := self.gap.shallow:
            raise InvalidInputError(
                "angle" if abs(math.sin(self.angle)) > 1e-9 else "body_b",
                "The bodies are crossed or crowned, so they touch at a point and not along a line: "
                f"their larger relative radius is {engineering(1 / shallow, 'm', 4)}. Use "
                "point-contact. There radius means a sphere, so give a cylinder's as radius_x.",
            )

    @cached_property
    def gap(self) -> Gap:
        return gap_between(self.body_a, self.body_b, self.angle, cylinders=True)

    @cached_property
    def _line(self) -> HertzLine:
        return hertz_line(self.load / self.length, 1 / self.gap.steep, self.modulus)

    def footprint(self) -> Footprint:
        line, angle = self._line, _across(self.gap.steep_angle)
        return Footprint(math.inf, float(line.half_width), float(line.max_pressure), angle)

    def solve(self, progress: Progress = silent) -> LineContactResult:
        gap, line, footprint = self.gap, self._line, self.footprint()
        half_width = footprint.semi_minor
        stresses = [_stress(surface.body.material, footprint) for surface in gap.surfaces]
        has_datum = half_width < line.datum_distance
        return LineContactResult(
            half_width=half_width,
            contact_area=2 * half_width * self.length,
            max_pressure=footprint.max_pressure,
            mean_pressure=math.pi / 4 * footprint.max_pressure,
            approach=float(line.approach) if has_datum else None,
            approach_datum=(
                "Both bodies as half-spaces, against their surfaces at "
                f"{engineering(float(line.datum_distance), 'm', 4)} from the line: 2 / e times the "
                "relative radius (Hamrock, eq. 19.39)."
            ),
            datum_distance=float(line.datum_distance),
            stiffness=float(line.stiffness_per_length) * self.length if has_datum else None,
            axis_approach=self._axis_approach(half_width),
            load_per_length=self.load / self.length,
            relative_radius=1 / gap.steep,
            contact_modulus=self.modulus,
            orthogonal_shear=_aligned_shear(half_width, math.inf, footprint.max_pressure, "exact"),
            body_a=stresses[0],
            body_b=stresses[1],
            error_estimate=_CLOSED_FORM_ERROR,
            warnings=(
                *hertz_warnings(gap, footprint, stresses),
                *datum_warnings(gap, float(line.datum_distance)),
                *length_warnings(self.length, half_width),
            ),
        )

    def _axis_approach(self, half_width: float) -> float | None:
        """Each elastic body as a solid cylinder that is squeezed across a diameter."""
        gap, total = self.gap, 0.0
        for surface in gap.surfaces:
            if compliance := surface.body.material.plane_compliance:
                curvature = surface.curvature(gap.steep_angle)
                if not 1e-12 * gap.steep < curvature < 1 / half_width:
                    return None
                total += compliance * (2 * math.log(4 / (curvature * half_width)) - 1)
        return self.load / self.length * total / math.pi


def _across(angle: float) -> float:
    """The direction at right angles, above -90 deg and up to 90 deg."""
    return angle - math.pi / 2 if angle > 0 else angle + math.pi / 2


def _stress(material: Material, footprint: Footprint) -> BodyStress | None:
    if material.is_rigid:
        return None
    peaks = hertz_axis_peaks(footprint.axis_ratio, material.poisson_ratio)
    von_mises = footprint.max_pressure * float(peaks.max_von_mises)
    return BodyStress(
        max_shear=footprint.max_pressure * float(peaks.max_shear),
        max_shear_depth=footprint.semi_minor * float(peaks.max_shear_depth),
        max_von_mises=von_mises,
        max_von_mises_depth=footprint.semi_minor * float(peaks.max_von_mises_depth),
        safety_factor=material.yield_strength and material.yield_strength / von_mises,
    )


def _orthogonal_shear(footprint: Footprint, method: Method) -> OrthogonalShear:
    major, minor, pressure = footprint.semi_major, footprint.semi_minor, footprint.max_pressure
    if footprint.major_angle == 0:
        return _aligned_shear(major, minor, pressure, method)
    if footprint.major_angle == math.pi / 2:
        return _aligned_shear(minor, major, pressure, method)
    # Lundberg and Palmgren roll along an axis of the ellipse. Askew to it, the same stress is
    # found in the whole field; it does not depend on Poisson's ratio.
    (peak,) = find_peaks(StressField(footprint, 0.5), lambda stress: [-stress.zx])
    return OrthogonalShear(peak.value, peak.z, peak.x, peak.y)


def _aligned_shear(along: float, across: float, pressure: float, method: Method) -> OrthogonalShear:
    shear = hertz_rolling_shear(along / across, method)
    return OrthogonalShear(
        pressure * float(shear.amplitude), along * float(shear.depth), along * float(shear.offset)
    )
