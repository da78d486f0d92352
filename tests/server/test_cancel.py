import pytest

from tests.inputs import DRY, DRY_LOAD, FILM_LOAD, endless_film, slow_film, uncached
from tests.servers import eventually


@pytest.fixture
def running(api):
    """A job that fills the server's only place for long work."""
    job = api.start_running(endless_film())
    yield job
    api.cancel(job)


def test_cancelling_a_running_solve_frees_its_worker(api, running):
    waiting = api.submit(slow_film())
    assert api.status(waiting) == "accepted"
    assert api.cancel(running).json()["status"] == "dismissed"
    assert api.get(waiting, "wait=30").json()["status"] == "successful"
    assert api.status(running) == "dismissed"
    assert api.get(f"{running}/results").status_code == 410


def test_a_cancelled_job_that_was_waiting_never_starts(api, running):
    skipped, after = api.submit(endless_film()), api.submit(slow_film())
    api.cancel(skipped)
    api.cancel(running)
    assert api.get(after, "wait=30").json()["status"] == "successful"
    assert "started" not in api.get(skipped).json()


def test_short_work_does_not_wait_behind_long_work(api, running):
    assert api.execute(uncached(DRY), "wait=30").json()["load"] == pytest.approx(DRY_LOAD, rel=1e-3)
    assert api.status(running) == "running"


def test_work_that_was_wrongly_taken_for_short_makes_way(api, running):
    long_after_all = api.submit(endless_film() | {"tolerance": 5e-3})
    eventually(lambda: "started" in api.get(long_after_all).json())
    assert api.execute(uncached(DRY), "wait=8").status_code == 200
    assert api.status(long_after_all) == "accepted"
    api.cancel(running)
    eventually(lambda: api.status(long_after_all) == "running", 10)
    api.cancel(long_after_all)


def test_one_callers_cancel_leaves_anothers_identical_job_running(api):
    inputs = slow_film()
    mine, theirs = api.submit(inputs), api.submit(inputs)
    api.cancel(mine)
    assert api.results(theirs)["history"]["load"][-1] == pytest.approx(FILM_LOAD, rel=3e-4)
    assert api.status(mine) == "dismissed"


def test_a_cancelled_calculation_can_be_sent_again(api):
    inputs = slow_film()
    api.cancel(api.submit(inputs))
    assert api.results(api.submit(inputs))["provenance"]["cached"] is False


def test_withdrawing_a_finished_job_keeps_the_cached_result_and_may_be_repeated(api):
    inputs = uncached(DRY)
    job = "/jobs/" + api.execute(inputs).json()["provenance"]["jobID"]
    assert api.cancel(job).json() == api.cancel(job).json()
    assert api.get(f"{job}/results").status_code == 410
    assert api.execute(inputs).json()["provenance"]["cached"] is True
