"""A strict grammar for the number at the start of a typed quantity."""

import re
from fractions import Fraction


class QuantityError(ValueError):
    """Text that is not a quantity of the kind wanted. The message says what to change."""


# In order of trial. Each reads whole groups of digits, so none can take part of a longer number.
_FRACTION = re.compile(r"(?:(?P<whole>\d+)[ -])?(?P<top>\d+)/(?P<bottom>\d+)(?![\d.,])", re.ASCII)
_MANTISSA = re.compile(r"\d+(?:[.,'’]\d+| \d{3}(?!\d))*[.,]?|[.,]\d+", re.ASCII)
_EXPONENT = re.compile(r"[eE]([+-]?\d+)| ?[x×*·] ?10(?:\^|\*\*)([+-]?\d+)", re.ASCII)

_PLAIN = re.compile(r"(?P<whole>\d*)(?:[.,](?P<part>\d*))?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<part>\d*))?"
)
# A shortcut for the likes of "-6.35 mm". Neither x nor e may start the unit, as in an exponent.
_USUAL = re.compile(r"(-?\d+)\.?(\d*)(?= [A-DF-Za-df-wyz])", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2},\d{3}")


def split_number(text: str) -> tuple[Fraction, str]:
    """The number that `text` starts with, and the rest. Spaces and minus signs must be ASCII."""
    if usual := _USUAL.match(text):
        return Fraction(int(usual[1] + usual[2]), 10 ** len(usual[2])), text[usual.end() :]
    sign = -1 if text.startswith("-") else 1
    body = text[1:].lstrip() if text.startswith(("-", "+")) else text
    if fraction := _FRACTION.match(body):
        top, bottom = int(fraction["top"]), int(fraction["bottom"])
        if bottom == 0 or (fraction["whole"] and (top >= bottom or fraction["top"][0] == "0")):
            raise QuantityError(f"{fraction[0]!r} is not a proper fraction. Write a decimal.")
        return sign * (int(fraction["whole"] or 0) + Fraction(top, bottom)), body[fraction.end() :]

    mantissa = _MANTISSA.match(body)
    if mantissa is None:
        raise QuantityError(f"{text!r} does not start with a number.")
    digits, rest = mantissa[0], body[mantissa.end() :]
    power = 0
    if exponent := _EXPONENT.match(rest):
        power, rest = int(exponent[1] or exponent[2]), rest[exponent.end() :]
        if abs(power) > 300:
            raise QuantityError(f"{text!r} is out of range. Check its exponent.")
    elif _AMBIGUOUS.fullmatch(digits):
        raise QuantityError(
            f"{text!r} is ambiguous: it could mean {digits.replace(',', '')} or "
            f"{float(digits.replace(',', '.')):g}. Write one of those."
        )
    return sign * _decimal(digits) * Fraction(10) ** power, rest


def _decimal(digits: str) -> Fraction:
    found = _PLAIN.fullmatch(digits) or _GROUPED.fullmatch(digits)
    if found is None:
        raise QuantityError(f"{digits!r} is not a number. Write it without thousands separators.")
    part = found["part"] or ""
    return Fraction(int(re.sub(r"\D", "", found["whole"]) + part), 10 ** len(part))
