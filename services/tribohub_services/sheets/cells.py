"""What a cell's text looks like, before anyone knows which quantity it is."""

import re

from tribohub_services.quantities.reading import is_unit, plain

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula whose value the workbook does not hold."""

_NUMBER = re.compile(
    r"[+-]? ?(?:\d+(?:[.,'’]\d+| \d{3}(?!\d))*\.?|[.,]\d+)(?:[eE][+-]?\d+)? ?(.{0,20})", re.ASCII
)
_NEARLY = re.compile(r"[(<>~$]?[+-]? ?[.,]?\d\S*(?<![.):])(?: \S{1,8})?|\d+\. ?\w{3}")
_GAP = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|n\.a\.|null|none|-{1,2}|\?", re.I)
_HOLE = re.compile(
    r"no[ _]?data|bad|missing|invalid|void|undefined|masked|<na>|\*+|---|[+-]?nan\(\w*\)"
    r"|[+-]?1[.,]#(qnan|ind)0*",
    re.IGNORECASE,
)
_ERROR_VALUE = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|UNCALCULATED)")
_AS_TEXT = re.compile(r"""^'|^="(.*)"$""")
_COMMENT = re.compile(r"(?:[#%]+|//)\s*")


def bare(cell: str) -> str:
    """Without what makes a spreadsheet keep a number as text, and with ordinary characters."""
    if cell.isascii() and not cell.startswith(("'", "=")):
        return cell.strip()
    return plain(_AS_TEXT.sub(r"\1", cell.strip()))


def is_number(cell: str) -> bool:
    """With or without a unit."""
    found = _NUMBER.fullmatch(bare(cell))
    return found is not None and (not found[1] or is_unit(found[1]))


def resembles_number(cell: str) -> bool:
    """A mistyped number or a date does too, and must be refused rather than passed over."""
    return is_number(cell) or _NEARLY.fullmatch(bare(cell)) is not None


def marks_gap(cell: str) -> bool:
    """Whether it is what a program writes for a missing value."""
    if cell.startswith("#"):
        return _ERROR_VALUE.fullmatch(cell) is not None
    return _GAP.fullmatch(bare(cell)) is not None


def marks_hole(cell: str) -> bool:
    """Instruments have more words for a point that they could not measure."""
    return (marks_gap(cell) and cell != UNCALCULATED) or _HOLE.fullmatch(cell.strip()) is not None


def is_comment(cell: str) -> bool:
    return cell.startswith(("#", "%", "//")) and not marks_gap(cell)


def uncommented(cell: str) -> str:
    return _COMMENT.sub("", cell, count=1) if is_comment(cell) else cell
