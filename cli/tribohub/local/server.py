"""Starting and stopping the whole server."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from tribohub.listening import address, listen, settle_keys
from tribohub.local.embedded_broker import embedded_broker
from tribohub.local.parts import parts
from tribohub.local.supervisor import Supervisor
from tribohub.options import database_url, one_blas_thread, sqlite_in
from tribohub_client import Client
from tribohub_services import logs
from tribohub_services.settings import Settings, SetupError, optional

_START_SECONDS = 90
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def serve_until_stopped(host: str, port: int, data: Path, concurrency: int, log_level: str) -> None:
    logs.configure(log_level)
    environment = {
        **os.environ,
        "TRIBOHUB_DATABASE_URL": database_url(data, make=True),
        "TRIBOHUB_LOG_LEVEL": log_level,
    }
    # The second worker takes only short work, which therefore gets past long work.
    workers = {
        "worker": ["--concurrency", str(concurrency)],
        "short worker": ["--concurrency", "1", "--queue", "short"],
    }
    try:
        with _server(host, port, environment, workers) as (url, supervisor):
            click.echo(f"Tribohub is ready at {url}\nThe API is described at {url}/docs")
            while True:
                time.sleep(0.3)
                supervisor.revive()
    except KeyboardInterrupt:
        click.echo("Tribohub has stopped.", err=True)


@contextmanager
def temporary_server(concurrency: int = 1) -> Iterator[str]:
    """The URL of a server that keeps nothing, whatever the environment sets beyond limits."""
    one_blas_thread()
    with TemporaryDirectory(prefix="tribohub-") as folder:
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("TRIBOHUB_") or name.startswith("TRIBOHUB_MAX_")
        }
        environment["TRIBOHUB_DATABASE_URL"] = sqlite_in(Path(folder), make=True)
        environment["TRIBOHUB_LOG_LEVEL"] = "error"
        workers = {"worker": ["--concurrency", str(concurrency)]}
        with _server("127.0.0.1", 0, environment, workers) as (url, _):
            yield url


@contextmanager
def _server(
    host: str, port: int, environment: dict[str, str], workers: dict[str, list[str]]
) -> Iterator[tuple[str, Supervisor]]:
    if sys.platform == "win32":
        raise SetupError("The server runs on Linux and macOS. Use WSL or Docker, or give --url.")
    with ExitStack() as stack:
        stack.enter_context(_interruptible())
        listener = stack.enter_context(listen(host, port, _prepare(environment)))
        supervisor = Supervisor()
        stack.callback(supervisor.stop)
        stack.callback(_ignore_stop_signals)
        if not optional("TRIBOHUB_BROKER_URL", environment):
            broker, environment["TRIBOHUB_BROKER_URL"] = embedded_broker()
            supervisor.start(broker)
        _await_broker(Settings.from_environment(environment).broker_url)

        environment.pop("TRIBOHUB_QUEUES", None)
        supervisor.start(*parts(listener, environment, workers))
        _await_ready(address(listener), supervisor)
        yield address(listener), supervisor


def _prepare(environment: dict[str, str]) -> bool:
    """Whether the database has keys. Whatever would end every part is better said once, here."""
    from tribohub_services.database import migrate

    url = environment["TRIBOHUB_DATABASE_URL"]
    migrate(url)
    return settle_keys(url, optional("TRIBOHUB_FIRST_KEY", environment))


def _await_broker(url: str) -> None:
    from tribohub_services.broker import SHORT, Broker

    broker, deadline = Broker(url), time.monotonic() + 5
    while broker.waiting(SHORT) is None:
        if time.monotonic() > deadline:
            raise SetupError("The broker does not answer. Check TRIBOHUB_BROKER_URL, if it is set.")
        time.sleep(0.05)


def _await_ready(url: str, supervisor: Supervisor) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with Client(url, api_key="") as client:
        while not client.ready():
            if ended := supervisor.ended():
                raise SetupError(f"The {ended[0]} did not start. See its messages above.")
            if time.monotonic() > deadline:
                raise SetupError(f"The server was not ready within {_START_SECONDS} s.")
            time.sleep(0.05)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Each stop signal acts as Ctrl-C does, except a hang-up under nohup."""
    before = {
        signal.Signals[name]: signal.getsignal(signal.Signals[name]) for name in _STOP_SIGNALS
    }
    for number, handler in before.items():
        if number != signal.SIGHUP or handler != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _ignore_stop_signals() -> None:
    """A second Ctrl-C must not cut the stopping short."""
    for name in _STOP_SIGNALS:
        signal.signal(signal.Signals[name], signal.SIG_IGN)
