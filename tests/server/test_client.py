"""The Python client, against a real server."""

import io
import pickle
import uuid
from decimal import Decimal

import numpy as np
import pint
import pytest

import tribohub_client.arrays
import tribohub_client.client
from tests.inputs import DRY, DRY_LOAD, changed, endless_film, roller, roller_pressure, stress_grid
from tests.proxies import proxy
from tests.server.test_docs import executed
from tests.servers import free_port
from tribohub_client import (
    Client,
    InvalidInputError,
    JobDismissedError,
    JobFailedError,
    ServerError,
    UnreachableError,
    WaitTimeoutError,
)

LINE = "line-contact"
NO_SOLUTION = changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"})


@pytest.fixture
def client(any_api):
    with Client(any_api.url, api_key="") as client:
        yield client


@pytest.fixture
def between(any_api):
    """A proxy, with a `client` that goes through it."""
    with proxy(any_api.url) as between, Client(between.url, api_key="") as between.client:
        yield between


def pressures(results):
    return [case["results"]["max_pressure"] for case in results["cases"] if "results" in case]


def test_results_hold_arrays_where_wait_gives_the_servers_json(client, any_api, capsys):
    job = client.submit("conformal-contact", DRY)
    results, served = client.results(job, progress=True), any_api.results(f"/jobs/{job}")
    assert "100% |" in capsys.readouterr().err
    assert client.wait(job) == served
    assert results["load"] == client.arrays(job)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    assert results["profile"]["pressure"].tolist() == served["profile"]["pressure"]
    assert (results["warnings"], results["provenance"]) == ([], served["provenance"])


def test_arrays_too_large_for_json_are_fetched_for_a_job_and_for_each_case(client):
    inputs = stress_grid(30, 20, 10)
    alone = client.results(client.submit("contact-stress", inputs))["stress"]["zz"]
    batch = client.batch("contact-stress", inputs, sweep={"contact.max_pressure": [2e9, 1e9]})
    double, same = (case["results"]["stress"]["zz"] for case in client.results(batch)["cases"])
    assert alone.shape == (10, 20, 30)
    np.testing.assert_array_equal(same, alone)
    np.testing.assert_allclose(double, 2 * alone, atol=1)


def test_without_numpy_an_npz_file_reads_as_the_same_nested_lists(monkeypatch):
    cube, file = np.arange(24.0).reshape(2, 3, 4), io.BytesIO()
    arrays = {
        "rows": cube,
        "columns": np.asfortranarray(cube),
        "none": np.empty((2, 0)),
        "one": 2.5,
    }
    np.savez(file, gap=[1, np.nan], **arrays)
    monkeypatch.setattr(tribohub_client.arrays, "find_spec", lambda name: None)
    expected = {name: np.asarray(array).tolist() for name, array in arrays.items()}
    assert tribohub_client.arrays.read_npz(file) == expected | {"gap": [1, None]}


@pytest.mark.parametrize("load", [np.float32(512), np.int64(512), np.array(512.0), Decimal(512)])
def test_a_number_of_any_type_is_an_input(client, load):
    results = client.wait(client.submit(LINE, roller(load)))
    assert results["max_pressure"] == pytest.approx(roller_pressure(512))


def test_a_value_that_would_lose_its_unit_or_its_order_is_refused(client):
    for load in (pint.UnitRegistry(None).Quantity(np.ones(2)), {1, 2}, b"1"):
        with pytest.raises(TypeError, match="Give"):
            client.submit(LINE, roller(load))


def test_a_path_is_uploaded_and_text_never_is(client, tmp_path):
    gap, file = (
        1e-7 * np.add.outer(np.arange(-4, 5) ** 2, np.arange(-5, 6) ** 2),
        tmp_path / "g.npy",
    )
    np.save(file, gap)
    rest = {"material_a": "steel", "material_b": "steel", "load": "10 N"}

    def solved(**source):
        inputs = rest | {"gap": source | {"spacing_x": 1e-4, "spacing_y": 1e-4, "unit": "m"}}
        return client.results(client.submit("profile-contact", inputs))["pressure"]

    np.testing.assert_array_equal(solved(file=file), solved(values=gap))
    with pytest.raises(InvalidInputError, match="gap"):
        solved(file=str(file))


def test_each_way_to_have_no_result_is_an_exception_of_its_own(client):
    with pytest.raises(InvalidInputError) as invalid:
        client.submit("conformal-contact", changed(DRY, {"sphere.radius": None}))
    assert (invalid.value.status, list(invalid.value.errors)) == (422, ["sphere.radius"])
    job = client.submit("conformal-contact", NO_SOLUTION)
    with pytest.raises(JobFailedError, match="limiting angle") as failed:
        client.results(job)
    copied = pickle.loads(pickle.dumps(failed.value))
    assert (copied.job_id, copied.failure) == (job, "no-solution")
    for unknown in ("nothing", "..", "a b?c"):
        with pytest.raises(ServerError) as missing:
            client.status(unknown)
        assert missing.value.code == "no-such-job"


def test_a_wait_that_times_out_leaves_the_job_running(client):
    job = client.submit("squeeze-film", endless_film())
    with pytest.raises(WaitTimeoutError) as raised:
        client.wait(job, timeout=0.05)
    assert pickle.loads(pickle.dumps(raised.value)).job_id == job
    assert client.status(job)["status"] in ("accepted", "running")
    assert client.cancel(job)["status"] == "dismissed"
    with pytest.raises(JobDismissedError):
        client.wait(job)


