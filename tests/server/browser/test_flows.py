"""What an engineer does in a browser."""

import re
import uuid

import pytest
from playwright.sync_api import expect

from tests.inputs import DRY, endless_film, roller, roller_pressure
from tribohub_api.web.forms.deriving import controls_of
from tribohub_services.processes import PROCESSES

JOB_PAGE = re.compile(r"/app/jobs/[0-9a-f-]{36}$")
HOSTILE = '<img src=x onerror="alert(1)"> 100% & {{ 7*7 }}'
PSI = 6894.757293168


def run(page, button="Run the calculation"):
    page.get_by_role("button", name=button).click()
    return sent(page)


def sent(page):
    expect(page).to_have_url(JOB_PAGE)
    return "/jobs/" + page.url.rpartition("/")[2]


def solved(api, inputs, **members):
    return "/jobs/" + api.execute(inputs, **members).json()["provenance"]["jobID"]


def field(page, name):
    return page.locator(f'[name="{name}"]')


def has_loaded(image):
    expect(image).to_have_js_property("complete", True)
    return image.evaluate("image => image.naturalWidth") > 0


def test_a_mistake_is_shown_beside_its_field_and_the_mended_form_gives_hertz(page, any_api):
    page.goto("")
    page.get_by_role("link", name="Hertzian line contact").click()
    assert has_loaded(page.get_by_role("img", name="Sketch"))
    field(page, "body_a.material").select_option("steel")
    field(page, "body_b.radius").fill("")
    field(page, "body_b.material").select_option(label="Custom material")
    field(page, "body_b.material.youngs_modulus").fill("200 GPa")
    field(page, "body_b.material.poisson_ratio").fill("0,3")
    page.get_by_label("Label").fill(label := f"{HOSTILE} {uuid.uuid4()}")
    page.get_by_label("Load").fill("3 kg")
    page.get_by_role("button", name="Run").click()

    expect(page.get_by_role("alert")).to_be_focused()
    expect(page.get_by_label("Load")).to_have_accessible_description(re.compile("a mass"))
    expect(field(page, "body_b.material.poisson_ratio")).to_have_value("0,3")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Load")).to_be_focused()
    page.get_by_label("Load").fill("3 kN")
    page.get_by_role("button", name="Run").dblclick()

    sent(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(label)
    expect(page.locator(".headline")).to_contain_text(f"{roller_pressure(3000) / 1e6:.4g} MPa")
    assert len(any_api.get("/jobs", label=label).json()["jobs"]) == 1
    address = page.url
    page.get_by_role("link", name="US units").click()
    page.goto(address)
    expect(page.locator(".headline")).to_contain_text(
        f"{roller_pressure(3000) / PSI / 1e3:.4g} ksi"
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")


def test_a_file_outlasts_an_error_and_the_film_has_a_slider(page, any_api):
    page.goto("app/new/squeeze-film")
    field(page, "velocity:form").select_option(label="From a file")
    table = {"name": "drive.csv", "mimeType": "text/csv", "buffer": b"time [s];v\n0;1,5\n0,02;2\n"}
    field(page, "velocity.upload:file").set_input_files(table)
    field(page, "final_eccentricity").fill("")
    field(page, "seat.thickness").fill("8 N")
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("alert")).to_contain_text("Seat › Thickness")
    expect(page.locator(".kept")).to_contain_text("drive.csv")
    field(page, "seat.thickness").fill("8 mm")
    page.get_by_text("More: decimal mark").first.click()
    field(page, "velocity.value_unit").fill("mm/s")
    job = run(page)

    velocity = any_api.results(job)["provenance"]["inputs"]["velocity"]
    assert velocity == {"time": [0, 0.02], "value": [0.0015, 0.002]}
    slider = page.get_by_role("slider").first
    figure = page.get_by_role("figure").filter(has=page.get_by_role("slider")).first
    last = figure.locator("output").inner_text()
    slider.press("ArrowRight")
    expect(figure.locator("img")).to_have_attribute("src", re.compile("frame=0"))
    assert has_loaded(figure.locator("img"))
    assert figure.locator("output").inner_text() != last


def test_progress_moves_by_itself_until_the_job_is_cancelled(page, any_api):
    job = any_api.submit(endless_film())
    try:
        page.goto(any_api.url + job)
        message = page.locator("[data-message]")
        expect(message).to_contain_text("Simulated")
        expect(message).not_to_have_text(message.inner_text())
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("heading", name="This job was cancelled")).to_be_visible()
        assert any_api.status(job) == "dismissed"
    finally:
        any_api.cancel(job)


def test_without_scripts_a_job_is_rerun_found_and_compared(new_page, any_api):
    page, part = new_page(any_api.url, java_script_enabled=False), uuid.uuid4().hex
    first = solved(any_api, roller(1000), process="line-contact", label="A", reference=part)
    page.goto(f"app{first}")
    page.get_by_role("link", name="Edit and rerun").click()
    page.get_by_label("Load").fill("4 kN")
    any_api.results(run(page))

    page.get_by_role("link", name="History").click()
    page.get_by_label("Search", exact=True).fill(part[3:20].upper())
    page.keyboard.press("Enter")
    expect(page.get_by_role("checkbox")).to_have_count(2)
    for box in page.get_by_role("checkbox").all():
        box.check()
    page.get_by_role("button", name="Compare").click()
    differing = page.get_by_role("region", name="Inputs that differ").locator("tbody tr")
    expect(differing).to_have_text([re.compile(r"Load\s*1 kN\s*4 kN")])
    # The pressure goes as the root of the load.
    pressure = page.get_by_role("region", name="Main results").get_by_role("row", name="pressure")
    expect(pressure.first).to_contain_text("+100.0 %")


