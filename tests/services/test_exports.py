"""Spreadsheets' cells, results too large for a file, and the results of older versions."""

import io
import tracemalloc
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest
from marshmallow import Schema
from openpyxl import load_workbook

from tests import stored
from tests.exports import by_name, columns_of, sheets_of, words_of
from tests.services.steps import claim, submit
from tribohub_services import jobs
from tribohub_services.database import migrate, opened
from tribohub_services.declaration import Inputs, Process
from tribohub_services.exports import tables
from tribohub_services.exports.files import exported
from tribohub_services.exports.spreadsheets import csv_parts, write_xlsx
from tribohub_services.outputs import Packed, number
from tribohub_services.processes import PROCESSES, VERSIONS
from tribohub_services.quantities.kinds import FORCE_PER_LENGTH
from tribohub_services.schemas import Quantity
from tribohub_services.workers import Worker

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1", "a;=1+1;", "a\n@b"]


def as_csv(rows):
    return b"".join(csv_parts(rows))


def as_xlsx(sheets):
    write_xlsx(file := io.BytesIO(), sheets)
    return file.getvalue()


def test_no_text_starts_a_formula_in_a_csv_however_a_spreadsheet_splits_it():
    data = as_csv([["n", "text"], *enumerate(FORMULAS)])
    cells = columns_of(data)["text"]
    assert [cell.replace("'", "") for cell in cells] == FORMULAS
    cells += [cell for line in data.decode().splitlines() for cell in line.split(";")]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝"))]


def test_a_workbook_keeps_text_as_it_is():
    texts = [*FORMULAS[:6], "#N/A", "007", "_x0041_", "股 😀"]
    data = as_xlsx({"one": [texts, ["a\x07\ufffe\ud800", "x" * 40_000, ""]]})
    kept, (mended, cut, *_) = sheets_of(data)["one"]
    assert (list(kept), mended) == (texts, "a\ufffd\ufffd\ufffd")
    assert "cut short" in cut
    assert load_workbook(io.BytesIO(data))["one"]["A1"].quotePrefix
    assert b"_x0041_" not in ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_numbers_keep_every_digit_and_their_sign():
    numbers = [0.1 + 0.2, -1 / 3, 5e-324, 7, *np.random.default_rng(0).normal(size=50)]
    rows = [["n", "gap"], *([one, float("nan")] for one in numbers)]
    columns = columns_of(as_csv(rows))
    assert ([*map(float, columns["n"])], columns["gap"]) == (numbers, [])
    assert sheets_of(as_xlsx({"one": rows}))["one"][1:] == [(n, None) for n in numbers]


def test_a_sheet_gets_a_name_that_excel_takes():
    names = ["history", "a/b[0]", "x" * 40, "X" * 41]
    taken = ["history table", "a_b_0_", "x" * 31, "X" * 25 + " table"]
    assert list(sheets_of(as_xlsx(dict.fromkeys(names, ())))) == taken


@pytest.fixture
def solved_with(tmp_path):
    """Exports a job whose only outputs are these arrays, in the npz form."""
    migrate(url := f"sqlite:///{tmp_path}/tribohub.db")
    with opened(url) as engine:

        def solved(**arrays):
            job, report = submit(engine), {"warnings": [], "units": dict.fromkeys(arrays, "m")}
            claim(engine).succeed(Packed(report | dict.fromkeys(arrays), arrays), 0.0, 0.0)
            return lambda form, system="si": exported(
                engine, jobs.get(engine, job.id), form, system
            )

        yield solved


def test_what_a_file_leaves_out_is_named_in_it(solved_with, monkeypatch):
    monkeypatch.setattr(tables, "MOST_WORKBOOK_VALUES", 10_000)
    depth, by_columns = np.arange(9000.0), np.arange(6.0).reshape(3, 2).T
    export = solved_with(field=np.ones((40, 50)), depth=depth * 0.0254, small=by_columns)
    columns = columns_of(b"".join(export("csv", "us")))
    assert np.array(columns["depth [in]"], dtype=float) == pytest.approx(depth, rel=1e-15)
    assert columns["not_in_this_file"] == [
        "field (40 × 50): see the npz form (f=npz) | small (2 × 3): see the npz form (f=npz)"
    ]
    sheets = sheets_of(b"".join(export("xlsx")))
    assert by_name(sheets["summary"])["not_in_this_file"] == "field"
    assert "npz" in sheets["arrays"][1][2]
    assert sheets["small"][1:] == [("[0, :]", 0, 2, 4), ("[1, :]", 1, 3, 5)]
    assert len(sheets["lists"]) == 9001


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_large_result_is_never_held_whole(solved_with, form):
    as_xlsx({"imports": ()})
    field = np.ones(4_000_000)
    parts = solved_with(depth=field, field=field.reshape(2000, -1))(form)
    tracemalloc.start()
    try:
        assert next(parts)
        assert tracemalloc.get_traced_memory()[1] < field.nbytes / 3
    finally:
        tracemalloc.stop()
        parts.close()


def test_the_results_of_each_older_version_export(tmp_path):
    seen = set()
    for format_ in stored.REVISIONS:
        answers = stored.unpack(format_, tmp_path / f"{format_}.db")["answers"]
        migrate(url := f"sqlite:///{tmp_path}/{format_}.db")
        for report in (one for one in answers.values() if "provenance" in one):
            process, version = (report["provenance"][name] for name in ("processID", "version"))
            if version == VERSIONS[process] or (process, version) in seen:
                continue
            seen.add((process, version))
            with opened(url) as engine:
                job = jobs.get(engine, report["provenance"]["jobID"])
                table, book, record = (
                    b"".join(exported(engine, job, form, "si")) for form in ("csv", "xlsx", "pdf")
                )
            group = "profile" if "profile" in report else "history"
            name, values = next(iter(report[group].items()))
            heading = f"{group}.{name} [{report['units'][f'{group}.{name}']}]"
            assert [*map(float, columns_of(table)[heading])] == values
            assert by_name(sheets_of(book)["summary"])["version"] == version
            assert f"{process}, version {version}" in words_of(record)
    assert ("conformal-contact", "1.0.0") in seen


def test_a_calculation_that_declares_only_its_inputs_and_outputs_has_a_record(
    tmp_path, monkeypatch
):
    class Spring(Inputs):
        rate = Quantity(FORCE_PER_LENGTH, "Force over travel.", required=True)

        @staticmethod
        def build(data):
            return data

    outputs = Schema.from_dict({"travel": number("m", "Under one newton.")})()
    process = Process("spring", "1.0.0", "A spring", "Linear.", Spring(), outputs, {}, lambda _: 0)
    monkeypatch.setitem(PROCESSES, process.id, process)
    migrate(url := f"sqlite:///{tmp_path}/tribohub.db")
    with opened(url) as engine:
        job = submit(engine, {"rate": "4 N/mm"}, process)
        result = process.pack(SimpleNamespace(travel=1 / 4000, warnings=()))
        claim(engine, Worker("worker", {"spring": "1.0.0"})).succeed(result, 0.0, 0.0)
        words = words_of(b"".join(exported(engine, jobs.get(engine, job.id), "pdf", "si")))
    assert "rate 4 N/mm 4000 N/m" in words
    assert "Travel 250 µm travel" in words
