"""One job as a CSV table or an xlsx workbook."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np
from sqlalchemy import Engine

from tribohub_services.display import System
from tribohub_services.exports.columns import Column
from tribohub_services.exports.contents import Array, arrays_of, scalars_of
from tribohub_services.exports.given import Given, files_of, inputs_of
from tribohub_services.exports.spreadsheets import Cell, Rows, csv_parts, sheet_name, write_xlsx
from tribohub_services.solved import Solved

MOST_WORKBOOK_VALUES = 300_000
_WIDEST_MATRIX = 16_000
_INPUT = "inputs."

_Entry = tuple[str, Cell]
_Series = tuple[str, Iterable[Cell]]


def csv_of(engine: Engine, solved: Solved, system: System) -> Iterator[bytes]:
    """Single values stand in the first row, and each list runs down its column."""
    inputs = inputs_of(solved)
    warnings = [f"{one['code']}: {one['message']}" for one in solved.report["warnings"]]
    with arrays_of(engine, solved) as outputs:
        arrays = outputs + _input_arrays(inputs)
        matrices = [f"{a.name} ({a.extent}): see {_home(a)}" for a in arrays if len(a.shape) > 1]
        before: list[_Entry] = [
            *_identity(solved),
            ("warnings", " | ".join(warnings) or None),
            ("not_in_this_file", " | ".join(matrices) or None),
            *(_entry(one.name, one.unit, one.value, system) for one in scalars_of(solved)),
        ]
        after = [
            _entry(_INPUT + one.name, one.unit, _plain(one.value), system)
            for one in inputs
            if one.numbers is None and one.value is not None
        ]
        series = [
            *((heading, [value]) for heading, value in before),
            *(_series(array, system) for array in arrays if len(array.shape) == 1),
            *((heading, [value]) for heading, value in after + _provenance(engine, solved)),
        ]
        yield from csv_parts(_side_by_side(series))


def xlsx_of(engine: Engine, solved: Solved, system: System) -> Iterator[bytes]:
    inputs, file = inputs_of(solved), io.BytesIO()
    warnings = [[one["code"], one["message"]] for one in solved.report["warnings"]]
    with arrays_of(engine, solved) as outputs:
        arrays = outputs + _input_arrays(inputs)
        sheets: dict[str, Rows] = dict.fromkeys(("summary", "inputs", "warnings", "arrays"), ())
        places: dict[str, str] = {}
        for name, group in _affordable(arrays):
            title = sheet_name(name, sheets)
            places |= {array.name: title for array in group}
            sheets[title] = _sheet_of(group, system)
        left_out = [array.name for array in arrays if array.name not in places]
        sheets["summary"] = _summary(engine, solved, left_out, system)
        sheets["inputs"] = _input_rows(inputs, system)
        sheets["warnings"] = [["code", "message"], *warnings]
        sheets["arrays"] = _index(arrays, places, system)
        if not arrays:
            del sheets["arrays"]
        write_xlsx(file, sheets)
    yield file.getvalue()


def _identity(solved: Solved) -> list[_Entry]:
    job = solved.job
    reference = [(f"reference.{name}", text) for name, text in vars(job.reference).items()]
    return [("processID", job.process_id), ("label", job.label), *reference]


def _provenance(engine: Engine, solved: Solved) -> list[_Entry]:
    job, provenance = solved.job, solved.report["provenance"]
    files = [
        entry
        for file in files_of(engine, solved)
        for entry in (
            (f"files.{file.input}.name", file.name),
            (f"files.{file.input}.sha256", file.sha256),
        )
    ]
    return [
        *files,
        *(
            (name, value)
            for name, value in provenance.items()
            if name not in ("inputs", "processID")
        ),
        ("owner", job.owner),
        ("created", job.created.isoformat(timespec="seconds")),
        ("finished", (job.finished or job.updated).isoformat(timespec="seconds")),
    ]


def _summary(engine: Engine, solved: Solved, left_out: list[str], system: System) -> Rows:
    codes = ", ".join(one["code"] for one in solved.report["warnings"])
    yield "name [unit]", "value", "meaning"
    yield "calculation", solved.process.title
    yield from _identity(solved)
    yield ("warnings", codes, "Read them on the sheet warnings.") if codes else ("warnings", "none")
    if left_out:
        yield "not_in_this_file", ", ".join(left_out), "The sheet arrays says where they are."
    yield ()
    for one in scalars_of(solved):
        yield *_entry(one.name, one.unit, one.value, system), one.description
    yield ()
    yield from _provenance(engine, solved)


def _input_rows(inputs: list[Given], system: System) -> Rows:
    yield "name [unit]", "value", "as typed", "origin", "source"
    for one in inputs:
        value = _plain(one.value) if one.numbers is None else "See the sheet arrays."
        typed = one.typed_text if isinstance(one.typed, list) else one.typed
        yield *_entry(one.name, one.unit, value, system), typed, one.origin, one.source or None


def _index(arrays: list[Array], places: dict[str, str], system: System) -> Rows:
    yield "name [unit]", "shape", "sheet", "meaning"
    for array in arrays:
        place = places.get(array.name, f"Too large for a workbook: see {_home(array)}.")
        heading = Column.of(array.name, array.unit, system).heading
        yield heading, array.extent, place, array.description or None


def _affordable(arrays: list[Array]) -> Iterator[tuple[str, list[Array]]]:
    """What goes on each sheet: the lists of one group, or one matrix. Lists have the first call."""
    groups: dict[str, list[Array]] = {}
    for array in arrays:
        if len(array.shape) == 1:
            groups.setdefault(array.group or "lists", []).append(array)
    matrices = [(a.name, [a]) for a in arrays if len(a.shape) > 1 and a.shape[-1] <= _WIDEST_MATRIX]
    room = MOST_WORKBOOK_VALUES
    for name, group in [*groups.items(), *matrices]:
        if (size := sum(array.size for array in group)) <= room:
            room -= size
            yield "input lists" if f"{name}." == _INPUT else name, group


def _sheet_of(group: list[Array], system: System) -> Rows:
    if len(group[0].shape) == 1:
        return _side_by_side([_series(array, system) for array in group])
    return _matrix(group[0], system)


def _matrix(array: Array, system: System) -> Rows:
    """The last axis runs across. The other indices stand on the left, as in "[2, 5, :]"."""
    (heading, values), (*leading, width) = _series(array, system), array.shape
    rest = iter(values)
    yield heading, *range(width)
    for index in np.ndindex(*leading):
        yield f"[{', '.join(map(str, index))}, :]", *islice(rest, width)


def _side_by_side(series: Sequence[_Series]) -> Rows:
    yield [heading for heading, _ in series]
    yield from zip_longest(*(values for _, values in series))


def _series(array: Array, system: System) -> _Series:
    column = Column.of(array.name, array.unit, system)
    return column.heading, array.values(column.size)


def _entry(name: str, unit: str, value: Cell, system: System) -> _Entry:
    column = Column.of(name, unit, system)
    return column.heading, column.cell(value)


def _input_arrays(inputs: list[Given]) -> list[Array]:
    return [
        Array.whole(_INPUT + one.name, one.unit, one.numbers)
        for one in inputs
        if one.numbers is not None
    ]


def _plain(value: Cell | list[object]) -> Cell:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def _home(array: Array) -> str:
    return "provenance in the JSON" if array.name.startswith(_INPUT) else "the npz form (f=npz)"
