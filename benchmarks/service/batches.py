"""Hertzian point contacts as one batch and as single requests, and the memory that a batch takes.

Every case is new to the cache. A batch is timed from sending it to having parsed its results. A
single request waits for its own results, over one kept-alive connection. An argument gives another
number of cases.
"""

import itertools
import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.service.stacks import DATABASES, served
from benchmarks.service.wire import Wire
from tests.batches import cases, send
from tribohub_services.processes import PROCESSES

PROCESS = PROCESSES["point-contact"]
CLIENTS = 8

_serial = itertools.count(1)


def sweep_of_loads(count):
    """The request for a ball in its raceway at many loads, and each case's inputs."""
    loads = [f"{100 + next(_serial) / 1000:.3f} N" for _ in range(count)]
    request = {"json": {"inputs": PROCESS.example, "sweep": {"load": loads}}}
    return request, [PROCESS.example | {"load": load} for load in loads]


def table_of_bearings(count):
    """Likewise for a CSV whose rows differ in ball, groove and load, so no ellipse comes twice."""
    lines = [
        "label,body_a.radius [mm],body_a.material,body_b.radius_x [mm],body_b.radius_y [mm],"
        "body_b.material,load [N]"
    ]
    inputs = []
    for number in itertools.islice(_serial, count):
        ball, groove, load = f"{5 + number / 1e5:.5f}", f"{-5.3 - number / 5e4:.5f}", number % 997
        lines.append(f"B{number},{ball},bearing-steel,-38.9,{groove},bearing-steel,{100 + load}")
        raceway = {"radius_x": "-38.9 mm", "radius_y": f"{groove} mm", "material": "bearing-steel"}
        body = {"radius": f"{ball} mm", "material": "bearing-steel"}
        inputs.append({"body_a": body, "body_b": raceway, "load": f"{100 + load} N"})
    return {"data": "\n".join(lines)}, inputs


def as_batch(server, request):
    api = server.api.using(server.key)
    job = send(api, PROCESS.id, **request)
    while api.get(job, "wait=60").json()["progress"] < 100:
        pass
    assert not any(case["results"]["provenance"]["cached"] for case in cases(api, job))
    return job


def as_requests(server, inputs, clients=1):
    def client(own):
        wire = Wire(server.api.url, server.key)
        for one in own:
            results = json.loads(wire.execute(PROCESS.id, one, "wait=60")[1])
            assert not results["provenance"]["cached"]

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(client, (inputs[first::clients] for first in range(clients))))


def timed(server, work):
    """The seconds that pass, and those that the server's processes spend."""
    processes = server.group()

    def spent():
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    before, start = spent(), time.perf_counter()
    work()
    return time.perf_counter() - start, spent() - before


def speed(server, kind, count):
    batch, batch_spent = timed(server, partial(as_batch, server, kind(count)[0]))
    print(f"  {kind.__name__.replace('_', ' ').capitalize()}, {count:,} cases")
    print(f"    as a batch {batch:.1f} s ({batch_spent:.1f} s of processor time)")
    for clients in (1, CLIENTS):
        took, spent = timed(server, partial(as_requests, server, kind(count)[1], clients))
        print(
            f"    from {clients} client{'s' * (clients > 1)} {took:.1f} s ({spent:.1f} s): "
            f"{took / batch:.1f} times as long ({spent / batch_spent:.1f} times)"
        )


def memory(server, count):
    """The most that the API and the workers hold, from sending a table to fetching each form."""
    parts = [server.families("API"), server.families("worker", "short worker")]
    api = server.api.using(server.key)
    request, peaks = table_of_bearings(count)[0], [0, 0]

    def use():
        job = as_batch(server, request)
        for form in ("csv", "xlsx"):
            api.get(f"{job}/results", f=form).raise_for_status()

    with ThreadPoolExecutor(1) as pool:
        used = pool.submit(use)
        while not used.done():
            now = [sum(process.memory_info().rss for process in part) / 2**20 for part in parts]
            peaks = list(map(max, peaks, now))
            time.sleep(0.02)
        used.result()
    print(f"  {count:,} cases: at most {peaks[0]:.0f} MB in the API, {peaks[1]:.0f} in the workers")


def main(count=10_000):
    for database in DATABASES:
        print(database)
        with served(database, os.cpu_count()) as server:
            for size in (count // 100, count // 10, count):
                memory(server, size)
            for kind in (sweep_of_loads, table_of_bearings):
                speed(server, kind, count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
