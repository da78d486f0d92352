"""Which kind of file it is, by its content: names are often wrong."""

from collections.abc import Callable
from typing import BinaryIO

from tribohub_services.sheets.delimited import text_sheet
from tribohub_services.sheets.rows import Sheet, TableError

_OTHERS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"\x93NUMPY": "a numpy array",
    b"MATLAB ": "a MATLAB file",
    b"{\\rtf": "rich text",
}


def sheets_in(file: BinaryIO, is_heading: Callable[[str], bool] | None = None) -> list[Sheet]:
    """The seekable file must stay open while they are read. Text is one sheet.

    Its separator is found by its numbers or, if the headings are known, by those.
    """
    file.seek(0)
    start = file.read(8)
    if start.startswith(b"PK\x03\x04"):
        # Importing openpyxl would slow the start of every command and worker.
        from tribohub_services.sheets.workbooks import workbook_sheets

        return workbook_sheets(file)
    for mark, what in _OTHERS.items():
        if start.startswith(mark):
            raise TableError(f"The file is {what}. Save it as plain .xlsx or CSV.")
    return [text_sheet(file, is_heading)]
