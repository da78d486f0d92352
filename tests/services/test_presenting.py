"""What is drawn is what was solved. Most tests read a chart's data, and draw nothing."""

import io
import math
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from marshmallow import Schema, fields
from PIL import Image

from tests import stored
from tests.inputs import changed, roller, roller_pressure, stress_grid
from tests.services.steps import LIMITS, WORKER, SilentBroker, submit
from tribohub_services import jobs, outputs, presenting
from tribohub_services.charts import Axis, Series
from tribohub_services.charts.thinning import envelope
from tribohub_services.claims import Claim
from tribohub_services.database import connect, migrate, opened
from tribohub_services.job_search import JobFilter, search
from tribohub_services.presentation import Presentation
from tribohub_services.presenting.pictures import charted
from tribohub_services.processes import PROCESSES
from tribohub_services.solved import Solved
from tribohub_worker.solving import run_computation

SVG = "{http://www.w3.org/2000/svg}"
AXIS = np.linspace(-1, 1, 41)
BOWL = 1e-5 * (AXIS**2 + AXIS[:, None] ** 2)


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    """Solves a process's example with changes, or stores `packed` as its result."""
    migrate(url := f"sqlite:///{tmp_path_factory.mktemp('plots')}/tribohub.db")
    engine = connect(url)
    with ExitStack() as stack:

        def solve(process, changes=None, inputs=None, packed=None):
            inputs = changed(inputs or PROCESSES[process].example, changes or {})
            job = submit(engine, inputs, PROCESSES[process])
            for queue in ("short", "long"):
                if (taken := Claim.take(engine, WORKER, queue, "task")) and packed:
                    taken[0].succeed(packed, 0.0, 0.0)
                elif taken:
                    run_computation(*taken, SilentBroker(), LIMITS)
            return stack.enter_context(Solved(engine, jobs.get(engine, job.id)))

        yield solve
    engine.dispose()


def chart(solved, plot, frame=None):
    return charted(solved, plot, "si", frame)[0]


def ids(solved):
    return " ".join(plot.id for plot in presenting.plots_of(solved))


def leading(solved):
    return {reading.name: reading.value for reading in presenting.headline(solved)}


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def gap(values, **rest):
    surface = {"values": np.asarray(values).tolist(), "spacing_x": 2e-5, "spacing_y": 2e-5}
    return {"gap": surface, "material_a": "steel", "material_b": "rigid"} | rest


def pressing(pressure, **places):
    return {"pressure": pressure, "body_a": {"material": "steel"}} | places


def highest(field):
    at = np.unravel_index(np.nanargmax(field.values), field.values.shape)
    return field.values[at], field.x[at[1]], field.y[at[0]]


@pytest.mark.parametrize("process", PROCESSES.values(), ids=list(PROCESSES))
def test_a_presentation_names_its_own_outputs_and_tells_them_apart(process):
    declared = dict(outputs.declared(process.outputs))
    assert {*presenting.headline_names(process), *process.presentation.titles} <= set(declared)
    single = [n for n, f in declared.items() if isinstance(f, fields.Number | fields.String)]
    assert len({presenting.title_of(process, name) for name in single}) == len(single)


@pytest.mark.parametrize("name", [name for name, p in PROCESSES.items() if p.presentation.sketch])
def test_a_sketch_is_labelled_with_the_names_of_inputs(name):
    process = PROCESSES[name]
    root = ElementTree.fromstring(presenting.sketch(process))
    assert root.findtext(f"{SVG}title")
    assert not re.search(" style=|<style|script|href", presenting.sketch(process))
    labels = [e.text for e in root.iter(f"{SVG}text") if e.get("font-style") != "italic"]
    for dotted in re.split(" or |, ", ", ".join(labels)):
        first, _, rest = dotted.partition(".")
        field = process.inputs.fields[first]
        assert not rest or not isinstance(field, fields.Nested) or rest in field.schema.fields


@pytest.mark.parametrize("process", [name for name, p in PROCESSES.items() if p.presentation.plots])
def test_an_example_leads_with_a_few_numbers_and_draws_its_first_plot(solve, process):
    solved = solve(process)
    declared = presenting.headline_names(solved.process)
    assert min(4, len(declared)) <= len(presenting.headline(solved)) <= 6
    for reading in presenting.readings(solved):
        assert reading.value == solved.value(reading.name)
    first, *rest = presenting.plots_of(solved)
    drawn = texts(presenting.rendered(solved, first.id, "svg", "us"))
    assert first.title in drawn
    assert not [text for text in drawn if re.search(r"(Pa|[ \[][mµn]?m)\b", text)]
    assert [charted(solved, plot.id)[1] for plot in rest] == [plot.title for plot in rest]


