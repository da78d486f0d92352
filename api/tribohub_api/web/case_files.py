"""A batch's inputs as a workbook that can be edited and sent again."""

from io import BytesIO

from flask import Blueprint, Response, abort, send_file

from tribohub_api.backend import backend
from tribohub_services import jobs
from tribohub_services.batches import CaseTable
from tribohub_services.batches.resending import rows_of
from tribohub_services.exports.spreadsheets import XLSX_TYPE, write_xlsx

blueprint = Blueprint("cases", __name__)


@blueprint.get("/jobs/<job_id>/cases.xlsx")
def workbook(job_id: str) -> Response:
    job = jobs.get(backend().engine, job_id)
    if job.cases is None:
        abort(404)
    write_xlsx(file := BytesIO(), {"Cases": rows_of(CaseTable(backend().engine, job))})
    file.seek(0)
    return send_file(file, XLSX_TYPE, as_attachment=True, download_name=f"{job.process_id}.xlsx")
