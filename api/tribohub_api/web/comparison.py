"""Jobs side by side."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, render_template, request

from tribohub_api.backend import backend
from tribohub_api.problems import ProblemError
from tribohub_api.web import cookies, values, wording
from tribohub_services import jobs, presenting
from tribohub_services.display import System
from tribohub_services.exports.given import inputs_of
from tribohub_services.jobs import Job
from tribohub_services.presenting import Reading
from tribohub_services.processes import PROCESSES
from tribohub_services.solved import Solved
from tribohub_services.tables import Status

blueprint = Blueprint("comparison", __name__)

_MOST = 25
_ALL_DIGITS = 15


@dataclass(frozen=True)
class _Row:
    """`changes` are against the first job."""

    title: str
    cells: list[str]
    changes: list[str]
    differs: bool


@blueprint.get("/compare")
def show() -> str:
    engine, system = backend().engine, cookies.units()
    ids = list(dict.fromkeys(text.lower() for text in request.args.getlist("job")))
    if not 2 <= len(ids) <= _MOST:
        detail = f"Tick from 2 to {_MOST} jobs in the history, to compare them."
        raise ProblemError(422, "nothing-to-compare", detail)
    chosen = sorted((jobs.get(engine, job_id) for job_id in ids), key=lambda job: job.created)
    with ExitStack() as stack:
        solved = [stack.enter_context(Solved(engine, job)) for job in chosen if _has_results(job)]
        inputs = _rows([_inputs(one) for one in solved], system, values.INPUT_DIGITS)
        plots = [{plot.id: plot.title for plot in presenting.plots_of(one)} for one in solved]
        return render_template(
            "compare.html",
            units=system,
            solved=solved,
            left_out=[job for job in chosen if not _has_results(job)],
            differing=[row for row in inputs if row.differs],
            same=[row for row in inputs if not row.differs],
            headline=_rows([presenting.headline(one) for one in solved], system),
            readings=_rows([presenting.readings(one) for one in solved], system),
            plots=plots,
            plot_titles={name: title for own in plots for name, title in own.items()},
        )


def _has_results(job: Job) -> bool:
    return job.status is Status.SUCCESSFUL and job.process_id in PROCESSES and job.cases is None


def _inputs(solved: Solved) -> list[Reading]:
    """By what was solved, so that 1 in and 25.4 mm do not differ."""
    return [
        Reading(given.name, wording.path_title(given.name), given.value, given.unit, "")
        for given in inputs_of(solved)
        if given.value is not None
    ]


def _rows(columns: list[list[Reading]], system: System, digits: int = 4) -> list[_Row]:
    by_name = [{(one.name, one.unit): one.value for one in column} for column in columns]
    titles = {(one.name, one.unit): one.title for column in columns for one in column}
    rows = []
    for (name, unit), title in titles.items():
        found = [column.get((name, unit)) for column in by_name]
        scale, differs = values.scale_of(found, unit, system), any(v != found[0] for v in found)
        cells = [values.cell(value, scale, digits) for value in found]
        if differs and len(set(cells)) == 1 and digits == values.INPUT_DIGITS:
            cells = [values.cell(value, scale, _ALL_DIGITS) for value in found]
        rows.append(_Row(title, cells, [_change(found[0], value) for value in found], differs))
    return rows


def _change(first: Any, value: Any) -> str:
    if isinstance(value, list) and isinstance(first, list) and value != first:
        return "other values"
    if not (isinstance(first, float) and isinstance(value, float) and first):
        return ""
    percent = 100 * (value - first) / abs(first)
    return f"{percent:+.1f} %" if 0.05 <= abs(percent) < 1e5 else ""
