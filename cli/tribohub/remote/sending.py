"""What `run` and `batch` share: a request from a file, a server for it, and Ctrl-C."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from tribohub.named_files import NamedFile
from tribohub.remote.exits import field_faults, invalid
from tribohub_client import Client, ClientError, InvalidInputError
from tribohub_services.documents import DocumentError, read_json

_BESIDE = ("label", "reference", "subscriber")


def read_request(
    content: bytes, name: str, objects: Collection[str], process: str | None = None
) -> dict[str, Any]:
    """`objects` are its members apart from the process. `process` serves if it names none."""
    members = "".join(f', "{member}": {{...}}' for member in objects)
    shape = f'It must hold {{"process": NAME{members}}}, and may hold {", ".join(_BESIDE)}.'
    try:
        request = read_json(content)
    except DocumentError as error:
        raise invalid(f"{name} is not valid JSON. {error}") from None
    if not isinstance(request, dict):
        raise invalid(f"{name} is not a JSON object. {shape}")
    if unknown := sorted(request.keys() - {"process", *objects, *_BESIDE}):
        other = " `tribohub batch` takes a sweep." if "sweep" in unknown else ""
        raise invalid(f"{name} has the unknown key {unknown[0]!r}. {shape}{other}")
    named = request.get("process") or process
    if not isinstance(named, str) or not named.strip():
        raise invalid(f"{name} names no process. {shape}")
    if process and named.strip() != process:
        raise invalid(f"{name} is for {named}, and --process says {process}.")
    return dict.fromkeys(objects) | request | {"process": named.strip()}


@contextmanager
def named_or_temporary(url: str | None, concurrency: int = 1) -> Iterator[Client]:
    with ExitStack() as stack:
        if not url:
            from tribohub.local.server import temporary_server

            url = stack.enter_context(temporary_server(concurrency))
        yield stack.enter_context(Client(url))


@contextmanager
def submitting(client: Client, name: str, files: Sequence[NamedFile]) -> Iterator[None]:
    """Uploads the files, and lists the faults for which the request in the block is refused."""
    for file in files:
        file.upload(client)
    try:
        yield
    except InvalidInputError as error:
        paths = {f"{file.field}.upload": f"{file.field}, in {file.path}" for file in files}
        errors = {paths.get(field, field): texts for field, texts in error.errors.items()}
        raise invalid(f"{name} has invalid input.", *field_faults(errors)) from None


@contextmanager
def cancelled_by_ctrl_c(client: Client, job_id: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        with suppress(ClientError):
            client.cancel(job_id)
        raise
