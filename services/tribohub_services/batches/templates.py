"""A table to start from: a process's example as one case, which can be sent as it is."""

import io
import json
from typing import Any, Literal

from tribohub_services.batches.catalogue import Input, inputs_of
from tribohub_services.batches.headers import LABEL
from tribohub_services.declaration import Process
from tribohub_services.exports.spreadsheets import Cell, Rows, csv_parts, write_xlsx
from tribohub_services.inputs.dotted import flattened
from tribohub_services.quantities.kinds import RATIO
from tribohub_services.quantities.numbers import split_number
from tribohub_services.quantities.reading import plain


def template(process: Process, form: Literal["csv", "xlsx"] = "csv") -> bytes:
    """The workbook has a second sheet, which lists every input that may have a column."""
    known = inputs_of(process)
    columns = [_column(known[name], typed) for name, typed in flattened(process.example).items()]
    rows = list(zip((LABEL, "Example"), *columns, strict=True))
    if form == "csv":
        return b"".join(csv_parts(rows))
    file = io.BytesIO()
    write_xlsx(file, {"cases": rows, "inputs": _explained(process)})
    return file.getvalue()


def _column(one: Input, typed: Any) -> tuple[str, Cell]:
    if isinstance(typed, list | dict):
        return one.name, json.dumps(typed, ensure_ascii=False)
    if one.kind is None or one.kind is RATIO:
        return one.name, typed
    if not isinstance(typed, str):
        return f"{one.name} [{one.kind.si}]", typed
    number, unit = split_number(plain(typed))
    unit = unit.strip().replace("μ", "µ") or one.kind.si
    return f"{one.name} [{unit}]", int(number) if number.denominator == 1 else float(number)


def _explained(process: Process) -> Rows:
    yield "input", "SI unit", "meaning", "choices"
    for one in inputs_of(process).values():
        if one.types != {"object"}:
            unit = one.kind.si if one.kind and one.kind is not RATIO else None
            yield one.name, unit, one.description, ", ".join(one.choices) or None
