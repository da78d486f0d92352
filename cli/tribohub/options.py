"""What several commands take, and the database that those options mean."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tribohub_services.settings import SetupError, optional

if TYPE_CHECKING:
    from sqlalchemy import Engine

data_option = click.option(
    "--data",
    envvar="TRIBOHUB_DATA",
    type=click.Path(file_okay=False, path_type=Path),
    default="tribohub-data",
    help="The folder for the SQLite database, unless TRIBOHUB_DATABASE_URL is set.",
)


def usual_concurrency() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, 8)


def database_url(data: Path, *, make: bool) -> str:
    return optional("TRIBOHUB_DATABASE_URL") or sqlite_in(data, make=make)


def sqlite_in(folder: Path, *, make: bool) -> str:
    from tribohub_services.database import sqlite_url

    file = folder / "tribohub.db"
    try:
        if not file.exists():
            if not make:
                raise SetupError(
                    f"There is no database at {file}. Give the server's folder as --data, or set "
                    "TRIBOHUB_DATABASE_URL."
                )
            folder.mkdir(parents=True, exist_ok=True)
            # Whoever could read it would need no key.
            os.close(os.open(file, os.O_CREAT | os.O_WRONLY, 0o600))
    except OSError as error:
        raise SetupError(f"Cannot make the database {file}: {error.strerror}.") from None
    return sqlite_url(file)


@contextmanager
def current_database(data: Path, *, make: bool = False) -> Iterator["Engine"]:
    """The database, brought up to date."""
    from tribohub_services.database import migrate, opened

    url = database_url(data, make=make)
    migrate(url)
    with opened(url) as engine:
        yield engine


def one_blas_thread() -> None:
    """Call it before numpy loads. Solves run side by side, and threads would fight each other."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
