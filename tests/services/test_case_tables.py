"""Tables of cases as people save them, sweeps, templates, and what a plot makes of them."""

import io
from math import nan

import openpyxl
import pytest

from tests.batches import ROLLERS
from tests.inputs import roller
from tribohub_services.batches import Heading, from_sweep, from_table, template
from tribohub_services.batches.charts import series_of
from tribohub_services.batches.normalising import Normaliser
from tribohub_services.batches.plans import Layout
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import InvalidRequestError

LINE = PROCESSES["line-contact"]
CLEAN = "label,body_a.radius [µm],load [kN]\n007,12700.5,1.5\nMax load,9000,0.125\n"
MEANT = [
    ("007", {"body_a": {"radius": "12.7005 mm", "material": "steel"}, "load": 1500}),
    ("Max load", {"body_a": {"radius": 0.009, "material": "steel"}, "load": "125 N"}),
]


def planned(table, process=LINE, **options):
    return from_table(
        process, io.BytesIO(table.encode() if isinstance(table, str) else table), **options
    )


def inputs_in(plan, shared=ROLLERS):
    assert [case.errors for case in plan.cases if case.errors] == []
    return [Layout(shared, plan.varied).inputs(case.cells) for case in plan.cases]


def workbook(formats=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, code in (formats or {}).items():
        sheet[cell].number_format = code
    book.save(file)
    return file.getvalue()


GERMAN = CLEAN.replace(",", ";").replace("0.5", "0,5").replace("1.5", "1,5").replace("0.1", "0,1")
SAVED = {
    "clean": CLEAN,
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "declared": f"sep=;\n{GERMAN}",
    "titles": f"Load,and radius\nLoad\n\n{CLEAN}\nChecked,\nEnd of table\n",
    "gaps": "".join(f",{line},\n,,,,\n" for line in CLEAN.splitlines()),
    "header": CLEAN.replace(
        "label,body_a.radius [µm],load [kN]", "LABEL,Body A Radius(um),load_kN"
    ),
    "capitals": "Label,Body_A.Radius [Mm],Load [Kn],Notes\n007,12.7005,1.5,a\nMax load,9,.125,\n",
    "units row": CLEAN.replace(" [µm],load [kN]", ",load\n,µm,[kN]"),
    "cells": 'load,label,body_a.radius\n"1,500.0 N",="007",12.7005mm\n125,Max load,9 mm\n',
    "remarks": "label,# why,body_a.radius [mm],load\n007,a,12.7005,1500\n# no\nMax load,,9,125\n",
    "pandas": ",label,body_a.radius,load\n0,007,0.0127005,1500.0\n1,Max load,9e-3,125.0\n",
    "xlsx": workbook(
        {"A3": "000", "C3": '0.0 "kN"'},
        notes=[["load", "is per roller"]],
        runs=[
            ["Rollers"],
            ["Label", "body_a.radius (mm)", "load"],
            [7, 12.7005, 1.5],
            ["Max load", "9", "125 N"],
        ],
    ),
}


@pytest.mark.parametrize("table", SAVED.values(), ids=SAVED)
def test_a_table_as_people_save_it_has_the_hashes_of_the_same_jobs(table):
    plan = planned(table)
    assert [case.label for case in plan.cases] == [label for label, _ in MEANT]
    assert [LINE.input_hash(LINE.normalise(one)) for one in inputs_in(plan)] == [
        LINE.input_hash(LINE.normalise(ROLLERS | own)) for _, own in MEANT
    ]


@pytest.mark.parametrize(
    ("table", "field", "words"),
    [
        ("\nlabel,lod\na,1\n", "lod", "Row 2, column B ('lod'): There is no such input. Did you"),
        ("load,body_a.diameter\n1,2\n", "body_a.diameter", "half the diameter"),
        ("load,Load [kN]\n1,2\n", "load", "repeats column A"),
        ("label,load [mm]\na,1\n", "load", "measures a length"),
        ("label,load (kNN)\na,1\n", "load", "not a unit"),
        ("label,load [1000 N]\na,1\n", "load", "a factor"),
        (
            "Loads in kN\nlabel,load\na,1\n",
            "table",
            "speaks of kN elsewhere. Put the unit in the heading, as in [kN]",
        ),
        ("label,load [N]\na,1\nlabel,load [kN]\nb,1\n", "table", "Row 3 is a second header"),
        ("load [N]\n1\nload [kN]\n1\n", "table", "Row 3 is a second header"),
        ("load\nN\n1\nload\nkN\n1\n", "table", "Row 5 is a second header"),
        ("label;load\na;1;2\nb;1;2\n", "table", "no heading for '2' in column C"),
        ("a,b\n1,2\n", "table", "No header"),
        ("label,load\n,\n", "table", "no case"),
        ("load\n" + "1\n" * 10_001, "table", "limit on a batch is 10,000"),
        (workbook(a=[["load"], [1]], b=[["load"], [2]]), "table", "Choose one with sheet"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_of_the_whole_table_is_named(table, field, words):
    with pytest.raises(InvalidRequestError) as raised:
        planned(table)
    assert words in raised.value.errors[field][0]


@pytest.mark.parametrize(
    ("table", "field", "words"),
    [
        ("label;load\na;1\nb;1,500\n", "load", "could mean 1500 or 1.5"),
        ('label,load\n"two\nlines",1\nb,01.02.2024\n', "load", "a date"),
        ("label,load,angle\na,1,\nb,1,5,\n", "inputs", "comma inside a cell"),
        ("label,load\na,1\n" + "b" * 201 + ",2\n", "label", "at most 200"),
        (workbook(a=[["load"], [1], ["=A2"]]), "load", "no stored value"),
        (
            "body_a.material,body_a.material.poisson_ratio\nsteel,\nsteel,0.3\n",
            "body_a.material.poisson_ratio",
            "not both",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_row_that_cannot_be_read_for_certain_fails_alone(table, field, words):
    good, bad = planned(table).cases
    assert (good.errors, bad.row, words in bad.errors[field][0]) == (None, 3, True)


def test_a_lone_column_is_not_split_at_its_decimal_commas():
    assert inputs_in(planned("load [kN]\n1,5\n2,250\n")) == [roller("1.5 kN"), roller("2.25 kN")]
    assert inputs_in(planned("load\n1,500\n", decimal_mark=".")) == [roller(1500)]


def test_no_row_of_words_is_taken_for_units_a_comment_or_a_note():
    plan = planned("label,body_a.material\nN,steel\n#2,steel\n\nlast one,bronze\n,alumina\n")
    assert [case.label for case in plan.cases] == ["N", "#2", "last one", None]


def test_cells_hold_words_and_lists():
    table = 'lubricant,output_times [ms],load.time [ms],cycles\nwater,"[1, ""2 s""]",5,\n'
    (film,) = inputs_in(planned(table, PROCESSES["squeeze-film"]), {})
    assert film == {
        "lubricant": "water",
        "output_times": ["1 ms", "2 s"],
        "load": {"time": ["5 ms"]},
    }


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_a_template_sent_back_unchanged_is_the_example(process, form):
    (inputs,) = inputs_in(planned(template(process, form), process), {})
    normalised = Normaliser(process)
    assert normalised(inputs) == normalised(inputs) == process.normalise(process.example)


@pytest.mark.parametrize(
    ("start", "stop", "values"),
    [
        (0.1, 0.5, [0.1, 0.2, 0.3, 0.4, 0.5]),
        (0, "1 kN", ["0 kN", "0.25 kN", "0.5 kN", "0.75 kN", "1 kN"]),
        ("500 N", "0,1 kN", ["500 N", "400 N", "300 N", "200 N", "100 N"]),
    ],
)
def test_a_range_gives_the_values_that_one_would_type(start, stop, values):
    plan = from_sweep(LINE, {"load": {"start": start, "stop": stop, "count": 5}})
    assert inputs_in(plan) == [roller(value) for value in values]


def test_a_plot_takes_the_input_with_most_values_and_passes_over_one_that_follows_it():
    ball, seat, material = Heading("ball", "m"), Heading("seat", "m"), Heading("material", "")
    columns = {
        material: ["steel"] * 3 + ["bronze"] * 3,
        ball: [3.0, 1.0, 2.0] * 2,
        seat: [3.1, 1.1, 2.1] * 2,
    }
    x, series = series_of(columns, [30, 10, 20, 33, 11, nan], None, "si")
    assert x == ball
    assert [(line.label, line.x, line.y) for line in series] == [
        ("material: steel", [1, 2, 3], [10, 20, 30]),
        ("material: bronze", [1, 2, 3], [11, nan, 33]),
    ]


def test_cases_that_differ_in_several_ways_are_not_joined_by_a_line():
    columns = {Heading("ball", "m"): [1.0, 2.0, 3.0], Heading("load", "N"): [5.0, 9.0, 7.0]}
    _, (dots,) = series_of(columns, [10, 30, 20], None, "si")
    assert (dots.style, dots.x, dots.y) == ("dots", [1, 2, 3], [10, 30, 20])


def test_a_cell_that_cannot_be_read_keeps_its_unit_and_is_no_valid_input():
    plan = planned("label;load [kN]\na;1,125\nb;1.125\n")
    assert [case.cells for case in plan.cases] == [["1,125 kN"], ["unread: 1.125 kN"]]


def test_merged_cells_give_their_value_to_each_case_and_a_merged_note_is_no_case():
    book, file = openpyxl.Workbook(), io.BytesIO()
    header = ["label", "load [kN]", "body_a.material", "body_b.material"]
    for row in (["Rollers"], header, ["a", 2, "bronze"], ["b"], ["c", 3], [], ["All are dry"]):
        book.active.append(row)
    for area in ("A1:D1", "B3:B4", "C3:D4", "A7:D7"):
        book.active.merge_cells(area)
    book.save(file)
    assert [case.cells for case in planned(file.getvalue()).cases] == [
        ["2 kN", "bronze", "bronze"],
        ["2 kN", "bronze", "bronze"],
        ["3 kN", None, None],
    ]


def test_a_number_whose_comma_spills_into_the_notes_fails_its_row():
    split, *others = planned("label,load [N],notes\na,1,500\nb,800\nc,900,2nd try\n").cases
    assert (split.cells, "'1,500'" in split.errors["inputs"][0]) == (["unread: a,1,500"], True)
    assert [case.cells for case in others] == [["800 N"], ["900 N"]]


def test_text_with_a_unit_means_what_it_does_to_a_job_unless_commas_are_decimal():
    def first_load(*cells):
        case = planned(workbook(a=[["label", "load"], *(["a", cell] for cell in cells)])).cases[0]
        return None if case.errors else case.cells[0]

    assert first_load("3.175 kN") == "3.175 kN"
    assert first_load("3.175 kN", "1,5 kN") is first_load("1,125 kN", "2.5 kN") is None
    beside_a_date = planned("load,length\n3.175 kN,1\n2 kN,01.02.2024\n")
    assert beside_a_date.cases[0].cells == ["3.175 kN", 1]


@pytest.mark.parametrize("heading", ["Case", "Name"])
def test_a_first_column_of_names_is_the_label(heading):
    assert planned(f"{heading},load\nIdle,1\n").cases[0].label == "Idle"
