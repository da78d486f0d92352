"""How a route reaches the services."""

from dataclasses import dataclass

from flask import Flask, current_app
from sqlalchemy import Engine

from tribohub_services.broker import Broker
from tribohub_services.database import connect
from tribohub_services.jobs import Jobs
from tribohub_services.results import Results
from tribohub_services.settings import Settings


@dataclass(frozen=True)
class Backend:
    engine: Engine
    broker: Broker
    jobs: Jobs
    results: Results


def attach(app: Flask, settings: Settings) -> None:
    engine, broker = connect(settings.database_url), Broker(settings.broker_url)
    app.extensions["tribohub"] = Backend(engine, broker, Jobs(engine, broker), Results(engine))


def backend() -> Backend:
    attached: Backend = current_app.extensions["tribohub"]
    return attached
