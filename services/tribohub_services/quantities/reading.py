"""From a JSON number or typed text to a float in SI."""

import json
import math
import re
import unicodedata
from difflib import get_close_matches
from fractions import Fraction
from functools import cache, lru_cache

from tribohub_services.quantities.kinds import DEGREE, KINDS, RATIO, Kind
from tribohub_services.quantities.numbers import QuantityError, split_number

LARGEST = 1e60

_LONGEST, _LONGEST_UNIT = 100, 20
_POWER = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "⁄": "/", "º": "°", "˚": "°"})
_INCH_MARKS = str.maketrans({"″": '"', "”": '"'})

# Units in their own right that differ only in case from one of ours, by a factor of up to 1e9.
_TRAPS = {
    "mPa": "millipascals; for megapascals write MPa",
    "MPas": "megapascal seconds; for millipascal seconds write mPa s",
    "Mm": "megametres; for millimetres write mm",
    "Mm/s": "megametres a second; for millimetres write mm/s",
    "Ms": "megaseconds; for milliseconds write ms",
    "Nm": "newton metres; for nanometres write nm",
    "1/mPa": "per millipascal; for per megapascal write 1/MPa",
}
_OTHER_KINDS = {
    "cst": "a kinematic viscosity (multiply cSt by the density in g/cm³ to get mPa s)",
    "mm2/s": "a kinematic viscosity (multiply mm²/s by the density in g/cm³ to get mPa s)",
    "kg": "a mass (its weight is in kgf)",
}


def read_quantity(value: object, kind: Kind) -> float:
    if isinstance(value, str):
        number, size = _read_text(value, kind)
    elif type(value) is int or (isinstance(value, float) and math.isfinite(value)):
        number, size = Fraction(value), None
    else:
        shown = "several values" if isinstance(value, dict | list) else json.dumps(value)
        raise QuantityError(f"Give {_advice(kind)}, not {shown}.")
    return in_si(number, size, kind)


def in_si(number: Fraction, size: Fraction | None, kind: Kind) -> float:
    """`size` is that of the number's unit, if it has one."""
    try:
        # Degrees take the route of math.radians, so that both give the same input hash.
        si = math.radians(number) if size == DEGREE else float(number * (size or 1))
    except OverflowError:
        si = math.inf
    if si and not 1 / LARGEST < abs(si) < LARGEST:
        raise QuantityError(f"The value is far out of range for {kind.name}. Check its exponent.")
    low, high = kind.plausible
    if size is None and si and not low <= abs(si) <= high:
        raise QuantityError(
            f"{si:g} has no unit, so it would be read as {si:g} {kind.si}. Add the unit that you "
            f"mean, as in '{kind.example}'."
        )
    return si + 0.0


@lru_cache(maxsize=1024)
def unit_size(unit: str, kind: Kind) -> Fraction:
    return _size(plain(unit), kind)


@lru_cache(maxsize=4096)
def is_unit(text: str, kind: Kind | None = None) -> bool:
    """Whether it spells a unit of this kind, or of any, in some letter case."""
    if not 0 < len(text) <= _LONGEST_UNIT:
        return False
    key = _key(plain(text)).casefold()
    return not _spellings(kind).isdisjoint({key, key.removesuffix("s") if len(key) > 3 else key})


@cache
def _spellings(kind: Kind | None) -> frozenset[str]:
    kinds = [kind] if kind else [*KINDS, RATIO]
    return frozenset(_key(name).casefold() for one in kinds for name in one.units)


@lru_cache(maxsize=4096)
def _read_text(typed: str, kind: Kind) -> tuple[Fraction, Fraction | None]:
    if len(typed) > _LONGEST:
        raise QuantityError(f"Give {_advice(kind)}; this text is {len(typed)} characters long.")
    text = plain(typed)
    if not re.match(r"[+-]? ?[.,]?[0-9]", text):
        raise QuantityError(f"Give {_advice(kind)}, not {typed!r}.")
    number, unit = split_number(text)
    return number, _size(unit.strip(), kind) if unit.strip() else None


def plain(text: str) -> str:
    """With ordinary digits, signs and spaces in place of their lookalikes."""
    if text.isascii():
        return " ".join(text.split())
    # Folded as they stand, 10³ would become 103 and 1½ would become 11/2.
    text = _VULGAR.sub(r" \g<0>", _POWER.sub(r"^\g<0>", text))
    text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES).translate(_INCH_MARKS))
    text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return " ".join(text.translate(_LOOKALIKES).split())


def _key(unit: str) -> str:
    """The same for `N/mm²`, `N / mm^2` and `N/mm2`, and for `mPa·s`, `mPa.s` and `mPa s`."""
    unit = re.sub(r"(?<=[A-Za-z])[ .*·⋅•-]+(?=[A-Za-z])|(?<=[A-Za-z])\.$", "", unit)
    return re.sub(r" ?/ ?", "/", re.sub(r"(?<=[A-Za-z])(\^|\*\*)", "", unit)).replace("μ", "µ")


def _matches(unit: str, kind: Kind) -> dict[Fraction, str]:
    """The units that `unit` may stand for: as written if there is one, else in any case."""
    key = _key(unit)
    exact = {size: name for name, size in kind.units.items() if _key(name) == key}
    # Only words take a plural: "ms" is not metres.
    folded = {key.casefold(), key.casefold().removesuffix("s") if len(key) > 3 else ""}
    return exact or {
        size: name for name, size in kind.units.items() if _key(name).casefold() in folded
    }


@lru_cache(maxsize=1024)
def _size(unit: str, kind: Kind) -> Fraction:
    found, key = _matches(unit, kind), _key(unit)
    if found and key in _TRAPS:
        raise QuantityError(f"{unit!r} means {_TRAPS[key]}.")
    if len(found) == 1:
        return next(iter(found))
    if found:
        raise QuantityError(f"{unit!r} could be {' or '.join(found.values())}. Write one of those.")
    if kind is RATIO:
        raise QuantityError(f"Give a pure number, without {unit!r} after it.")
    usual: dict[Fraction, str] = {}
    for name, size in kind.units.items():
        usual.setdefault(size, name)
    choices = ", ".join(list(usual.values())[:5])
    other = _OTHER_KINDS.get(key.casefold()) or next(
        (other.name for other in KINDS if _matches(unit, other)), None
    )
    if other:
        raise QuantityError(f"{unit!r} measures {other}, but this is {kind.name}. Use {choices}.")
    near = get_close_matches(key, kind.units, n=1)
    hint = f"Did you mean {near[0]}?" if near else f"Use {choices}."
    raise QuantityError(f"{unit!r} is not a unit of {kind.name.partition(' ')[2]}. {hint}")


def _advice(kind: Kind) -> str:
    if kind is RATIO:
        return "a finite number"
    return f"{kind.name}, as a finite number in {kind.si} or as text such as '{kind.example}'"
