"""A table as people save it reads as the clean one does, or is refused with its row and cause."""

import datetime
import gzip
import io
import re
import zipfile

import openpyxl
import pytest

from tribohub_services.inputs.history_files import read_history
from tribohub_services.quantities.kinds import FORCE, VELOCITY
from tribohub_services.sheets.rows import TableError

TABLE = {"time": [0.0, 0.0125, 0.3], "value": [-20.0, 1500.0, 2250.5]}
CLEAN = "time [s],load [N]\n0,-20\n0.0125,1500\n0.3,2250.5\n"
BODY = CLEAN.partition("\n")[2]
SCALED = "0,-0.02\n12.5,1.5\n300,2.2505\n"
ROWS = [["time [ms]", "load [kN]"], [0, -0.02], [12.5, 1.5], [300, 2.2505]]
SI = {"time_unit": "s", "value_unit": "N"}


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_history(io.BytesIO(data), FORCE, ("load", "force", "f"), options)


def refusal(content, **options):
    with pytest.raises(TableError) as raised:
        read(content, **options)
    return str(raised.value)


def workbook(formats=None, hidden=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for letter, code in (formats or {}).items():
            for cell in sheet[letter]:
                cell.number_format = code
    book.save(file)
    return file.getvalue()


def edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name == part:
                content, count = re.subn(old, new, content, count=1)
                assert count
            target.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251"]
)
def test_the_encoding_and_the_line_ends_do_not_matter(encoding, end):
    text = "Prüfung Опыт\nt [µs];F [N]\n0;-20\n12\xa0500;1\xa0500\n300\xa0000;2\xa0250,5"
    assert read(text.replace("\n", end).encode(encoding, "ignore")) == TABLE


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "time,load\n" + BODY,
        "TIME (MS),Load (KN)\n" + SCALED,
        "time_ms,load_kN\n" + SCALED,
        "t/ms,Axial force in kN\n" + SCALED,
        "Zeit [ms],Kraft (axial) [kN]\n" + SCALED,
        "time,load\nms,kN\n" + SCALED,
        "Zeit,Kraft\n[ms],[kN]\n" + SCALED,
        "ms,kN\n" + SCALED,
        "0,-20 N\n12.5 ms,1.5kN\n0.3 s,2250.5 N\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ",\t"),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "   ").replace(".", ","),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "# time load\n0.0e+00 -2.0e+01\n1.25e-02 1.5e+03\n3.0e-01 2.2505e+03\n",
        "| time | load |\n|---|---|\n|0|-20|\n|0.0125|1500|\n|0.3|2250.5|\n",
        "time;load\n0;−20\n0,0125;1.500\n0,3;2.250,5\n",
        "time;load\n0;-20\n0.0125;1'500\n0.3;2’250.5\n",
        '"time","load"\n"0","-20"\n"0.0125","1,500"\n"0.3","2,250.5"\n',
        'time,load\n\'0,="-20"\n0.0125,+1500.\n.3,2250.50\n',
        "time,load\n" + BODY.replace("\n", ",\n"),
        'Time, load\n"Rig" 3; left hip\nRate,100,Gain,2\nMass,75,Age,60\n\n' + CLEAN,
        ",,,\n,time,,load\n,,,\n,0,,-20\n\n,0.0125,,1500\n,0.3,,2250.5\n,,,\n\x1a",
        "Channel,1,2\nGain,10,10\n" + CLEAN,
        CLEAN.replace("-20", "-20,\x1b[1mstart\x1b[0m\0").replace("[N]", "[N],note"),
        CLEAN + "Total,3730.5\n\n3 rows were exported\nOperator,7\n",
        CLEAN.replace("0.3,", "# The peak\n# 0.2,9\n0.3,"),
        'n,load,T [°C],t [s],note\n1,-20,20,0,"a, ""b""\nc"\n2,1500,,0.0125\n3,2250.5,x,0.3,\n4\n',
        "phase,time,load\na,0,-20\nb,0.0125,1500\npeak,0.3,2250.5\nSum,0.3125,3730.5\n",
    ],
)
def test_text_as_people_save_it_gives_the_clean_table(text):
    assert read(text) == TABLE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Title\n\ntime,load\n0,1\n\n2,2\n1,3\n", "Row 7, column A ('time'): The times must rise"),
        ('time,load,note\n0,1,"a\nb"\n0,2\n', "Row 4, column A ('time'): The times must rise"),
        ("sep=;\ntime;load\n0;1\n0;2\n", "repeats the 0 s of row 3"),
        ("time,load\n0,\n1,2\n2,3\n", "Row 2, column B ('load'): There is a gap"),
        ("time,load\n0,1\n1,NaN\n2,3\n", "Row 3, column B ('load'): There is a gap"),
        ("time,load\n0,1\n1,2\n2\n", "Row 4, column B ('load'): There is a gap"),
        ("time,load\n0,1\n1,2\n,3\n", "Row 4, column A ('time'): There is a gap"),
        ("time,load\n0,1\n1,2\n#N/A,#N/A\n", "Row 4, column A ('time'): There is a gap"),
        ("time,load,n\n0,1,1\n,,2\n2,3,3\n", "Row 3, column A ('time'): There is a gap"),
        ("NaN,NaN\n1 s,2 N\n2 s,3 N\n", "Row 1, column A: There is a gap"),
        ("time load n\n0 1 1\n1 2\n2 3 3\n", "Row 3 has 2 cells"),
        ("time,load\n0,1\nlost\n2,3\n", "Row 3, column A ('time'): 'lost'"),
        ("time,load\n0,1\n1,2\nend,0\n", "Row 4, column A ('time'): 'end'"),
        ("time,load\n0,1\n1,2\n2.O,3.O\n", "Row 4, column A"),
        ("time,load\n0,1\n1,2\n\ntime,load\n3,4\n4,5\n", "Row 5, column A"),
        ("time,load\n0,1\ntime,load\n3,4\n4,5\n", "Row 3, column A"),
        ("time;load\n0;1\n1;2\n01. Mai;02. Jun\n", "is a date"),
        ("time,load\n0,1\n1,2\n\nO.5,3\n", "Row 5, column A"),
        ("time,load\n0,1\n1,2-\n", "write a minus sign before"),
        ("time,load\n00:00:01,1\n00:00:02,2\n", "clock time"),
        ("time,load\n0,900\n0.1,1,500\n", "Row 3 has 3 cells"),
        ("time,load,note\n0,900,\n0.1,1,500,\n0.2,9,\n", "Row 3 has 4 cells"),
        ("time\tload\n1\t0\t5\n2\t1\t6\n", "Row 2 has 3 cells"),
        ('time,load,note\n0,1,a\n1,2,"b\n2,3,c\n', "Row 3 opens a quote"),
        ('time,load,note\n0,1,"a\n1,2,b\n2,3,c"\n3,4\n', "Row 2 opens a quote"),
        ("time;load\n0;900\n1;1.500\n", "Row 3, column B ('load'): '1.500' could mean 1500 or 1.5"),
        ('time,load\n0,900\n1,"1,500"\n', "could mean 1500 or 1.5"),
        ("time;load\n0;0,75\n0,5;1.250\n", "could mean 1250 or 1.25"),
        ("0,5 100,5\n1,5 200,5\n", "commas or blanks"),
        (BODY, "no unit for column A, in the file or the request. Give time_unit"),
        ("time,loadkN\n" + BODY, "no unit for column B ('loadkN')"),
        ("Loads in kN\ntime,load\n" + BODY, "speaks of kN"),
        ("time,load\n" + BODY + "All times are in milliseconds.\n", "speaks of milliseconds"),
        ("time,load,unit\n0,1,kN\n1,2,kN\n", "speaks of kN"),
        ("time,load\n0,1 kN\n1,2\n", "Row 3, column B ('load'): The number has no unit"),
        ("time,load [N]\n0,1\n1,2 kN\n", "'2 kN' disagrees with the file's unit 'N'"),
        ("time,load [N]\ns,kN\n" + BODY, "disagree"),
        ("time,load (x1000) [N]\n" + BODY, "holds a factor"),
        ("time (% cycle),load\n" + BODY, "not a unit of time"),
        ("time,load [kg]\n" + BODY, "a mass"),
        ("time,velocity [mm/s]\n" + BODY, "measures a velocity"),
        ("time,Load x [N],Load y [N]\n0,1,2\n1,2,3\n", "may be in column B"),
        ("time,Hip [%],Weight [N]\n0,1,2\n1,2,3\n", "Give value_column"),
        ("0,1,2\n1,2,3\n", "Give time_column"),
        ("time,0,1,2\nload,5,6,7\n", "along a row"),
        ("time,load\n0,1\n", "at least 2 rows"),
        ("time,load\n0,1\n1,1e999\n", "out of range"),
        ("load\n1\n2\n3\n", "No table"),
        ("\n\n", "No table"),
        (CLEAN.replace("\n", ""), "--data-binary"),
        ("<html>\n<table>", "HTML"),
    ],
)
def test_text_in_doubt_is_refused_with_its_place_and_cause(text, cause):
    assert cause in refusal(text)


