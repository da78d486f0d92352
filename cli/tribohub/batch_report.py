"""A batch's results as text: a line for each case, then what went wrong."""

import json
from collections import Counter
from collections.abc import Iterator

from tribohub.columns import columns
from tribohub.report import Json, paragraph, scaled
from tribohub_services.display import System
from tribohub_services.inputs.dotted import flattened
from tribohub_services.presenting import headline_names
from tribohub_services.processes import PROCESSES
from tribohub_services.solved import member

_MOST_CASES, _MOST_FAULTS, _MOST_OUTPUTS, _LONGEST_CELL = 50, 20, 4, 32


def batch_report(results: Json, system: System) -> str:
    cases = results["cases"]
    listed = cases[:_MOST_CASES]
    table = [
        ["case", "", *map(str, range(1, len(listed) + 1))],
        *_labels(listed),
        *_varied(cases, len(listed)),
        *_outputs([case.get("results") for case in listed], system),
        ["", "", *map(_remark, listed)],
    ]
    header, *rows = zip(*table, strict=True)
    blocks = [columns(header, [row for row in rows if any(row)])]
    if len(cases) > len(listed):
        blocks[0] += f"\n({len(listed)} of {len(cases):,} cases; --output and --json give all)"
    faults = list(_faults(cases))
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"And {len(faults) - _MOST_FAULTS:,} more."]
    blocks += [
        "\n".join(map(paragraph, lines)) for lines in (faults, list(_warnings(cases))) if lines
    ]
    return "\n\n".join(blocks)


def _labels(cases: list[Json]) -> Iterator[list[str]]:
    if any(case["label"] for case in cases):
        yield ["label", "", *(_cell(case["label"]) for case in cases)]


def _varied(cases: list[Json], count: int) -> Iterator[list[str]]:
    """The inputs that differ, as they were typed."""
    typed = [flattened(case["inputs"]) for case in cases]
    for name in dict.fromkeys(name for inputs in typed for name in inputs):
        values = [inputs.get(name) for inputs in typed]
        if values.count(values[0]) < len(values):
            yield [name, "", *map(_cell, values[:count])]


def _outputs(results: list[Json | None], system: System) -> Iterator[list[str]]:
    if not (first := next(filter(None, results), None)):
        return
    units, process = first["units"], PROCESSES.get(first["provenance"]["processID"])
    shown = 0
    for name in headline_names(process) if process else units:
        values = [member(one, name) for one in results]
        if name in units and any(isinstance(v, float) for v in values) and shown < _MOST_OUTPUTS:
            shown += 1
            yield [name, *scaled(values, units[name], system)]


def _remark(case: Json) -> str:
    if "results" not in case:
        return str(case["status"])
    return ", ".join(dict.fromkeys(warning["code"] for warning in case["results"]["warnings"]))


def _faults(cases: list[Json]) -> Iterator[str]:
    for number, case in enumerate(cases, 1):
        for field, texts in case.get("errors", {}).items():
            yield from (f"Case {number}, {field}: {text}" for text in texts)


def _warnings(cases: list[Json]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    first: dict[str, str] = {}
    for number, case in enumerate(cases, 1):
        warnings = {one["code"]: one["message"] for one in member(case, "results.warnings") or ()}
        counts.update(warnings.keys())
        for code, message in warnings.items():
            first.setdefault(code, f"In case {number}: {message}")
    for code, count in counts.items():
        yield f"Warning ({code}) in {count:,} of {len(cases):,} cases. {first[code]}"


def _cell(value: object) -> str:
    text = "-" if value is None else value if isinstance(value, str) else json.dumps(value)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 3] + "..."
