"""One output of a batch against an input that varies."""

from collections import defaultdict
from collections.abc import Sequence
from math import isnan, nan
from typing import Literal

from tribohub_services.batches.case_table import CaseTable, Heading
from tribohub_services.display import System, shown
from tribohub_services.exports.spreadsheets import Cell
from tribohub_services.presenting import Axis, Series, headline_names, line_chart, title_of
from tribohub_services.schemas import InvalidRequestError, suggestion

MOST_LINES = 12

_LONGEST_NAME = 40
_CASE = Heading("case", "1")


def plotted(
    table: CaseTable,
    output: str | None,
    form: Literal["svg", "png"],
    system: System = "si",
    against: str | None = None,
) -> bytes:
    """Other inputs that vary make separate lines. Raises InvalidRequestError.

    `output` is by default the first that matters, and `against` the input with most values.
    """
    numeric = {one.name: one for one in table.outputs if one.unit}
    name = output or next(n for n in (*headline_names(table.process), *numeric) if n in numeric)
    if name not in numeric:
        advice = suggestion(name, numeric)
        raise InvalidRequestError(
            {"output": [f"This is no single number of the results. {advice}"]}
        )
    columns: dict[Heading, list[Cell]] = {one: [] for one in table.inputs}
    values: list[float] = []
    for case in table:
        for one, cells in columns.items():
            cells.append(case.given[one.name])
        found = case.found[name]
        values.append(nan if isinstance(found, str | None) else found)
    if all(map(isnan, values)):
        raise InvalidRequestError({"output": [f"No case has a value for {name}."]})
    x, series = series_of(columns, values, against, system)
    y = Axis(title_of(table.process, name), numeric[name].unit)
    along = Axis(title_of(table.process, x.name), x.unit, counts=x is _CASE)
    return line_chart(series, along, y, form, system)


def series_of(
    columns: dict[Heading, list[Cell]], values: list[float], against: str | None, system: System
) -> tuple[Heading, list[Series]]:
    """The input along x, and the lines. NaN is a gap, where a case failed.

    Cases that differ in more than a line could tell are dots, since joining them shows no trend.
    """
    solved = [case for case, value in enumerate(values) if not isnan(value)]
    x = _along_x(columns, solved, against)
    cells = [float(case + 1) for case in range(len(values))] if x is _CASE else columns[x]
    xs = {case: cell for case, cell in enumerate(cells) if isinstance(cell, float)}
    others: list[Heading] = []
    for one in sorted(columns, key=lambda one: len(set(columns[one]))):
        known: list[Sequence[Cell]] = [cells, *map(columns.__getitem__, others)]
        # One that follows from the rest, as a seat's radius may from the ball's, tells no more.
        if _distinct([*known, columns[one]], solved) > _distinct(known, solved):
            others.append(one)
    lines = defaultdict(list)
    for case in sorted(xs, key=xs.__getitem__):
        lines[tuple(columns[one][case] for one in others)].append(case)
    drawn = sorted(lines, key=lambda key: min(lines[key]))
    drawn = [key for key in drawn if not all(isnan(values[case]) for case in lines[key])]
    is_trend = all(
        _is_steady([column[case] for case in lines[key] if not isnan(values[case])])
        for column in columns.values()
        for key in drawn
    )
    if x is _CASE and len(solved) <= MOST_LINES:
        varying = [one for one, column in columns.items() if len(set(column)) > 1]
        keys = [tuple(columns[one][case] for one in varying) for case in solved]
        named = zip(_names(varying, keys, system), solved, strict=True)
        return x, [Series(name, [xs[case]], [values[case]], "dots") for name, case in named]
    if x is _CASE or not is_trend or (len(drawn) > MOST_LINES and 2 * len(drawn) > len(xs)):
        return x, [Series("", [*xs.values()], [values[case] for case in xs], "dots")]
    keys = _some(drawn)
    names = _names(others, keys, system)
    if len(keys) < len(drawn):
        names[-1] += f" ({len(keys)} of {len(drawn):,} lines are shown)"
    return x, [
        Series(name, [xs[case] for case in lines[key]], [values[case] for case in lines[key]])
        for name, key in zip(names, keys, strict=True)
    ]


def _is_steady(cells: list[Cell]) -> bool:
    """Whether an input stays, rises or falls along a line."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if len(numbers) < len(cells):
        return len(set(cells)) == 1
    return sorted(numbers) in (numbers, numbers[::-1])


def _along_x(columns: dict[Heading, list[Cell]], solved: list[int], against: str | None) -> Heading:
    counts = {
        one: len({cells[case] for case in solved if isinstance(cells[case], float)})
        for one, cells in columns.items()
    }
    numeric = {one.name: one for one, count in counts.items() if count}
    if against is None:
        best = max(counts, key=counts.__getitem__)
        return best if counts[best] > min(1, len(solved) - 1) else _CASE
    numeric.setdefault(_CASE.name, _CASE)
    if against not in numeric:
        advice = suggestion(against, numeric)
        raise InvalidRequestError({"input": [f"The batch varies no such number. {advice}"]})
    return numeric[against]


def _distinct(columns: list[Sequence[Cell]], cases: list[int]) -> int:
    return len({tuple(column[case] for column in columns) for case in cases})


def _some(keys: list[tuple[Cell, ...]]) -> list[tuple[Cell, ...]]:
    """Evenly from the first to the last, if there are too many to tell apart."""
    if len(keys) <= MOST_LINES:
        return keys
    return [keys[round(n * (len(keys) - 1) / (MOST_LINES - 1))] for n in range(MOST_LINES)]


def _names(others: list[Heading], keys: list[tuple[Cell, ...]], system: System) -> list[str]:
    """With as many digits as tell the lines apart."""

    def words(one: Heading, cell: Cell, digits: int) -> str:
        if isinstance(cell, float):
            return f"{one.name} = {shown(cell, one.unit, system, digits)}"
        text = "left out" if cell is None else str(cell)
        return f"{one.name}: {text[:_LONGEST_NAME]}{'…' * (len(text) > _LONGEST_NAME)}"

    for digits in (4, 6, 9):
        names = [
            ", ".join(words(one, cell, digits) for one, cell in zip(others, key, strict=True))
            for key in keys
        ]
        if len(set(names)) == len(names):
            return names
    return [f"{number}. {name}" for number, name in enumerate(names, 1)]
