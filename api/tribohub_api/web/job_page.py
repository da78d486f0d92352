"""One job: its progress, and then its results."""

import logging
from dataclasses import dataclass

from flask import Blueprint, redirect, render_template, url_for
from werkzeug import Response

from tribohub_api.access import may_dismiss, owner, require_right_to_dismiss
from tribohub_api.backend import backend
from tribohub_api.web import batch_page, cookies, values, wording
from tribohub_services import jobs, presenting
from tribohub_services.batches import CaseTable
from tribohub_services.batches.plans import overlap
from tribohub_services.display import System
from tribohub_services.exports.given import Given, inputs_of
from tribohub_services.inputs.dotted import flattened
from tribohub_services.jobs import Job
from tribohub_services.logs import about
from tribohub_services.presenting import Reading
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import Json
from tribohub_services.solved import Solved
from tribohub_services.tables import UNFINISHED, Status

blueprint = Blueprint("job", __name__, url_prefix="/jobs")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Row:
    title: str
    text: str
    note: str = ""


@blueprint.get("/<job_id>")
def show(job_id: str) -> str:
    engine, system = backend().engine, cookies.units()
    job = jobs.get(engine, job_id)
    page = {
        "job": job,
        "units": system,
        "process": PROCESSES.get(job.process_id),
        "unfinished": job.status in UNFINISHED,
        "may_cancel": may_dismiss(job),
    }
    if job.cases is not None and job.process_id in PROCESSES and job.status is not Status.DISMISSED:
        shown = batch_page.shown(CaseTable(engine, job), system)
        return render_template("batch.html", **page, **shown, typed=_typed(job))
    if job.status is not Status.SUCCESSFUL or job.process_id not in PROCESSES:
        return render_template("job.html", **page, typed=_typed(job))
    with Solved(engine, job) as solved:
        return render_template("solved.html", **page, **_results(solved, system))


@blueprint.post("/<job_id>/cancel")
def cancel(job_id: str) -> Response:
    job = jobs.get(backend().engine, job_id)
    require_right_to_dismiss(job)
    # The click may come just after the end, and was not meant to withdraw a result.
    if job.status in UNFINISHED:
        jobs.dismiss(backend().engine, job)
        logger.info("Job dismissed", extra=about(job_id=job.id, by=owner()))
    return redirect(url_for(".show", job_id=job.id), 303)


def _typed(job: Job) -> list[_Row]:
    """Of a batch, without what its sweep replaces in every case."""
    typed = flattened(jobs.typed_inputs(backend().engine, job))
    if job.cases is not None and job.process_id in PROCESSES:
        swept = [one.name for one in CaseTable(backend().engine, job).layout.varied if one.values]
        typed = {k: v for k, v in typed.items() if not any(overlap(k, name) for name in swept)}
    rows = (_Row(wording.path_title(k), values.as_typed(k, one)) for k, one in typed.items())
    return [row for row in rows if row.text]


def _results(solved: Solved, system: System) -> Json:
    return {
        "headline": [_reading(one, system) for one in presenting.headline(solved)],
        "readings": [_reading(one, system) for one in presenting.readings(solved)],
        "inputs": [_input(given, system) for given in inputs_of(solved)],
        "plots": presenting.plots_of(solved),
        "assumptions": presenting.assumptions(solved.process),
        "warnings": solved.report["warnings"],
        "provenance": solved.report["provenance"],
    }


def _reading(reading: Reading, system: System) -> _Row:
    scale = values.scale_of([reading.value], reading.unit, system)
    note = wording.help_text(wording.about_outcome(reading.description, reading.value))
    return _Row(reading.title, values.cell(reading.value, scale), note)


def _input(given: Given, system: System) -> _Row:
    scale = values.scale_of([given.value], given.unit, system)
    typed = values.as_typed(given.name, given.typed) or f"({given.origin})"
    return _Row(
        wording.path_title(given.name), values.cell(given.value, scale, values.INPUT_DIGITS), typed
    )
