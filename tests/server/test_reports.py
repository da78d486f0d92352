"""A job as CSV, xlsx and PDF, from a real server."""

import hashlib
import io
import math
from urllib.parse import unquote

import numpy as np
import pytest
from pypdf import PdfReader
from werkzeug.http import parse_options_header

from tests.exports import by_name, columns_of, pages_of, sheets_of, words_of
from tests.inputs import DRY, FILM, changed, endless_film, roller, roller_pressure, stress_grid
from tribohub_services import presenting
from tribohub_services.inputs.dotted import flattened
from tribohub_services.processes import PROCESSES

PSI = 0.45359237 * 9.80665 / 0.0254**2
FORMS = ("csv", "xlsx", "pdf")
PART = {"system": "PLM", "part_number": "4711-02", "revision": "B"}


def exported(api, job, form, **query):
    response = api.get(f"{job}/results", "wait=60", f=form, **query)
    assert response.status_code == 200, response.text
    return response.content


def roller_job(api, load="5 kN", **members):
    return api.submit(roller(load), process="line-contact", **members)


def pad_job(api, pressure="1000 psi", **members):
    """A uniform circle on a half-space, whose record has the fewest plots to draw."""
    inputs = {
        "pressure": {"kind": "uniform-circle", "radius": "1/2 in", "pressure": pressure},
        "body_a": {"material": "steel"},
        "points": [[0, 0, 0]],
    }
    return api.submit(inputs, process="surface-deformation", **members)


def heading(name, results):
    unit = results["units"].get(name, "1")
    return name if unit == "1" else f"{name} [{unit}]"


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_every_process_exports_all_that_its_json_holds(any_api, process):
    coarse = {"window": {"points_x": 32, "points_y": 48}} if process.id == "profile-contact" else {}
    job = any_api.submit(process.example | coarse, process=process.id, label="Example")
    results = any_api.results(job)
    columns = columns_of(exported(any_api, job, "csv"))
    sheets = sheets_of(exported(any_api, job, "xlsx"))
    summary, places = by_name(sheets["summary"]), {r[0]: r[2] for r in sheets.get("arrays", ())}
    for name, value in flattened({k: results[k] for k in process.outputs.fields}).items():
        title = heading(name, results)
        if isinstance(value, bool | str):
            assert (columns[title], summary[title]) == ([str(value)], value)
        elif isinstance(value, int | float):
            assert ([*map(float, columns[title])], summary[title]) == ([value], value)
        elif np.ndim(value) == 1:
            assert [float(cell) if cell else None for cell in columns[title]] == value
            header, *rows = sheets[places[title]]
            assert [row[header.index(title)] for row in rows[: len(value)]] == value
        elif value is not None:
            assert f"{name} (" in columns["not_in_this_file"][0]
            assert [list(row[1:]) for row in sheets[places[title]][1:]] == value
    digest = results["provenance"]["input_hash"]
    assert (columns["input_hash"], summary["input_hash"]) == ([digest], digest)

    record = exported(any_api, job, "pdf")
    words, pages = words_of(record), pages_of(record)
    for expected in (process.title, digest, *presenting.assumptions(process)):
        assert expected.replace(" ", "") in words.replace(" ", "")
    assert f"Page {len(pages)} of {len(pages)}" in pages[-1].extract_text()
    assert f"Figure 1. {any_api.get(f'{job}/plots').json()['plots'][0]['title']}" in words
    assert "[U+" not in words


def test_a_table_is_in_plain_si_or_in_us_units(api):
    job, pressure = roller_job(api, "1000 lbf"), roller_pressure(1000 * PSI * 0.0254**2)
    si, us = (columns_of(exported(api, job, "csv", **q)) for q in ({}, {"units": "US"}))
    assert float(*si["max_pressure [Pa]"]) == pytest.approx(pressure, rel=1e-12)
    assert float(*us["max_pressure [psi]"]) == pytest.approx(pressure / PSI, rel=1e-12)
    assert float(*us["inputs.load [lbf]"]) == pytest.approx(1000, rel=1e-15)
    sheets = sheets_of(exported(api, job, "xlsx", units="us"))
    half_width = 2 * 1000 / (math.pi * pressure / PSI * 20 / 25.4)
    assert by_name(sheets["summary"])["half_width [in]"] == pytest.approx(half_width, rel=1e-12)
    assert ("length [in]", pytest.approx(20 / 25.4), "20 mm", "typed", None) in sheets["inputs"]


