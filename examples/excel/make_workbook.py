"""Writes tribohub.xlsx, beside this file or at the path given. It needs openpyxl.

The formulas are stored without values, so the spreadsheet asks the server when it opens them.
"""

import sys
from pathlib import Path

from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

INPUTS = [
    ("Ball's radius", 10, "mm", "body_a.radius"),
    ("Ball's material", "bearing-steel", None, "body_a.material"),
    ("Other radius (concave is negative; empty is flat)", None, "mm", "body_b.radius"),
    ("Other material", "bearing-steel", None, "body_b.material"),
    ("Load", 100, "N", "load"),
]
OUTPUTS = [
    ("Peak pressure", "MPa", "max_pressure"),
    ("Contact radius", "mm", "semi_major"),
    ("Approach", "µm", "approach"),
    ("Ball's peak von Mises stress", "MPa", "body_a.max_von_mises"),
    ("Warnings (the model holds only if this is 0)", None, "warnings"),
]
CASES = [
    ("label", "body_a.radius [mm]", "body_a.material", "body_b.material", "load [N]"),
    ("Small ball", 5, "bearing-steel", "bearing-steel", 100),
    ("Large ball", 10, "bearing-steel", "bearing-steel", 100),
    ("Ceramic ball", 10, "alumina", "bearing-steel", 100),
]

BOLD, TITLE, FAINT = Font(bold=True), Font(bold=True, size=14), Font(color="666666")
TYPED, ALARM = PatternFill("solid", fgColor="FFF8DC"), PatternFill("solid", bgColor="FFB3B3")


def workbook():
    book = Workbook()
    book.active.title = "Contact"
    contact_sheet(book.active)
    batch_sheet(book.create_sheet("Batch"))
    return book


def contact_sheet(sheet):
    add(sheet, ["A ball on a flat, in a socket or on another ball"], TITLE)
    add(sheet, ["Type in the shaded cells. Units may be changed too, as to in, lbf or ksi."], FAINT)
    for title, name, value in (
        ("Server", "Server", "http://127.0.0.1:8000"),
        ("Key of the role calculate, if the server needs one", "Key", None),
    ):
        row = add(sheet, [title, value], gap=name == "Server")
        sheet[f"B{row}"].fill = TYPED
        sheet.parent.defined_names[name] = DefinedName(name, attr_text=f"Contact!$B${row}")

    add(sheet, ["Inputs", "Value", "Unit", "Name"], BOLD, gap=True)
    query = []
    for cells in INPUTS:
        row = add(sheet, cells)
        sheet[f"B{row}"].fill = sheet[f"C{row}"].fill = TYPED
        # A decimal comma would leave 1,125 in doubt.
        text = f'SUBSTITUTE(B{row},",",".")&" "&C{row}'
        query.append(f'IF(B{row}="","","&"&D{row}&"="&_xlfn.ENCODEURL(TRIM({text})))')

    add(sheet, ["Results", "Value", "Unit", "Name"], BOLD, gap=True)
    address = f"$B${sheet.max_row + len(OUTPUTS) + 2}"
    for title, unit, name in OUTPUTS:
        row = add(sheet, [title, None, unit, name])
        url = f'{address}&"&output="&D{row}&"&unit="&_xlfn.ENCODEURL(C{row}&"")'
        sheet[f"B{row}"] = f'=_xlfn.NUMBERVALUE(_xlfn.WEBSERVICE({url}),".")'
        sheet[f"B{row}"].number_format = "0.000" if unit else "0"
        sheet[f"C{row}"].fill = TYPED
    sheet.conditional_formatting.add(f"A{row}:D{row}", FormulaRule([f"$B${row}>0"], fill=ALARM))

    start = '=Server&"/processes/point-contact/value?key="&Key&'
    add(sheet, ["Address", start + "&".join(query)], FAINT, gap=True)
    why = f'={address}&"&output=max_pressure"'
    add(sheet, ["If a result is #VALUE!, open this in a browser to see why", why], FAINT)
    widths(sheet, 54, 24, 8, 24)


def batch_sheet(sheet):
    add(sheet, ["Many cases at once"], TITLE)
    how = "Add rows and save. Then: tribohub batch tribohub.xlsx -p point-contact -o results.xlsx"
    add(sheet, [how], FAINT)
    add(sheet, CASES[0], BOLD, gap=True)
    for case in CASES[1:]:
        add(sheet, case)
    widths(sheet, 20, 20, 18, 18, 12)


def add(sheet, values, font=None, gap=False):
    """The new row's number."""
    row = sheet.max_row + 1 + gap if sheet["A1"].value else 1
    for column, value in enumerate(values, 1):
        cell = sheet.cell(row, column, value)
        if font:
            cell.font = font
    return row


def widths(sheet, *characters):
    for letter, width in zip("ABCDE", characters, strict=False):
        sheet.column_dimensions[letter].width = width


if __name__ == "__main__":
    workbook().save(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("tribohub.xlsx"))
