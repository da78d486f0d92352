"""A successful job as a file, in any of the forms."""

from collections.abc import Generator

from sqlalchemy import Engine

from tribohub_services.display import System
from tribohub_services.exports.spreadsheets import CSV_TYPE, XLSX_TYPE
from tribohub_services.exports.tables import csv_of, xlsx_of
from tribohub_services.jobs import Job
from tribohub_services.solved import Solved

MEDIA_TYPES = {"csv": CSV_TYPE, "xlsx": XLSX_TYPE, "pdf": "application/pdf"}


def exported(engine: Engine, job: Job, form: str, system: System) -> Generator[bytes, None, None]:
    """The database is read before the first part is given. Only a CSV has more than one."""
    with Solved(engine, job) as solved:
        if form == "pdf":
            from tribohub_services.exports.record import record_of

            yield record_of(engine, solved, system)
        else:
            yield from (csv_of if form == "csv" else xlsx_of)(engine, solved, system)
