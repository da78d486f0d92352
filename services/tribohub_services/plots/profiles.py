"""The pressure between two profiles. A grid may hold millions of cells, so it is read by rows."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from tribohub_services.charts import Axis, Cells, Level, Lines, Map, Mark, Panel, Series, Zone
from tribohub_services.charts.thinning import block_starts, pooled
from tribohub_services.plots.spans import spans_where
from tribohub_services.presentation import Plot, View
from tribohub_solver.arrays import FloatArray

_PRESSURE = Axis("Contact pressure", "Pa", covers=[0.0])
_MOST_HOLE_SPANS = 200


def _around(touching: NDArray[np.bool_]) -> tuple[int, int]:
    """The cells worth showing: all, unless the contact would be lost among them."""
    cells = np.flatnonzero(touching)
    if not cells.size or 4 * (np.ptp(cells) + 1) > len(touching):
        return 0, len(touching)
    margin = max(int(np.ptp(cells)) // 3, 4)
    return max(int(cells[0]) - margin, 0), min(int(cells[-1]) + 1 + margin, len(touching))


def _edges(view: View, axis: str) -> FloatArray:
    centres = view.array(f"section_{axis}.position")
    step = np.copysign(view.value(f"grid.spacing_{axis}"), centres[-1] - centres[0])
    return np.asarray(np.append(centres, centres[-1] + step) - step / 2)


def _peak(view: View) -> str:
    return f"Peak {view.shown(view.value('max_pressure'), 'Pa')}"


def _map(view: View) -> Map:
    shape = view.value("grid.points_y"), view.value("grid.points_x")
    in_row, in_column = np.zeros(shape[0], dtype=bool), np.zeros(shape[1], dtype=bool)
    for number, row in enumerate(view.rows("pressure")):
        in_row[number] = row.any()
        in_column |= row > 0
    down, across = block_starts(*_around(in_row)), block_starts(*_around(in_column))
    pressure, holes = pooled(view.rows("pressure"), down, across), None
    if view.has("holes"):
        # One cell stands for each block, so that scattered holes keep their share of the area.
        middles = set((down[:-1] + down[1:]) // 2)
        rows = (row for number, row in enumerate(view.rows("holes")) if number in middles)
        holes = np.array([row[(across[:-1] + across[1:]) // 2] > 0 for row in rows])
    notes = ["White is out of contact."]
    if (down[-1] - down[0], across[-1] - across[0]) != shape:
        notes.append("Only the part of the window around the contact is shown.")
    if (block := (across[1] - across[0], down[1] - down[0])) != (1, 1):
        notes.append(
            f"Each dot is the highest of {block[0]} by {block[1]} cells, so spots look larger."
        )
    return Map(
        Axis("x", "m"),
        Axis("y", "m"),
        _PRESSURE,
        Cells(
            _edges(view, "x")[across],
            _edges(view, "y")[down],
            np.where(pressure > 0, pressure, np.nan),
            holes if holes is not None and holes.any() else None,
        ),
        [Mark(_peak(view), view.value("max_pressure_x"), view.value("max_pressure_y"))],
        note=" ".join(notes),
    )


def _crossing(view: View, axis: str) -> int:
    """The cell of one section in which the other crosses it."""
    if (place := view.value(f"max_pressure_{axis}")) is None:
        return int(view.array(f"section_{axis}.gap").argmin())
    return int(np.abs(view.array(f"section_{axis}.position") - place).argmin())


def _holes_along(view: View, axis: str, at: int) -> NDArray[np.bool_]:
    if not view.has("holes"):
        return np.zeros(view.value(f"grid.points_{axis}"), dtype=bool)
    if axis == "x":
        return next(row > 0 for number, row in enumerate(view.rows("holes")) if number == at)
    return np.array([row[at] > 0 for row in view.rows("holes")])


def _section(axis: str, view: View) -> Lines:
    other = "y" if axis == "x" else "x"
    x, pressure, gap = (view.array(f"section_{axis}.{n}") for n in ("position", "pressure", "gap"))
    at, part = _crossing(view, other), slice(*_around(pressure > 0))
    x, pressure, gap, holes = x[part], pressure[part], gap[part], _holes_along(view, axis, at)[part]
    where = f"At {other} = {view.shown(view.array(f'section_{other}.position')[at], 'm')}"
    panels = [Panel(Axis("Gap", "m", covers=[0.0]), [Series("", x, np.where(holes, np.nan, gap))])]
    note = f"{where}, through the narrowest gap. The bodies do not touch."
    if peak := view.value("max_pressure"):
        marks = [Mark(_peak(view), view.value(f"max_pressure_{axis}"), peak)]
        levels = [Level("Hardness", view.inputs["hardness"])] if view.value("plastic_area") else []
        panels.insert(0, Panel(_PRESSURE, [Series("", x, pressure)], marks, levels))
        note = f"{where}, through the highest pressure."
    spans = spans_where(holes, x)
    zones = [Zone("Hole: no surface", spans)] if 0 < len(spans) <= _MOST_HOLE_SPANS else []
    return Lines(Axis(axis, "m"), panels, zones, note=note)


def _has_length(axis: str, view: View) -> bool:
    return bool(view.value(f"grid.points_{axis}") > 1)


PLOTS = (
    Plot("pressure", "Pressure map", _map, ["pressure", "max_pressure_x"]),
    *(
        Plot(
            f"section-{a}", f"Section along {a}", partial(_section, a), when=partial(_has_length, a)
        )
        for a in "xy"
    ),
)
