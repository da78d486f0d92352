"""Any process's results as text, in engineering units."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from tribohub.columns import printable
from tribohub_services.display import System, rounded, scale_for, shown

Json = dict[str, Any]

_MOST_ROWS = 11
_BESIDE = ("units", "warnings", "provenance", "npz")


def report(results: Json, system: System = "si") -> str:
    units, provenance = results["units"], results["provenance"]
    outputs = {k: v for k, v in results.items() if k not in _BESIDE}
    scalars = list(_scalars(outputs, "", units, system))
    width = max(len(name) for name, _ in scalars)
    blocks = ["\n".join(f"{name:{width}}  {text}" for name, text in scalars)]
    blocks += _tables(outputs, units, system)
    if unshown := [name for name in units if _is_matrix(outputs, name)]:
        blocks.append(textwrap.fill(f"In JSON and npz only: {', '.join(unshown)}.", 100))
    blocks += [paragraph(f"Warning ({w['code']}): {w['message']}") for w in results["warnings"]]
    origin = (
        "from the cache" if provenance["cached"] else f"in {provenance['compute_seconds']:.2g} s"
    )
    blocks.append(f"Solved {origin}, to an estimated error of {provenance['error_estimate']:.1e}.")
    return "\n\n".join(blocks)


def quantity(value: float, unit: str, system: System = "si") -> str:
    return shown(value, unit, system, digits=5)


def scaled(values: Sequence[float | None], unit: str, system: System) -> list[str]:
    """A column of a table: the unit that suits it, and then its numbers."""
    largest = max((abs(value) for value in values if value is not None), default=0.0)
    scale = scale_for(largest, unit, system)
    return [scale.unit, *("-" if v is None else rounded(v / scale.size) for v in values)]


def paragraph(text: str) -> str:
    return textwrap.fill(printable(text), 100, subsequent_indent="  ")


def _scalars(outputs: Json, prefix: str, units: Json, system: System) -> Iterator[tuple[str, str]]:
    for key, value in outputs.items():
        name = prefix + key
        if isinstance(value, dict):
            yield from _scalars(value, f"{name}.", units, system)
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        elif isinstance(value, int | float):
            yield name, quantity(value, units.get(name, "1"), system)
        elif isinstance(value, str):
            yield name, printable(value)


def _is_column(value: object) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], list)


def _is_matrix(outputs: Json, name: str) -> bool:
    value: Any = outputs
    for key in name.split("."):
        value = value and value.get(key)
    return isinstance(value, list) and bool(value) and not _is_column(value)


def _tables(outputs: Json, units: Json, system: System) -> Iterator[str]:
    """The lists of each group, and those in no group, after the coordinates that go with them."""
    groups = {"": outputs} | {f"{k}.": v for k, v in outputs.items() if isinstance(v, dict)}
    places = groups.pop("coordinates.", {})
    for prefix, group in groups.items():
        columns = {prefix + key: values for key, values in group.items() if _is_column(values)}
        if columns:
            count = len(next(iter(columns.values())))
            where = {f"coordinates.{k}": v for k, v in places.items() if len(v or ()) == count}
            yield _table(prefix[:-1] or "results", where | columns, units, system)


def _table(name: str, columns: Json, units: Json, system: System) -> str:
    count = len(next(iter(columns.values())))
    kept = min(count, _MOST_ROWS)
    rows = [round(row * (count - 1) / max(kept - 1, 1)) for row in range(kept)]
    cells = []
    for key, values in columns.items():
        numbers = scaled([values[row] for row in rows], units[key], system)
        column = [key.rpartition(".")[2], *numbers]
        cells.append([cell.rjust(max(map(len, column))) for cell in column])
    title = name if kept == count else f"{name} ({kept} of {count} rows; --json gives all)"
    return "\n".join([title, *("  ".join(line) for line in zip(*cells, strict=True))])
