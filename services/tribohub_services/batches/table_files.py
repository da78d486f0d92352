"""A batch's table as CSV, xlsx or npz."""

import json
from collections.abc import Iterator
from tempfile import TemporaryFile

import numpy as np

from tribohub_services import array_store
from tribohub_services.array_store import Download
from tribohub_services.batches.case_table import CaseTable
from tribohub_services.display import System
from tribohub_services.exports.columns import Column
from tribohub_services.exports.spreadsheets import Cell, Rows, csv_parts, write_xlsx
from tribohub_services.inputs.dotted import flattened

_PART = 1 << 18
_LONGEST_TEXT = 1000


def as_csv(table: CaseTable, system: System) -> Iterator[bytes]:
    return csv_parts(_rows(table, system))


def as_xlsx(table: CaseTable, system: System) -> Iterator[bytes]:
    with TemporaryFile() as file:
        write_xlsx(file, {"cases": _rows(table, system), "batch": _about(table)})
        file.seek(0)
        while part := file.read(_PART):
            yield part


def as_npz(table: CaseTable) -> Download:
    """An array for each column of numbers, with NaN where a case has none."""
    inputs, outputs = ([h.name for h in side if h.unit] for side in (table.inputs, table.outputs))
    names = [*(f"inputs.{name}" for name in inputs), *outputs]
    numbers = np.empty((len(names), table.job.cases or 0))
    for case in table:
        cells = [*map(case.given.get, inputs), *map(case.found.get, outputs)]
        numbers[:, case.number - 1] = [np.nan if isinstance(c, str | None) else c for c in cells]
    return array_store.made_from(dict(zip(names, numbers, strict=True)))


def _rows(table: CaseTable, system: System) -> Rows:
    taken = {one.name for one in table.inputs}
    inputs = [Column.of(one.name, one.unit, system) for one in table.inputs]
    outputs = [
        Column.of("results." * (one.name in taken) + one.name, one.unit, system)
        for one in table.outputs
    ]
    given, found = ([column.heading for column in side] for side in (inputs, outputs))
    yield ["label", *given, "status", "errors", "warnings", *found]
    for case in table:
        errors = (f"{name}: {text}" for name, texts in case.errors.items() for text in texts)
        warnings = (f"{one['code']}: {one['message']}" for one in case.warnings)
        yield [
            case.label,
            *map(Column.cell, inputs, case.given.values()),
            str(case.status),
            " | ".join(errors) or None,
            " | ".join(warnings) or None,
            *map(Column.cell, outputs, case.found.values()),
        ]


def _about(table: CaseTable) -> Rows:
    job = table.job
    yield "name", "value"
    yield from (("calculation", table.process.title), ("processID", job.process_id))
    yield from (("jobID", job.id), ("label", job.label), ("owner", job.owner))
    yield from ((f"reference.{name}", text) for name, text in vars(job.reference).items())
    yield from (("created", job.created.isoformat(timespec="seconds")), ("outcome", job.message))
    for name, typed in flattened(table.layout.shared).items():
        yield f"inputs.{name}", _as_typed(typed)


def _as_typed(typed: object) -> Cell:
    if isinstance(typed, str | float | int | None):
        return typed
    text = json.dumps(typed, ensure_ascii=False)
    return text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT)