def test_the_dry_pressure_and_hertzs_each_carry_the_load(solve):
    solved = solve("conformal-contact", {"load": "200 N"})
    for curve in chart(solved, "pressure").panels[0].series:
        radius = 0.014 * np.sin(curve.x)
        assert np.trapezoid(math.pi * curve.y, radius**2) == pytest.approx(200, rel=0.01)
    seat = chart(solved, "seat-stress")
    (mark,), at = seat.marks, seat.field.values.argmax()
    assert seat.field.values.max() == pytest.approx(solved.value("seat.max_von_mises"), rel=0.01)
    assert math.dist((mark.x, mark.y), (seat.field.x.flat[at], seat.field.y.flat[at])) < 3e-4


def test_a_loaded_rim_leads_with_its_unbounded_pressure(solve):
    solved = solve("conformal-contact", {"seat.angle": "30 deg"})
    assert presenting.headline(solved)[0].value == "Unbounded at the rim"
    assert "no limit" in chart(solved, "seat-stress").note


def test_a_films_frames_are_its_profiles_on_axes_that_stand_still(solve):
    solved = solve("squeeze-film")
    (plot, *_), times = presenting.plots_of(solved), solved.value("profiles.time")
    assert len(set(plot.frames)) == len(times)
    frames = [chart(solved, "film", number) for number in range(len(times))]
    for number, frame in enumerate(frames):
        assert (frame.x, *(p.y for p in frame.panels)) == (
            frames[0].x,
            *(p.y for p in frames[0].panels),
        )
        for panel, name in zip(frame.panels, ("film", "pressure"), strict=True):
            assert list(panel.series[0].y) == solved.value(f"profiles.{name}")[number]
            assert min(panel.y.covers) <= min(panel.series[0].y)
            assert max(panel.y.covers) >= max(panel.series[0].y)
    assert leading(solved)["max(history.load)"] == max(solved.value("history.load"))


def test_a_history_of_chosen_instants_does_not_pass_for_the_whole_run(solve):
    solved = solve("squeeze-film", {"output_times": [0.01, 0.02], "roughness": 1e-6})
    assert "max(history.load)" not in leading(solved)
    assert "output_times" in chart(solved, "load").note
    assert chart(solved, "lambda-ratio").panels[0].marks[0].y == solved.value("min_film") / 1e-6


def test_a_run_that_ends_before_its_first_output_time_has_no_film_to_draw(solve):
    pulled = {"velocity": None, "final_eccentricity": None, "load": "-50 N", "duration": 1}
    solved = solve(
        "squeeze-film", pulled | {"output_times": [0.9], "stresses": False, "tolerance": 0.1}
    )
    assert (presenting.headline(solved)[0].value, ids(solved)) == ("Pulled apart", "")


def test_a_lines_stress_peaks_where_the_closed_form_says(solve):
    """Johnson, Contact Mechanics, section 4.2: at a Poisson's ratio of 0.3."""
    solved, pressure = solve("line-contact", inputs=roller(4e3)), roller_pressure(4e3)
    half = 2 * 4e3 / (0.02 * math.pi * pressure)
    stress, shear = (chart(solved, plot) for plot in ("body-a-stress", "orthogonal-shear"))
    value, x, depth = highest(stress.field)
    assert (value / pressure, x, depth / half) == pytest.approx((0.5575, 0, 0.704), abs=1e-3)
    assert (stress.marks[0].x, stress.marks[0].y) == (x, depth)
    value, x, depth = highest(shear.field)
    assert (value / pressure, x / half, depth / half) == pytest.approx((0.25, -(0.75**0.5), 0.5))


CROSSED = {
    "body_a": {"radius_x": "10 mm", "material": "steel"},
    "body_b": {"radius_x": "10 mm", "material": "uhmwpe"},
    "load": "20 N",
    "angle": "50 deg",
}


def test_an_askew_ellipse_is_cut_through_the_peaks_that_were_reported(solve):
    solved = solve("point-contact", inputs=CROSSED)
    for body in "ab":
        peak = solved.value(f"body_{body}.max_von_mises")
        assert highest(chart(solved, f"body-{body}-stress").field)[0] == pytest.approx(peak)
    shear = np.abs(chart(solved, "orthogonal-shear").field.values).max()
    assert shear == pytest.approx(solved.value("orthogonal_shear.amplitude"))


@pytest.mark.parametrize(
    "inputs",
    [
        PROCESSES["contact-stress"].example,
        CROSSED | {"body": "body_b", "friction": {"coefficient": 0.2, "direction": "200 deg"}},
        roller(4e3) | {"friction": {"coefficient": 0.3, "direction": "150 deg"}},
    ],
)
def test_a_sliding_contact_is_cut_through_its_peak_whatever_points_were_asked_for(solve, inputs):
    solved = solve("contact-stress", inputs=inputs)
    section, surface = chart(solved, "stress"), chart(solved, "surface")
    value, x, depth = highest(section.field)
    assert value == pytest.approx(solved.value("peaks.von_mises.value"), rel=1e-5)
    assert (x, depth) == pytest.approx((section.marks[0].x, section.marks[0].y), abs=1e-7)
    tension = surface.panels[0].series[0].y if "length" in inputs else surface.field.values
    assert tension.max() == pytest.approx(solved.value("peaks.tension.value"), rel=2e-3)


