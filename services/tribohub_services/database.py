"""Opening the database, and bringing it up to date."""

import json
from functools import partial
from typing import Any

from sqlalchemy import Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from tribohub_migrations import UnknownRevisionError, upgrade
from tribohub_services.settings import SetupError

_FORMS = "postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE"


def connect(url: str, *, pooled: bool = True) -> Engine:
    """Opens nothing yet. Without a pool, no connection stays open between transactions."""
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise SetupError(f"TRIBOHUB_DATABASE_URL is not a URL like {_FORMS}.") from None
    options: dict[str, Any] = {"json_serializer": partial(json.dumps, allow_nan=False)}
    if not pooled:
        options["poolclass"] = NullPool
    backend = parsed.get_backend_name()
    if backend in ("postgres", "postgresql"):
        parsed = parsed.set(drivername="postgresql+psycopg")
        timeout = {"connect_timeout": 5}
        return create_engine(parsed, pool_pre_ping=True, connect_args=timeout, **options)
    if backend == "sqlite" and parsed.database not in (None, "", ":memory:"):
        engine = create_engine(parsed, connect_args={"timeout": 30}, **options)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    raise SetupError(f"TRIBOHUB_DATABASE_URL must be {_FORMS}.")


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA foreign_keys=ON")
    # Otherwise the log stays as large as the largest result that ever passed through it.
    connection.execute(f"PRAGMA journal_size_limit={64 << 20}")


def migrate(url: str) -> None:
    """Safe to run from several processes at once."""
    engine = connect(url, pooled=False)
    where = engine.url.render_as_string(hide_password=True).partition("?")[0]
    try:
        upgrade(engine)
    except UnknownRevisionError as error:
        raise SetupError(
            f"The database at {where} was written by a newer Tribohub (revision {error}). It is "
            "unchanged; upgrade Tribohub to open it."
        ) from None
    except DBAPIError as error:
        cause = str(error.orig).strip().splitlines()[0]
        raise SetupError(f"The database at {where} cannot be opened: {cause}") from None
