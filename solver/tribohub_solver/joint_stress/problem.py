"""The stresses below the surfaces of a sphere and its seat, under a known pressure."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.bodies import Seat, Sphere, require_fit
from tribohub_solver.compliance import layer_depth
from tribohub_solver.errors import InvalidInputError, ModelWarning, NotConvergedError
from tribohub_solver.joint_stress.field import JointField, relative_thickness, searched_angle
from tribohub_solver.joint_stress.lame import Interior, von_mises
from tribohub_solver.joint_stress.loading import Loading, sampled_loading
from tribohub_solver.joint_stress.peaks import BodyPeak, JointPeaks, joint_peaks
from tribohub_solver.joint_stress.results import (
    JointStresses,
    SeatStress,
    SectionField,
    SphereStress,
)
from tribohub_solver.room import require_room
from tribohub_solver.validity import yield_warnings

FIELD_POINTS = 25
"""Along each side of a field, unless more or fewer are asked for."""

_MOST_FIELD_POINTS = 1000
_ACCURACY = 1e-3
_MOST_LEVELS = 4
# In contact radii.
_FIELD_DEPTH, _FIELD_WIDTH = 2.0, 2.0


def require_field_points(count: int) -> None:
    whole = isinstance(count, int | np.integer) and not isinstance(count, bool)
    if not whole or not (count == 0 or 2 <= count <= _MOST_FIELD_POINTS):
        raise InvalidInputError(
            "field_points",
            f"field_points must be a whole number from 2 to {_MOST_FIELD_POINTS}, or 0 for no "
            f"field, not {count!r}.",
        )
    require_room("field_points", "The field", count**2, 200.0 * count**2)


def joint_stresses(
    sphere: Sphere,
    seat: Seat,
    angles: ArrayLike,
    pressure: ArrayLike,
    *,
    stresses: bool = True,
    field_points: int = FIELD_POINTS,
    tolerance: float = _ACCURACY,
) -> JointStresses:
    """Under a continuous pressure (Pa), sampled at rising angles (rad) out to where it is zero.

    The error estimate covers the curve through the samples, but not the samples' own errors. It
    brings a warning if it is above both `tolerance` and 0.1 %. With no pressure at all, or no
    elastic body, there are no stresses.
    """
    require_fit(sphere, seat)
    require_field_points(field_points)
    rigid = sphere.material.is_rigid and seat.material.is_rigid
    if not stresses or rigid or not np.any(pressure):
        return JointStresses()
    loading = sampled_loading(angles, pressure, layer_depth(seat))
    if loading.edge > seat.angle * (1 + 1e-12):
        raise InvalidInputError("angles", "angles must end at seat.angle, or before it.")
    return stresses_under(sphere, seat, loading, field_points, tolerance)


def stresses_under(
    sphere: Sphere, seat: Seat, loading: Loading, field_points: int, tolerance: float
) -> JointStresses:
    field, peaks = _converged(sphere, seat, loading)
    of_sphere = of_seat = None
    if field.sphere and (peak := peaks.sphere):
        cone = searched_angle(sphere, loading.edge)
        of_sphere = SphereStress(
            **_readings(sphere, peak, loading),
            field=_section(field.sphere, sphere.radius, loading, 1.0, cone, field_points),
            searched_angle=cone,
            rises_toward_reaction=peak.depth == 1 or peak.angle == cone,
        )
    if field.seat and peaks.seat:
        depth = relative_thickness(seat)
        of_seat = SeatStress(
            **_readings(seat, peaks.seat, loading),
            field=_section(field.seat, seat.radius, loading, depth, seat.angle, field_points),
            bond=peaks.bond,
        )
    warnings = _warnings(sphere, seat, peaks, loading, tolerance)
    return JointStresses(of_sphere, of_seat, peaks.error, tuple(warnings))


def _converged(sphere: Sphere, seat: Seat, loading: Loading) -> tuple[JointField, JointPeaks]:
    """Closer knots until the peaks are accurate, or the pressure's own error is what is left."""
    last_error = math.inf
    # A singularity's errors spread further from it than those of a kink.
    for level in range(1 if loading.unbounded else 0, _MOST_LEVELS):
        field = JointField(sphere, seat, loading, loading.pressure, level)
        rougher = JointField(sphere, seat, loading, loading.rougher, level - 1)
        peaks = joint_peaks(field, rougher, on_axis=loading.unbounded)
        if not math.isfinite(peaks.error):
            raise NotConvergedError("The stresses could not be found. Set stresses to false.")
        if peaks.error <= _ACCURACY or 0.8 < peaks.error / last_error < 1.25:
            break
        last_error = peaks.error
    return field, peaks


def _readings(body: Sphere | Seat, peak: BodyPeak, loading: Loading) -> dict[str, Any]:
    strength, depth = body.material.yield_strength, peak.depth * body.radius
    bounded = {
        "max_von_mises": peak.value,
        "max_von_mises_depth": depth,
        "max_von_mises_angle": peak.angle,
        "safety_factor": strength and strength / peak.value,
    }
    on_axis = {"axis_von_mises": peak.value, "axis_von_mises_depth": depth}
    return dict.fromkeys(bounded | on_axis) | (on_axis if loading.unbounded else bounded)


def _section(
    interior: Interior, radius: float, loading: Loading, depth: float, angle: float, count: int
) -> SectionField | None:
    if not count:
        return None
    angle = min(angle, _FIELD_WIDTH * loading.extent)
    if loading.unbounded:
        angle = loading.edge * (1 - 0.5 / count)
    depths = np.linspace(0.0, min(depth, _FIELD_DEPTH * loading.extent), count)
    angles = np.linspace(0.0, angle, count)
    stress = interior.stress(depths, angles)
    radial, meridional, hoop, shear = stress
    return SectionField(radius * depths, angles, radial, meridional, hoop, shear, von_mises(stress))


def _warnings(
    sphere: Sphere, seat: Seat, peaks: JointPeaks, loading: Loading, tolerance: float
) -> Iterator[ModelWarning]:
    if peaks.error > max(tolerance, _ACCURACY):
        yield ModelWarning(
            "stress-uncertain",
            f"The estimated relative error of the peak stresses is {peaks.error:.2g}. They depend "
            "on finer detail of the pressure than was resolved; a lower tolerance may help.",
        )
    for name, material, peak in (
        ("the sphere", sphere.material, peaks.sphere),
        ("the seat", seat.material, peaks.seat),
    ):
        if peak:
            unbounded = loading.unbounded and material.yield_strength
            yield from yield_warnings(name, material, math.inf if unbounded else peak.value)
