"""What a batch's page shows: a page of its table, and its plot."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from flask import request

from tribohub_api.web import values, wording
from tribohub_services import presenting
from tribohub_services.batches import Case, CaseTable, Heading
from tribohub_services.display import Scale, System
from tribohub_services.schemas import Json
from tribohub_services.tables import Status

_PAGE = 100


@dataclass(frozen=True)
class _Column:
    title: str
    unit: str
    cells: list[str]


def shown(table: CaseTable, system: System) -> Json:
    remarked = [c for c in table if c.errors or c.warnings] if request.args.get("only") else None
    count = (table.job.cases or 0) if remarked is None else len(remarked)
    pages = max(math.ceil(count / _PAGE), 1)
    page = min(max(request.args.get("page", 1, type=int), 1), pages)
    start = (page - 1) * _PAGE
    cases = table.page(start, _PAGE) if remarked is None else remarked[start : start + _PAGE]
    sample = _solved_among(cases)
    if not sample and table.job.status is Status.SUCCESSFUL:
        sample = _solved_among(table)
    outputs = {one.name: one for one in table.outputs if _has_values(one, sample)}
    main = [name for name in presenting.headline_names(table.process) if name in outputs]
    varied = {one.name for one in table.inputs}
    numeric = [name for name in dict.fromkeys([*main, *outputs]) if outputs[name].unit]
    numeric.sort(key=varied.__contains__)
    output = next(
        (name for name in (request.args.get("output"), *numeric) if name in numeric), None
    )
    listed = [n for n in dict.fromkeys([*main, output or ""]) if n in outputs and n not in varied]
    axes = [one.name for one in table.inputs if _is_numeric(one, sample)]
    titles = {name: presenting.title_of(table.process, name) for name in outputs}
    return {
        "cases": cases,
        "only": None if remarked is None else "remarks",
        "page": page,
        "pages": pages,
        "given": [
            _column(
                wording.path_title(one.name),
                one.unit,
                [case.given[one.name] for case in cases],
                system,
                values.INPUT_DIGITS,
            )
            for one in table.inputs
        ],
        "found": [
            _column(titles[name], outputs[name].unit, [case.found[name] for case in cases], system)
            for name in listed
        ],
        "output": output if table.job.status is Status.SUCCESSFUL else None,
        "outputs": {name: titles[name] for name in numeric},
        "against": next((name for name in axes if name == request.args.get("input")), None),
        "axes": {name: wording.path_title(name) for name in axes},
    }


def _has_values(output: Heading, cases: list[Case]) -> bool:
    return any(case.found[output.name] is not None for case in cases)


def _is_numeric(varied: Heading, cases: list[Case]) -> bool:
    return any(isinstance(case.given[varied.name], float) for case in cases)


def _solved_among(cases: Iterable[Case]) -> list[Case]:
    return list(islice((case for case in cases if case.status is Status.SUCCESSFUL), _PAGE))


def _column(title: str, unit: str, cells: list[Any], system: System, digits: int = 4) -> _Column:
    scale = values.scale_of(cells, unit, system)
    return _Column(
        title, scale.unit, [values.cell(c, Scale("", scale.size), digits) for c in cells]
    )
