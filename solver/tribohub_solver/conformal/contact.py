"""Dry, frictionless contact of a sphere in a closely fitting seat."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from tribohub_solver.arrays import FloatArray, peak
from tribohub_solver.bodies import Seat, Sphere, require_fit
from tribohub_solver.compliance import layer_depth
from tribohub_solver.conformal import surface
from tribohub_solver.conformal.cap import Cap, solve_cap
from tribohub_solver.conformal.extent import first_root
from tribohub_solver.conformal.hertz import HertzEstimate, hertz_estimate
from tribohub_solver.conformal.rim import loaded_rim
from tribohub_solver.errors import (
    InvalidInputError,
    ModelWarning,
    NoSolutionError,
    NotConvergedError,
    require_between,
    require_one_of,
    require_positive,
)
from tribohub_solver.free_rim import rim_warnings
from tribohub_solver.joint_stress.loading import contact_loading
from tribohub_solver.joint_stress.problem import FIELD_POINTS, require_field_points, stresses_under
from tribohub_solver.joint_stress.results import JointStresses, SeatStress, SphereStress
from tribohub_solver.progress import Progress, silent
from tribohub_solver.validity import (
    joint_warnings,
    tiny_contact_warnings,
    tolerance_warnings,
)
from tribohub_solver.wording import degrees

TOLERANCE_RANGE = (1e-6, 0.1)

_FEWEST_TERMS = 6
_MOST_TERMS = 400
_USELESS_ERROR = 0.1
# Closer together toward the edge, where the pressure falls as a square root.
_PROFILE = np.sin(np.linspace(0, np.pi / 2, 101))


@dataclass(frozen=True)
class ContactProfile:
    """From the pole to the contact's edge, or to just short of a singular rim.

    Displacements are radial, and positive where they open the gap.
    """

    angle: FloatArray
    pressure: FloatArray
    sphere_displacement: FloatArray
    seat_displacement: FloatArray


@dataclass(frozen=True)
class ConformalContactResult:
    """Where the contact is cut short by the rim, the pressure there is unbounded.

    `max_pressure` is then None, and at a distance s from the rim the pressure tends to
    `rim_intensity` / sqrt(2 pi s). `hertz` is None at zero clearance. `sphere` and `seat` hold
    the stresses in an elastic body, whose error is not part of `error_estimate`.
    """

    load: float
    approach: float
    contact_angle: float
    pole_pressure: float
    max_pressure: float | None
    rim_contact: bool
    rim_intensity: float | None
    hertz: HertzEstimate | None
    profile: ContactProfile
    sphere: SphereStress | None
    seat: SeatStress | None
    stress_error_estimate: float | None
    error_estimate: float
    warnings: tuple[ModelWarning, ...]


@dataclass(frozen=True)
class _Solution:
    """The answer with one number of terms. `edge` is psi(a), zero unless the rim is loaded."""

    cap: Cap
    approach: float
    edge: float
    angles: FloatArray
    pressure: FloatArray

    @property
    def pole_pressure(self) -> float:
        return float(self.pressure[0])

    def distance(self, other: "_Solution") -> float:
        pairs = (
            (self.cap.load(self.approach), other.cap.load(other.approach)),
            (self.approach, other.approach),
            (self.cap.angle, other.cap.angle),
        )
        # A singular rim has no point of its own in the profile.
        ours, theirs = self.pressure[: len(_PROFILE) - 1], other.pressure[: len(_PROFILE) - 1]
        shape = (np.abs(ours - theirs) / np.maximum(ours, self.pole_pressure)).max()
        # An edge that is barely loaded is measured against the pressure, not against itself.
        edge = abs(self.edge - other.edge) / max(self.edge, self.pole_pressure * self.cap.angle)
        return max(edge, float(shape), *(abs(b / a - 1) for a, b in pairs))


@dataclass(frozen=True)
class ConformalContact:
    """A dry joint with exactly one of `load` (N), `approach` (m) or `contact_angle` (rad).

    The model is that of Ioannou, Contact of Closely Conformal Spherical Bodies (1984), chapter 2.
    `stresses` finds those inside the bodies, with a field of `field_points` along each side.
    """

    sphere: Sphere
    seat: Seat
    load: float | None = None
    approach: float | None = None
    contact_angle: float | None = None
    tolerance: float = 1e-4
    stresses: bool = True
    field_points: int = FIELD_POINTS

    def __post_init__(self) -> None:
        require_fit(self.sphere, self.seat)
        require_positive(*self._given)
        require_between("tolerance", self.tolerance, *TOLERANCE_RANGE)
        require_field_points(self.field_points)
        if self.sphere.material.is_rigid and self.seat.material.is_rigid:
            raise InvalidInputError(
                "seat.material",
                "sphere.material and seat.material are both rigid, so they touch at a point with "
                "no finite pressure. Give one of them a modulus.",
            )
        if self.contact_angle is None:
            return
        if self.contact_angle > self.seat.angle:
            raise InvalidInputError(
                "contact_angle",
                f"contact_angle ({degrees(self.contact_angle)}) lies beyond the rim at seat.angle "
                f"({degrees(self.seat.angle)}). It is a half-angle, and a number without a unit is "
                "in radians. To press on the rim, give load or approach.",
            )
        if self.contact_angle < 1e-9:
            raise InvalidInputError("contact_angle", "contact_angle must be at least 1e-9 rad.")
        if self.seat.radius == self.sphere.radius:
            raise InvalidInputError(
                "contact_angle",
                "With zero clearance the contact has the same angle under every load, so "
                "contact_angle does not determine it. Give load or approach.",
            )

    @property
    def _given(self) -> tuple[str, float]:
        return require_one_of(
            load=self.load, approach=self.approach, contact_angle=self.contact_angle
        )

    def solve(self, progress: Progress = silent) -> ConformalContactResult:
        """Double the number of terms until two answers agree to the tolerance."""
        hertz = hertz_estimate(self.sphere, self.seat, *self._given)
        guess = min(hertz.contact_radius / self.sphere.radius, 1.2) if hertz else 1.2
        if guess < 1e-10:
            raise NoSolutionError(f"The contact is too small to resolve; raise {self._given[0]}.")
        angle = self.contact_angle
        coarse = None
        if angle is None:
            coarse = self._solve_with(_FEWEST_TERMS, guess, stride=0.15)
            angle = coarse.cap.angle
        # With fewer terms than resolve a thin layer's edge zone, wrong answers can agree.
        terms = math.ceil(2.5 * math.sqrt(angle / layer_depth(self.seat)))
        terms = min(max(terms, _FEWEST_TERMS), _MOST_TERMS // 2)
        if coarse is None or terms > _FEWEST_TERMS:
            coarse = self._solve_with(terms, angle, stride=0.01)
        while True:
            terms *= 2
            progress(terms / (terms + 50), f"Solving with {terms} terms")
            fine = self._solve_with(terms, coarse.cap.angle, stride=1e-4)
            error = 2 * fine.distance(coarse)
            if error <= self.tolerance or 2 * terms > _MOST_TERMS:
                return self._result(fine, coarse, hertz, error)
            coarse = fine

    def _solve_with(self, terms: int, guess: float, stride: float) -> _Solution:
        cap_at = cache(partial(solve_cap, self.sphere, self.seat, terms=terms))
        if self.contact_angle is not None:
            cap = cap_at(self.contact_angle)
            if cap.punch_strength <= 0:
                limit = first_root(lambda a: cap_at(a).punch_strength, 1.0, 0.15, cap.angle)
                raise NoSolutionError(
                    f"No load spreads this contact to contact_angle ({degrees(cap.angle)}): as the "
                    f"load grows it tends to the limiting angle of {degrees(limit or cap.angle)}. "
                    "Give a smaller contact_angle, or a load."
                )
            approach = cap.free_approach
        else:

            def strength(angle: float) -> float:
                return cap_at(angle).edge_strength(self._approach_of(cap_at(angle)))

            angle = first_root(strength, guess, stride, self.seat.angle)
            cap = cap_at(angle or self.seat.angle)
            approach = self._approach_of(cap)
            if angle is None:
                angles = cap.angle * _PROFILE[:-1]
                edge, pressure = loaded_rim(self.sphere, self.seat, cap.psi(approach), angles)
                return _Solution(cap, approach, edge, angles, pressure)
        angles = cap.angle * _PROFILE
        pressure = surface.pressure(cap.psi(approach), cap.angle, angles) + 0.0
        return _Solution(cap, approach, 0.0, angles, pressure)

    def _approach_of(self, cap: Cap) -> float:
        return self.approach or cap.approach_under(self._given[1])

    def _result(
        self, solution: _Solution, coarse: _Solution, hertz: HertzEstimate | None, error: float
    ) -> ConformalContactResult:
        cap, edge = solution.cap, solution.edge
        angles, pressure = solution.angles, solution.pressure
        if not 0 <= error <= _USELESS_ERROR or solution.approach <= 0:
            raise NotConvergedError(
                f"The series did not converge (estimated error {error:.2g}). Close to the limiting "
                "angle, give load instead of contact_angle; otherwise try a thicker layer."
            )
        if pressure.min() < -10 * max(error, self.tolerance) * solution.pole_pressure:
            raise NoSolutionError(
                "The bodies would part inside the contact, which the model takes to be one cap "
                "around the pole. Reduce the load or seat.angle."
            )
        sides = cap.operators @ cap.psi(solution.approach)
        of_sphere, of_seat = surface.displacements(sides, cap.angle, angles)
        highest = None if edge else float(peak(angles, pressure[None])[1][0])
        intensity = edge * math.sqrt(math.pi * self.sphere.radius / math.sin(cap.angle))
        inside = self._stresses(solution, coarse) if self.stresses else JointStresses()
        warnings = self._warnings(solution, highest or solution.pole_pressure, error)
        return ConformalContactResult(
            load=self.load or cap.load(solution.approach),
            approach=solution.approach,
            contact_angle=cap.angle,
            pole_pressure=solution.pole_pressure,
            max_pressure=highest,
            rim_contact=edge > 0,
            rim_intensity=intensity or None,
            hertz=hertz,
            profile=ContactProfile(angles, pressure, of_sphere, of_seat),
            sphere=inside.sphere,
            seat=inside.seat,
            stress_error_estimate=inside.error_estimate,
            error_estimate=error,
            warnings=(*warnings, *inside.warnings),
        )

    def _stresses(self, solution: _Solution, coarse: _Solution) -> JointStresses:
        edge, unbounded = solution.cap.angle, solution.edge > 0

        def pressure(of: _Solution, angles: FloatArray) -> FloatArray:
            psi = of.cap.psi(of.approach)
            if unbounded:
                return loaded_rim(self.sphere, self.seat, psi, angles)[1]
            return surface.pressure(psi, edge, angles)

        fine, rough = partial(pressure, solution), partial(pressure, coarse)
        loading = contact_loading(fine, rough, edge, layer_depth(self.seat), unbounded=unbounded)
        return stresses_under(self.sphere, self.seat, loading, self.field_points, self.tolerance)

    def _warnings(
        self, solution: _Solution, pressure: float, error: float
    ) -> Iterator[ModelWarning]:
        yield from tolerance_warnings(error, self.tolerance)
        if solution.edge:
            yield ModelWarning(
                "rim-contact",
                "The contact reaches the seat's rim, where the elastic pressure and stresses are "
                "unbounded, so there is no max_pressure, max_von_mises or safety_factor; "
                "rim_intensity gives the singularity's strength. A real rim is softer than the "
                "model's complete shell, and yields or wears.",
            )
        else:
            yield from rim_warnings(self.sphere, self.seat, solution.cap.angle)
        yield from tiny_contact_warnings(self.sphere.radius * solution.cap.angle)
        yield from joint_warnings(
            self.sphere, self.seat, pressure, unbounded=solution.edge > 0, stresses=self.stresses
        )
