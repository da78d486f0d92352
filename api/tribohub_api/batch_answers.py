"""A batch's results as HTTP, in each of their forms."""

from collections.abc import Iterable
from itertools import chain

from flask import Response, url_for

from tribohub_api.answers import NPZ_TYPE
from tribohub_api.attachments import disposition
from tribohub_api.backend import backend
from tribohub_services.array_store import Download
from tribohub_services.batches import CaseTable, table_files
from tribohub_services.batches.case_results import CaseResults
from tribohub_services.display import System
from tribohub_services.exports.spreadsheets import CSV_TYPE, XLSX_TYPE
from tribohub_services.jobs import Job
from tribohub_services.schemas import InvalidRequestError

TABLE_TYPES = {"csv": CSV_TYPE, "xlsx": XLSX_TYPE}


def batch_response(job: Job, form: str = "json", system: System = "si") -> Response:
    """Of a batch that has its results."""
    engine, url = backend().engine, url_for("jobs.status", job_id=job.id, _external=True)
    if form == "json":
        parts = CaseResults(engine, job).document(lambda number: f"{url}/cases/{number}.npz")
        return Response(_begun(parts), content_type="application/json")
    if form == "npz":
        return npz_response(table_files.as_npz(CaseTable(engine, job)), job)
    if form not in TABLE_TYPES:
        hint = (
            "A batch's results come as json, csv, xlsx or npz. For the record of one case, send "
            "its inputs as a single job, which finds them solved."
        )
        raise InvalidRequestError({"f": [hint]})
    write = table_files.as_csv if form == "csv" else table_files.as_xlsx
    parts = write(CaseTable(engine, job), system)
    return attachment(_begun(parts), TABLE_TYPES[form], disposition(job, form))


def npz_response(download: Download, job: Job, extension: str = "npz") -> Response:
    response = attachment(download.parts, NPZ_TYPE, disposition(job, extension))
    response.content_length = download.size
    return response


def attachment(content: bytes | Iterable[bytes], media_type: str, named: str) -> Response:
    response = Response(content, mimetype=media_type)
    response.headers["Content-Disposition"] = named
    return response


def _begun(parts: Iterable[bytes]) -> Iterable[bytes]:
    """The first part is made at once, while a fault can still be answered as one."""
    rest = iter(parts)
    return chain([next(rest)], rest)
