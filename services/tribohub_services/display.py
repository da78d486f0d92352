"""Results in the units that people read: SI with engineering prefixes, or US customary."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from tribohub_services.quantities.kinds import OUTPUT_KINDS
from tribohub_services.quantities.reading import unit_size

System = Literal["si", "us"]
SYSTEMS = get_args(System)

_COMMON = {"s": "µs, ms, s", "rad": "deg"}
_RISING: dict[str, dict[str, str]] = {
    "si": _COMMON
    | {
        "m": "nm, µm, mm, m",
        "N": "mN, N, kN, MN",
        "Pa": "Pa, kPa, MPa, GPa",
        "m/s": "µm/s, mm/s, m/s",
        "m^2": "µm², mm²",
        "m^3": "mm³, cm³",
        "m^3/s": "mm³/s, cm³/s",
        "N/m": "N/mm, N/µm",
        "J": "pJ, nJ, µJ, mJ, J",
        "Pa s": "mPa s, Pa s",
        "1/Pa": "1/GPa",
        "Pa m^0.5": "MPa m^0.5",
    },
    "us": _COMMON
    | {
        "m": "µin, in",
        "N": "lbf",
        "Pa": "psi, ksi",
        "m/s": "in/s",
        "m^2": "in²",
        "m^3": "in³",
        "m^3/s": "in³/s",
        "N/m": "lbf/in",
        "J": "in lbf",
        "Pa s": "cP",
        "1/Pa": "1/psi",
        "Pa m^0.5": "ksi in^0.5",
    },
}
_TAKES_OVER = {"in": 1e-3, "mm²": 1e-3}
"""From this share of itself, where that is not one."""


@dataclass(frozen=True)
class Scale:
    """An SI value over `size` is the number in `unit`, which is empty for a pure number."""

    unit: str
    size: float


def size_of(unit: str, si_unit: str) -> float:
    """Of any unit of the same kind. Raises QuantityError, with the choices."""
    return float(unit_size(unit, OUTPUT_KINDS[si_unit]))


def scale_for(magnitude: float, si_unit: str, system: System = "si") -> Scale:
    """The unit that suits values of up to this size. An unknown SI unit stays as it is."""
    if si_unit not in _RISING[system]:
        return Scale("" if si_unit == "1" else si_unit, 1.0)
    scales = [Scale(unit, size_of(unit, si_unit)) for unit in _RISING[system][si_unit].split(", ")]
    reached = (s for s in reversed(scales) if abs(magnitude) >= s.size * _TAKES_OVER.get(s.unit, 1))
    return next(reached, scales[0] if magnitude else scales[len(scales) // 2])


def shown(value: float, si_unit: str, system: System = "si", digits: int = 4) -> str:
    """0.0159 m as "15.9 mm"."""
    scale = scale_for(value, si_unit, system)
    return f"{rounded(value / scale.size, digits)} {scale.unit}".rstrip()


def rounded(number: float, digits: int = 4) -> str:
    """With an exponent only where the number is very large or small."""
    if math.isfinite(number) and 10**digits - 0.5 <= abs(number) < 1e7:
        return f"{number:.0f}"
    return f"{number:.{digits}g}"
