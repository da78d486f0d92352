"""The team's jobs, a page at a time."""

from flask import Blueprint, render_template, request

from tribohub_api.backend import backend
from tribohub_services import jobs
from tribohub_services.job_search import JobFilter, Words, search
from tribohub_services.schemas import Text
from tribohub_services.tables import Status

blueprint = Blueprint("history", __name__)

_PAGE, _MOST_PICKED = 25, 100
_FILTERS = ("q", "label", "owner", "part_number", "process", "status")


@blueprint.get("/jobs")
def show() -> str:
    typed = {name: request.args.get(name, "")[: Text.LONGEST] for name in _FILTERS}
    asked = {name: text.replace("\0", "").strip() for name, text in typed.items()}
    wanted = JobFilter(
        words=Words(asked["q"], asked["label"], asked["owner"], asked["part_number"]),
        process_ids=asked["process"].split()[:1],
        statuses=[status for status in Status if status == asked["status"]],
        after=request.args.get("after") or None,
    )
    found = search(backend().engine, wanted, _PAGE + 1)
    picked, listed = request.args.getlist("job")[:_MOST_PICKED], {job.id for job in found[:_PAGE]}
    elsewhere = [jobs.get(backend().engine, one) for one in picked if one not in listed]
    return render_template(
        "history.html",
        jobs=found[:_PAGE],
        has_older=len(found) > _PAGE,
        asked={name: text for name, text in asked.items() if text},
        statuses=list(Status),
        picked=picked,
        elsewhere=elsewhere,
    )
