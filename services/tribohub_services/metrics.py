"""Prometheus metrics. They are read from the database, so every API process gives the same."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, product

from prometheus_client import Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import Connection, Engine, func, select

from tribohub_services import workers
from tribohub_services.broker import QUEUES
from tribohub_services.processes import PROCESSES
from tribohub_services.tables import (
    UNFINISHED,
    Failure,
    Status,
    cases,
    computations,
    now,
    tallies,
    webhooks,
)
from tribohub_services.tallies import SOLVE_BUCKETS, Tally

_CACHE = ("hit", "joined", "miss")
_OUTCOMES = ("delivered", "postponed", "abandoned")
# The metric's name and meaning, and the name and values of its label for the tally's kind.
_COUNTERS = {
    Tally.SUBMITTED: ("jobs_submitted", "Jobs and cases accepted.", "cache", _CACHE),
    Tally.BATCH: ("batches_submitted", "Batches accepted.", None, ("",)),
    Tally.FAILED: ("solves_failed", "Solves that ended with no result.", "failure", tuple(Failure)),
    Tally.INTERRUPTED: ("solves_interrupted", "Solves put back in the queue.", None, ("",)),
    Tally.WEBHOOK: ("webhook_attempts", "Attempts to send a webhook.", "outcome", _OUTCOMES),
}


def exposition(engine: Engine) -> bytes:
    return generate_latest(_FromDatabase(engine))


class _FromDatabase(Collector):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def collect(self) -> list[Metric]:
        with self._engine.connect() as connection:
            return [*_present(connection), *_tallied(connection)]


def _present(connection: Connection) -> Iterator[Metric]:
    c = computations.c
    query = select(c.status, c.queue, func.count(), func.min(c.requested))
    rows = connection.execute(query.where(c.status.in_(UNFINISHED)).group_by(c.status, c.queue))
    counts: Counter[tuple[str, str]] = Counter()
    ages = {}
    for status, queue, count, oldest in rows:
        counts[status, queue] = count
        ages[status, queue] = max((now() - oldest).total_seconds(), 0)
    for _, queues in workers.seen(connection):
        counts.update(("workers", queue) for queue in queues)
    for name, meaning, values, key in (
        ("queue_depth", "Solves that wait for a worker.", counts, Status.ACCEPTED),
        ("queue_age_seconds", "The age of the oldest solve that waits.", ages, Status.ACCEPTED),
        ("solves_running", "Solves that run now.", counts, Status.RUNNING),
        ("workers", "Workers that take from the queue.", counts, "workers"),
    ):
        gauge = GaugeMetricFamily(f"tribohub_{name}", meaning, labels=["queue"])
        for queue in QUEUES:
            gauge.add_metric([queue], values.get((key, queue), 0))
        yield gauge
    left = connection.scalar(select(func.count()).where(cases.c.outcome.is_(None)))
    yield GaugeMetricFamily("tribohub_cases_unfinished", "Batches' cases yet to end.", left)
    retried = select(func.count()).where(webhooks.c.due.is_not(None), webhooks.c.fault.is_not(None))
    meaning = "Webhooks that have failed so far, and will be tried again."
    yield GaugeMetricFamily("tribohub_webhooks_postponed", meaning, connection.scalar(retried))


def _tallied(connection: Connection) -> Iterator[Metric]:
    keys = tallies.c["name", "process_id", "kind"]
    sums = (func.sum(column).label(column.name) for column in tallies.c["number", "seconds"])
    query = select(*keys, *sums).group_by(*keys)
    numbers: Counter[tuple[str, str, str]] = Counter()
    seconds: defaultdict[tuple[str, str], float] = defaultdict(float)
    for row in connection.execute(query):
        numbers[row.name, row.process_id, row.kind] = int(row.number)
        seconds[row.name, row.process_id] += row.seconds

    for tally, (name, meaning, label, kinds) in _COUNTERS.items():
        labels = ["process", label] if label else ["process"]
        counter = CounterMetricFamily(f"tribohub_{name}", meaning, labels=labels)
        for process, kind in product(PROCESSES, kinds):
            counter.add_metric([process, kind][: len(labels)], numbers[tally, process, kind])
        yield counter

    hits = CounterMetricFamily(
        "tribohub_cache_hits", "Jobs that needed no solve of their own.", labels=["process"]
    )
    times = HistogramMetricFamily(
        "tribohub_solve_seconds", "The solver's time for each result.", labels=["process"]
    )
    for process in PROCESSES:
        hits.add_metric([process], sum(numbers[Tally.SUBMITTED, process, k] for k in _CACHE[:2]))
        counts = accumulate(numbers[Tally.SOLVED, process, bound] for bound in SOLVE_BUCKETS)
        buckets = list(zip(SOLVE_BUCKETS, counts, strict=True))
        times.add_metric([process], buckets, seconds[Tally.SOLVED, process])
    yield from (hits, times)
