"""How a lubricant's viscosity follows pressure or shear rate. Viscosities are in Pa s.

The film equation needs three things of a lubricant, each with its derivative: the reduced pressure
q = integral (eta0 / eta) dp, the shear rate under a stress, and the stress at a shear rate.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import roots_sh_legendre

from tribohub_solver.arrays import FloatArray
from tribohub_solver.errors import (
    InvalidInputError,
    require_between,
    require_finite,
    require_positive,
)

WithSlope = tuple[FloatArray, FloatArray]

# Roelands (1966): all his oils extrapolate to this viscosity at minus this pressure.
_ROELANDS_VISCOSITY = 6.31e-5
_ROELANDS_PRESSURE = 1.96e8
_GAUSS_POINTS, _GAUSS_WEIGHTS = roots_sh_legendre(24)


@dataclass(frozen=True)
class _Newtonian:
    viscosity: float

    def __post_init__(self) -> None:
        require_positive("viscosity", self.viscosity)

    def shear_rate(self, stress: FloatArray) -> WithSlope:
        return stress / self.viscosity, np.array(1 / self.viscosity)

    def shear_stress(self, rate: FloatArray) -> WithSlope:
        return rate * self.viscosity, np.array(self.viscosity)

    def slope_toward(
        self, target: FloatArray, stress: FloatArray, rate: FloatArray, slope: FloatArray
    ) -> FloatArray:
        return slope


@dataclass(frozen=True)
class ConstantViscosity(_Newtonian):
    """eta = viscosity."""

    def reduced_pressure(self, pressure: FloatArray) -> WithSlope:
        return pressure, np.ones_like(pressure)


@dataclass(frozen=True)
class _Piezoviscous(_Newtonian):
    pressure_coefficient: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("pressure_coefficient", self.pressure_coefficient, 0.0, 1e-6)

    @property
    def _alpha(self) -> float:
        # Small enough to change no digit, and it spares the formulas their 0/0.
        return max(self.pressure_coefficient, 1e-40)


@dataclass(frozen=True)
class Barus(_Piezoviscous):
    """eta = viscosity exp(pressure_coefficient p)."""

    def reduced_pressure(self, pressure: FloatArray) -> WithSlope:
        power = -self._alpha * pressure
        return np.expm1(power) / -self._alpha, np.exp(power)


@dataclass(frozen=True)
class Cameron(_Piezoviscous):
    """eta = viscosity (1 + pressure_coefficient p)^16; the coefficient is 1/16 of Barus's."""

    def reduced_pressure(self, pressure: FloatArray) -> WithSlope:
        log = np.log1p(self._alpha * pressure)
        return np.expm1(-15 * log) / (-15 * self._alpha), np.exp(-16 * log)


