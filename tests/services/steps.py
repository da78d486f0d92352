"""The steps of a job's life, for tests that play the API and the worker themselves."""

from datetime import timedelta

from sqlalchemy import update

from tests.inputs import DRY
from tribohub_services import submission
from tribohub_services.broker import SHORT, Broker
from tribohub_services.claims import Claim
from tribohub_services.outputs import Packed
from tribohub_services.processes import PROCESSES, VERSIONS
from tribohub_services.settings import Limits
from tribohub_services.tables import now
from tribohub_services.workers import Worker

PROCESS = PROCESSES["conformal-contact"]
WORKER = Worker("worker", VERSIONS)
LIMITS = Limits()


class SilentBroker(Broker):
    def __init__(self):
        pass

    def ring(self, queue, times=1):
        pass

    def tell_ended(self, computation_id):
        pass


def submit(engine, inputs=DRY, process=PROCESS, limits=LIMITS, **order):
    return submission.submit(
        engine, SilentBroker(), submission.Order(process, inputs, **order), limits
    )


def claim(engine, worker=WORKER, task="task"):
    taken = Claim.take(engine, worker, SHORT, task)
    return taken and taken[0]


def succeed(held, **report):
    held.succeed(Packed({"warnings": []} | report, {}), 0.0, 0.0)


def move_back(engine, column, **age):
    """Make an instant in every row lie so long ago."""
    with engine.begin() as connection:
        past = update(column.table).where(column.is_not(None))
        connection.execute(past.values({column: now() - timedelta(**age)}))