def test_a_grid_in_any_order_is_drawn_in_the_order_of_its_coordinates(solve):
    x, z = [3e-3, -1e-3, 0.0, 1e-3, 1e-3, 2e-3], [2e-4, 1e-4]
    solved = solve("contact-stress", {"points": None, "grid": {"x": x, "z": z}})
    for line, row in zip(chart(solved, "points").panels[0].series, (1, 0), strict=True):
        found = dict(zip(x, solved.value("von_mises")[row], strict=True))
        assert list(zip(line.x, line.y, strict=True)) == sorted(found.items())
    solved = solve("contact-stress", inputs=stress_grid(30, 20, 8))
    assert chart(solved, "points").field.values.max() == solved.array("von_mises").max()


def test_a_pads_whole_surface_is_drawn_from_a_job_of_one_point(solve):
    """Johnson, section 3.4: 2 p a / E* at the centre, and 2 / pi of that on the edge."""
    pad = {"kind": "uniform-circle", "radius": 5e-3, "pressure": 8e7}
    solved = solve("surface-deformation", inputs=pressing(pad, points=[[1e-2, 0, 0]]))
    (line, edges), centre = chart(solved, "surface").panels[0].series, 8e5 * 0.91 / 200e9
    assert (max(line.y), *edges.y) == pytest.approx(centre * np.array([1, 2 / np.pi, 2 / np.pi]))


def test_the_zones_are_where_the_shear_is_below_and_at_its_limit(solve):
    solved = solve(
        "frictional-indentation", {"load": None, "load_history": [2, 0.5, 0], "tolerance": 0.03}
    )
    for frame in (0, 1):
        drawn = chart(solved, "stick-slip", frame)
        (stick, slip), (pressure, shear) = drawn.zones, (p.series[0] for p in drawn.panels)
        assert stick.spans[0][1] == pytest.approx(solved.value("history.stick_radius")[frame], 0.1)
        for zone, slips in ((stick, False), (slip, True)):
            for span in zone.spans:
                q, p = (np.interp(np.mean(span), one.x, one.y) for one in (shear, pressure))
                assert (abs(q) > 0.098 * p) == slips
    assert len(stick.spans) == 2
    assert "Lifted off" in chart(solved, "stick-slip", 2).note
    assert leading(solved)["max(history.max_pressure)"] == solved.value("history.max_pressure")[0]
    assert "max_pressure" not in leading(solved)
    loading, unloading = chart(solved, "loop").panels[0].series
    joined = [*loading.y[:-1], *unloading.y[1:-1]]
    assert joined == solved.value("loop.approach")


def test_holes_are_shown_and_have_no_gap(solve):
    values = BOWL.astype(object)
    values[17:19, 15:26] = None
    solved = solve("profile-contact", inputs=gap(values, load=800))
    cells = chart(solved, "pressure").field
    assert np.array_equal(cells.holes, values == None)  # noqa: E711
    assert np.array_equal(np.nan_to_num(cells.values), solved.array("pressure"))
    section = chart(solved, "section-y")
    assert np.flatnonzero(np.isnan(section.panels[1].series[0].y)).tolist() == [17, 18]
    assert section.zones[0].spans == [pytest.approx((-7e-5, -3e-5))]


def test_a_large_map_is_a_small_file_that_keeps_its_peak_and_is_never_held_whole(solve):
    side, small = 1500, solve("profile-contact", inputs=gap(BOWL, load=801))
    pressure = np.random.default_rng(1).random((side, side))
    pressure[1001, 7], x = 9.0, np.arange(side) * 2e-5
    report = {name: value for name, value in small.report.items() if name != "provenance"}
    changes = {"pressure": None, "npz": {"arrays": {"pressure": [side, side]}}}
    for axis, cell in (("x", 7), ("y", 1001)):
        changes |= {f"grid.points_{axis}": side, f"section_{axis}.position": x.tolist()}
        changes[f"max_pressure_{axis}"] = x[cell]
    packed = outputs.Packed(changed(report, changes), {"pressure": pressure, "load": np.ones(())})
    solved = solve("profile-contact", inputs=gap(BOWL, load=802), packed=packed)
    tracemalloc.start()
    cells = chart(solved, "pressure").field
    held = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert held < pressure.nbytes / 2
    value, left, below = highest(cells)
    assert (value, left < x[7] < left + 1e-4, below < x[1001] < below + 1e-4) == (9, True, True)
    assert len(presenting.rendered(solved, "pressure", "svg", "si")) < 400_000


