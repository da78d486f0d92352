"""The sheets of an xlsx workbook, with the values that its formulas had when it was saved."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from itertools import islice
from typing import Any, BinaryIO
from xml.parsers import expat

from openpyxl import Workbook, load_workbook
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.worksheet.cell_range import CellRange

from tribohub_services.database import AWAY
from tribohub_services.quantities.reading import is_unit
from tribohub_services.sheets.cells import UNCALCULATED
from tribohub_services.sheets.rows import Merge, Row, Sheet, StoredNumber, TableError, filled_rows
from tribohub_services.uploads.reading import NoSuchUploadError

_MOST_PARTS, _MOST_MERGES = 2000, 100_000
_MOST_MB, _MOST_MB_IN_MEMORY = 256, 32
_HIGHEST_RATIO = 100
"""A sheet of numbers packs to about a tenth."""
_STREAMED = re.compile(r"xl/(worksheets/[^/]+|media/.*|calcChain\.xml|pivotCache/.*Records.*)")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def workbook_sheets(file: BinaryIO) -> list[Sheet]:
    with _reading():
        archive = zipfile.ZipFile(file)
        _require_workbook(archive)
        # Programs that write formulas without calculating them store a zero, and set this.
        stale = _NEVER_CALCULATED.search(archive.read("xl/workbook.xml")) is not None
        values = _load(file, data_only=True)
    formulas = cache(partial(_load, file, data_only=False))

    def rows(name: str) -> Iterator[Row]:
        with _reading():
            formula_row = _Formulas(lambda: _cells(formulas(), name))
            for number, cells in enumerate(_cells(values, name), 1):
                texts = [_text(cell) for cell in cells]
                for index, cell in enumerate(cells):
                    if _may_lack_value(cell, stale) and formula_row.has(number, index):
                        texts[index] = UNCALCULATED
                yield Row(number, texts)

    def filled(name: str) -> Iterator[Row]:
        return filled_rows(rows(name))

    return [
        Sheet(
            partial(filled, sheet.title),
            sheet.title,
            sheet.sheet_state != "visible",
            merges=partial(_merges, sheet),
        )
        for sheet in values.worksheets
    ]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (TableError, NoSuchUploadError, *AWAY):
        raise
    except Exception as error:
        # A damaged workbook can make openpyxl raise nearly anything.
        raise TableError("The workbook is damaged or cut short. Save it again.") from error


def _require_workbook(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    if "xl/workbook.xml" not in archive.namelist():
        raise TableError(
            "The file is a zip archive or another program's document (.ods, .xlsb, .numbers), and "
            "not an xlsx workbook. Save it as .xlsx or CSV."
        )
    sizes = [(part.file_size >> 20, _STREAMED.fullmatch(part.filename)) for part in parts]
    if (
        len(parts) > _MOST_PARTS
        or sum(size for size, _ in sizes) > _MOST_MB
        or sum(size for size, streamed in sizes if not streamed) > _MOST_MB_IN_MEMORY
        or any(part.file_size > _HIGHEST_RATIO * part.compress_size + (1 << 20) for part in parts)
    ):
        raise TableError(
            f"The workbook unpacks to too much: the limits are {_MOST_MB} MB in all, "
            f"{_MOST_MB_IN_MEMORY} MB of text and styles, {_MOST_PARTS} parts, and "
            f"{_HIGHEST_RATIO} times its size. Save the one sheet as CSV."
        )
    for part in parts:
        _require_no_entities(archive, part)


class _RootReachedError(Exception):
    pass


def _require_no_entities(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    """They are the other way for a small file to unpack to gigabytes."""

    def refuse(*_: object) -> None:
        raise TableError(
            "The workbook declares XML entities, as no spreadsheet does. Save it anew."
        )

    def stop(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    if not part.filename.startswith("xl/media/"):
        with archive.open(part) as content, suppress(_RootReachedError, expat.ExpatError):
            parser.ParseFile(content)


def _load(file: BinaryIO, *, data_only: bool) -> Workbook:
    # They tell of styles and extensions that would be lost in saving.
    warnings.filterwarnings("ignore", module=r"openpyxl\.")
    return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)


def _cells(workbook: Workbook, name: str) -> Iterator[Sequence[Any]]:
    sheet: Any = workbook[name]
    # Some programs declare a wrong size, at which the rows would be cut off.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _merges(sheet: Any) -> list[Merge]:
    """They follow the cells in the file, and openpyxl does not read them when it streams."""
    found: list[Merge] = []

    def note(tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "mergeCell":
            if len(found) == _MOST_MERGES:
                raise TableError(f"It has more than {_MOST_MERGES:,} merged cells. Unmerge them.")
            area = CellRange(attributes["ref"])
            rows = range(area.min_row, area.max_row + 1)
            found.append(Merge(rows, range(area.min_col - 1, area.max_col)))

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with _reading(), sheet._get_source() as content:
        parser.ParseFile(content)
    return found


class _Formulas:
    """Reads the sheet a second time, but only as far as a cell is in doubt."""

    def __init__(self, start: Callable[[], Iterator[Sequence[Any]]]) -> None:
        self._rows = cache(start)
        self._number = 0
        self._cells: Sequence[Any] = ()

    def has(self, number: int, index: int) -> bool:
        if number > self._number:
            self._cells = next(islice(self._rows(), number - self._number - 1, None))
            self._number = number
        return bool(self._cells[index].data_type == "f")


def _may_lack_value(cell: Any, stale: bool) -> bool:
    if cell is EMPTY_CELL or cell.data_type != "n":
        return False
    return cell.value is None or (stale and cell.value == 0)


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    if type(value) is int and not cell.number_format.strip("0"):
        # A part number such as 007 is often a number that its format pads.
        return StoredNumber(f"{value:0{len(cell.number_format)}}")
    unit = _unit_of_format(cell.number_format)
    return StoredNumber(f"{100 * value:.15g} %" if unit == "%" else f"{value!r} {unit}".rstrip())


@lru_cache(maxsize=256)
def _unit_of_format(code: str) -> str:
    """A format such as 0.0 "kN" is how a spreadsheet shows a unit in a cell that stays a number."""
    code = code.partition(";")[0]
    literal = r'"([^"]*)"|\\(.)'
    unit = "".join(quoted or escaped for quoted, escaped in re.findall(literal, code)).strip()
    digits = re.sub(literal, "", code).strip()
    if "%" in digits:
        return "%"
    # A comma at the end shows thousands, so the unit is not that of the stored number.
    return unit if is_unit(unit) and not digits.endswith(",") else ""