def test_a_sweep_has_a_table_and_a_plot_and_can_be_rerun(page, any_api):
    first = solved(any_api, roller(1), process="line-contact")
    page.goto(f"app/new/line-contact?from={first[6:]}")
    field(page, "length").fill("2 cm")
    page.get_by_role("link", name="Sweep").click()
    expect(page.get_by_role("button", name="Run the sweep")).to_be_visible()
    expect(field(page, "length")).to_have_value("2 cm")
    field(page, "sweep.first.input").select_option("load")
    (start := field(page, "sweep.first.values.start")).fill("1")
    expect(start.locator("..")).to_have_attribute("data-unit", "N")
    for name, text in {"start": "1 kN", "stop": "4 mm", "count": "4"}.items():
        field(page, f"sweep.first.values.{name}").fill(text)
    page.get_by_role("button", name="Run").click()
    stop = field(page, "sweep.first.values.stop")
    expect(stop).to_have_accessible_description(re.compile("measures a length"))
    stop.fill("4 kN")
    run(page, "Run the sweep")
    expect(page.get_by_role("row", name="Case 3")).to_contain_text(
        f"{roller_pressure(3000) / 1e6:.4g}"
    )
    page.get_by_label("Output").select_option("half_width")
    page.get_by_role("button", name="Plot").click()
    assert has_loaded(page.get_by_role("img", name="Plot: Half-width"))
    assert ">Load" in page.request.get(page.locator(".trend img").evaluate("i => i.src")).text()
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.locator(".cases thead").bounding_box()["height"] < 50
    expect(page.get_by_role("heading", name="Shared inputs, as typed")).to_be_visible()
    page.get_by_role("link", name="Edit and rerun").click()
    expect(field(page, "sweep.first.values")).to_have_value("1 kN\n2 kN\n3 kN\n4 kN")


def test_a_bad_row_of_a_table_fails_alone_and_its_cases_can_be_sent_again(page, any_api):
    def send(name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        page.get_by_label("Table of cases").set_input_files(file)
        cases = any_api.results(run(page, "Run the table"))["cases"]
        assert [case["status"] for case in cases] == ["successful", "failed"]
        assert cases[0]["results"]["max_pressure"] == pytest.approx(roller_pressure(1500))

    page.goto("app/new/line-contact/table")
    header = "label;body_a.radius [mm];body_a.material;body_b.material;length [mm];load [kN]"
    send("cases.csv", f"{header}\n=good;10;steel;steel;20;1,5\nbad;10;stel;steel;20;2\n".encode())
    page.get_by_role("link", name="Only errors").click()
    expect(page.get_by_role("link", name="=good")).to_have_count(0)
    expect(page.get_by_role("region", name="Cases")).to_contain_text("Did you mean steel")
    page.get_by_role("link", name="Edit and rerun").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the cases").click()
    send("again.xlsx", download.value.path().read_bytes())


def test_a_shared_address_survives_signing_in_behind_a_proxy(new_page, team):
    job = solved(team.server.api.using(team.keys["design"]), DRY, label="Cup")
    page = new_page(team.url)
    page.goto(team.url + job)
    for key, answer in ((team.keys["sheet"], "spreadsheets alone"), ("x", "unknown")):
        page.get_by_label("Your key").fill(key)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text(answer)
    page.get_by_label("Your key").fill(team.keys["testing"])
    page.keyboard.press("Enter")
    assert sent(page) == job
    assert has_loaded(page.get_by_role("img", name="Plot").first)
    page.get_by_role("link", name="Edit and rerun").click()
    run(page)
    expect(page.locator(".facts")).to_contain_text("testing")
    page.get_by_role("button", name="Sign out").click()
    page.goto("app/jobs")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def open_on_a_phone(page, address):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(address)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
    unlabelled = page.locator("input:not([type=hidden]), select, textarea").evaluate_all(
        "all => all.filter(one => !one.labels.length && !one.ariaLabel).map(one => one.name)"
    )
    assert unlabelled == [], address


def test_each_form_fits_a_phone_and_opens_with_its_example(page):
    for process in PROCESSES.values():
        open_on_a_phone(page, f"app/new/{process.id}")
        form = page.locator("form.calculation")
        texts = form.evaluate("form => Object.fromEntries(new FormData(form))")
        typed = controls_of(process).value(texts)
        assert process.normalise(typed) == process.normalise(process.example)


def test_the_other_pages_fit_a_phone_even_with_a_long_label(page, any_api):
    ids = [solved(any_api, roller(n), process="line-contact", label="W" * 200)[6:] for n in (1, 2)]
    for address in ("", "app/jobs", f"app/jobs/{ids[0]}", "app/compare?job={}&job={}".format(*ids)):
        open_on_a_phone(page, address)
    for mode in ("sweep", "table"):
        open_on_a_phone(page, f"app/new/line-contact/{mode}")


def test_the_api_docs_work_under_the_content_security_policy(page):
    assert "unsafe" not in page.goto("docs").headers["content-security-policy"]
    expect(page.get_by_text("List the preset materials")).to_be_visible()