def test_the_record_shows_the_part_and_each_input_as_typed_and_as_solved(any_api):
    job = pad_job(any_api, label="Größe Ø20 ≤ Ωmega", reference=PART)
    record, provenance = exported(any_api, job, "pdf"), any_api.results(job)["provenance"]
    # Johnson, Contact Mechanics, section 3.4.
    deflection, words = 2 * 0.91 * 1000 * PSI * 0.0127 / 200e9, words_of(record)
    for expected in (
        "Größe Ø20 ≤ Ωmega",
        "Part number 4711-02 Revision B System PLM",
        "pressure.radius 1/2 in 0.0127 m pressure.pressure 1000 psi 6.894757293e6 Pa",
        "body_a.material steel steel body_a.material.youngs_modulus (preset) 2e11 Pa",
        "body_b.material (default) rigid",
        f"{deflection * 1e9:.5g} nm max_deflection",
        "stress.zz [MPa] -6.895",
        f"surface-deformation, version {provenance['version']}",
        f"Tribohub {provenance['software_version']}",
        f"Job {provenance['jobID']}",
        "Error estimate",
        "No warnings",
    ):
        assert expected in words
    for page in pages_of(record):
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile2" in font["/FontDescriptor"]
    words = words_of(exported(any_api, job, "pdf", units="us"))
    assert f"{deflection / 0.0254e-6:.5g} µin max_deflection" in words
    assert "pressure.radius 1/2 in 0.0127 m 0.5 in" in words


def test_warnings_are_in_every_form_and_each_page_of_the_record_points_to_them(any_api):
    job = pad_job(any_api, "90 GPa")
    warnings = any_api.results(job)["warnings"]
    assert warnings
    (cell,) = columns_of(exported(any_api, job, "csv"))["warnings"]
    sheets = sheets_of(exported(any_api, job, "xlsx"))
    pages = [page.extract_text() for page in pages_of(exported(any_api, job, "pdf"))]
    assert sheets["warnings"][1:] == [(one["code"], one["message"]) for one in warnings]
    for one in warnings:
        assert f"{one['code']}: {one['message']}" in cell
        assert one["code"] in by_name(sheets["summary"])["warnings"]
        assert one["message"] in " ".join(pages[0].split())
    assert all("at the start" in page for page in pages)


def test_users_text_stays_text_in_the_files_and_their_names(any_api):
    label = '=1+1 <a href="x">股</a> <b>&amp;\r\nSet-Cookie: a/../b \u202e😀'
    job = pad_job(any_api, label=label, reference={"part_number": "@" + "W" * 199})
    answers = {form: any_api.get(f"{job}/results", "wait=60", f=form) for form in FORMS}
    assert columns_of(answers["csv"].content)["label"] == [f"'{label}"]
    summary = by_name(sheets_of(answers["xlsx"].content)["summary"])
    assert summary["label"].splitlines() == label.splitlines()
    record = answers["pdf"].content
    shown = '=1+1 <a href="x">[U+80A1]</a> <b>&amp;↵ Set-Cookie: a/../b [U+202E][U+1F600]'
    assert shown in words_of(record)
    assert "@" + "W" * 199 in words_of(record).replace(" ", "")
    assert not any(page.get("/Annots") for page in pages_of(record))
    assert PdfReader(io.BytesIO(record)).metadata.title == label
    for form, answer in answers.items():
        kind, options = parse_options_header(answer.headers["Content-Disposition"])
        assert kind == "attachment"
        assert options == {"filename": f"{'W' * 119}_surface-deformation_{job[6:14]}.{form}"}
        assert "Set-Cookie" not in answer.headers


