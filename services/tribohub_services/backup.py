"""Backups. Whatever the database, a backup is one SQLite file with the same tables."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, MetaData, func, insert, select

from tribohub_migrations import lock, revision, upgrade
from tribohub_services.database import opened, place, sqlite_url
from tribohub_services.settings import SetupError
from tribohub_services.tables import jobs, metadata

_VERSIONS = "alembic_version"
_HEARTBEATS = "workers"
_ROWS_AT_ONCE = 20
"""A row may hold megabytes."""


def back_up(engine: Engine, file: Path) -> int:
    """Copy one instant of the database, which may be in use. Returns the number of jobs."""
    if file.exists():
        raise SetupError(f"{file} exists, and a backup never replaces a file. Choose another name.")
    with (
        _snapshot(engine) as (source, format_),
        _whole_or_not_at_all(file) as partial,
        opened(sqlite_url(partial)) as copy,
        copy.begin() as target,
    ):
        return _copy(source, target, format_)


def restore(url: str, file: Path) -> tuple[int, str]:
    """Fill an empty database in one transaction. Returns the number of jobs, and where it is."""
    with opened(sqlite_url(file)) as backup, _snapshot(backup) as (source, format_):
        _require_intact(source, file)
        with opened(url) as engine, engine.begin() as target:
            lock(target)
            _clear(target, place(engine))
            count = _copy(source, target, format_)
            upgrade(target)
            return count, place(engine)


@contextmanager
def _snapshot(engine: Engine) -> Iterator[tuple[Connection, str]]:
    with engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        format_ = revision(connection)
        if format_ is None:
            raise SetupError(f"{place(engine)} is not a database or a backup of Tribohub.")
        yield connection, format_


@contextmanager
def _whole_or_not_at_all(file: Path) -> Iterator[Path]:
    """A file that only its owner can read, which gets its name once it is complete."""
    try:
        with tempfile.TemporaryDirectory(prefix=f".{file.name}.", dir=file.parent) as folder:
            partial = Path(folder) / file.name
            partial.touch(0o600)
            yield partial
            partial.rename(file)
        descriptor = os.open(file.parent, os.O_RDONLY)
        os.fsync(descriptor)
        os.close(descriptor)
    except OSError as error:
        raise SetupError(f"{file} cannot be written: {error.strerror}.") from None


def _require_intact(source: Connection, file: Path) -> None:
    if source.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
        raise SetupError(f"{file} is damaged. Nothing was restored.")


def _clear(target: Connection, where: str) -> None:
    """A database that was migrated but never used is as good as a new one."""
    revision(target)
    present = _tables_of(target)
    for table in present.tables.values():
        used = table.name not in (_VERSIONS, _HEARTBEATS)
        if used and target.execute(select(1).select_from(table).limit(1)).first():
            raise SetupError(
                f"The database at {where} already holds {table.name}, and is unchanged. Restore "
                "into a new folder or an empty database."
            )
    present.drop_all(target)


def _copy(source: Connection, target: Connection, format_: str) -> int:
    upgrade(target, format_)
    originals = _tables_of(source).tables
    for table in _tables_of(target).sorted_tables:
        if table.name in (_VERSIONS, _HEARTBEATS):
            continue
        rows = source.execute(
            select(originals[table.name]).execution_options(yield_per=_ROWS_AT_ONCE)
        )
        for some in rows.partitions():
            target.execute(insert(table), [row._asdict() for row in some])
        if (
            target.dialect.name == "postgresql"
            and (serial := table.autoincrement_column) is not None
        ):
            sequence = func.pg_get_serial_sequence(table.name, serial.name)
            target.execute(select(func.setval(sequence, func.max(serial))))
    return target.execute(select(func.count()).select_from(jobs)).scalar_one()


def _tables_of(connection: Connection) -> MetaData:
    """Our tables as they are there, which may be in an older format."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in (*metadata.tables, _VERSIONS))
    return found
