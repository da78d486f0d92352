"""A batch's inputs as a workbook that can be edited and sent again."""

import json
from io import BytesIO
from typing import Any

from flask import Blueprint, Response, abort, send_file

from tribohub_api.backend import backend
from tribohub_services import jobs
from tribohub_services.batches import CaseTable
from tribohub_services.exports.spreadsheets import XLSX_TYPE, Cell, write_xlsx
from tribohub_services.inputs.dotted import flattened

blueprint = Blueprint("cases", __name__)


@blueprint.get("/jobs/<job_id>/cases.xlsx")
def workbook(job_id: str) -> Response:
    job = jobs.get(backend().engine, job_id)
    if job.cases is None:
        abort(404)
    cases = [
        {"label": case.label} | {name: _cell(one) for name, one in flattened(case.inputs).items()}
        for case in CaseTable(backend().engine, job)
    ]
    names = list(dict.fromkeys(name for case in cases for name in case))
    write_xlsx(file := BytesIO(), {"Cases": [names, *([*map(case.get, names)] for case in cases)]})
    file.seek(0)
    return send_file(file, XLSX_TYPE, as_attachment=True, download_name=f"{job.process_id}.xlsx")


def _cell(typed: Any) -> Cell:
    cell: Cell = json.dumps(typed, ensure_ascii=False) if isinstance(typed, dict | list) else typed
    return cell
