"""The headline and the plots of a process that declares none."""

from functools import partial

import numpy as np
from marshmallow import fields

from tribohub_services.charts import Axis, Cells, Chart, Lines, Map, Panel, Series
from tribohub_services.charts.thinning import block_starts, pooled
from tribohub_services.declaration import Process
from tribohub_services.outputs import declared
from tribohub_services.plots.extremes import largest
from tribohub_services.presentation import Derived, Plot, View
from tribohub_services.presenting.titles import title_of

_SINGLE = (fields.Number, fields.String, fields.Boolean)


def default_headline(process: Process) -> list[str | Derived]:
    """Numbers, with those outside any group first; then the largest value of each list."""
    numbers = [name for name, f in declared(process.outputs) if isinstance(f, fields.Number)]
    lists = _lists(process)
    peaks = [
        largest(name, f"{axis.title} (largest)", axis.si_unit)
        for name, axis in lists.items()
        if name not in (_first_beside(lists, other) for other in lists)
    ]
    return [*sorted(numbers, key=lambda name: "." in name), *peaks]


def default_plots(process: Process) -> list[Plot]:
    """In a group, each list is drawn against the first. A table is drawn as a map."""
    lists = _lists(process)
    against = {name: _first_beside(lists, name) for name in lists}
    return [
        Plot(
            name.replace(".", "-").replace("_", "-"),
            axis.title,
            partial(_chart, lists, name, against[name]),
            when=partial(_is_drawable, name),
        )
        for name, axis in lists.items()
        if name not in against.values()
    ]


def _lists(process: Process) -> dict[str, Axis]:
    return {
        name: Axis(title_of(process, name), field.metadata["unit"])
        for name, field in declared(process.outputs)
        if not isinstance(field, _SINGLE) and "unit" in field.metadata
    }


def _first_beside(lists: dict[str, Axis], name: str) -> str | None:
    group = name.rpartition(".")[0]
    first = next(other for other in lists if other.rpartition(".")[0] == group)
    return first if group and first != name else None


def _is_drawable(name: str, view: View) -> bool:
    values = view.array(name)
    return values.ndim in (1, 2) and bool(np.isfinite(values).any())


def _chart(lists: dict[str, Axis], name: str, against: str | None, view: View) -> Chart:
    values = view.array(name)
    if values.ndim == 2:
        down, across = (block_starts(0, count) for count in values.shape)
        cells = Cells(np.add(across, 0.5), np.add(down, 0.5), pooled(values, down, across))
        return Map(
            Axis("Column", "1", counts=True), Axis("Row", "1", counts=True), lists[name], cells
        )
    if against and (x := view.array(against)).shape == values.shape:
        return Lines(lists[against], [Panel(lists[name], [Series("", x, values)])])
    numbered = Series("", np.arange(1, len(values) + 1), values)
    return Lines(Axis("Item", "1", counts=True), [Panel(lists[name], [numbered])])
