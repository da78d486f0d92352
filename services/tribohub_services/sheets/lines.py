"""The lines of a text file, in any usual encoding and with any line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from tribohub_services.sheets.rows import TableError

_LONGEST_LINE = 1 << 20
_CHUNK_BYTES = 1 << 16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
_CODE_PAGE = "tribohub-code-page"


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Digits, separators, µ, ° and the no-break space are alike in Windows' code pages 125x."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_CODE_PAGE, _as_code_page)


def lines_of(file: BinaryIO) -> Iterator[str]:
    """Without their ends."""
    rest, count = "", 0
    for text in _decoded(file):
        *lines, rest = (rest + text.replace("\ufeff", "")).split("\n")
        count += len(lines)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise TableError(f"Row {count + 1} is more than {_LONGEST_LINE:,} characters long.")
    yield rest.rstrip("\x1a\0")


def is_text(file: BinaryIO) -> bool:
    try:
        next(_decoded(file))
    except TableError:
        return False
    return True


def _decoded(file: BinaryIO) -> Iterator[str]:
    file.seek(0)
    data = file.read(_CHUNK_BYTES)
    encoding = _encoding(data)
    errors = _CODE_PAGE if encoding == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    text, position = decoder.decode(data), len(data)
    # Logs and fixed-width exports leave a few in their text.
    if len(_CONTROL.findall(text.rstrip("\x1a\0"))) > 8 + len(text) / 20:
        raise TableError("The file is neither text nor a workbook. Save it as .xlsx or CSV.")
    while data:
        yield text
        # Another pass over the file may have moved it.
        file.seek(position)
        data = file.read(_CHUNK_BYTES)
        text, position = decoder.decode(data, final=not data), position + len(data)
    yield text


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero byte of each digit.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
