"""How far a real cup, with a free rim, is from the complete shell that the solvers model.

free_rim.csv holds what finite elements measure under a rigid sphere, and is written by
`python -m benchmarks.cup_table`. docs/real-cups.md has the method and the rule's accuracy.
"""

import math
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.compliance import reaction_series, seat_compliance, sphere_compliance
from tribohub_solver.errors import ModelWarning
from tribohub_solver.wording import degrees

THRESHOLD = 0.03

SEAT_DEGREES = (5, 15, 30, 60, 90, 105, 120, 145, 170)
THICKNESSES = (0.004, 0.015, 0.04, 0.1, 0.2, 0.35, 0.6, 1, 1.6, 2.5, 5, math.inf)
"""In units of the seat's radius."""
POISSON_RATIOS = (0, 0.3, 0.4, 0.45, 0.48, 0.493, 0.499)
REACHES = (0.2, 0.35, 0.5, 0.62, 0.75, 0.87, 0.95, 1)
"""The loaded angle as a share of the seat's."""

# These envelop films solved with a finite-element cup's compliance.
_FILM_GAIN = 3
_FILM_CLEAR_OF_RIM = 0.7
_FILM_LOSS_AT_RIM = 0.15
_LARGEST_FILM_LOSS = 0.25

_SAMPLED_MODES = np.arange(24) + 0.5


class CupDifference(NamedTuple):
    """A real cup's value over the complete shell's, less one, under the same load."""

    approach: float
    pole_pressure: float


def rim_warnings(sphere: Sphere, seat: Seat, loaded_angle: float) -> Iterator[ModelWarning]:
    """For a dry contact whose edge is at `loaded_angle`."""
    approach, pressure = cup_difference(sphere, seat, loaded_angle)
    if max(approach, abs(pressure)) >= THRESHOLD:
        change = f"about {abs(pressure):.0%} {'higher' if pressure > 0 else 'lower'}"
        yield _warning(
            seat,
            loaded_angle,
            f"Under the same load, expect an approach about {approach:.0%} larger, and a pressure "
            f"at the pole {change if abs(pressure) > 0.01 else 'within about 1% of this one'}.",
        )


def film_rim_warnings(sphere: Sphere, seat: Seat, loaded_angle: float) -> Iterator[ModelWarning]:
    """For a film whose pressure has fallen to half at `loaded_angle`.

    A film is more sensitive than a dry contact: its pressure goes on to the rim, where it can be
    far thinner than the distance by which the rim gives way.
    """
    if seat.material.is_rigid:
        return
    load = _FILM_GAIN * cup_difference(sphere, seat, loaded_angle).approach
    thinnest = ""
    if (
        loaded_angle > _FILM_CLEAR_OF_RIM * seat.angle
        and _seat_share(sphere, seat, loaded_angle) > THRESHOLD
    ):
        load += _FILM_LOSS_AT_RIM
        thinnest = " A film that is thinnest near the rim can be thicker there by half or more."
    if load >= THRESHOLD:
        yield _warning(
            seat,
            loaded_angle,
            "Once the seat's deformation rivals the film, expect the same motion to give a load "
            f"and pressures up to about {min(load, _LARGEST_FILM_LOSS):.0%} lower.{thinnest}",
        )


def _warning(seat: Seat, loaded_angle: float, expectation: str) -> ModelWarning:
    advice = " If the cup has a stiff backing, give seat.thickness." * (seat.thickness is None)
    return ModelWarning(
        "near-rim",
        "The model treats the seat as a complete shell. A real cup with a free rim at "
        f"{degrees(seat.angle, 3)}, loaded out to {degrees(loaded_angle, 3)}, is softer. "
        f"{expectation}{advice}",
    )


def cup_difference(sphere: Sphere, seat: Seat, loaded_angle: float) -> CupDifference:
    """The table's value, scaled by the seat's share of the joint's compliance."""
    if seat.material.is_rigid or loaded_angle <= 0:
        return CupDifference(0.0, 0.0)
    place = _coordinates(
        math.degrees(seat.angle),
        (seat.thickness or math.inf) / seat.radius,
        seat.material.poisson_ratio,
        loaded_angle / seat.angle,
    )
    axes, values = _table()
    for axis, value in zip(axes, place, strict=True):
        index = float(np.interp(value, axis, range(len(axis))))
        below = min(int(index), len(axis) - 2)
        values = values[below] + (index - below) * (values[below + 1] - values[below])
    return CupDifference(*(values * _seat_share(sphere, seat, loaded_angle)).tolist())


def _seat_share(sphere: Sphere, seat: Seat, loaded_angle: float) -> float:
    """Of the approach. By reciprocity, a mode counts as its Hertz moment times its flat punch's.

    With x = l a these fall as 1 - x^2 / 10 and 1 - x^2 / 6, for which Gaussians stand in.
    """
    stride = max(1, 0.2 / loaded_angle)
    modes = np.floor(_SAMPLED_MODES * stride)
    l = modes + 0.5
    weights = stride * l * np.exp(-(1 / 10 + 1 / 6) * (l * loaded_angle) ** 2)
    of_seat = weights @ seat_compliance(modes, seat)
    of_sphere = weights @ sphere_compliance(modes, sphere)

    reaction = reaction_series(sphere, loaded_angle)
    x = (np.arange(len(reaction)) + 0.5) * loaded_angle
    of_reaction = reaction @ np.exp(-(x**2) / 6 - x[1] ** 2 / 10)
    return float(of_seat / (of_seat + of_sphere + of_reaction))


def _coordinates(*place: ArrayLike) -> tuple[FloatArray, ...]:
    """Coordinates in which the differences are nearly linear."""
    seat_angle, thickness, poisson_ratio, reach = map(np.asarray, place)
    return seat_angle, 1 - 1 / (1 + thickness), -np.log(1 - 2 * poisson_ratio), reach


@cache
def _table() -> tuple[tuple[FloatArray, ...], FloatArray]:
    """The differences vanish with the seat's angle, its thickness and the reach."""
    with files("tribohub_solver").joinpath("free_rim.csv").open(encoding="utf-8") as text:
        rows = np.loadtxt(text, delimiter=",")
    shape = len(SEAT_DEGREES), len(THICKNESSES), len(POISSON_RATIOS), 2, len(REACHES)
    values = (rows[:, 3:] / 100).reshape(shape).swapaxes(3, 4)
    axes = (0, *SEAT_DEGREES), (0, *THICKNESSES), POISSON_RATIOS, (0, *REACHES)
    padded = np.pad(values, [(1, 0), (1, 0), (0, 0), (1, 0), (0, 0)])
    return _coordinates(*axes), padded
