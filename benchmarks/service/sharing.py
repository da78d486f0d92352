"""Whether some callers' work holds up others', and what a second worker gains."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.service.stacks import DATABASES, served
from benchmarks.service.wire import Wire, times
from tests.databases import postgresql_server
from tests.inputs import FILM, endless_film, slow_film, uncached
from tests.servers import TRIBOHUB, Api, Command, eventually, redis_server

ROUNDS = 3


@contextmanager
def long_work(server, count=500):
    wire = server.wire
    jobs = [wire.submit("squeeze-film", endless_film()) for _ in range(count)]
    yield jobs
    for job in reversed(jobs):
        wire.send("DELETE", job)


@contextmanager
def long_polls(server, count=50):
    """They wait for a job that waits behind a running one."""

    def poll(job):
        return Wire(server.api.url, server.key).send("GET", job, prefer="wait=60")[1]

    with ThreadPoolExecutor(count) as pool, long_work(server, 2) as jobs:
        polls = [pool.submit(poll, jobs[1]) for _ in range(count)]
        time.sleep(1)
        yield
        assert not any(poll.done() for poll in polls)


def short_jobs(server):
    loads = {
        "an idle server": lambda _: ExitStack(),
        "one long solve": lambda server: long_work(server, 1),
        "500 long jobs": long_work,
        "a long solve and 50 long polls": long_polls,
    }
    samples = {name: [] for name in loads}
    for _ in range(ROUNDS):
        for name, load in loads.items():
            with load(server):
                samples[name] += times(server.wire.round_trip, 100)
    for name, seconds in samples.items():
        ratio = median(seconds) / median(samples["an idle server"])
        print(
            f"  Round trip beside {name:31} {1e3 * median(seconds):5.1f} ms, {ratio:.2f} times; "
            f"the slowest {1e3 * max(seconds):.0f} ms"
        )


def turns(server):
    def film():
        return uncached(FILM, 2e-4)

    other, api = Wire(server.api.url, server.admin("keys", "create", "other")), server.api
    alone = median(times(lambda: other.execute("squeeze-film", film(), "wait=60"), 5))
    jobs = [server.wire.submit("squeeze-film", film()) for _ in range(1000)]
    behind = median(times(lambda: other.execute("squeeze-film", film(), "wait=60"), 5))
    waiting = api.using(server.key).metric("queue_depth")
    print(
        f"  One job takes {alone:.2f} s alone, and {behind / alone:.1f} times that while "
        f"{waiting:.0f} of another owner's 1,000 wait"
    )
    for job in reversed(jobs):
        server.wire.send("DELETE", job)


def second_worker():
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory())
        settings = {
            "TRIBOHUB_DATABASE_URL": stack.enter_context(postgresql_server()).new_database(),
            "TRIBOHUB_BROKER_URL": stack.enter_context(redis_server(folder)),
        }
        api = Api(stack.enter_context(Command([*TRIBOHUB, "api", "--port", 0], settings)).url())
        wire, worker = Wire(api.url), [*TRIBOHUB, "worker", "--concurrency", 1]

        def batch(workers):
            eventually(lambda: api.metric("workers", queue="long") == workers)
            start = time.perf_counter()
            for job in [wire.submit("squeeze-film", slow_film()) for _ in range(12)]:
                assert json.loads(wire.results(job))["stop_reason"] == "completed"
            return time.perf_counter() - start

        stack.enter_context(Command(worker, settings))
        one, two = [], []
        for _ in range(ROUNDS):
            one.append(batch(1))
            with Command(worker, settings):
                two.append(batch(2))
    one, two = median(one), median(two)
    print(f"Twelve films: {one:.1f} s on one worker, {two:.1f} s on two; {one / two:.2f} times")


def main():
    for database in DATABASES:
        print(database)
        with served(database) as server:
            short_jobs(server)
            turns(server)
    second_worker()


if __name__ == "__main__":
    main()
