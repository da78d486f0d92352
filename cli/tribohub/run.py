"""`tribohub run`: from a file to its results."""

import json
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO

import click

from tribohub.local.server import temporary_server
from tribohub.named_files import NamedFile, named_files
from tribohub.progress_bar import wait_with_bar
from tribohub.report import report
from tribohub_client import Client, ClientError, ServerError
from tribohub_services.documents import DocumentError, read_json
from tribohub_services.settings import optional

_SHAPE = (
    'It must hold {"process": NAME, "inputs": {...}}, and may hold label, reference, subscriber.'
)


def run_file(file: BinaryIO, url: str | None, as_json: bool, npz: Path | None) -> None:
    request = _read(file)
    files = list(named_files(request["inputs"], Path(file.name).parent))
    if npz and not npz.parent.is_dir():
        raise click.ClickException(f"--npz names the folder {npz.parent}, which does not exist.")
    with ExitStack() as stack:
        url = url or stack.enter_context(temporary_server())
        client = stack.enter_context(Client(url, api_key=optional("TRIBOHUB_API_KEY")))
        job_id = _submit(client, request, files, file.name)
        try:
            results = client.wait(job_id) if as_json else wait_with_bar(client, job_id, "Solving")
        except KeyboardInterrupt:
            with suppress(ClientError):
                client.cancel(job_id)
            raise
        click.echo(json.dumps(results, indent=2) if as_json else report(results))
        if npz:
            try:
                client.save_arrays(job_id, npz)
            except OSError as error:
                raise click.ClickException(f"{npz} cannot be written: {error.strerror}.") from None
        elif "npz" in results and not as_json:
            click.echo(
                "Some arrays are in the npz form alone. Add --npz FILE to save them.", err=True
            )


def _read(file: BinaryIO) -> dict[str, Any]:
    try:
        request = read_json(file.read())
    except DocumentError as error:
        raise click.ClickException(f"{file.name} is not valid JSON. {error}") from None
    if not isinstance(request, dict):
        raise click.ClickException(f"{file.name} is not a JSON object. {_SHAPE}")
    if unknown := sorted(
        request.keys() - {"process", "inputs", "label", "reference", "subscriber"}
    ):
        raise click.ClickException(f"{file.name} has the unknown key {unknown[0]!r}. {_SHAPE}")
    if not isinstance(request.get("process"), str) or not request["process"].strip():
        raise click.ClickException(f"{file.name} names no process. {_SHAPE}")
    return {"inputs": None} | request | {"process": request["process"].strip()}


def _submit(client: Client, request: dict[str, Any], files: list[NamedFile], name: str) -> str:
    try:
        for file in files:
            file.upload(client)
        return client.submit(**request)
    except ServerError as error:
        if error.code == "key-required":
            raise click.ClickException("The server needs a key. Set TRIBOHUB_API_KEY.") from None
        if not error.errors:
            raise
        paths = {f"{file.field}.upload": f"{file.field}, in {file.path}" for file in files}
        faults = [
            f"  {paths.get(field, field)}: {text}"
            for field, texts in error.errors.items()
            for text in texts
        ]
        raise click.ClickException("\n".join([f"{name} has invalid input.", *faults])) from None
