"""Any process's results as text, in engineering units."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

Json = dict[str, Any]

_MOST_ROWS = 11
_BESIDE = ("units", "warnings", "provenance", "npz")
_SCALES = {
    "m": (("nm", 1e-9), ("µm", 1e-6), ("mm", 1e-3), ("m", 1.0)),
    "N": (("mN", 1e-3), ("N", 1.0), ("kN", 1e3), ("MN", 1e6)),
    "Pa": (("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("GPa", 1e9)),
    "s": (("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)),
    "rad": (("deg", math.pi / 180),),
    "m^3/s": (("mm³/s", 1e-9), ("cm³/s", 1e-6)),
    "m^3": (("mm³", 1e-9), ("cm³", 1e-6)),
    "m/s": (("µm/s", 1e-6), ("mm/s", 1e-3), ("m/s", 1.0)),
    "m^2": (("mm²", 1e-6),),
    "N/m": (("N/mm", 1e3), ("N/µm", 1e6)),
    "J": (("pJ", 1e-12), ("nJ", 1e-9), ("µJ", 1e-6), ("mJ", 1e-3), ("J", 1.0)),
    "Pa m^0.5": (("MPa m^0.5", 1e6),),
}


def report(results: Json) -> str:
    units, provenance = results["units"], results["provenance"]
    outputs = {k: v for k, v in results.items() if k not in _BESIDE}
    scalars = list(_scalars(outputs, "", units))
    width = max(len(name) for name, _ in scalars)
    blocks = ["\n".join(f"{name:{width}}  {text}" for name, text in scalars)]
    blocks += _tables(outputs, units)
    if unshown := [name for name in units if _is_matrix(outputs, name)]:
        blocks.append(textwrap.fill(f"In --json and --npz only: {', '.join(unshown)}.", 100))
    blocks += [
        textwrap.fill(f"Warning ({w['code']}): {w['message']}", 100, subsequent_indent="  ")
        for w in results["warnings"]
    ]
    origin = (
        "from the cache" if provenance["cached"] else f"in {provenance['compute_seconds']:.2g} s"
    )
    blocks.append(f"Solved {origin}, to an estimated error of {provenance['error_estimate']:.1e}.")
    return "\n\n".join(blocks)


def quantity(value: float, unit: str) -> str:
    name, size = _scale([value], unit)
    return f"{value / size:.5g} {name}".rstrip()


def _scale(values: Sequence[float | None], unit: str) -> tuple[str, float]:
    largest = max((abs(value) for value in values if value is not None), default=0.0)
    scales = _SCALES.get(unit, (("" if unit == "1" else unit, 1.0),))
    return next((scale for scale in reversed(scales) if largest >= scale[1]), scales[0])


def _scalars(outputs: Json, prefix: str, units: Json) -> Iterator[tuple[str, str]]:
    for key, value in outputs.items():
        name = prefix + key
        if isinstance(value, dict):
            yield from _scalars(value, f"{name}.", units)
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        elif isinstance(value, int | float):
            yield name, quantity(value, units.get(name, "1"))
        elif isinstance(value, str):
            yield name, value


def _is_column(value: object) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], list)


def _is_matrix(outputs: Json, name: str) -> bool:
    value: Any = outputs
    for key in name.split("."):
        value = value and value.get(key)
    return isinstance(value, list) and bool(value) and not _is_column(value)


def _tables(outputs: Json, units: Json) -> Iterator[str]:
    """The lists of each group, and those in no group, after the coordinates that go with them."""
    groups = {"": outputs} | {f"{k}.": v for k, v in outputs.items() if isinstance(v, dict)}
    places = groups.pop("coordinates.", {})
    for prefix, group in groups.items():
        columns = {prefix + key: values for key, values in group.items() if _is_column(values)}
        if columns:
            count = len(next(iter(columns.values())))
            where = {f"coordinates.{k}": v for k, v in places.items() if len(v or ()) == count}
            yield _table(prefix[:-1] or "results", where | columns, units)


def _table(name: str, columns: Json, units: Json) -> str:
    count = len(next(iter(columns.values())))
    shown = min(count, _MOST_ROWS)
    rows = [round(row * (count - 1) / max(shown - 1, 1)) for row in range(shown)]
    cells = []
    for key, values in columns.items():
        unit, size = _scale(values, units[key])
        numbers = ("-" if values[row] is None else f"{values[row] / size:.4g}" for row in rows)
        column = [key.rpartition(".")[2], unit, *numbers]
        cells.append([cell.rjust(max(map(len, column))) for cell in column])
    title = name if shown == count else f"{name} ({shown} of {count} rows; --json gives all)"
    return "\n".join([title, *("  ".join(line) for line in zip(*cells, strict=True))])
