"""The log: one JSON object on each line, or plain text for a terminal. It never shows a key."""

import json
import logging
import re
import sys
from datetime import UTC, datetime
from typing import Any

from tribohub_services.settings import SetupError, optional

KEY_PREFIX = "tribohub_key_"

_SECRET = re.compile(rf"(?:{KEY_PREFIX}|whsec_)[\w+/=]+")
_CHATTY = ("alembic", "celery", "gunicorn", "kombu")


def about(**fields: object) -> dict[str, Any]:
    """The `extra` of a record that has these fields."""
    return {"about": fields}


def configure(level: str) -> None:
    form = (optional("TRIBOHUB_LOG_FORMAT") or ("text" if sys.stderr.isatty() else "json")).lower()
    if form not in ("json", "text"):
        raise SetupError(f"TRIBOHUB_LOG_FORMAT must be json or text, not {form!r}.")
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json=form == "json"))
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    if level.lower() == "info":
        for name in _CHATTY:
            logging.getLogger(name).setLevel(logging.WARNING)


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._first_key = optional("TRIBOHUB_FIRST_KEY")

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, message = record.levelname.lower(), record.getMessage()
        fields = {k: v for k, v in getattr(record, "about", {}).items() if v is not None}
        trace = self.formatException(record.exc_info) if record.exc_info else None
        if self._as_json:
            head = {"time": time, "level": level, "logger": record.name, "pid": record.process}
            tail = {"traceback": trace} if trace else {}
            line = json.dumps(head | {"message": message} | fields | tail, default=str)
        else:
            pairs = (f"{name}={json.dumps(value, default=str)}" for name, value in fields.items())
            line = " ".join([time, level, message, *pairs]) + (f"\n{trace}" if trace else "")
        if self._first_key:
            line = line.replace(self._first_key, "[hidden]")
        return _SECRET.sub("[hidden]", line)
