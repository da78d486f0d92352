"""Whether the mark in 1,500 or 1.500 is a decimal one, by the table's other numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.sheets.rows import StoredNumber, shown

_DIGITS = re.compile(r"[+-]? ?(\d+(?:[.,'’]\d+| \d{3}(?!\d))*|[.,]\d+)([eE][+-]?\d)?", re.ASCII)
_IN_DOUBT = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class DecimalMark:
    """`mark` is None if unknown. It is stated by the user, shown by cells, or merely usual."""

    mark: str | None
    source: Literal["stated", "shown", "usual"]
    is_mixed: bool = False

    @staticmethod
    def of(columns: Iterable[Sequence[str]], separator: str | None) -> "DecimalMark":
        found = {_mark_shown(cell) for cells in columns for cell in cells} - {None}
        if len(found) == 1:
            return DecimalMark(found.pop(), "shown")
        return DecimalMark("." if separator == "," and not found else None, "usual", bool(found))

    @staticmethod
    def of_measurements(columns: Sequence[Sequence[str]], separator: str | None) -> str | None:
        """A program that prints three decimals does so for every cell, and groups no thousands."""
        if mark := DecimalMark.of(columns, None).mark:
            return mark
        marks = {digits[-4] for cells in columns for cell in cells if (digits := _doubtful(cell))}
        if separator == "," and "," not in marks:
            return "." if any("." in cell for cells in columns for cell in cells) else None
        for cells in columns:
            whole = any(cell.lstrip("+-").isdecimal() and cell.strip("+-0") for cell in cells[1:])
            if whole and any(map(_doubtful, cells)):
                return None
        usual = "," if separator == ";" else "."
        return usual if marks == {usual} else None


def settled(cells: Sequence[str], decimal: DecimalMark) -> Iterator[str]:
    """The cells, written so that each has one reading. Raises QuantityError at one that has two."""
    return map(settler(cells, decimal), cells)


def settler(cells: Sequence[str], decimal: DecimalMark) -> Callable[[str], str]:
    """What does that for any one of a column's cells."""
    mark, stated = decimal.mark, decimal.source == "stated"

    @cache
    def groups() -> bool:
        return stated or (decimal.source == "shown" and _groups_thousands(cells))

    def settle(cell: str) -> str:
        if stated and _mark_shown(cell) not in (None, mark):
            raise QuantityError(f"{shown(cell)} does not have the decimal_mark {mark!r}.")
        digits = _doubtful(cell)
        if digits is None:
            return cell
        whole, part = digits[:-4], digits[-3:]
        if digits[-4] == mark:
            return cell.replace(digits, f"{whole}.{part}", 1)
        if not groups():
            raise QuantityError(
                f"{shown(cell)} could mean {whole}{part} or {float(f'{whole}.{part}'):g}. Give "
                'decimal_mark as "." or ",".'
            )
        return cell.replace(digits, whole + part, 1)

    return settle


def workbook_settler(cells: Sequence[str], decimal: DecimalMark) -> Callable[[str], str]:
    """Text with a unit was typed, and means what it does to a single job.

    Only a decimal comma elsewhere puts 3.175 mm in doubt.
    """
    if decimal.source == "stated":
        return settler(cells, decimal)
    is_point = decimal.mark != "," and not decimal.is_mixed
    typed = settler(cells, DecimalMark("." if is_point else decimal.mark, "usual"))
    bare = settler(cells, decimal)
    return lambda cell: bare(cell) if _DIGITS.fullmatch(cell) else typed(cell)


def _digits(cell: str) -> re.Match[str] | None:
    return None if isinstance(cell, StoredNumber) else _DIGITS.match(cell)


def _doubtful(cell: str) -> str | None:
    found = _digits(cell)
    return found[1] if found and not found[2] and _IN_DOUBT.fullmatch(found[1]) else None


def _mark_shown(cell: str) -> str | None:
    found = _digits(cell)
    if not found or (not found[2] and _IN_DOUBT.fullmatch(found[1])):
        return None
    digits = found[1]
    place = max(digits.rfind("."), digits.rfind(","))
    if place < 0:
        return None
    if digits.count(digits[place]) == 1:
        return digits[place]
    # A date such as 01.02.2024 groups no thousands.
    return _OTHER[digits[place]] if len(digits) - place == 4 else None


def _groups_thousands(cells: Sequence[str]) -> bool:
    """A lone 1.250 among 0,75 and 1500 is as likely a slip of the hand."""
    others = [found[1] for cell in cells if (found := _digits(cell)) and not _doubtful(cell)]
    if any(re.match(r"\d{4}", digits) for digits in others):
        return False
    marks = [len(re.findall("[.,]", digits)) for digits in others]
    return max(marks, default=0) != 1
