"""Sending many cases: a sweep, or a table."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from tribohub_api.backend import backend
from tribohub_api.named import process_named
from tribohub_api.web.calculations import earlier_job, form_page, to_job
from tribohub_api.web.forms.controls import Choice, Control, File, Group, Option
from tribohub_api.web.forms.deriving import controls_of
from tribohub_api.web.forms.filled import Form
from tribohub_api.web.forms.sweeps import sweep_controls, sweep_in, sweep_texts
from tribohub_services import batches, jobs
from tribohub_services.batches import CaseTable, Plan
from tribohub_services.batches.trials import require_a_valid_case
from tribohub_services.jobs import Job
from tribohub_services.processes import Process
from tribohub_services.schemas import InvalidRequestError, Json
from tribohub_services.submission import Order
from tribohub_services.uploads.reading import NoSuchUploadError, open_upload

blueprint = Blueprint("batch", __name__, url_prefix="/new/<process_id>")

_TABLE = Group(
    path="file",
    name="file",
    title="Table",
    members={
        "table": File(
            path="table",
            name="table",
            title="Table of cases",
            help=f"CSV or xlsx, with up to {batches.MOST_CASES:,} rows.",
            required=True,
        ),
        "sheet": Control(
            path="sheet",
            name="sheet",
            title="Sheet",
            help="By its name or its number from 1, if several hold a table.",
            rare=True,
        ),
        "decimal_mark": Choice(
            path="decimal_mark",
            name="decimal_mark",
            title="Decimal mark",
            help="Needed only if a number such as 1,500 leaves it in doubt.",
            options=[Option("", "Not given"), Option(".", "Point", "."), Option(",", "Comma", ",")],
            rare=True,
        ),
    },
)


@blueprint.get("/sweep")
def sweep_form(process_id: str) -> ResponseReturnValue:
    process, engine = process_named(process_id), backend().engine
    earlier, controls = earlier_job(process), controls_of(process)
    inputs, sweep = jobs.typed_inputs(engine, earlier) if earlier else process.example, {}
    if earlier and earlier.cases is not None:
        layout = CaseTable(engine, earlier).layout
        sweep = {one.name: one.values for one in layout.varied if one.values}
        inputs = layout.inputs([0] * len(sweep)) if sweep else {}
    texts = sweep_texts(process, sweep)
    if earlier and (texts is None or not inputs):
        address = url_for(".table_form", process_id=process.id)
        return redirect(f"{address}?from={earlier.id}")
    opened = Form.opened(
        [controls, sweep_controls(process)], controls.texts(inputs) | (texts or {}), earlier
    )
    return form_page("sweep_form.html", process, opened, earlier=earlier)


@blueprint.post("/sweep")
def send_sweep(process_id: str) -> ResponseReturnValue:
    process = process_named(process_id)
    posted = Form.posted([controls := controls_of(process), sweep_controls(process)])
    if "carry" in posted.texts:
        return form_page("sweep_form.html", process, posted)
    with posted.checking(), sweep_in(process, posted.texts) as sweep:
        plan, shared = batches.from_sweep(process, sweep), controls.value(posted.texts)
        for name in sweep:
            _remove(shared, name)
        if not posted.faults:
            order = Order(process, shared, **posted.about())
            require_a_valid_case(backend().engine, order, plan, backend().limits)
            return to_job(_submitted(order, plan))
    return form_page("sweep_form.html", process, posted), 422


@blueprint.get("/table")
def table_form(process_id: str) -> str:
    process = process_named(process_id)
    earlier = earlier_job(process)
    return form_page(
        "table_form.html", process, Form.opened([_TABLE], {}, earlier), earlier=earlier
    )


@blueprint.post("/table")
def send_table(process_id: str) -> ResponseReturnValue:
    process, posted = process_named(process_id), Form.posted([_TABLE])
    with posted.checking():
        if not posted.faults:
            plan, about = _planned(process, _TABLE.value(posted.texts)), posted.about()
            about["label"] = about["label"] or posted.file_name(_TABLE.members["table"])
            return to_job(_submitted(Order(process, {}, **about), plan))
    return form_page("table_form.html", process, posted), 422


def _planned(process: Process, given: Json) -> Plan:
    if "table" not in given:
        raise InvalidRequestError({"table": ["Choose a file."]})
    mark = given.get("decimal_mark") if given.get("decimal_mark") in (".", ",") else None
    try:
        with open_upload(backend().engine, given["table"]) as file:
            return batches.from_table(process, file, given.get("sheet"), mark)
    except NoSuchUploadError as error:
        raise InvalidRequestError({"table": [str(error)]}) from None


def _submitted(order: Order, plan: Plan) -> Job:
    services = backend()
    try:
        return batches.submit_batch(services.engine, services.broker, order, plan, services.limits)
    except batches.TooManyWaitingError as error:
        raise InvalidRequestError({"batch": [str(error)]}) from None


def _remove(inputs: object, name: str) -> None:
    key, _, rest = name.partition(".")
    if isinstance(inputs, dict) and rest:
        _remove(inputs.get(key), rest)
    elif isinstance(inputs, dict):
        inputs.pop(key, None)
