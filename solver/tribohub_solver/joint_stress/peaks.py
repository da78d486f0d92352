"""The peaks of a joint's stress field, each with its error against a rougher field."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.joint_stress.field import JointField, Region
from tribohub_solver.joint_stress.lame import Interior, von_mises
from tribohub_solver.joint_stress.results import BondStress
from tribohub_solver.joint_stress.search import along, highest
from tribohub_solver.joint_stress.spacing import subdivided

# What both fields share: the search's last step, and the end of the surface around a small contact.
_LEAST_ERROR = 1e-4


@dataclass(frozen=True)
class BodyPeak:
    """The highest von Mises stress, with its depth over the body's radius."""

    value: float
    depth: float
    angle: float
    error: float


@dataclass(frozen=True)
class JointPeaks:
    sphere: BodyPeak | None
    seat: BodyPeak | None
    bond: BondStress | None
    error: float


def joint_peaks(field: JointField, rougher: JointField, *, on_axis: bool) -> JointPeaks:
    find = _axis_peak if on_axis else _body_peak
    sphere, seat = (
        find(region, check) if region and check else None
        for region, check in (
            (field.sphere_region(), rougher.sphere),
            (field.seat_region(), rougher.seat),
        )
    )
    bond, error = None, 0.0
    if rougher.bond and (region := field.bond_region()):
        bond, error = _bond_peaks(region, rougher.bond)
    errors = [error, *(peak.error for peak in (sphere, seat) if peak)]
    return JointPeaks(sphere, seat, bond, float(np.max(errors)) + _LEAST_ERROR)


def _von_mises(interior: Interior, depths: FloatArray, angles: FloatArray) -> FloatArray:
    values = von_mises(interior.stress(depths, angles))
    if interior.outward * depths[-1] == -1:
        # The sphere's centre is one point. Its angles are ranked by the way that leads up from it.
        values[-1] = values[-1, 0] + 1e-9 * values[-2]
    return values


def _body_peak(region: Region, check: Interior) -> BodyPeak:
    top = highest(partial(_von_mises, region.interior), region.depths, region.angles)
    error = np.abs(_von_mises(check, top.depths, top.angles) - top.heights).max() / top.value
    at_centre = check.outward * top.depth == -1
    return BodyPeak(top.value, top.depth, 0.0 if at_centre else top.angle, float(error))


def _axis_peak(region: Region, check: Interior) -> BodyPeak:
    depths, pole = subdivided(region.depths, 16, region.depths[-1]), np.zeros(1)
    values = von_mises(region.interior.stress(depths, pole))[:, 0]
    value, depth, near = along(depths, values)
    error = np.abs(von_mises(check.stress(depths[near], pole))[:, 0] - values[near]).max() / value
    return BodyPeak(value, depth, 0.0, float(error))


def _bond_peaks(region: Region, check: Interior) -> tuple[BondStress, float]:
    """The error is relative to the greater of the two."""
    angles = region.angles
    normal, _, _, shear = region.interior.stress(region.depths, angles)[:, 0]
    most_shear, shear_angle, sheared = along(angles, np.abs(shear))
    tension, tension_angle, pulled = along(angles, normal)
    count, scale = len(angles[sheared]), max(most_shear, tension)
    rough = check.stress(region.depths, np.concatenate([angles[sheared], angles[pulled]]))[:, 0]
    error = max(
        np.abs(rough[3, :count] - shear[sheared]).max(),
        np.abs(np.maximum(rough[0, count:], 0) - np.maximum(normal[pulled], 0)).max(),
    )
    if tension < _LEAST_ERROR * scale:
        return BondStress(most_shear, shear_angle, 0.0, None), float(error / scale)
    return BondStress(most_shear, shear_angle, tension, tension_angle), float(error / scale)