RIGID = {"sphere.material": "rigid", "seat.material": "rigid", "final_eccentricity": "90 µm"}
LINE = {"kind": "line-load", "load_per_length": 1e5, "datum_distance": 0.01}
FLAT = {"kind": "grid", "spacing_x": 1e-4}


@pytest.mark.parametrize(
    ("process", "changes", "inputs", "plots"),
    [
        (
            "conformal-contact",
            {"seat.radius": 0.014, "field_points": 0},
            None,
            "pressure displacement",
        ),
        ("squeeze-film", RIGID | {"output_times": [0.01]}, None, "film"),
        (
            "contact-stress",
            {"poisson_ratio": 0.5, "friction": None, "points": None},
            None,
            "stress depth",
        ),
        ("frictional-indentation", {"friction_coefficient": 0}, None, "stick-slip slip"),
        ("surface-deformation", {}, pressing(LINE, points=[[0, 5, 1e-3]]), "surface"),
        (
            "surface-deformation",
            {},
            pressing(FLAT | {"values": [[0] * 8] * 8}),
            "deflection pressure",
        ),
        ("profile-contact", {}, gap(BOWL[20:21], load=10), "pressure section-x"),
        ("profile-contact", {}, gap(BOWL + 1e-6, approach=1e-7), "section-x section-y"),
    ],
)
def test_an_odd_job_offers_only_what_can_be_drawn(solve, process, changes, inputs, plots):
    solved = solve(process, changes, inputs)
    assert ids(solved) == plots
    first, *rest = plots.split()
    assert Image.open(io.BytesIO(presenting.rendered(solved, first, "png", "si"))).width == 1024
    assert all(chart(solved, plot) for plot in rest)


@pytest.mark.parametrize("revision", stored.REVISIONS)
def test_the_results_of_older_versions_are_shown(tmp_path, revision):
    stored.unpack(revision, tmp_path / "old.db")
    migrate(url := f"sqlite:///{tmp_path}/old.db")
    with opened(url) as engine:
        found = search(engine, JobFilter(), 100)
        done = [job for job in found if job.status == "successful" and job.cases is None]
        assert done
        for job in done:
            with Solved(engine, job) as solved:
                assert len(presenting.headline(solved)) >= 3
                assert [chart(solved, plot.id) for plot in presenting.plots_of(solved)]


def test_a_bare_declaration_gets_a_headline_and_plots_of_its_lists(solve, monkeypatch):
    bare = replace(PROCESSES["frictional-indentation"], presentation=Presentation())
    monkeypatch.setitem(PROCESSES, bare.id, bare)
    solved = solve(bare.id)
    assert list(leading(solved))[:3] == ["load", "approach", "contact_radius"]
    assert ids(solved) == "profile-pressure profile-shear profile-radial-displacement profile-slip"
    (line,) = chart(solved, "profile-shear").panels[0].series
    assert [list(line.x), list(line.y)] == [
        solved.value(f"profile.{n}") for n in ("radius", "shear")
    ]
    assert (presenting.sketch(bare), presenting.assumptions(bare)) == (None, ())

    only = Schema.from_dict({"pressure": outputs.large_array("Pa", "On each cell.")})()
    bare = replace(PROCESSES["profile-contact"], outputs=only, presentation=Presentation())
    solved = solve(bare.id, inputs=gap(BOWL, load=801))
    monkeypatch.setitem(PROCESSES, bare.id, bare)
    assert leading(solved) == {"max(pressure)": solved.value("max_pressure")}
    assert chart(solved, "pressure").field.values.tolist() == solved.value("pressure")


def test_a_long_line_keeps_its_spikes_and_its_ends():
    x, y = np.arange(1_000_003.0), np.zeros(1_000_003)
    y[[5, 777_777, 900_000]] = 3, -2, np.nan
    kept = dict(zip(*envelope(x, y), strict=True))
    assert len(kept) < 2500
    assert [kept[at] for at in (0, 5, 777_777, 1_000_002)] == [0, 3, -2, 0]


def test_users_labels_stay_text_and_threads_draw_the_same_bytes():
    labels = [r"$\frac{ <b>&", "_first", "股関節\x01"]
    series = [Series(label, [1e-3, 1e-2, 1.0], [2e6, None, 5e6]) for label in labels]

    def drawn(form):
        return presenting.line_chart(series, Axis("$a_$", "m"), Axis("p", "Pa"), form, "si")

    with ThreadPoolExecutor(3) as pool:
        first, picture, second = pool.map(drawn, ["svg", "png", "svg"])
    assert first == second
    assert {*labels[:2], "股関節", "$a_$ [mm]", "p [MPa]", "10", "100"} <= set(texts(first))
    assert picture.startswith(b"\x89PNG")