@dataclass(frozen=True)
class Roelands(_Piezoviscous):
    """eta = viscosity exp(S ((1 + p / 196 MPa)^Z - 1)), with S = ln(viscosity / 6.31e-5 Pa s).

    Z is chosen so that ln(eta) rises as `pressure_coefficient` p at low pressure.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.viscosity < 1e-4:
            raise InvalidInputError(
                "viscosity",
                f"viscosity must be at least 0.1 mPa s for Roelands's law, not {self.viscosity:g} "
                "Pa s. Use the barus model for a thinner fluid.",
            )

    def reduced_pressure(self, pressure: FloatArray) -> WithSlope:
        s = math.log(self.viscosity / _ROELANDS_VISCOSITY)
        z = self._alpha * _ROELANDS_PRESSURE / s
        y = np.log1p(pressure / _ROELANDS_PRESSURE)
        # Past a viscosity ratio of e^40 the integral has all its digits.
        end = np.minimum(y, math.log1p(40 / s) / z)
        t = end[..., None] * _GAUSS_POINTS
        integral = np.exp(t - s * np.expm1(z * t)) @ _GAUSS_WEIGHTS
        return _ROELANDS_PRESSURE * end * integral, np.exp(-s * np.expm1(z * y))


class _ShearThinning(ABC):
    @abstractmethod
    def _flow_curve(self, log_rate: FloatArray) -> WithSlope:
        """ln(stress), and its slope against ln(rate)."""

    @cached_property
    def _table(self) -> tuple[FloatArray, FloatArray]:
        log_rate = np.linspace(-40.0, 40.0, 2001)
        return self._flow_curve(log_rate)[0], log_rate

    def reduced_pressure(self, pressure: FloatArray) -> WithSlope:
        return pressure, np.ones_like(pressure)

    def shear_rate(self, stress: FloatArray) -> WithSlope:
        size = np.abs(stress) + 1e-30
        log_stress = np.log(size)
        log_rate = np.interp(log_stress, *self._table)
        # One Newton step takes the table's five digits to ten.
        found, slope = self._flow_curve(log_rate)
        fluidity = np.exp(log_rate + (log_stress - found) / slope) / size
        return fluidity * stress, fluidity / slope

    def shear_stress(self, rate: FloatArray) -> WithSlope:
        log_stress, slope = self._flow_curve(np.log(rate))
        stress = np.exp(log_stress)
        return stress, slope * stress / rate

    def slope_toward(
        self, target: FloatArray, stress: FloatArray, rate: FloatArray, slope: FloatArray
    ) -> FloatArray:
        """The flow curve's chord from (stress, rate), where it has `slope`, to a `target` rate.

        The rate may rise as the tenth power of the stress. Newton's method along the tangent then
        overshoots from below and crawls from above; along the chord it does neither.
        """
        wanted = np.copysign(np.exp(self._flow_curve(np.log(abs(target) + 1e-30))[0]), target)
        apart = wanted - stress
        chord = (target - rate) / apart
        return np.where((abs(apart) > 1e-4 * abs(stress)) & (chord > 0), chord, slope)


@dataclass(frozen=True)
class PowerLaw(_ShearThinning):
    """eta = viscosity + consistency rate^exponent, with the rate in 1/s and a negative exponent."""

    viscosity: float
    consistency: float
    exponent: float

    def __post_init__(self) -> None:
        require_between("viscosity", self.viscosity, 0.0, math.inf)
        require_positive("consistency", self.consistency)
        require_finite("exponent", self.exponent)
        if not -0.9 <= self.exponent <= 0:
            raise InvalidInputError(
                "exponent",
                f"exponent must be between -0.9 and 0, not {self.exponent:g}: the law is viscosity "
                "+ consistency * rate^exponent. For a flow index n, give n - 1.",
            )

    def _flow_curve(self, log_rate: FloatArray) -> WithSlope:
        thinning = self.consistency * np.exp(self.exponent * log_rate)
        eta = self.viscosity + thinning
        return log_rate + np.log(eta), 1 + self.exponent * thinning / eta


@dataclass(frozen=True)
class Cross(_ShearThinning):
    """eta = viscosity + (zero_shear_viscosity - viscosity) / (1 + (time_constant rate)^exponent)"""

    viscosity: float
    zero_shear_viscosity: float
    time_constant: float
    exponent: float

    def __post_init__(self) -> None:
        require_positive("viscosity", self.viscosity)
        require_positive("time_constant", self.time_constant)
        require_between("exponent", self.exponent, 0.05, 1.0)
        require_finite("zero_shear_viscosity", self.zero_shear_viscosity)
        if self.zero_shear_viscosity < self.viscosity:
            raise InvalidInputError(
                "zero_shear_viscosity",
                f"zero_shear_viscosity ({self.zero_shear_viscosity:g} Pa s) must be at least "
                f"viscosity ({self.viscosity:g} Pa s), which is the value at an infinite rate.",
            )

    def _flow_curve(self, log_rate: FloatArray) -> WithSlope:
        left = 1 / (1 + np.exp(self.exponent * (log_rate + math.log(self.time_constant))))
        thinning = (self.zero_shear_viscosity - self.viscosity) * left
        eta = self.viscosity + thinning
        return log_rate + np.log(eta), 1 - self.exponent * (1 - left) * thinning / eta


Lubricant = ConstantViscosity | Barus | Cameron | Roelands | PowerLaw | Cross
