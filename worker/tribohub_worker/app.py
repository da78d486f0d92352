"""The Celery worker, put together."""

import math
import time
import uuid
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker import state
from sqlalchemy import Engine

from tribohub_services.broker import LONG, SOLVE_TASK, Broker
from tribohub_services.claims import Claim
from tribohub_services.database import AWAY, connect
from tribohub_services.processes import VERSIONS
from tribohub_services.recovery import places_spoken_for
from tribohub_services.settings import Settings
from tribohub_services.workers import Worker
from tribohub_worker.chunk_solving import run_chunk
from tribohub_worker.courier import Courier
from tribohub_worker.keeper import Keeper
from tribohub_worker.rounds import ParentDatabase
from tribohub_worker.solving import run_computation

_SHORT_PATIENCE = 2.0
"""A cost is only a guess, so a worker kept for short work gives a solve this many seconds."""


def run_worker(
    settings: Settings, queues: Sequence[str], concurrency: int, heartbeat_file: Path | None
) -> int:
    """Solve work from `queues` until a signal says to stop. Returns the exit code."""
    me, limits = Worker(str(uuid.uuid4()), VERSIONS), settings.limits
    broker, database = (
        Broker(settings.broker_url, patience=3),
        ParentDatabase(settings.database_url),
    )
    keeper = Keeper(me, database, broker, _tasks_in_hand, limits, heartbeat_file)
    courier = Courier(database)
    app, born = broker.celery, time.monotonic()
    patience = math.inf if LONG in queues else _SHORT_PATIENCE

    @cache
    def engine() -> Engine:
        """Only children call this, so each makes its own."""
        return connect(settings.database_url)

    @app.task(name=SOLVE_TASK, shared=False, bind=True)
    def solve(task: Any, queue: str) -> None:
        # If nothing comes of this ring, the keeper rings again and takes back what was claimed.
        with suppress(*AWAY):
            age = time.monotonic() - born
            if queue == LONG and places_spoken_for(engine(), me.id, LONG, age) >= concurrency:
                return
            taken = Claim.take(engine(), me, queue, task.request.id)
            if taken and taken[0].chunk_of:
                run_chunk(taken[0], broker, limits)
            elif taken:
                run_computation(*taken, broker, limits, patience)

    class Consuming(bootsteps.StartStopStep):
        """Celery starts this step whenever it has the broker, and stops it when it loses it."""

        requires = ("celery.worker.consumer.tasks:Tasks",)

        def start(self, parent: Any) -> None:
            keeper.consuming(queues)

        def stop(self, parent: Any) -> None:
            keeper.consuming(())

    app.steps["consumer"].add(Consuming)
    signals.worker_shutting_down.connect(lambda **_: keeper.leave(), weak=False)
    # With a receiver for this signal, Celery leaves logging as the command set it up.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Celery's warning about root concerns pickled messages, and only JSON is accepted here.
    warnings.simplefilter("ignore", SecurityWarning)
    app.set_current()
    worker = app.Worker(
        hostname=f"{me.id[:8]}@tribohub",
        queues=list(queues),
        concurrency=concurrency,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    keeper.start()
    courier.start()
    try:
        worker.start()
    finally:
        keeper.stop()
        courier.stop()
    return int(worker.exitcode or 0)


def _tasks_in_hand() -> dict[str, int | None]:
    """Celery holds a request from before a child gets it until that child finishes or dies."""
    return {task_id: request.worker_pid for task_id, request in state.requests.copy().items()}
