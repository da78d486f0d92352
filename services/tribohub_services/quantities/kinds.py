"""The kinds of quantity, and each one's units with their exact sizes in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction


@dataclass(frozen=True, eq=False)
class Kind:
    """`units` maps spellings to sizes, the usual ones first.

    A number without a unit is refused if its size is outside `plausible`, since its writer must
    have meant another unit.
    """

    name: str
    si: str
    example: str
    units: Mapping[str, Fraction]
    plausible: tuple[float, float] = (0.0, math.inf)


def _units(*rows: tuple[str, Fraction | int | str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in rows for name in names.split("|")}


_INCH = Fraction("0.0254")
_GRAVITY = Fraction("9.80665")
_POUND = Fraction("0.45359237") * _GRAVITY
_PSI = _POUND / _INCH**2
DEGREE = Fraction(math.pi) / 180

_LENGTHS = _units(
    ("mm|millimetre|millimeter", "1e-3"),
    ("m|metre|meter", 1),
    ("µm|um|micron|micrometre|micrometer", "1e-6"),
    ('in|inch|inches|"', _INCH),
    ("nm|nanometre|nanometer", "1e-9"),
    ("cm|centimetre|centimeter", "1e-2"),
    ("ft|foot|feet", 12 * _INCH),
    ("thou|mil", _INCH / 10**3),
    ("µin|uin|microinch", _INCH / 10**6),
)
_PRESSURES = _units(
    ("MPa|N/mm2|megapascal", 10**6),
    ("GPa|kN/mm2|GN/m2|gigapascal", 10**9),
    ("Pa|N/m2|pascal", 1),
    ("psi|lbf/in2|lb/in2", _PSI),
    ("ksi|kpsi", _PSI * 10**3),
    ("Mpsi|Msi", _PSI * 10**6),
    ("kPa|kN/m2", 10**3),
    ("MN/m2", 10**6),
    ("N/cm2", 10**4),
    ("bar", 10**5),
    ("kbar", 10**8),
    ("atm", 101325),
    ("kgf/mm2", _GRAVITY * 10**6),
    ("kgf/cm2", _GRAVITY * 10**4),
)

LENGTH = Kind("a length", "m", "30 mm", _LENGTHS)
FORCE = Kind(
    "a force",
    "N",
    "2.5 kN",
    _units(
        ("N|newton", 1),
        ("kN|kilonewton", 10**3),
        ("lbf|lb|lbs", _POUND),
        ("MN", 10**6),
        ("mN", "1e-3"),
        ("µN|uN", "1e-6"),
        ("daN", 10),
        ("kip|klbf", _POUND * 10**3),
        ("kgf", _GRAVITY),
    ),
)
FORCE_PER_LENGTH = Kind(
    "a force per length",
    "N/m",
    "100 N/mm",
    {
        f"{force}/{length}": FORCE.units[force] / _LENGTHS[length]
        for force in ("N", "kN", "lbf", "lb", "kgf")
        for length in ("mm", "m", "in", "cm", "ft", "µm", "um")
    },
)
PRESSURE = Kind("a pressure", "Pa", "250 MPa", _PRESSURES)
STRENGTH = replace(PRESSURE, plausible=(1e4, math.inf))
MODULUS = replace(STRENGTH, example="200 GPa")
ANGLE = Kind(
    "an angle",
    "rad",
    "30 deg",
    _units(("deg|°|degree", DEGREE), ("rad|radian", 1), ("mrad", "1e-3"), ("µrad|urad", "1e-6")),
    plausible=(0.0, math.pi),
)
DIRECTION = replace(ANGLE, plausible=(0.0, 2 * math.pi))
TIME = Kind(
    "a time",
    "s",
    "5 ms",
    _units(
        ("s|sec|second", 1),
        ("ms|msec|millisecond", "1e-3"),
        ("µs|us|microsecond", "1e-6"),
        ("min|minute", 60),
        ("h|hr|hour", 3600),
        ("ns", "1e-9"),
    ),
)
VELOCITY = Kind(
    "a velocity",
    "m/s",
    "75 mm/s",
    {
        form.format(length, time): _LENGTHS[length] / TIME.units[time]
        for form in ("{}/{}", "{} {}-1")
        for time in ("s", "min", "sec", "h")
        for length in ("mm", "m", "µm", "in", "um", "nm", "cm", "ft")
    }
    | _units(("km/h", Fraction(5, 18)), ("ips", _INCH)),
)
VISCOSITY = Kind(
    "a dynamic viscosity",
    "Pa s",
    "10 mPa s",
    _units(
        ("mPa s|cP|centipoise", "1e-3"),
        ("Pa s|N s/m2", 1),
        ("P|poise", "0.1"),
        ("reyn|lbf s/in2|psi s", _PSI),
        ("µreyn|ureyn", _PSI / 10**6),
    ),
)
PRESSURE_COEFFICIENT = Kind(
    "a pressure-viscosity coefficient",
    "1/Pa",
    "20 1/GPa",
    {
        form.format(name): 1 / _PRESSURES[name]
        for form in ("1/{}", "/{}", "{}-1")
        for name in ("GPa", "Pa", "MPa", "psi", "kPa", "ksi", "bar", "kbar")
    }
    | _units(("m2/N", 1), ("mm2/N", "1e-6"), ("m2/GN", "1e-9"), ("in2/lbf", 1 / _PSI)),
    plausible=(0.0, 1e-6),
)
CONSISTENCY = Kind(
    "a consistency", "Pa s^n", "8.5 Pa s^n", _units(("Pa s^n|Pa s", 1), ("mPa s^n|mPa s", "1e-3"))
)
RATIO = Kind("a pure number", "1", "0.3", _units(("%", "0.01")))

KINDS = (
    LENGTH,
    FORCE,
    FORCE_PER_LENGTH,
    PRESSURE,
    ANGLE,
    TIME,
    VELOCITY,
    VISCOSITY,
    PRESSURE_COEFFICIENT,
)


def _power(exponent: int, per: str = "") -> dict[str, Fraction]:
    names = ("mm", "m", "µm", "um", "in", "cm", "ft", "nm")
    return {f"{name}{exponent}{per}": _LENGTHS[name] ** exponent for name in names}


OUTPUT_KINDS = {
    kind.si: kind
    for kind in (
        *KINDS,
        RATIO,
        Kind("an area", "m^2", "2 mm2", _power(2)),
        Kind("a volume", "m^3", "2 mm3", _power(3) | _units(("ml", "1e-6"), ("µl|ul", "1e-9"))),
        Kind("a flow", "m^3/s", "2 mm3/s", _power(3, "/s") | _units(("ml/s", "1e-6"))),
        Kind(
            "an energy",
            "J",
            "2 mJ",
            _units(
                ("J", 1),
                ("mJ|N mm", "1e-3"),
                ("µJ|uJ", "1e-6"),
                ("nJ", "1e-9"),
                ("pJ", "1e-12"),
                ("in lbf", _INCH * _POUND),
                ("ft lbf", 12 * _INCH * _POUND),
            ),
        ),
        Kind(
            "a stress intensity",
            "Pa m^0.5",
            "2 MPa m^0.5",
            _units(
                ("MPa m^0.5", 10**6),
                ("Pa m^0.5", 1),
                ("ksi in^0.5", 10**3 * _PSI * Fraction(math.sqrt(_INCH))),
            ),
        ),
    )
}
"""Each kind that a result may have, by its SI unit."""
