"""`tribohub run`: from a file to its results."""

import json
from pathlib import Path
from typing import BinaryIO

import click

from tribohub.named_files import named_files
from tribohub.remote.exits import CommandError, explained
from tribohub.remote.options import server_or_temporary_option, units_option
from tribohub.remote.outputs import require_folder, writing
from tribohub.remote.sending import (
    cancelled_by_ctrl_c,
    named_or_temporary,
    read_request,
    submitting,
)
from tribohub.report import report
from tribohub_client import ClientError
from tribohub_services.display import System


@click.command()
@click.argument("file", type=click.File("rb"))
@server_or_temporary_option
@click.option("--json", "as_json", is_flag=True, help="Print the results alone, as JSON in SI.")
@click.option(
    "--npz",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also save every number and array here, those too large for JSON among them.",
)
@units_option
def run(file: BinaryIO, url: str | None, as_json: bool, npz: Path | None, units: System) -> None:
    """Solve the calculation in FILE, which holds {"process": ..., "inputs": ...}.

    An input {"file": PATH} is uploaded; PATH starts from the folder of FILE.
    If the server needs a key, set TRIBOHUB_API_KEY. Any failure exits with 1.
    """
    try:
        _run(file, url, as_json, npz, units)
    except ClientError as error:
        raise click.ClickException(explained(error).message) from None
    except CommandError as error:
        raise click.ClickException(error.message) from None


def _run(file: BinaryIO, url: str | None, as_json: bool, npz: Path | None, units: System) -> None:
    name = getattr(file, "name", "<stdin>")
    request = read_request(file.read(), name, ["inputs"])
    files = list(named_files(request["inputs"], Path(name).parent))
    if npz:
        require_folder(npz, "--npz")
    with named_or_temporary(url) as client:
        with submitting(client, name, files):
            job_id = client.submit(**request)
        with cancelled_by_ctrl_c(client, job_id):
            results = client.wait(job_id, progress=not as_json)
        click.echo(json.dumps(results, indent=2) if as_json else report(results, units))
        if npz:
            with writing(npz):
                client.save_arrays(job_id, npz)
        elif "npz" in results and not as_json:
            click.echo(
                "Some arrays are in the npz form alone. Add --npz FILE to save them.", err=True
            )
