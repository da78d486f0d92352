"""Reading what a successful job produced."""

import json
import re
from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement, Engine, Text, bindparam, cast, exists, select

from tribohub_services import array_store
from tribohub_services.array_store import Download
from tribohub_services.database import json_text
from tribohub_services.jobs import Job, NoSuchJobError
from tribohub_services.outputs import numbers_in
from tribohub_services.prepared import Prepared
from tribohub_services.tables import computations, result_parts, results

# A quote inside a string is escaped, so this can only match the member itself.
_NPZ_MEMBER = re.compile(r'"npz":\s*\{(?=")')
STORED: tuple[ColumnElement[Any], ...] = (
    cast(results.c.report, Text).label("report"),
    cast(computations.c.inputs, Text).label("inputs"),
    exists().where(result_parts.c.computation_id == results.c.computation_id).label("in_parts"),
    *results.c["software_version", "compute_seconds", "error_estimate"],
    *computations.c["input_hash", "process_version"],
)
"""The columns that `report_from` reads."""
_STORED = Prepared(
    select(*STORED)
    .join_from(results, computations)
    .where(results.c.computation_id == bindparam("id"))
)


def report(engine: Engine, job: Job, npz_url: str) -> str:
    """The JSON as it was stored, with the job's provenance. Large arrays are not read."""
    return report_from(_stored(engine, job), job, job.cached, npz_url)


def report_from(row: Mapping[Any, Any], job: Job, cached: bool, npz_url: str) -> str:
    provenance = {
        "jobID": job.id,
        "processID": job.process_id,
        "version": row["process_version"],
        "software_version": row["software_version"],
        "input_hash": row["input_hash"],
        "cached": cached,
        "compute_seconds": row["compute_seconds"],
        "error_estimate": row["error_estimate"],
    }
    text: str = row["report"]
    if row["in_parts"]:
        href = f'"href":{json_text(npz_url)},'
        text = _NPZ_MEMBER.sub(lambda opening: opening[0] + href, text, count=1)
    return with_member(
        text, "provenance", with_member(json_text(provenance), "inputs", row["inputs"])
    )


def npz(engine: Engine, job: Job) -> Download:
    """Every number and array of the outputs, by its dotted name."""
    row = _stored(engine, job)
    if row["in_parts"]:
        return array_store.stored(engine, job.computation_id)
    return array_store.made_from(numbers_in(json.loads(row["report"]) | {"warnings": None}))


def _stored(engine: Engine, job: Job) -> dict[str, Any]:
    with engine.connect() as connection:
        row = _STORED.first(connection, {"id": job.computation_id})
    if row is None:
        raise NoSuchJobError(job.id)  # It was pruned a moment ago.
    return row


def with_member(members: str, name: str, value: str) -> str:
    """The text of a JSON object that is not empty, with one more member."""
    return f'{members[:-1]},"{name}":{value}}}'
