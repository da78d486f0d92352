"""A form with what is typed in it, and what is wrong with that."""

import hashlib
import json
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from flask import request
from werkzeug.datastructures import FileStorage

from tribohub_api.access import owner
from tribohub_api.backend import backend
from tribohub_api.web import wording
from tribohub_api.web.forms.controls import Control, File, Group, Texts
from tribohub_services.jobs import Job, Reference
from tribohub_services.schemas import InvalidRequestError, Json, StrictSchema, Text
from tribohub_services.submission import QueueFullError
from tribohub_services.uploads.names import name_of
from tribohub_services.uploads.storing import store

_CHUNK_BYTES = 1 << 16


class _About(StrictSchema):
    label = Text("")
    part_number = Text("")
    revision = Text("")
    system = Text("")


ABOUT = Group(
    path="job",
    name="job",
    title="For the record",
    help="Optional. The history finds a job by its label and its part number.",
    members={
        key: Control(path=f"job.{key}", name=f"job.{key}", title=title)
        for key, title in zip(
            _About().fields, ("Label", "Part number", "Revision", "Part system"), strict=True
        )
    },
)


@dataclass(frozen=True)
class Fault:
    """`control` is None if it lies in no one field."""

    control: Control | None
    message: str

    @property
    def place(self) -> str:
        return wording.path_title(self.control.path.removeprefix("job.")) if self.control else ""


@dataclass
class Form:
    """`groups` are the form's own controls; those of ABOUT join them."""

    groups: list[Group]
    texts: Texts
    faults: list[Fault] = field(default_factory=list)

    @staticmethod
    def opened(groups: list[Group], texts: Texts, like: Job | None = None) -> "Form":
        about = ABOUT.texts({"label": like.label, **vars(like.reference)}) if like else {}
        return Form(groups, texts | about | {"once": secrets.token_hex(16)})

    @staticmethod
    def posted(groups: list[Group]) -> "Form":
        """Its files are stored at once, since a browser cannot be given them back."""
        form = Form(groups, request.form.to_dict())
        for control in form._controls():
            if isinstance(control, File) and (file := request.files.get(f"{control.name}:file")):
                form._store(control, file)
        return form

    @contextmanager
    def checking(self) -> Iterator[None]:
        """What the block refuses becomes the form's faults."""
        try:
            yield
        except InvalidRequestError as error:
            for path, messages in error.errors.items():
                control = self._blamed(path)
                self.faults += [Fault(control, _plain(message)) for message in messages]
        except QueueFullError as error:
            self.faults.append(Fault(None, f"You have {error} jobs waiting. Let some run first."))

    def about(self) -> Json:
        """The members of an order that are not its inputs."""
        try:
            given = _About().read(ABOUT.value(self.texts), whole="job")
        except InvalidRequestError as error:
            raise InvalidRequestError({f"job.{k}": v for k, v in error.errors.items()}) from None
        label, once = given.pop("label", None), self.texts.get("once")
        # A second click repeats the key. Going back and changing something does not.
        key = once and hashlib.sha256(json.dumps(self.texts, sort_keys=True).encode()).hexdigest()
        reference = Reference(**given)
        return {
            "label": label,
            "reference": reference,
            "owner": owner(),
            "idempotency_key": key or None,
        }

    def errors(self, control: Control) -> list[str]:
        return [fault.message for fault in self.faults if fault.control is control]

    def needs_showing(self, controls: list[Control], beside: list[Control]) -> bool:
        """Whether any is filled in or at fault, or may be what a file beside them lacks."""
        if any(isinstance(control, File) and self.errors(control) for control in beside):
            return True
        parts = (part for control in controls for part in control.parts(self.texts))
        return any(self.errors(part) or self._is_filled(part) for part in parts)

    def file_name(self, control: Control) -> str:
        given = self.texts.get(f"{control.name}:name")
        return given or name_of(backend().engine, self.texts[control.name])

    def _is_filled(self, control: Control) -> bool:
        text = self.texts.get(control.name, "").strip()
        return bool(text) and not (control.kind == "choice" and text == "value")

    def _controls(self) -> Iterator[Control]:
        """Those in view."""
        for group in (*self.groups, ABOUT):
            yield from group.parts(self.texts)

    def _blamed(self, path: str) -> Control | None:
        """The innermost control in view that holds this input."""
        holders = [c for c in self._controls() if f"{path}.".startswith(f"{c.path}.")]
        # A group that is one form of a choice has no heading of its own, so the choice stands in.
        return max(
            holders, key=lambda c: (len(c.path), c.kind in ("entry", "values")), default=None
        )

    def _store(self, control: File, file: FileStorage) -> None:
        limit, size = backend().limits.upload_mb, file.stream.seek(0, 2)
        name = (file.filename or "").replace("\0", "")[: Text.LONGEST]
        if not 0 < size <= limit * 2**20:
            cause = f"is larger than the limit of {limit:g} MB" if size else "is empty"
            self.faults.append(Fault(control, f"{name} {cause}."))
            return
        file.stream.seek(0)
        chunks = iter(partial(file.stream.read, _CHUNK_BYTES), b"")
        upload = store(backend().engine, chunks, name, owner())
        self.texts |= {control.name: upload.id, f"{control.name}:name": name}


def _plain(message: str) -> str:
    if message.startswith("This field is required"):
        return "This is required."
    if message.startswith("Give either values or upload"):
        return "Give the values, or choose a file."
    if message.startswith("There is no such upload"):
        return "The file is no longer on the server. Choose it again."
    if whole := re.fullmatch(
        r"To sweep \S+, give \S*?(\w+) by its parts and not as a whole\.", message
    ):
        return f"To vary one of its values, choose a custom {whole[1]} and not a preset."
    return wording.for_people(wording.without_routes(message))