def test_jobs_are_listed_across_pages(client, monkeypatch):
    part = f"A&B/股 {uuid.uuid4()}"
    sent = [client.submit(LINE, roller(512), reference=part) for _ in range(5)]
    client.cancel(sent[0])
    monkeypatch.setattr(tribohub_client.client, "_PAGE", 2)
    assert [job["jobID"] for job in client.jobs(part_number=part)] == sent[::-1]
    ended = client.jobs(part_number=part, process=LINE, status=["dismissed", "failed"])
    assert [job["jobID"] for job in ended] == sent[:1]


def test_a_sweep_a_table_and_rows_give_hertzs_pressures(client, tmp_path):
    (table := tmp_path / "cases.csv").write_text("Load [kN]\n1.5\n2.5\n")
    for cases in (
        {"sweep": {"load": np.array([1500, 2500])}},
        {"table": table},
        {"rows": ({"load [kN]": load} for load in np.array([1.5, 2.5]))},
        {"rows": [roller(1500), roller("2.5 kN") | {"label": 'a,"b"\n股'}]},
    ):
        results = client.results(client.batch(LINE, roller(None), **cases))
        assert pressures(results) == pytest.approx([roller_pressure(1500), roller_pressure(2500)])
    with pytest.raises(TypeError, match="one of"):
        client.batch(LINE, roller(1))


def test_no_row_is_lost_for_looking_like_a_remark_a_unit_or_a_blank_line(client):
    labels = ["mm", "# 2", None, "load", "last", None]
    rows = [{"label": label, "load": 1.234 if label == "load" else None} for label in labels]
    results = client.results(client.batch(LINE, roller(512), rows=rows))
    assert [case["label"] for case in results["cases"]] == labels
    assert pressures(results) == pytest.approx([roller_pressure(r["load"] or 512) for r in rows])


def test_each_form_plot_and_template_is_saved_by_its_suffix(client, tmp_path):
    job = client.submit(LINE, client.describe(LINE)["example"])
    client.watch(job)
    starts = {"json": b"{", "CSV": b"\xef\xbb\xbf", "xlsx": b"PK", "npz": b"PK", "pdf": b"%PDF"}
    for suffix, start in starts.items():
        client.save(job, file := tmp_path / f"a.{suffix}", units="us")
        assert file.read_bytes().startswith(start)
    assert "lbf" in (tmp_path / "a.CSV").read_text("utf-8")
    client.save_plot(job, client.plots(job)[0]["id"], file := tmp_path / "a.svg")
    assert "<svg" in file.read_text("utf-8")
    with pytest.raises(ValueError, match="json, csv"):
        client.save(job, tmp_path / "a.doc")

    client.save_template(LINE, file := tmp_path / "template.csv")
    assert pressures(client.wait(client.batch(LINE, table=file))) == [
        pytest.approx(client.wait(job)["max_pressure"])
    ]
    assert LINE in [process["id"] for process in client.processes()]


@pytest.mark.parametrize("fault", ["drop", "cut", "gateway"])
def test_a_lost_answer_is_asked_for_again_and_makes_no_second_job(between, fault, tmp_path):
    client, label = between.client, str(uuid.uuid4())
    between.faults[:] = [fault, fault]
    job = client.submit(LINE, roller(512), label=label)
    between.faults[:] = [fault, None, fault]
    batch = client.batch(LINE, roller(None), rows=[{"load": 512}], label=label)
    steps = [path.partition("?")[0].rpartition("/")[2] for path, _ in between.requests]
    assert steps == 3 * ["execution"] + 2 * ["uploads"] + 2 * ["batch"]
    assert [one["jobID"] for one in client.jobs(label=label)] == [batch, job]

    client.watch(job)
    between.faults[:] = [fault]
    client.save(job, file := tmp_path / "results.npz")
    with np.load(file) as arrays:
        assert arrays["max_pressure"] == pytest.approx(roller_pressure(512))


def test_a_web_page_is_never_saved_as_a_result(between, tmp_path):
    between.client.watch(job := between.client.submit(LINE, roller(512)))
    between.faults[:] = ["page"]
    with pytest.raises(UnreachableError, match="not as a Tribohub server"):
        between.client.save(job, tmp_path / "results.csv")
    assert list(tmp_path.iterdir()) == []


def test_the_address_and_the_key_come_from_the_environment_unless_given(between, monkeypatch):
    monkeypatch.setenv("TRIBOHUB_URL", between.url + "/")
    monkeypatch.setenv("TRIBOHUB_API_KEY", "from-outside\r\n")
    for given, sent in ((None, "Bearer from-outside"), ("own", "Bearer own"), ("", None)):
        with Client(api_key=given) as client:
            client.processes()
        assert between.requests[-1][1]["Authorization"] == sent
    with Client(f"127.0.0.1:{free_port()}") as client, pytest.raises(UnreachableError):
        client.processes()


def test_the_example_in_the_docs_runs(any_api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = executed("docs/client.md", any_api.url)
    half, whole = pressures(names)
    assert half < whole == names["results"]["max_pressure"]
    assert (tmp_path / "rod-end.xlsx").exists()
