"""Cache hits and round trips, beside pygeoapi and beside a route that does nothing.

Each figure is a median over one kept-alive connection. Ours check a key and commit a job durably.
"""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.service.peer import pygeoapi
from benchmarks.service.stacks import DATABASES, served
from benchmarks.service.wire import Wire, times
from tests.inputs import DRY

ROUNDS, EACH = 10, 20
STORED = (0, 100, 300, 1000)
PAUSES = (0, 0.002, 0.005, 0.01, 0.03)
CLIENTS, RUN = 8, 1000


def reworded():
    """The same inputs in another text, which the API cannot have remembered."""
    return DRY | {"contact_angle": "".join(random.choices(" \t", k=20)) + DRY["contact_angle"]}


def rate(url, key, process, inputs, count):
    """Requests a second, from several connections at once."""

    def client(_):
        times(partial(Wire(url, key).execute, process, inputs), count // CLIENTS)

    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(client, range(CLIENTS)))
    return count / (time.perf_counter() - start)


def compare(server, peer):
    wire, samples = server.wire, {}

    def sample(name, call, count=EACH):
        samples.setdefault(name, []).extend(times(call, count))

    for _ in range(ROUNDS):
        sample("nothing", partial(wire.send, "GET", "/healthz"), 10 * EACH)
        sample("hit", partial(wire.execute, "conformal-contact", DRY), 10 * EACH)
        sample("reworded", lambda: wire.execute("conformal-contact", reworded()))
        sample("trip", wire.round_trip)
        for stored in STORED:
            peer.hold(stored)
            sample(("answer", stored), peer.answer, 5)
            for pause in PAUSES:
                peer.hold(stored)
                sample((pause, stored), partial(peer.round_trip, pause), 2)
    ms = {name: 1e3 * median(seconds) for name, seconds in samples.items()}
    nothing, hit, trip = ms["nothing"], ms["hit"], ms["trip"]
    print(f"  Cache hit {hit:.2f} ms: {hit / nothing:.1f} times /healthz ({nothing:.2f} ms)")
    print(
        f"  In words not seen before {ms['reworded']:.2f} ms: {ms['reworded'] / nothing:.1f} times"
    )
    print(f"  Round trip {trip:.1f} ms")
    print("  jobs in pygeoapi   answer/ms  ratio   round trip/ms  ratio")
    for stored in STORED:
        answer, best = ms["answer", stored], min(ms[pause, stored] for pause in PAUSES)
        print(f"  {stored:16} {answer:11.1f} {answer / hit:6.1f} {best:15.1f} {best / trip:6.1f}")

    ours = rate(server.api.url, server.key, "conformal-contact", DRY, RUN)
    peer.hold(0)
    theirs = rate(peer.url, None, "hello-world", {"name": "roller"}, RUN)
    print(
        f"  {RUN} requests from {CLIENTS} clients: {ours:.0f} hits a second, {ours / theirs:.1f} "
        f"times the {theirs:.0f} of pygeoapi, which starts with no jobs"
    )


def main():
    with TemporaryDirectory() as folder, pygeoapi(Path(folder)) as peer:
        for database in DATABASES:
            print(database)
            with served(database) as server:
                compare(server, peer)


if __name__ == "__main__":
    main()
