"""Drawing a field in colours."""

from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from tribohub_services.charts import Cells, Contours, Map
from tribohub_services.charts.axes import extremes, floats, scale_of, set_ticks, titled
from tribohub_services.charts.lines import PEAK, Entry
from tribohub_services.display import System

_MOST_OBLONG = 3.0
_HOLE = "#b5b5b5"
_SOLID: dict[str, Any] = {"color": "black", "lw": 1.3, "clip_on": False, "in_layout": False}
_BAR: dict[str, Any] = _SOLID | {"lw": 3.5, "solid_capstyle": "butt"}
_DASHED: dict[str, Any] = {"color": "#ff6f61", "lw": 0.8, "linestyle": (0, (5, 4))}
_MAP_WIDTH, _MAP_HEIGHT, _SURROUNDINGS = 4.7, 3.3, 1.5
"""In inches."""


def draw_map(figure: Figure, chart: Map, system: System) -> tuple[list[Entry], bool]:
    """Also says whether it was stretched, as a very oblong one is."""
    axes, field = figure.subplots(), chart.field
    across = extremes(chart.x, [] if chart.cropped else [field.x, [m.x for m in chart.marks]])
    down = extremes(chart.y, [] if chart.cropped else [field.y, [m.y for m in chart.marks]])
    shape, alike = np.ptp(down) / np.ptp(across), chart.x.si_unit == chart.y.si_unit == "m"
    to_scale = alike and 1 / _MOST_OBLONG <= shape <= _MOST_OBLONG
    x = scale_of(chart.x, across + down if to_scale else across, system)
    y = x if to_scale else scale_of(chart.y, down, system)
    ends = extremes(chart.value, [field.values])
    scale = scale_of(chart.value, ends, system)
    coloured = _coloured(axes, field, (x.size, y.size, scale.size), np.array(ends) / scale.size)

    entries: list[Entry] = []
    for mark in chart.marks:
        entries.append((mark.label, axes.plot(mark.x / x.size, mark.y / y.size, **PEAK)[0]))
    for outline in chart.outlines:
        look = _DASHED if outline.style == "dashed" else _SOLID
        line = axes.plot(floats(outline.x) / x.size, floats(outline.y) / y.size, **look)[0]
        entries.append((outline.label, line))
    if chart.contact:
        # Just clear of the field, whose peak may lie on the surface.
        above = offset_copy(axes.get_xaxis_transform(), figure, y=2.5, units="points")
        line = axes.plot(np.array(chart.contact) / x.size, [1, 1], transform=above, **_BAR)[0]
        entries.append(("Contact", line))
    if isinstance(field, Cells) and field.holes is not None:
        entries.append(("Hole: no surface", Patch(color=_HOLE)))

    axes.set(xlim=np.array(across) / x.size, ylim=np.array(down) / y.size)
    axes.set(xlabel=titled(chart.x, x), ylabel=titled(chart.y, y))
    axes.yaxis.set_inverted(chart.y.downward)
    if to_scale:
        axes.set_aspect("equal")
    height = min(_MAP_WIDTH * shape, _MAP_HEIGHT) if to_scale else 0.9 * _MAP_HEIGHT
    set_ticks(axes.xaxis, chart.x, across, height / shape if to_scale else _MAP_WIDTH)
    set_ticks(axes.yaxis, chart.y, down)
    figure.set_figheight(height + _SURROUNDINGS)
    bar = figure.colorbar(coloured, aspect=6 * height, pad=0.03)
    bar.set_label(titled(chart.value, scale))
    return entries, alike and not to_scale


def _coloured(
    axes: Axes, field: Contours | Cells, sizes: tuple[float, float, float], ends: Any
) -> ScalarMappable:
    x, y, values = field.x / sizes[0], field.y / sizes[1], field.values / sizes[2]
    low, high = ends if ends[0] < ends[1] else sorted((0.0, ends[0] or 1.0))
    # With both signs, white is zero.
    signed = min(-low, high) > 1e-3 * (high - low)
    colours = colormaps["RdBu_r" if signed else "viridis"]
    norm = Normalize(min(low, -high), max(high, -low)) if signed else Normalize(low, high)
    if isinstance(field, Contours):
        levels = ticker.MaxNLocator(15, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        bands = axes.contourf(
            x, y, np.clip(values, levels[0], levels[-1]), levels, cmap=colours, norm=norm
        )
        # Edges in the bands' own colours close the hairlines that viewers leave between them.
        bands.set(edgecolor="face", linewidth=0.3)
        return bands
    if field.holes is not None:
        holes = np.where(field.holes, 1.0, np.nan)
        axes.pcolormesh(x, y, holes, cmap=ListedColormap([_HOLE]), vmin=0, vmax=1, rasterized=True)
    return axes.pcolormesh(x, y, values, cmap=colours, norm=norm, rasterized=True)
