"""A POST that is sent again makes no second job."""

import uuid
from concurrent.futures import ThreadPoolExecutor

from tests.inputs import DRY, uncached
from tribohub_client import Client


def test_a_request_repeated_with_its_key_is_one_job_even_in_a_race(api):
    key, inputs = str(uuid.uuid4()), uncached(DRY)
    retrying = api.sending({"Idempotency-Key": key})
    with ThreadPoolExecutor(12) as pool:
        (job,) = set(pool.map(lambda _: retrying.submit(inputs, label=key), range(12)))
    reordered = dict(reversed(inputs.items()))
    waited = api.sending({"Idempotency-Key": f'"{key}"'}).execute(reordered, label=key)
    assert waited.json() == api.results(job)
    assert len(api.get("/jobs", label=key).json()["jobs"]) == 1


def test_a_key_that_comes_with_another_request_is_refused(api):
    retrying = api.sending({"Idempotency-Key": str(uuid.uuid4())})
    job = retrying.submit(DRY)
    for response in (retrying.execute(uncached(DRY)), retrying.execute(DRY, reference="4711")):
        problem = response.json()
        assert (problem["status"], problem["code"]) == (422, "idempotency-key-reused")
        assert problem["jobID"] in job


def test_a_refused_request_does_not_use_up_its_key(api):
    retrying = api.sending({"Idempotency-Key": str(uuid.uuid4())})
    assert retrying.execute(DRY | {"load": "1 N"}).json()["code"] == "invalid-input"
    assert retrying.execute(DRY).ok


def test_a_key_that_is_too_long_is_refused_by_name(any_api):
    response = any_api.sending({"Idempotency-Key": "k" * 256}).execute(DRY)
    assert list(response.json()["errors"]) == ["Idempotency-Key"]


def test_the_client_makes_one_job_for_each_call_unless_it_is_given_a_key(any_api):
    with Client(any_api.url) as client:
        keys = [None, None, "Größe 股 1", "Größe 股 1"]
        jobs = [client.submit("conformal-contact", DRY, idempotency_key=key) for key in keys]
    assert len(set(jobs)) == 3
