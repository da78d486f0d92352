"""Lists and matrices as text: typed, or pasted from a spreadsheet."""

import json
import re
from contextlib import suppress
from typing import Any

from tribohub_services.documents import DocumentError, read_json
from tribohub_services.quantities.numbers import QuantityError, split_number

_FLOAT = re.compile(r"[+-]?(\d{1,30}\.?\d{0,60}|\.\d{1,60})([eE](-\d{1,3}|\+?\d{1,2}))?", re.ASCII)
_BARE = re.compile(r"[+−-]?[\d.,'’\s/]+([eE][+−-]?\d+)?")
_BEFORE_A_NUMBER = re.compile(r" +(?=[+−-]?[.,]?\d|(?i:nan))")


class PasteError(ValueError):
    """The text could be read in more ways than one, or in none."""


def values_in(text: str, *, matrix: bool, unit: str = "") -> Any:
    """None for blank text. A number that has no unit takes `unit`, if there is one."""
    if not text.strip():
        return None
    if text.lstrip().startswith("["):
        return _with_unit(_json(text), unit)
    # A tab is kept even at the ends, where it stands for an empty cell.
    lines = text.strip(" \r\n").splitlines()
    if matrix:
        return [_row(_cells(line), unit) for line in lines if line.strip(" ")]
    if len(lines) == 1:
        return _row(_along_a_line(lines[0]), unit)
    for number, line in enumerate(lines, 1):
        if re.search(r"[\t;]|, ", line.strip().rstrip(",;")):
            raise PasteError(f"Line {number} holds several values. Paste one column, or one row.")
    return [_value(line.strip().rstrip(",;"), unit) for line in lines]


def text_of(values: Any, *, matrix: bool) -> str:
    """Text that reads back as exactly these values."""
    with suppress(PasteError, TypeError):
        rows = values if matrix else [[value] for value in values]
        text = "\n".join("\t".join("nan" if c is None else str(c) for c in row) for row in rows)
        if values_in(text, matrix=matrix) == values:
            return text
    return json.dumps(values, ensure_ascii=False)


def _json(text: str) -> Any:
    try:
        return read_json(text.encode(), 2)
    except DocumentError as error:
        raise PasteError(f"{error} Or leave the brackets out.") from None


def _with_unit(values: Any, unit: str) -> Any:
    if isinstance(values, list):
        return [_with_unit(value, unit) for value in values]
    return _value(str(values), unit) if unit and type(values) in (int, float, str) else values


def _cells(line: str) -> list[str]:
    for separator in ("\t", ";", ", "):
        if separator in line:
            return (line if separator == "\t" else line.rstrip(";, ")).split(separator)
    spaced = _BEFORE_A_NUMBER.split(line.strip())
    return spaced if len(spaced) > 1 else line.strip().rstrip(",").split(",")


def _along_a_line(line: str) -> list[str]:
    cells = _cells(line.strip())
    if len(cells) > 1 and not re.search(r"[\t;]|, ", line):
        with suppress(QuantityError):
            if not re.search(r"[ ,][+−-]?[.,]?\d", split_number(line.strip())[1]):
                raise PasteError(
                    f"{line.strip()[:40]!r} could be one number or several. Put each value on a "
                    "line of its own, with a decimal point."
                )
    return cells


def _row(cells: list[str], unit: str) -> list[Any]:
    cells = [cell.strip() for cell in cells]
    bare = [cell for cell in cells if _BARE.fullmatch(cell) and cell.strip("0.,")]
    last = cells[-1]
    agrees = unit and _BARE.fullmatch(last.removesuffix(unit))
    if bare and not agrees and re.search(r"\d", last) and not _BARE.fullmatch(last):
        raise PasteError(
            f"{last[:40]!r} has a unit, but {bare[0][:40]!r} has none. Give each value its own."
        )
    return [_value(cell, unit) for cell in cells]


def _value(cell: str, unit: str) -> float | str | None:
    if cell.casefold() in ("", "nan"):
        return None
    if unit and _BARE.fullmatch(cell):
        return f"{cell} {unit}"
    # As numbers they are checked in bulk, and there may be far more of them.
    return float(cell) if _FLOAT.fullmatch(cell) else cell