def test_a_file_is_named_after_its_part_and_label(any_api):
    job = roller_job(any_api, label='Größe "股"', reference=PART)
    answer = any_api.get(f"{job}/results", "wait=60", f="csv")
    end = f"_line-contact_{job[6:14]}.csv"
    assert unquote(answer.headers["Content-Disposition"]) == (
        f"attachment; filename=\"4711-02-B-Grosse{end}\"; filename*=UTF-8''4711-02-B-Größe-股{end}"
    )
    assert answer.headers["Content-Type"] == "text/csv; charset=utf-8"


def test_an_upload_is_recorded_by_name_and_hash_and_its_table_is_exported(any_api):
    data = b"time [ms],speed [mm/s]\n" + b"".join(b"%d,%d\n" % (n, 5 + n % 2) for n in range(12))
    upload = any_api.request("POST", "/uploads?name=Rig <7>.csv", data=data).json()["id"]
    inputs = {"velocity": {"upload": upload}, "roughness": {"sphere": "3 nm", "seat": "4 nm"}}
    inputs |= {"final_eccentricity": None, "stresses": False}
    job = any_api.submit(FILM | inputs)
    columns = columns_of(exported(any_api, job, "csv"))
    assert [*map(float, columns["inputs.velocity.value [m/s]"])] == [0.005, 0.006] * 6
    assert columns["files.velocity.name"] == ["Rig <7>.csv"]
    words = words_of(exported(any_api, job, "pdf"))
    assert f"Rig <7>.csv {hashlib.sha256(data).hexdigest()}" in words
    assert "velocity.time (file) 12 values, from 0 to 0.011 s" in words
    assert "roughness.seat 4 nm 4e-9 m roughness (derived) 5e-9 m" in words


def test_a_grid_is_laid_out_by_its_indices(any_api):
    job = any_api.submit(stress_grid(5, 3, 2), process="contact-stress")
    header, *rows = sheets_of(exported(any_api, job, "xlsx"))["stress.zz"]
    assert header == ("stress.zz [Pa]", 0, 1, 2, 3, 4)
    # On the surface, along the x axis, it is Hertz's pressure.
    assert rows[1] == pytest.approx(("[0, 1, :]", 0, 0, -1e9, 0, 0), abs=1e3)
    assert len(rows) == 6


def test_a_job_without_results_answers_as_it_does_for_json(any_api):
    def statuses(job):
        json, *files = (any_api.get(f"{job}/results", f=form) for form in ("json", *FORMS))
        assert {file.json()["code"] for file in files} == {json.json()["code"]}
        return {answer.status_code for answer in (json, *files)}

    job = any_api.submit(endless_film())
    try:
        assert statuses(job) == {404}
    finally:
        any_api.cancel(job)
    assert statuses(job) == {410}
    failed = any_api.execute(
        changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"})
    ).json()["jobID"]
    assert statuses(f"/jobs/{failed}") == {422}


@pytest.mark.parametrize("query", [{"units": "us"}, {"f": "npz", "units": "us"}, {"units": "cgs"}])
def test_units_that_a_form_cannot_give_are_refused(any_api, query):
    answer = any_api.get(f"{roller_job(any_api)}/results", **query)
    assert (answer.status_code, list(answer.json()["errors"])) == (422, ["units"])


def test_a_batch_is_awaited_exported_and_dismissed_as_a_job(any_api):
    body = {"inputs": roller("1 kN"), "sweep": {"load": ["1 kN", "4 kN"]}, "label": "Loads"}
    answer = any_api.request("POST", "/processes/line-contact/batch", json=body)
    job = f"/jobs/{answer.json()['jobID']}"
    answer = any_api.get(f"{job}/results", "wait=60", f="csv", units="us")
    pressures = [float(cell) * PSI for cell in columns_of(answer.content)["max_pressure [psi]"]]
    assert pressures == pytest.approx([roller_pressure(1000), roller_pressure(4000)])
    assert 'filename="Loads_line-contact_' in answer.headers["Content-Disposition"]
    assert len(any_api.results(job)["cases"]) == 2
    assert list(any_api.get(f"{job}/results", f="pdf").json()["errors"]) == ["f"]
    assert any_api.cancel(job).json()["status"] == "dismissed"
    assert any_api.get(f"{job}/results", f="csv").status_code == 410