def test_the_request_supplies_what_the_file_lacks_and_may_not_contradict_it():
    assert read("Gait\n" + SCALED, time_unit="ms", value_unit="kN") == TABLE
    assert read(CLEAN, time_unit="sec", value_unit="newtons") == TABLE
    assert "unit 'N' and value_unit 'kN' disagree" in refusal(CLEAN, value_unit="kN")
    wide = "a,Fz [N],b,Fy [N]\n9,-20,0,1\n9,1500,0.0125,1\n9,2250.5,0.3,1\n"
    for time, value in (("b", "fz"), ("C", "Fz [N]"), ("3", "2")):
        assert read(wide, time_column=time, value_column=value, **SI) == TABLE
    assert "no column 'Fx'" in refusal(wide, value_column="Fx")
    assert "cannot both" in refusal(wide, time_column="2", value_column="2")
    doubtful = "time;load\n0;900\n1;1.500\n"
    assert [read(doubtful, decimal_mark=mark)["value"][1] for mark in ".,"] == [1.5, 1500]
    assert "Row 3" in refusal(CLEAN, decimal_mark=",")


@pytest.mark.parametrize("heading", ["v [mm/s]", "velocity_mm_s", "Speed in mm/s", "v / (mm s⁻¹)"])
def test_a_unit_with_a_slash_is_read_whole(heading):
    file = io.BytesIO(f"time,{heading}\n0,1\n1,2\n".encode())
    assert read_history(file, VELOCITY, ("velocity", "v"), {})["value"] == [1e-3, 2e-3]


