"""`tribohub batch`: from a table or a sweep to the results of its cases."""

import json
from pathlib import Path
from typing import Any

import click

from tribohub.named_files import named_files
from tribohub.options import usual_concurrency
from tribohub.remote.exits import EXIT_CODES, CommandError, Exit, invalid
from tribohub.remote.options import output_options, server_or_temporary_option, timeout_option
from tribohub.remote.outputs import BATCH_FORMS, Outputs
from tribohub.remote.sending import (
    cancelled_by_ctrl_c,
    named_or_temporary,
    read_request,
    submitting,
)
from tribohub_client import WaitTimeoutError


@click.command(epilog=EXIT_CODES)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("-p", "--process", help="The calculation, as point-contact. A table needs it.")
@click.option("--sheet", help="A workbook's sheet, if several hold a table.")
@click.option(
    "--decimal-mark", type=click.Choice(".,"), help="A table's, if a number leaves it in doubt."
)
@click.option("--label", help="Your own name for the batch. A table's is its file's name.")
@server_or_temporary_option
@click.option(
    "--wait/--no-wait",
    default=True,
    help="With --no-wait, print the job's id and leave it running.",
)
@timeout_option
@output_options(BATCH_FORMS)
def batch(
    file: Path,
    process: str | None,
    sheet: str | None,
    decimal_mark: str | None,
    label: str | None,
    url: str | None,
    wait: bool,
    timeout: float | None,
    **asked: Any,
) -> None:
    """Solve the cases in FILE: a CSV or xlsx table, or JSON with a sweep.

    The JSON holds {"process": ..., "inputs": ..., "sweep": {"seat.radius": [...]}}. Ctrl-C cancels
    the batch.
    """
    outputs = Outputs(**asked)
    outputs.check(BATCH_FORMS)
    if file.resolve() in (output.resolve() for output in outputs.files):
        raise click.BadParameter(f"It would overwrite {file}.", param_hint="--output")
    if not wait and not url:
        raise click.UsageError("--no-wait needs a server that stays. Give --url or TRIBOHUB_URL.")
    if not wait and (outputs.files or outputs.form or outputs.plots or timeout is not None):
        raise click.UsageError(
            "With --no-wait there are no results yet. `tribohub results` gets them."
        )
    request = _request(file, process, sheet, decimal_mark)
    if label:
        request["label"] = label
    files = [
        named
        for part in ("inputs", "sweep")
        for named in named_files(request.get(part), file.parent)
    ]
    with named_or_temporary(url, usual_concurrency()) as client:
        with submitting(client, str(file), files):
            job_id = client.batch(**request)
        if not wait:
            click.echo(json.dumps(client.status(job_id), indent=2) if outputs.as_json else job_id)
            return
        if url:
            click.echo(f"The batch is job {job_id}.", err=True)
        try:
            with cancelled_by_ctrl_c(client, job_id):
                client.watch(job_id, progress=not outputs.as_json, timeout=timeout)
        except WaitTimeoutError:
            if url:
                raise
            detail = "The batch did not finish in time, and has ended with its temporary server."
            raise CommandError(Exit.NOT_FINISHED, detail) from None
        outputs.deliver(client, job_id)


def _request(
    file: Path, process: str | None, sheet: str | None, decimal_mark: str | None
) -> dict[str, Any]:
    """The arguments of `Client.batch`."""
    if not file.is_file():
        raise invalid(f"{file} is not a plain file. Save the cases in one.")
    if not file.stat().st_size:
        raise invalid(f"{file} is empty.")
    if not _is_json(file):
        if not process:
            raise click.UsageError(
                "A table does not say which calculation it is for. Add --process."
            )
        options = {"sheet": sheet, "decimal_mark": decimal_mark, "label": file.name[-200:]}
        return {"process": process, "table": file} | options
    if sheet or decimal_mark:
        raise click.UsageError("--sheet and --decimal-mark are for a table.")
    request = read_request(file.read_bytes(), str(file), ["inputs", "sweep"], process)
    if request["sweep"] is None:
        raise invalid(f'{file} has no sweep, as in "sweep": {{"load": ["1 kN", "2 kN"]}}.')
    return request


def _is_json(file: Path) -> bool:
    with file.open("rb") as opened:
        start = opened.read(4096)
    text = start.decode(json.detect_encoding(start), errors="ignore")
    return file.suffix.lower() == ".json" or text.lstrip("\ufeff \t\r\n").startswith("{")
