"""Exported files, read back as a user's own tools would."""

import csv
import io

from openpyxl import load_workbook
from pypdf import PdfReader


def columns_of(data):
    """Each column of a CSV by its heading, without the blanks at its end."""
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    assert len(set(header)) == len(header)
    columns = dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))
    for cells in columns.values():
        while cells and not cells[-1]:
            cells.pop()
    return columns


def sheets_of(data):
    """The rows of each sheet, none of which may hold a formula or an error."""
    book = load_workbook(io.BytesIO(data))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    return {sheet.title: list(sheet.values) for sheet in book}


def by_name(rows):
    return {row[0]: row[1] for row in rows}


def pages_of(data):
    return PdfReader(io.BytesIO(data), strict=True).pages


def words_of(data):
    """A PDF's text, with one space wherever it has a gap or a break."""
    return " ".join(word for page in pages_of(data) for word in page.extract_text().split())
