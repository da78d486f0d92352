"""The app under gunicorn."""

import logging
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from tribohub_api.app import create_app
from tribohub_services.settings import Settings
from tribohub_services.waiting import MOST_WAITERS

# A long poll holds a thread, though no database connection, for up to a minute.
_THREADS = MOST_WAITERS + 50


class _Log(Logger):  # type: ignore[misc]
    """Gunicorn's messages, in the same log as ours."""

    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True
        self.error_log.addFilter(_without_the_request)


def _without_the_request(record: logging.LogRecord) -> bool:
    """Gunicorn quotes a malformed header or a failed request's query, which may hold a key."""
    for start in ("Invalid request", "Error handling request"):
        if str(record.msg).startswith(start):
            record.msg, record.args = start, None
    return True


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, options: dict[str, Any]) -> None:
        self._app, self._options = app, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


def run_api(settings: Settings, listener: int, processes: int, has_keys: bool) -> None:
    """Serve on the listening socket with the descriptor `listener`, until a signal says to stop."""
    options = {
        "bind": f"fd://{listener}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": _THREADS,
        "graceful_timeout": 2,
        "control_socket_disable": True,
        "logger_class": _Log,
    }
    # The app opens no connection until its first request, so it is safe to make before the fork.
    _Gunicorn(create_app(settings, has_keys), options).run()
