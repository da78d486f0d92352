"""Whether a job sent now would run."""

from itertools import product

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from tribohub_services import workers
from tribohub_services.broker import QUEUES, SHORT, Broker
from tribohub_services.processes import VERSIONS


def check(engine: Engine, broker: Broker) -> dict[str, bool]:
    checks = {"database": True, "broker": broker.waiting(SHORT) is not None, "workers": False}
    try:
        with engine.connect() as connection:
            live = workers.seen(connection)
    except SQLAlchemyError:
        return checks | {"database": False}
    served = {pair for worker, queues in live for pair in product(queues, worker.versions.items())}
    return checks | {"workers": served >= set(product(QUEUES, VERSIONS.items()))}
