"""The files that a run's inputs name, as {"file": PATH}. A server never reads a path."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tribohub.remote.exits import invalid
from tribohub_client import Client, ServerError


@dataclass(frozen=True)
class NamedFile:
    """`holder` is the object in the inputs that names it, under the dotted name `field`."""

    field: str
    holder: dict[str, Any]
    path: Path

    def upload(self, client: Client) -> None:
        """Puts the upload's id in place of the path."""
        try:
            self.holder["upload"] = client.upload(self.path)
        except OSError as error:
            raise invalid(f"{self.path} cannot be read: {error.strerror}.") from None
        except ServerError as error:
            if error.status not in (413, 422):
                raise
            reason = "It is empty." if "body" in error.errors else error
            raise invalid(f"{self.path} was refused. {reason}") from None
        del self.holder["file"]


def named_files(inputs: object, folder: Path, field: str = "") -> Iterator[NamedFile]:
    """Each is there. A relative path starts from `folder`."""
    if isinstance(inputs, list):
        for item in inputs:
            if isinstance(item, dict):
                yield from named_files(item, folder, field)
    if not isinstance(inputs, dict):
        return
    if field and "file" in inputs:
        if not isinstance(inputs["file"], str) or "upload" in inputs:
            raise invalid(f"{field} must give either a file's path or an upload's id.")
        path = folder / inputs["file"]
        if not path.is_file():
            raise invalid(f"{field} names {path}, and there is no such file.")
        yield NamedFile(field, inputs, path)
    for name, inner in inputs.items():
        yield from named_files(inner, folder, f"{field}.{name}".removeprefix("."))
