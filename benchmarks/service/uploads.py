"""The largest upload beside other requests, the longest table, and the largest saved state."""

import io
import math
import os
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import openpyxl

from benchmarks.service.stacks import DATABASES, served
from tests.inputs import DRY
from tests.services.steps import submit
from tribohub_client import Client
from tribohub_services.checkpoint_store import Checkpoint
from tribohub_services.claims import Claim
from tribohub_services.database import connect, sqlite_url
from tribohub_services.inputs.history_files import read_history
from tribohub_services.processes import PROCESSES
from tribohub_services.quantities.kinds import FORCE
from tribohub_services.workers import Worker


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def largest_upload(server, file):
    api, processes = server.api.using(server.key), server.families("API")

    def memory():
        return sum(process.memory_info().rss for process in processes) / 2**20

    api.execute(DRY)
    alone = [seconds(api.submit, DRY) for _ in range(40)]
    before, beside, peak = memory(), [], 0
    with Client(api.url, api_key=server.key) as client, ThreadPoolExecutor(1) as pool:
        sent = pool.submit(seconds, client.upload, file)
        while not sent.done():
            beside.append(seconds(api.submit, DRY))
            peak = max(peak, memory())
            time.sleep(0.05)
    print(f"  256 MB in {sent.result():.1f} s; the API grows by {peak - before:.0f} MB")
    print(
        f"  A submission takes {1e3 * statistics.median(alone):.0f} ms alone, and meanwhile "
        f"{1e3 * statistics.median(beside):.0f} ms; the slowest {1e3 * max(beside):.0f} ms"
    )


def saved_states(server):
    url = server.settings.get("TRIBOHUB_DATABASE_URL")
    engine = connect(url or sqlite_url(server.folder / "data/tribohub.db"))
    # The server's own workers leave a later version's work alone.
    process = replace(PROCESSES["conformal-contact"], version="999")
    submit(engine, DRY, process)
    claim, _ = Claim.take(engine, Worker("benchmark", {process.id: "999"}), "short", "task")
    for size in (50_000, 5_000_000):
        times = [seconds(claim.save, Checkpoint(os.urandom(size), 1.0)) for _ in range(9)]
        print(f"  A state of {size / 1e6:g} MB is saved in {1e3 * statistics.median(times):.0f} ms")
    engine.dispose()


def longest_tables():
    for count in (1000, 100_000):
        rows = [("time [ms]", "load [kN]")]
        rows += [(row / 10, round(2 + math.sin(row), 4)) for row in range(count)]
        book, xlsx = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(xlsx)
        csv = io.BytesIO("".join(f"{time},{load}\n" for time, load in rows).encode())
        took = [seconds(read_history, file, FORCE, ["load"], {}) for file in (csv, xlsx)]
        print(f"{count:,} rows are read from CSV in {took[0]:.2f} s, from xlsx in {took[1]:.2f} s")


if __name__ == "__main__":
    with tempfile.NamedTemporaryFile() as large:
        for _ in range(256):
            large.write(os.urandom(2**20))
        large.flush()
        for database in DATABASES:
            print(database)
            with served(database) as server:
                largest_upload(server, large.name)
                saved_states(server)
    longest_tables()
