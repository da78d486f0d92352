"""A table's cell as the value that a single job would be sent."""

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from tribohub_services.batches.headers import Matched
from tribohub_services.database import json_text
from tribohub_services.documents import DocumentError, read_json
from tribohub_services.quantities.numbers import QuantityError, split_number
from tribohub_services.quantities.reading import LARGEST, unit_size
from tribohub_services.sheets.cells import UNCALCULATED, bare
from tribohub_services.sheets.columns import split_cell
from tribohub_services.sheets.rows import StoredNumber, shown

UNREAD = "unread: "
"""Before text that must not pass for a value when its case is opened or sent again."""

_DEEPEST = 8
_NUMBER = re.compile(r"\(?[+-]? ?[.,]?\d")
# Most cells: as `written` would give them, but for zeros at the end.
_SHORTEST = re.compile(r"(-?(?:0|[1-9]\d{0,14})\.\d{0,14}[1-9])0*|(-?[1-9]\d{0,14})", re.ASCII)
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@\d-].*)""", re.DOTALL)
# As spreadsheets write them in the commonest languages.
_SWITCHES = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), True)
_SWITCHES |= dict.fromkeys(("false", "no", "falsch", "faux", "falso", "onwaar"), False)


def as_text(cell: str) -> str:
    """Without what makes a spreadsheet keep it as text, or a fixed width's padding."""
    text = str(cell).rstrip("\0 ")
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return text if kept is None else kept[1] or kept[2] or ""


def as_number(cell: str) -> str:
    """What the decimal mark is judged by: empty, unless the cell starts like a number."""
    if isinstance(cell, StoredNumber):
        return cell
    text = bare(cell[:200])
    return text if _NUMBER.match(text) else ""


def value_of(cell: str, matched: Matched, settle: Callable[[str], str]) -> Any:
    """`settle` puts the column's decimal mark beyond doubt. Raises QuantityError."""
    one = matched.input
    if cell == UNCALCULATED:
        split_cell(cell)
    if cell.startswith(("[", "{")) and one.types & {"array", "object"}:
        return _in_unit(_document(cell), matched)
    if "boolean" in one.types:
        return _SWITCHES.get(bare(cell).casefold(), str(cell))
    if one.choices and (word := bare(cell[:200]).removesuffix(".")).casefold() in one.choices:
        return word
    if one.kind is None or not (number := as_number(cell)):
        return as_text(cell)
    quantity = _quantity(settle(number), matched)
    return [quantity] if "array" in one.types and "number" not in one.types else quantity


def unread(cell: str, matched: Matched) -> str:
    """Of a cell that `value_of` refused: with its heading's unit, and so that a job refuses it."""
    text, kind = str(cell), matched.input.kind
    if matched.unit and not (text[-1].isalpha() or text[-1] in '%°"'):
        text += f" {matched.unit}"
    if kind:
        with suppress(QuantityError):
            split_number(bare(text[:200]))
            return UNREAD + text
    return text


def _quantity(cell: str, matched: Matched) -> str | float:
    if matched.unit and (short := _SHORTEST.fullmatch(cell)):
        return f"{short[1] or short[2]} {matched.unit}"
    number, own = split_cell(cell)
    kind = matched.input.kind
    # A unit typed in a cell is meant, but a cell's format may be left over from another use.
    is_formatted = own and matched.unit and isinstance(cell, StoredNumber)
    if is_formatted and kind and unit_size(own, kind) != unit_size(matched.unit, kind):
        raise QuantityError(f"Its format shows {shown(cell)}, but the heading has {matched.unit}.")
    if unit := own or matched.unit:
        return f"{written(number)} {unit}"
    if number and not 1 / LARGEST < abs(number) < LARGEST:
        return cell
    return int(number) if number.denominator == 1 and abs(number) < 2**53 else float(number)


def written(number: Fraction) -> str:
    """Exactly, so that it has the hash of the same number typed with its unit."""
    with localcontext(prec=100):
        decimal = (Decimal(number.numerator) / number.denominator).normalize()
    if decimal != number:
        return str(number)
    return f"{decimal:f}" if abs(decimal.adjusted()) < 16 else f"{decimal:e}"


def _document(cell: str) -> Any:
    try:
        document = read_json(cell.encode(errors="replace"), _DEEPEST)
        json_text(document)
    except DocumentError as error:
        raise QuantityError(f'{error} Write a list as [1, 2] or ["1 mm", "2 mm"].') from None
    except ValueError:
        raise QuantityError("Give finite numbers, and no NaN.") from None
    return document


def _in_unit(document: Any, matched: Matched) -> Any:
    """The heading's unit goes to each bare number of a list."""
    if not matched.unit:
        return document
    if isinstance(document, list):
        return [_in_unit(item, matched) for item in document]
    if isinstance(document, dict):
        if any(map(_has_bare_number, document.values())):
            raise QuantityError(
                f"It is not clear which of its numbers are in {matched.unit}. Give each its unit, "
                "or each part its own column."
            )
        return document
    return f"{document} {matched.unit}" if _has_bare_number(document) else document


def _has_bare_number(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_has_bare_number, value))
    if isinstance(value, str):
        return re.fullmatch(r"[-+\d.,eE ]+", value) is not None
    return type(value) in (int, float)
