"""Text in columns: which separator it has, and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import BinaryIO

from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import is_number, marks_hole
from tribohub_services.sheets.lines import lines_of
from tribohub_services.sheets.rows import Row, Sheet, TableError, filled_rows

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1100, 1 << 18
_HEADER_LINES, _HEADER_CHARACTERS = 100, 10_000
_DECLARED = re.compile(r'"?sep=(\\t|[^\w"])"?[,;\s]*', re.IGNORECASE)
_NOT_A_TABLE = re.compile(r'\s*(<[?!a-zA-Z]|\{\s*"|\[\s*[\[{])')
_WORD = re.compile(r'"([^"]*)"|([\[(][^\])]*[\])]|[^ \t]+)')


def text_sheet(file: BinaryIO, is_heading: Callable[[str], bool] | None = None) -> Sheet:
    sample = _sample(lines_of(file))
    if _NOT_A_TABLE.match("".join(sample[:3])):
        raise TableError("The file holds HTML, XML or JSON. Save the table as .xlsx or CSV.")
    if len(sample) == 1:
        raise TableError(
            "The file has only one line, and so no rows. If it had more, send it with "
            "curl --data-binary @FILE: curl -d drops the line ends."
        )
    declared = _DECLARED.fullmatch(sample[0]) if sample else None
    if declared:
        separator = declared[1].replace("\\t", "\t")
    else:
        separator = (is_heading and _separator_of_header(sample, is_heading)) or _separator(sample)

    def rows() -> Iterator[Row]:
        every = _rows(lines_of(file), separator)
        if is_heading:
            # Records hold text, which may run over lines and is still one row of a spreadsheet.
            every = (Row(n, row.cells) for n, row in enumerate(every, 0 if declared else 1))
        every = filled_rows(every)
        return islice(every, 1 if declared else 0, None)

    return Sheet(rows, separator=separator, lines=lambda: lines_of(file))


def _sample(lines: Iterator[str]) -> list[str]:
    sample, size = [], 0
    for line in islice(lines, 10 * _SAMPLE_LINES):
        if line.strip():
            sample.append(line)
            size += len(line)
        if len(sample) == _SAMPLE_LINES or (size > _SAMPLE_CHARACTERS and len(sample) > 3):
            break
    return sample


def _separator_of_header(sample: list[str], is_heading: Callable[[str], bool]) -> str | None:
    """The one that gives most headings. A lone column is not split, least of all at commas."""

    def best_line(mark: str) -> tuple[int, bool]:
        lines = (cells_in(line[:_HEADER_CHARACTERS], mark) for line in sample[:_HEADER_LINES])
        counts = ((sum(map(is_heading, cells)), len(cells) > 1) for cells in lines)
        known, is_split = max(counts, default=(0, False))
        return known, is_split and mark != " "

    found = {mark: best_line(mark) for mark in "\t;,| "}
    mark = max(found, key=found.__getitem__)
    return mark if found[mark][0] else None


def _separator(sample: list[str]) -> str:
    """The one that gives rows of numbers. Commas and blanks come last: numbers hold them too."""
    split = {mark: [cells_in(line, mark) for line in sample] for mark in "\t;|, "}
    split[" "] = [cells for cells in split[" "] if not any(c != c.strip(",;") for c in cells)]
    numbers = {mark: [_count_values(cells) for cells in split[mark]] for mark in split}
    for least in (2, 1, 0):
        widths = {
            mark: Counter(
                len(cells)
                for cells, count in zip(split[mark], numbers[mark], strict=True)
                if len(cells) > 1 and count >= least
            )
            for mark in split
        }
        counts = {mark: max(found.values(), default=0) for mark, found in widths.items()}
        # A lone row may be a title.
        if (most := max(counts.values())) > min(least, 1):
            break
    for mark in "\t;|":
        if counts[mark] > most / 2:
            return mark
    if least < 2 or counts[","] != counts[" "]:
        return " " if counts[" "] > counts[","] and (least == 2 or not counts[","]) else ","
    # Split at its decimal commas, "0,5 1,5" leaves a cell that is no number.
    clean = [mark for mark in ", " if all(_is_clean(cells) for cells in split[mark][-3:])]
    if clean == [" "]:
        return " "
    for mark in ", ":
        rows = zip(split[mark], numbers[mark], strict=True)
        if any(len(cells) in widths[mark] and not count for cells, count in rows):
            return mark
    raise TableError(
        "Either commas or blanks may separate the columns. Add a header, or a first line sep=,"
    )


def _count_values(cells: list[str]) -> int:
    """Among some of a long row's, from end to end."""
    filled = [cell for cell in cells if cell]
    return sum(is_number(cell) or marks_hole(cell) for cell in filled[:: 1 + len(filled) // 50])


def _is_clean(cells: list[str]) -> bool:
    return all(is_number(cell) or marks_hole(cell) for cell in cells[:50])


def cells_in(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _words(line)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if separator == " ":
            yield Row(number, _words(line))
        elif '"' not in line:
            yield Row(number, line.split(separator))
        else:
            yield Row(number, _quoted(number, line, (more for _, more in numbered), separator))


def _quoted(number: int, line: str, more: Iterator[str], separator: str) -> list[str]:
    """A quoted cell may run over lines, but a stray quote must not swallow rows."""
    taken = [line]

    def lines() -> Iterator[str]:
        yield line + "\n"
        for following in more:
            taken.append(following)
            yield following + "\n"
        raise csv.Error

    try:
        cells = next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
        before_quote = (following.partition('"')[0].split(separator) for following in taken[1:])
        if all(sum(map(is_number, swallowed)) < 2 for swallowed in before_quote):
            return cells
    except csv.Error:
        pass
    raise TableError(f"Row {number} opens a quote and does not close it.")


def _words(line: str) -> list[str]:
    """A unit stays with the word or number before it, and a comment's mark with the next."""
    if not line.strip(" \t0123456789.,+-eE"):
        return line.split()
    line = re.sub(r"(?i)\bno data\b", "NoData", line)
    line = re.sub(r"^\s*([#%]+|//)\s*", r"\1", line)
    apart = re.split(r"\s{2,}|\t", line.strip())
    words = [quoted or bare for quoted, bare in _WORD.findall(line)]
    if len(apart) > 1 and not any(map(is_number, words)):
        return [cell.strip('"') for cell in apart]
    cells: list[str] = []
    for word in words:
        if cells and _is_unit_of(cells[-1], word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _is_unit_of(before: str, word: str) -> bool:
    if is_unit(before) or before.startswith(("[", "(")):
        return False
    # In a header, h and n are more likely to be columns than hours and newtons.
    is_symbol = len(word) == 1 and word not in "sN" and not is_number(before)
    return word.startswith(("[", "(")) or (is_unit(word) and not is_symbol)
