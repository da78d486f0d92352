"""A sphere pressed on a half-space of another material, with Coulomb friction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Material, Sphere, contact_modulus, dundurs_beta, require_elastic
from tribohub_solver.errors import (
    InvalidInputError,
    ModelWarning,
    finite_array,
    require_between,
    require_finite,
    require_one_of,
    require_positive,
)
from tribohub_solver.friction import history, monotonic
from tribohub_solver.friction.path import Path
from tribohub_solver.friction.results import (
    FrictionalIndentationResult,
    FrictionlessContact,
    HysteresisLoop,
    IndentationErrors,
    IndentationHistory,
    IndentationProfile,
)
from tribohub_solver.friction.state import State
from tribohub_solver.hertz.ellipse import hertz_point
from tribohub_solver.hertz.subsurface import hertz_axis_peaks
from tribohub_solver.progress import Progress, silent
from tribohub_solver.validity import (
    CONTINUUM_LENGTH,
    radius_warnings,
    size_warnings,
    strain_warnings,
    tiny_contact_warnings,
    tolerance_warnings,
    yield_warnings,
)
from tribohub_solver.wording import engineering

MOST_LOADS = 1000
NO_SLIP = "no-slip"
TOLERANCES = {"load": (1e-4, 1e-5), "load_history": (3e-3, 5e-4)}
"""The default and the finest."""

_NO_LOAD = 1e-9
_LIKE_MATERIALS = 1e-9
_MOST_FRICTION = 100.0


@dataclass(frozen=True)
class HalfSpace:
    material: Material


@dataclass(frozen=True, eq=False)
class FrictionalIndentation:
    """Give `load`, which rises from zero, or `load_history`, the loads that it passes through."""

    sphere: Sphere
    half_space: HalfSpace
    friction_coefficient: float | Literal["no-slip"]
    load: float | None = None
    load_history: ArrayLike | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        require_elastic("half_space.material", self.sphere.material, self.half_space.material)
        if self._mu != math.inf:
            require_finite("friction_coefficient", self._mu)
        if self._mu < 0:
            raise InvalidInputError(
                "friction_coefficient", f"friction_coefficient cannot be negative: {self._mu:g}."
            )
        given, _ = require_one_of(load=self.load, load_history=self.load_history)
        if self.load is None:
            _require_history(finite_array("load_history", self._loads))
        else:
            require_positive("load", self.load)
        if self.tolerance is not None:
            require_between("tolerance", self.tolerance, TOLERANCES[given][1], 0.1)

    @property
    def dundurs_beta(self) -> float:
        beta = dundurs_beta(self.half_space.material, self.sphere.material)
        return beta if abs(beta) > _LIKE_MATERIALS else 0.0

    def solve(self, progress: Progress = silent) -> FrictionalIndentationResult:
        loads = np.asarray(self._loads, dtype=float)
        largest, beta, mu = float(loads.max()), abs(self.dundurs_beta), self._mu
        tolerance = self.tolerance or TOLERANCES["load" if self.load else "load_history"][0]
        shares = loads / largest * (loads > _NO_LOAD * largest)
        stepped = self.load is None and not monotonic.is_reversible(beta, mu)
        if stepped:
            peak, _ = monotonic.load_monotonically(beta, mu, 1e-2, silent)
            path = history.follow(shares, beta, min(mu, _MOST_FRICTION), peak, tolerance, progress)
        else:
            peak, error = monotonic.load_monotonically(beta, mu, tolerance, progress)
            path = history.retraced(shares, peak, error)
        unit = self._hertz(largest)
        energy = largest * unit.approach
        columns = {"load": loads} | _in_si(path.states, unit, energy)
        legs = np.diff(path.losses, prepend=0.0) * energy
        table = IndentationHistory(
            **columns, leg_energy=legs, leg_energy_error=path.leg_errors * energy
        )
        rows = _profiles(path.states, unit, math.copysign(1.0, self.dundurs_beta))
        loop = HysteresisLoop(path.loads * largest, path.approaches * unit.approach)
        return FrictionalIndentationResult(
            **{name: float(values[-1]) for name, values in columns.items()},
            errors=IndentationErrors(
                stick_radius=path.stick_error * unit.contact_radius,
                dissipated_energy=path.loss_error * energy,
                traction=path.traction_error * unit.max_pressure,
                displacement=path.slip_error * unit.approach,
            ),
            dundurs_beta=self.dundurs_beta,
            hertz=self._hertz(float(loads[-1])),
            profile=IndentationProfile(*rows[:, -1]),
            history=None if self.load else table,
            loop=None if self.load else loop,
            profiles=None if self.load else IndentationProfile(*rows),
            error_estimate=path.error,
            warnings=(
                *tolerance_warnings(path.error, tolerance),
                *_method_warnings(path, peak, unit, tolerance, stepped),
                *self._model_warnings(unit, peak),
            ),
        )

    @property
    def _mu(self) -> float:
        mu = self.friction_coefficient
        return math.inf if mu == NO_SLIP else mu  # type: ignore[return-value]

    @property
    def _loads(self) -> ArrayLike:
        return [self.load or 0.0] if self.load_history is None else self.load_history

    @property
    def _modulus(self) -> float:
        return contact_modulus(self.sphere.material, self.half_space.material)

    def _hertz(self, load: float) -> FrictionlessContact:
        if not load:
            return FrictionlessContact(0.0, 0.0, 0.0)
        point = hertz_point(load, self.sphere.radius, self.sphere.radius, self._modulus)
        return FrictionlessContact(
            float(point.semi_axis_x), float(point.approach), float(point.max_pressure)
        )

    def _model_warnings(self, unit: FrictionlessContact, peak: State) -> Iterator[ModelWarning]:
        """At the largest load. The stresses below the surface are taken to be Hertz's."""
        yield from size_warnings("the sphere", unit.contact_radius, self.sphere.radius)
        yield from tiny_contact_warnings(unit.contact_radius)
        yield from radius_warnings("sphere.radius", self.sphere.radius)
        for name, body in (("the sphere", self.sphere), ("the half-space", self.half_space)):
            material = body.material
            yield from strain_warnings(name, material, peak.max_pressure * unit.max_pressure)
            if not material.is_rigid:
                share = float(hertz_axis_peaks(1.0, material.poisson_ratio).max_von_mises)
                yield from yield_warnings(name, material, share * unit.max_pressure)


