"""Each limit refuses with its own name, and can be set."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.inputs import DRY, endless_film, stress_grid
from tests.servers import Server
from tribohub_client import Client
from tribohub_services.settings import Limits, SetupError

EXECUTION = "/processes/conformal-contact/execution"
PER_MINUTE = 120


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    limits = {
        "BODY_MB": 0.01,
        "NESTING": 5,
        "GRID_SIDE": 3000,
        "MEMORY_GB": 0.01,
        "REQUESTS_PER_MINUTE": PER_MINUTE,
        "QUEUED_JOBS": 3,
    }
    settings = {f"TRIBOHUB_MAX_{name}": str(value) for name, value in limits.items()}
    settings["TRIBOHUB_PUBLIC_URL"] = "https://hub.example/tribo/"
    with Server(tmp_path_factory.mktemp("tight"), settings) as server:
        yield server


def caller(server, name):
    return server.api.using(server.admin("keys", "create", name))


def padded(size):
    return json.dumps({"inputs": DRY}).encode().ljust(size)


def nested(depth):
    """A valid request, so many levels deep."""
    return {"inputs": DRY, "outputs": {"a": json.loads("[" * (depth - 2) + "]" * (depth - 2))}}


@pytest.mark.parametrize("framed", [bytes, lambda data: iter([data])], ids=["sized", "chunked"])
def test_a_body_may_be_10_mb_and_no_more(any_api, framed):
    assert any_api.request("POST", EXECUTION, data=framed(padded(10 * 2**20))).ok
    response = any_api.request("POST", EXECUTION, data=framed(padded(10 * 2**20 + 1)))
    assert response.status_code == 413
    assert "10 MB" in response.json()["detail"]


def test_a_body_may_be_nested_32_deep_and_no_more(any_api):
    assert any_api.request("POST", EXECUTION, json=nested(32)).ok
    for body in (json.dumps(nested(33)), "[" * 100_000):
        response = any_api.request("POST", EXECUTION, data=body)
        assert response.status_code == 400
        assert "nesting is 32" in response.json()["detail"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_body_as_powershell_saves_it_is_the_same_request(any_api, encoding):
    text = json.dumps({"inputs": DRY}, ensure_ascii=False, indent=4).replace("\n", "\r\n")
    response = any_api.request("POST", EXECUTION, "wait=60", data=text.encode(encoding))
    plain = any_api.execute(DRY).json()["provenance"]
    assert response.json()["provenance"]["input_hash"] == plain["input_hash"]


def test_the_limits_on_a_request_can_be_set(tight):
    api = caller(tight, "sizes")
    for response, named in (
        (api.request("POST", EXECUTION, data=padded(20_000)), "0.01 MB"),
        (api.request("POST", EXECUTION, json=nested(6)), "nesting is 5"),
        (api.execute(stress_grid(3000, 1501, 2), process="contact-stress"), "3000 by 3000"),
        (api.execute(stress_grid(50, 50, 50), process="contact-stress"), "is 0.01 GB"),
    ):
        assert named in response.json()["detail"]


def test_a_keys_rate_is_limited_across_the_apis_processes_and_the_client_waits(tight):
    key = tight.admin("keys", "create", "hasty")
    hasty, job = tight.api.using(key), caller(tight, "calm").submit(DRY)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(hasty.get, [job] * 2 * PER_MINUTE))
    refused = [answer for answer in answers if answer.status_code == 429]
    assert PER_MINUTE / 2 < len(refused) <= PER_MINUTE
    assert refused[0].headers["Retry-After"] == "1"
    assert f"{PER_MINUTE} requests a minute" in refused[0].json()["detail"]
    assert caller(tight, "calm").get(job).ok
    with Client(tight.api.url, api_key=key) as client:
        assert all(client.status(job.removeprefix("/jobs/")) for _ in range(3))


def test_a_full_queue_refuses_its_owners_new_work_alone(tight):
    greedy, modest = caller(tight, "greedy"), caller(tight, "modest")
    modest.execute(DRY)
    jobs = [greedy.start_running(endless_film()), *(greedy.submit(endless_film()) for _ in "123")]
    response = greedy.execute(endless_film(), "respond-async")
    assert (response.status_code, response.json()["code"]) == (429, "queue-full")
    assert "is 3 waiting jobs" in response.json()["detail"]
    assert int(response.headers["Retry-After"]) > 0
    assert greedy.execute(DRY).ok
    modest.cancel(modest.submit(endless_film()))
    greedy.cancel(jobs.pop())
    for job in [greedy.submit(endless_film()), *jobs]:
        greedy.cancel(job)


def test_links_are_made_under_the_public_address(tight):
    api = caller(tight, "links")
    location = api.execute(DRY, "respond-async").headers["Location"]
    links = [link["href"] for path in ("/", "/jobs") for link in api.get(path).json()["links"]]
    assert all(url.startswith("https://hub.example/tribo/") for url in [location, *links])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BODY_MB", "10MB"),
        ("NESTING", "1.5"),
        ("JOB_SECONDS", "0"),
        ("MEMORY_GB", "nan"),
        ("JOBS", "1"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused_by_name(name, value):
    with pytest.raises(SetupError, match=f"TRIBOHUB_MAX_{name} "):
        Limits.from_environment({f"TRIBOHUB_MAX_{name}": value})
