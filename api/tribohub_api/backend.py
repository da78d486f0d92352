"""How a route reaches the services."""

from dataclasses import dataclass

from flask import Flask, current_app
from sqlalchemy import Engine

from tribohub_services.broker import Broker
from tribohub_services.database import connect
from tribohub_services.settings import Limits, Settings
from tribohub_services.waiting import WaitingRoom


@dataclass(frozen=True)
class Backend:
    engine: Engine
    broker: Broker
    waiting_room: WaitingRoom
    limits: Limits


def attach(app: Flask, settings: Settings) -> Backend:
    engine, broker = connect(settings.database_url), Broker(settings.broker_url)
    attached = Backend(engine, broker, WaitingRoom(engine, broker), settings.limits)
    app.extensions["tribohub"] = attached
    return attached


def backend() -> Backend:
    attached: Backend = current_app.extensions["tribohub"]
    return attached
