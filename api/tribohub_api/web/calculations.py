"""Choosing a calculation, and sending its form."""

from dataclasses import replace

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response as BaseResponse

from tribohub_api.backend import backend
from tribohub_api.named import process_named
from tribohub_api.web.forms.deriving import controls_of
from tribohub_api.web.forms.filled import ABOUT, Form
from tribohub_services import jobs, presenting
from tribohub_services.batches import Case, CaseTable
from tribohub_services.job_search import JobFilter, search
from tribohub_services.jobs import Job
from tribohub_services.processes import Process
from tribohub_services.submission import Order, submit

blueprint = Blueprint("calculation", __name__)

_RECENT = 5
_BRIEF_WAIT = 1.0
"""Seconds, within which a quick job's page opens with its results."""


def home() -> str:
    recent = search(backend().engine, JobFilter(), _RECENT)
    return render_template("home.html", recent=recent, sketch=presenting.sketch)


@blueprint.get("/")
def start() -> BaseResponse:
    return redirect(url_for("description.landing"))


@blueprint.get("/new/<process_id>")
def form(process_id: str) -> str:
    process = process_named(process_id)
    earlier, controls = earlier_job(process), controls_of(process)
    inputs, case = process.example, None
    if earlier and earlier.cases is not None:
        case = _case(earlier)
        inputs = case.inputs
    elif earlier:
        inputs = jobs.typed_inputs(backend().engine, earlier)
    like = replace(earlier, label=case.label) if earlier and case and case.label else earlier
    opened = Form.opened([controls], controls.texts(inputs), like)
    return form_page("form.html", process, opened, earlier=earlier, case=case)


@blueprint.post("/new/<process_id>")
def send(process_id: str) -> ResponseReturnValue:
    process, services = process_named(process_id), backend()
    controls = controls_of(process)
    posted = Form.posted([controls])
    if "carry" in posted.texts:
        return form_page("form.html", process, posted)
    with posted.checking():
        order = Order(process, controls.value(posted.texts), **posted.about())
        if not posted.faults:
            return to_job(submit(services.engine, services.broker, order, services.limits))
    return form_page("form.html", process, posted), 422


@blueprint.get("/sketches/<process_id>.svg")
def sketch(process_id: str) -> Response:
    drawing = presenting.sketch(process_named(process_id)) or abort(404)
    response = Response(drawing, mimetype="image/svg+xml")
    response.cache_control.max_age = 3600
    return response


def earlier_job(process: Process) -> Job | None:
    """The job that the form is to repeat, if the address names one."""
    if "from" not in request.args:
        return None
    job = jobs.get(backend().engine, request.args["from"])
    return job if job.process_id == process.id else abort(404)


def _case(batch: Job) -> Case:
    number = request.args.get("case", 1, type=int)
    if not 1 <= number <= (batch.cases or 0):
        abort(404)
    return CaseTable(backend().engine, batch).page(number - 1, 1)[0]


def form_page(template: str, process: Process, filled: Form, **more: object) -> str:
    return render_template(
        template,
        process=process,
        form=filled,
        about=ABOUT,
        has_sketch=presenting.sketch(process) is not None,
        upload_mb=backend().limits.upload_mb,
        **more,
    )


def to_job(job: Job) -> BaseResponse:
    backend().waiting_room.wait(job, _BRIEF_WAIT)
    return redirect(url_for("pages.job.show", job_id=job.id), 303)
