"""Sending batches over HTTP."""

import itertools

from tests.inputs import roller

ROLLERS = {name: value for name, value in roller(1).items() if name != "load"}

_loads = itertools.count(20_000)


def new_loads(count):
    """Of rollers that no cache holds."""
    return [next(_loads) + 0.5 for _ in range(count)]


def post(api, process="line-contact", **options):
    return api.request("POST", f"/processes/{process}/batch", **options)


def send(api, process="line-contact", **options):
    """The new batch's path."""
    response = post(api, process, **options)
    assert response.status_code == 201, response.text
    return "/jobs/" + response.json()["jobID"]


def sweep(api, swept, inputs=ROLLERS, process="line-contact", **members):
    return send(api, process, json={"inputs": inputs, "sweep": swept, **members})


def cases(api, job):
    return api.results(job)["cases"]
