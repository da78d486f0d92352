"""Values at the points or on the grid that a job asked for: as dots, lines or a map."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tribohub_services.charts import Axis, Cells, Chart, Lines, Map, Mark, Panel, Series
from tribohub_services.charts.thinning import block_starts, pooled
from tribohub_services.inputs import places
from tribohub_services.presentation import View
from tribohub_solver.arrays import FloatArray

_TITLES = {"x": "x", "y": "y", "z": "Depth"}
_MOST_LINES = 6


def has_several(view: View) -> bool:
    """One point makes no picture. A given profile or grid of pressures has nodes of its own."""
    return places.count(view.inputs) != 1


@dataclass(frozen=True)
class Places:
    view: View
    on_grid: bool

    def chart(self, value: Axis, outputs: Mapping[str, str | FloatArray], alone: str = "") -> Chart:
        """`outputs` holds names or values by their labels.

        A plane has room for only the first, and its axis then has the title `alone`.
        """
        curves = {k: self.view.array(v) if isinstance(v, str) else v for k, v in outputs.items()}
        axes = {name: self.view.array(f"coordinates.{name}") for name in "zyx"}
        if not self.on_grid:
            return self._listed(value, curves, axes)
        shape = [len(values) for values in axes.values()]
        tables = {label: values.reshape(shape) for label, values in curves.items()}
        # A grid's lists may be in any order, and may repeat a value.
        for number, name in enumerate("zyx"):
            axes[name], order = np.unique(axes[name], return_index=True)
            if not np.array_equal(order, np.arange(shape[number])):
                tables = {label: table.take(order, number) for label, table in tables.items()}
        first, note = next(iter(tables.values())), ""
        if min(first.shape) > 1:
            layer = np.unravel_index(np.abs(first).argmax(), first.shape)[0]
            axes["z"], first = axes["z"][[layer]], first[layer]
            note = " This is the grid's layer with the largest value."
        free = [name for name in "zyx" if len(axes[name]) > 1]
        note = self._held(axes, free) + note
        if len(free) == 2:
            value = replace(value, title=alone or value.title)
            return self._plane(value, first.squeeze(), {name: axes[name] for name in free}, note)
        along = free[0] if free else "x"
        series = [Series(label, axes[along], table.ravel()) for label, table in tables.items()]
        return Lines(Axis(_TITLES[along], "m"), [Panel(value, series)], note=note)

    def _held(self, axes: dict[str, FloatArray], free: list[str]) -> str:
        held = [name for name in "xyz" if name not in free and axes[name].size]
        values = (f"{n} = {self.view.shown(axes[n][0], 'm') if axes[n][0] else 0}" for n in held)
        return f"At {', '.join(values)}." if held else ""

    def _listed(
        self, value: Axis, curves: dict[str, FloatArray], axes: dict[str, FloatArray]
    ) -> Lines:
        free = [name for name, values in axes.items() if values.size and np.ptp(values)]
        if len(free) == 1:
            order = np.argsort(along := axes[free[0]])
            series = [Series(label, along[order], y[order]) for label, y in curves.items()]
            note = self._held(axes, free)
            return Lines(Axis(_TITLES[free[0]], "m"), [Panel(value, series)], note=note)
        count = len(axes["x"])
        dots = [Series(label, np.arange(1, count + 1), y, "dots") for label, y in curves.items()]
        numbers = Axis("Point, in the order given", "1", covers=[0.5, count + 0.5], counts=True)
        return Lines(numbers, [Panel(value, dots)])

    def _plane(
        self, value: Axis, table: FloatArray, axes: dict[str, FloatArray], note: str
    ) -> Chart:
        (down, y), (across, x) = axes.items()
        if min(table.shape) <= _MOST_LINES:
            if len(x) < len(y):
                down, y, across, x, table = across, x, down, y, table.T
            labels = (f"{down} = {self.view.shown(place, 'm')}" for place in y)
            series = [Series(label, x, row) for label, row in zip(labels, table, strict=True)]
            return Lines(
                Axis(_TITLES[across], "m"), [Panel(value, series)], ordered=True, note=note
            )
        row, column = np.unravel_index(np.abs(table).argmax(), table.shape)
        label = f"Largest on the grid, {self.view.shown(table[row, column], value.si_unit)}"
        rows, columns = block_starts(0, len(y)), block_starts(0, len(x))
        return Map(
            Axis(_TITLES[across], "m"),
            Axis(_TITLES[down], "m", downward=down == "z"),
            replace(value, covers=()),
            Cells(_edges(x)[columns], _edges(y)[rows], pooled(table, rows, columns)),
            [Mark(label, x[column], y[row])],
            note=note,
        )


def _edges(centres: FloatArray) -> FloatArray:
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
