"""`tribohub jobs`, `status`, `results` and `cancel`."""

import json
import sys
from datetime import datetime
from itertools import islice
from typing import Any

import click

from tribohub.columns import print_columns, printable
from tribohub.remote.exits import EXIT_CODES, Exit
from tribohub.remote.options import (
    json_option,
    output_options,
    server_option,
    timeout_option,
    wait_option,
)
from tribohub.remote.outputs import Outputs
from tribohub_client import Client, JobStatus, WaitTimeoutError
from tribohub_client.client import RESULT_FORMS
from tribohub_client.documents import UNFINISHED

_EXITS = {
    "accepted": Exit.NOT_FINISHED,
    "running": Exit.NOT_FINISHED,
    "successful": Exit.SUCCESS,
    "failed": Exit.JOB_FAILED,
    "dismissed": Exit.DISMISSED,
}
_LONGEST_LABEL = 50


@click.command(epilog=EXIT_CODES)
@server_option
@click.option("--process", help="Only this calculation's jobs.")
@click.option("--status", help=f"One or more of {', '.join(_EXITS)}, with commas between them.")
@click.option("--label", help="The label, exactly.")
@click.option("--owner", help="The name on the key that sent them.")
@click.option("--part-number", "--reference", "part_number", help="The part's number.")
@click.option("--revision", help="The part's revision.")
@click.option("--system", help="The system that holds the part.")
@click.option("--created", help="A day in UTC, as 2026-03-01, or START/END with .. for no bound.")
@click.option("--limit", type=click.IntRange(min=0), default=20, help="How many; 0 for all.")
@json_option("the list")
def jobs(url: str, limit: int, as_json: bool, **wanted: Any) -> None:
    """List the team's jobs, newest first. Times are local."""
    with Client(url) as client:
        every = client.jobs(**wanted)
        found = list(islice(every, min(limit, sys.maxsize) or None))
        if as_json:
            click.echo(json.dumps(found, indent=2))
            return
        header = ("JOB", "PROCESS", "STATUS", "CREATED", "OWNER", "PART", "LABEL")
        print_columns(header, map(_row, found))
        if next(every, None):
            click.echo("There are older ones. Raise --limit to see them.", err=True)


@click.command(epilog=EXIT_CODES)
@click.argument("job")
@server_option
@wait_option
@timeout_option
@json_option("the status")
def status(job: str, url: str, wait: bool, timeout: float | None, as_json: bool) -> None:
    """Show how far JOB has come. The exit code says the same, and is 0 only for a success."""
    with Client(url) as client:
        found = _awaited(client, job.strip(), wait, timeout, quiet=as_json)
    click.echo(json.dumps(found, indent=2) if as_json else _described(found))
    code = _EXITS[found["status"]]
    if code is Exit.SUCCESS and found.get("failed_cases"):
        code = Exit.SOME_CASES_FAILED
    sys.exit(code)


@click.command(epilog=EXIT_CODES)
@click.argument("job")
@server_option
@wait_option
@timeout_option
@output_options(RESULT_FORMS)
def results(job: str, url: str, wait: bool, timeout: float | None, **asked: Any) -> None:
    """Print or save the results of JOB, which may be a batch."""
    outputs = Outputs(**asked)
    outputs.check(RESULT_FORMS)
    with Client(url) as client:
        found = _awaited(client, job.strip(), wait, timeout, quiet=outputs.as_json)
        if found["status"] in UNFINISHED:
            raise WaitTimeoutError(found)
        outputs.deliver(client, found["jobID"])


@click.command(epilog=EXIT_CODES)
@click.argument("job")
@server_option
@json_option("its status")
def cancel(job: str, url: str, as_json: bool) -> None:
    """Stop JOB, or withdraw it with its results if it has ended."""
    with Client(url) as client:
        found = client.cancel(job.strip())
    click.echo(json.dumps(found, indent=2) if as_json else f"Job {found['jobID']} is dismissed.")


def _awaited(client: Client, job: str, wait: bool, timeout: float | None, quiet: bool) -> JobStatus:
    found = client.status(job)
    if found["status"] not in UNFINISHED or not (wait or timeout):
        return found
    try:
        return client.watch(job, progress=not quiet, timeout=timeout)
    except WaitTimeoutError as error:
        return error.job


def _row(job: JobStatus) -> tuple[str, ...]:
    label = job.get("label", "")
    return (
        job["jobID"],
        job["processID"] + (f" ({job['cases']:,} cases)" if "cases" in job else ""),
        _state(job),
        _when(job["created"])[:-3],
        job.get("owner", "-"),
        job.get("reference", {}).get("part_number", "-"),
        label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 3] + "...",
    )


def _described(job: JobStatus) -> str:
    lines = {
        "job": job["jobID"],
        "process": job["processID"],
        "status": _state(job),
        "message": job["message"],
        "cases": job.get("cases"),
        "label": job.get("label"),
        "owner": job.get("owner"),
        **{name.replace("_", " "): text for name, text in job.get("reference", {}).items()},
        "created": _when(job["created"]),
        "finished": _when(job["finished"]) if "finished" in job else None,
    }
    return "\n".join(f"{name:12} {printable(text)}" for name, text in lines.items() if text)


def _state(job: JobStatus) -> str:
    return f"running, {job['progress']} %" if job["status"] == "running" else job["status"]


def _when(instant: str) -> str:
    return f"{datetime.fromisoformat(instant).astimezone():%Y-%m-%d %H:%M:%S}"
