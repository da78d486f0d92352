"""The database's migrations, run by Alembic. Nothing here is a public interface."""

from contextlib import suppress
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

_POSTGRESQL_LOCK = int.from_bytes(b"tribohub")


class UnknownRevisionError(Exception):
    """The database is at a revision that this release does not have."""


def upgrade(connection: Connection, target: str = "head") -> None:
    """Apply the missing migrations, in the connection's transaction."""
    revision(connection)
    config = _config()
    config.attributes["connection"] = connection
    command.upgrade(config, target)


def revision(connection: Connection) -> str | None:
    """None if no migration has run. Raises UnknownRevisionError."""
    known = {script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()}
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in known:
        raise UnknownRevisionError(current)
    return current


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def lock(connection: Connection) -> None:
    """Keep other migrations out until the transaction ends."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_POSTGRESQL_LOCK})")
        return
    # The mode stays with the file, and lets polls read while a worker writes. Setting it fails
    # without waiting if another process is setting it too.
    with suppress(OperationalError):
        connection.exec_driver_sql("PRAGMA journal_mode=WAL")
    # Python's sqlite3 would otherwise run each CREATE outside any transaction.
    connection.exec_driver_sql("BEGIN IMMEDIATE")