def _require_history(loads: FloatArray) -> None:
    if loads.ndim != 1 or not 1 <= loads.size <= MOST_LOADS:
        problem = f"must be a list of 1 to {MOST_LOADS} loads, not {loads.size}"
    elif loads.min() < -_NO_LOAD * loads.max():
        item = int(loads.argmin())
        problem = (
            f"has {engineering(loads[item], 'N')} as item {item + 1}. The contact cannot pull, so "
            "give zero where the sphere is lifted"
        )
    elif not loads.max():
        problem = "must hold a load above zero"
    else:
        return
    raise InvalidInputError("load_history", f"load_history {problem}.")


def _in_si(states: list[State], unit: FrictionlessContact, energy: float) -> dict[str, FloatArray]:
    def column(name: str, scale: float) -> FloatArray:
        return np.array([scale * getattr(state, name) for state in states], dtype=float)

    return {
        "approach": column("approach", unit.approach),
        "contact_radius": column("contact_radius", unit.contact_radius),
        "stick_radius": column("stick_radius", unit.contact_radius),
        "max_pressure": column("max_pressure", unit.max_pressure),
        "max_shear": column("max_shear", unit.max_pressure),
        "dissipated_energy": column("loss", energy),
    }


def _profiles(states: list[State], unit: FrictionlessContact, sign: float) -> FloatArray:
    """[quantity, load, radius]. Reversing beta only reverses what points along the radius."""
    pressure, motion = unit.max_pressure, sign * unit.approach
    scales = np.array([unit.contact_radius, pressure, sign * pressure, motion, motion])
    return np.asarray(np.stack([s.profile for s in states], axis=1) * scales[:, None, None] + 0.0)


def _method_warnings(
    path: Path, peak: State, unit: FrictionlessContact, tolerance: float, stepped: bool
) -> Iterator[ModelWarning]:
    if stepped and not path.loss_is_within(tolerance):
        yield ModelWarning(
            "energy-uncertain",
            "The bands that slip are narrow against the finest rings that this history allows. "
            "Read dissipated_energy together with errors.dissipated_energy.",
        )
    unresolved = stepped and not history.resolves_peak(peak)
    tiny = peak.stick_radius * unit.contact_radius < CONTINUUM_LENGTH
    if peak.max_shear and (unresolved or tiny):
        yield ModelWarning(
            "narrow-peak",
            "With so little friction the pressure peaks in a spike at the centre, "
            f"{peak.max_pressure - 1:.1%} above Hertz's, over a stick zone of only "
            f"{peak.stick_radius:.1g} of the contact's radius. "
            + (
                "A history's rings are too wide to show it, so max_pressure and max_shear are low."
                if unresolved
                else "That is too small for a real surface to feel."
            ),
        )
