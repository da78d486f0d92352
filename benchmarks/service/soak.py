"""1,000 jobs under random faults: none may be lost, wrong or finished twice. Then memory.

`python -m benchmarks.service.soak [SEED]` takes some ten minutes, and fails if a job went astray.
"""

import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import pairwise
from tempfile import TemporaryDirectory

import psutil
import pytest
import requests

from benchmarks.service.faults import Victim
from benchmarks.service.stacks import DATABASES, served
from benchmarks.service.wire import times
from tests.databases import postgresql_server
from tests.inputs import DRY, FILM_LOAD, roller, roller_pressure, slow_film
from tests.receivers import receiver
from tests.servers import eventually

JOBS, SECONDS, CLIENTS = 1000, 150, 4


def insist(call):
    """As a careful client would: again, until the server has answered."""

    def answered():
        with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            response = call()
            return [response] if response.status_code != 503 else None

    (response,) = eventually(answered, 120)
    assert response.ok, response.text
    return response.json()


def send(api, hook, number, chance, start):
    """One job in twelve is a slow film. Some rollers repeat, and some are cancelled."""
    time.sleep(max(start + SECONDS * number / JOBS - time.monotonic(), 0))
    load = None if chance.random() < 1 / 12 else chance.randrange(1000, 3000)
    inputs, process = (roller(load), "line-contact") if load else (slow_film(), None)
    retrying = api.sending({"Idempotency-Key": str(number)})
    job = insist(lambda: retrying.execute(inputs, "respond-async", process, subscriber=hook))[
        "jobID"
    ]
    if cancelled := chance.random() < 0.05:
        insist(lambda: api.cancel(f"/jobs/{job}"))
    return job, load, cancelled


def outcome(api, job, load, cancelled):
    status = api.get(f"/jobs/{job}", "wait=60").json()
    if cancelled:
        assert status["status"] == "dismissed"
    elif status["status"] == "failed":
        assert "lost 3 times" in status["message"]
    elif load:
        assert api.results(f"/jobs/{job}")["max_pressure"] == pytest.approx(roller_pressure(load))
    else:
        assert api.results(f"/jobs/{job}")["history"]["load"][-1] == pytest.approx(
            FILM_LOAD, rel=3e-4
        )
    return status["status"]


def footprint(server):
    """In MB, with the pages that its processes share counted once."""
    return sum(process.memory_full_info().pss for process in server.group()) / 1e6


def soak(database, seed):
    chance, struck, memory = random.Random(seed), Counter(), []
    with ExitStack() as stack:
        postgresql = database == "PostgreSQL" and stack.enter_context(postgresql_server())
        victim = Victim(stack, stack.enter_context(TemporaryDirectory()), postgresql)
        plm, api = stack.enter_context(receiver()), victim.server.api
        victim.server.admin("webhooks", "allow", plm.url)
        pool, start = stack.enter_context(ThreadPoolExecutor(CLIENTS)), time.monotonic()
        sending = [
            pool.submit(send, api, plm.url, number, random.Random(chance.random()), start)
            for number in range(JOBS)
        ]
        deck = []
        while not sending[-1].done():
            time.sleep(chance.uniform(3, 7))
            victim.revive()
            deck = deck or chance.sample(victim.faults, len(victim.faults))
            with suppress(psutil.NoSuchProcess):
                memory.append(footprint(victim.server))
                (fault := deck.pop())()
                struck[fault.__name__] += 1
            victim.revive()
        sent = [future.result() for future in sending]
        outcomes = Counter(outcome(api, *one) for one in sent)
        print(f"  {struck.total()} faults of {len(struck)} kinds. Outcomes: {dict(outcomes)}")
        audit(api, {job for job, _, _ in sent}, plm, victim)
        third = len(memory) // 3
        print(
            f"  Most memory: {max(memory[:third]):.0f} MB early, {max(memory[-third:]):.0f} MB late"
        )


def audit(api, jobs, plm, victim):
    def told():
        return {
            (json.loads(p.body)["data"]["jobID"], p.headers["webhook-id"])
            for p in plm.posts
            if p.body
        }

    assert len(jobs) == api.metric("jobs_submitted_total") == JOBS
    eventually(lambda: {job for job, _ in told()} == jobs, 120)
    assert len(told()) == JOBS
    print(f"  Each job was told of; {len(plm.posts) - len(told())} webhooks came twice")

    records = [record for server in victim.servers for record in server.log()]
    endings = Counter(r["job_id"] for r in records if r["message"] in ("Solved", "Failed"))
    assert set(endings.values()) == {1}
    # A process that is killed between its commit and its log leaves only the count.
    ended = api.metric("solve_seconds_count") + api.metric("solves_failed_total")
    assert len(endings) <= ended <= api.metric("jobs_submitted_total", cache="miss")

    starts = {}
    for record in records:
        if record["message"] == "Solve started":
            starts.setdefault(record["job_id"], []).append(datetime.fromisoformat(record["time"]))
    gaps = [(b - a).total_seconds() for own in starts.values() for a, b in pairwise(own)]
    print(f"  None was finished twice. {len(gaps)} solves began again, within {max(gaps):.0f} s")


def unharmed(database):
    """Processes that are killed cannot show a leak."""
    with served(database) as server:
        sizes = []
        for _ in range(6):
            times(server.wire.round_trip, 1500)
            times(lambda: server.wire.execute("conformal-contact", DRY), 1500)
            sizes.append(footprint(server))
    figures = ", ".join(f"{size:.0f}" for size in sizes)
    print(
        f"  With no faults, MB after each 3,000 jobs: {figures}; {sizes[-1] / sizes[0]:.2f} times"
    )


def main():
    for database in DATABASES:
        print(database)
        soak(database, int(sys.argv[1]) if sys.argv[1:] else 1)
        unharmed(database)


if __name__ == "__main__":
    main()