def test_a_table_may_have_100000_rows_and_no_more():
    text = "time,load\n" + "".join(f"{row},1\n" for row in range(100_000))
    assert read(text)["time"][-1] == 99_999
    assert "more than 100,000 rows" in refusal(text + "100000,1\n")


def test_a_workbook_as_people_save_it_gives_the_clean_table():
    placed = [["Gait"], [], *([None, *row] for row in ROWS), [], ["By", "Dan"]]
    as_text = [[str(cell).replace(".", ",") for cell in row] for row in ROWS]
    formula = workbook(A=[*ROWS[:3], [300, "=B3+0.7505"]])
    others = {"Notes": [["Rig", 3]], "Sizes": [["d", "h"], [1, 2], [3, 4]], "Old": ROWS[:3]}
    for data in (
        workbook(A=placed),
        workbook(A=as_text),
        workbook(**others, Gait=ROWS, hidden=["Old"]),
        workbook({"A": '0.0 "ms"', "B": r"0.00\ \k\N"}, A=[["time", "load"], *ROWS[1:]]),
        edited(formula, rb"<v ?/>|<v></v>", b"<v>2.2505</v>"),
        edited(workbook(A=ROWS), rb'ref="A1:B4"', b'ref="A1:B3"'),
    ):
        assert read(data) == TABLE


def test_of_two_sheets_with_tables_one_must_be_chosen():
    data = workbook(Left=[*ROWS[:2], [1, None], [2, 3]], Right=ROWS)
    assert "'Left' and 'Right' each hold a table" in refusal(data)
    assert read(data, sheet="right") == read(data, sheet="2") == TABLE
    assert "Sheet 'Left'. Row 3, column B" in refusal(data, sheet="Left")
    assert "no sheet 'Middle'" in refusal(data, sheet="Middle")


def test_a_workbooks_cell_that_is_not_what_it_seems_is_refused():
    formulas = workbook(A=[*ROWS[:3], ["=A3+1", "=B3+1"]])
    zero = edited(workbook(A=[*ROWS[:3], [300, "=B3+1"]]), rb"<v ?/>|<v></v>", b"<v>0</v>")
    for data, cause in (
        (formulas, "Row 4, column A ('time [ms]'): Its formula has no stored value"),
        (zero, "Row 4, column B ('load [kN]'): Its formula has no stored value"),
        (workbook(A=[*ROWS, [400, "#DIV/0!"]]), "Row 5, column B ('load [kN]'): There is a gap"),
        (workbook(A=[*ROWS, [400, True]]), "Row 5, column B"),
        (workbook(A=[*ROWS, [400, datetime.date(2026, 5, 1)]]), "is a date"),
        (workbook(A=[*ROWS, [400, "1.500"]]), "could mean"),
        (workbook({"A": "0%"}, A=[["time", "load"], [0, 1], [0.5, 2]]), "'%' is not a unit"),
    ):
        assert cause in refusal(data)


def test_other_files_and_bombs_are_refused_for_what_they_are():
    good, archive = workbook(A=ROWS), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as other:
        other.writestr("content.xml", CLEAN)
    for data, cause in (
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "old .xls"),
        (gzip.compress(CLEAN.encode()), "gzip"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (archive.getvalue(), "not an xlsx workbook"),
        (good[: len(good) // 2], "damaged"),
        (edited(good, rb"</sheetData>", b"<row>"), "damaged"),
        (edited(good, rb"<sheetData>", b"<sheetData>" + b" " * 2**22), "unpacks to too much"),
        (edited(good, rb"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "entities"),
    ):
        assert cause in refusal(data)
