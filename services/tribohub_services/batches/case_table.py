"""A batch as one table: the inputs that vary and the single outputs, a row for each case."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from marshmallow import fields
from sqlalchemy import Engine

from tribohub_services.batches.case_results import CaseResults, Stored, status_of
from tribohub_services.batches.catalogue import Input, inputs_of
from tribohub_services.batches.plans import Errors
from tribohub_services.exports.spreadsheets import Cell
from tribohub_services.jobs import Job
from tribohub_services.outputs import declared
from tribohub_services.processes import PROCESSES
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import read_quantity
from tribohub_services.schemas import Json
from tribohub_services.solved import member
from tribohub_services.tables import Status

_SINGLE = (fields.Number, fields.Boolean, fields.String)
_LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Heading:
    """`unit` is the SI unit: "1" for a pure number, and empty for words."""

    name: str
    unit: str


@dataclass(frozen=True)
class Case:
    """`number` counts from 1, and `row` is that in the user's file.

    `inputs` is all that a single job would be sent. `given` and `found` hold the table's inputs and
    outputs by name: a number in SI, or else text, or None.
    """

    number: int
    row: int | None
    label: str | None
    status: Status
    inputs: Json
    given: dict[str, Cell]
    found: dict[str, Cell]
    warnings: list[Json]
    errors: Errors


class CaseTable:
    def __init__(self, engine: Engine, job: Job) -> None:
        self.job, self.process = job, PROCESSES[job.process_id]
        self._results = CaseResults(engine, job)
        self.layout, known = self._results.layout, inputs_of(self.process)
        self._varied = [known.get(one.name) or Input(one.name) for one in self.layout.varied]
        self.inputs = [Heading(one.name, one.kind.si if one.kind else "") for one in self._varied]
        self.outputs = [
            Heading(name, field.metadata.get("unit", ""))
            for name, field in declared(self.process.outputs)
            if isinstance(field, _SINGLE)
        ]

    def __iter__(self) -> Iterator[Case]:
        return map(self._case, self._results.rows())

    def page(self, start: int, count: int) -> list[Case]:
        """Up to `count` cases, after the first `start`."""
        return [*map(self._case, self._results.rows(max(start, 0), count))]

    def _case(self, row: Stored) -> Case:
        status, inputs = status_of(row), self.layout.inputs(row["cells"])
        report = json.loads(row["report"]) if status is Status.SUCCESSFUL else {}
        return Case(
            number=row["number"],
            row=row["row_number"],
            label=row["label"],
            status=status,
            inputs=inputs,
            given={one.name: _cell(member(inputs, one.name), one) for one in self._varied},
            found={one.name: member(report, one.name) for one in self.outputs},
            warnings=report.get("warnings", []),
            errors=self._results.fault(row)[1] if status is Status.FAILED else {},
        )


def _cell(typed: Any, one: Input) -> Cell:
    if isinstance(typed, list) and len(typed) == 1 and not isinstance(typed[0], list):
        (typed,) = typed
    if one.kind and typed is not None:
        with suppress(QuantityError):
            return read_quantity(typed, one.kind)
    if typed is None or isinstance(typed, bool):
        return typed
    text = typed if isinstance(typed, str) else json.dumps(typed, ensure_ascii=False)
    return text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT)
