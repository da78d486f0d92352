"""Opening the database, and bringing it up to date."""

import json
import select
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, DisconnectionError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from tribohub_migrations import UnknownRevisionError, lock, upgrade
from tribohub_services.settings import SetupError

_FORMS = "postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE"
_POOL = {"pool_size": 10, "max_overflow": 5, "pool_timeout": 10, "pool_use_lifo": True}
# A host that has vanished says nothing, and TCP alone would wait for it for many minutes.
_TIMEOUTS = {
    "connect_timeout": 4,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}

AWAY = (OperationalError, PoolTimeoutError)
"""What is raised when the database cannot be used now, but may be usable again."""

json_text = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def connect(url: str, *, pooled: bool = True) -> Engine:
    """Opens nothing yet. Without a pool, no connection stays open between transactions."""
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise SetupError(f"TRIBOHUB_DATABASE_URL is not a URL like {_FORMS}.") from None
    # An error's text would otherwise carry users' inputs and the receivers' secrets into the log.
    options: dict[str, Any] = {"json_serializer": json_text, "hide_parameters": True}
    options |= _POOL if pooled else {"poolclass": NullPool}
    backend = parsed.get_backend_name()
    if backend in ("postgres", "postgresql"):
        parsed = parsed.set(drivername="postgresql+psycopg")
        engine = create_engine(parsed, connect_args=_TIMEOUTS, **options)
        event.listen(engine, "connect", _prepare_postgresql)
        event.listen(engine, "checkout", _require_alive)
        return engine
    if backend == "sqlite" and parsed.database not in (None, "", ":memory:"):
        engine = create_engine(parsed, connect_args={"timeout": 30}, **options)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    raise SetupError(f"TRIBOHUB_DATABASE_URL must be {_FORMS}.")


def _prepare_postgresql(connection: Any, _: object) -> None:
    # A client that freezes in a transaction would hold its rows' locks for ever.
    connection.execute("SET idle_in_transaction_session_timeout = '20s'")
    connection.commit()


def _require_alive(connection: Any, *_: object) -> None:
    """An idle connection has something to read only if it was ended. A ping would cost more."""
    readable = select.poll()
    readable.register(connection.fileno(), select.POLLIN)
    if readable.poll(0):
        raise DisconnectionError


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")
    # Otherwise the log stays as large as the largest result that ever passed through it.
    connection.execute(f"PRAGMA journal_size_limit={64 << 20}")


def migrate(url: str) -> None:
    """Safe to run from several processes at once."""
    with opened(url) as engine, engine.begin() as connection:
        lock(connection)
        upgrade(connection)


@contextmanager
def opened(url: str) -> Iterator[Engine]:
    """For a command: whatever goes wrong with the database is a SetupError."""
    engine = connect(url, pooled=False)
    try:
        yield engine
    except UnknownRevisionError as error:
        raise SetupError(
            f"The database at {place(engine)} was written by a newer Tribohub (revision {error}). "
            "It is unchanged; upgrade Tribohub to open it."
        ) from None
    except DBAPIError as error:
        raise SetupError(
            f"The database at {place(engine)} cannot be used: {cause(error)}"
        ) from None


def place(engine: Engine) -> str:
    """Where the database is, without its password."""
    if engine.dialect.name == "sqlite":
        return str(engine.url.database)
    return engine.url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def sqlite_url(file: Path) -> str:
    return URL.create("sqlite", database=str(file.resolve())).render_as_string()


def cause(error: Exception) -> str:
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]
