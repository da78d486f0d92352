"""Drawing curves in panels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tribohub_services.charts import Lines, Panel, Series
from tribohub_services.charts.axes import extremes, floats, scale_of, set_ticks, titled
from tribohub_services.charts.thinning import envelope
from tribohub_services.display import System

Entry = tuple[str, Artist]
"""Of the legend."""

# Okabe and Ito's colours, which those who are colour-blind can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222")
_SHADES = ("#dcebf7", "#fde3c8", "#e4e4e4")
_LIMITS = (("#b26a00", (0, (5, 2))), ("#b3261e", (0, (1.5, 1.5))))
_FEW_POINTS, _MANY_DOTS, _MANY_POINTS = 20, 500, 10_000
PEAK: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 8,
    "markerfacecolor": "#e3170a",
    "markeredgecolor": "white",
    "markeredgewidth": 1.3,
    "clip_on": False,
    "in_layout": False,
    "zorder": 5,
}


def draw_lines(figure: Figure, chart: Lines, system: System) -> list[Entry]:
    figure.set_figheight(2.6 + 1.5 * len(chart.panels))
    column = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
    places = [item.x for panel in chart.panels for item in panel.series]
    places += [mark.x for panel in chart.panels for mark in panel.marks]
    ends = extremes(chart.x, places)
    scale, colours = scale_of(chart.x, ends, system), _colours(chart)
    entries: list[Entry] = []
    for axes, panel in zip(column, chart.panels, strict=True):
        entries += _panel(axes, panel, scale.size, colours, system)
        for zone, shade in zip(chart.zones, _SHADES, strict=False):
            for start, stop in zone.spans:
                axes.axvspan(start / scale.size, stop / scale.size, color=shade, lw=0, zorder=0)
    axes = column[-1]
    axes.set_xscale("log" if chart.x.log else "linear")
    if ends[0] < ends[1]:
        low, high = np.log(ends) if chart.x.log else np.array(ends)
        margin = 0.02 * (high - low)
        limits = np.array([low - (margin if ends[0] else 0.0), high + margin])
        axes.set_xlim(*(np.exp(limits) if chart.x.log else limits) / scale.size)
    axes.set_xlabel(titled(chart.x, scale))
    set_ticks(axes.xaxis, chart.x, ends, figure.get_figwidth())
    figure.align_ylabels()
    shades = zip(chart.zones, _SHADES, strict=False)
    return entries + [(zone.label, Patch(fc=shade, ec="#999999", lw=0.5)) for zone, shade in shades]


def _colours(chart: Lines) -> dict[str, Any]:
    """A label has one colour in every panel."""
    own = (s.label for panel in chart.panels for s in panel.series if s.style != "reference")
    labels = [label for label in dict.fromkeys(own) if label]
    if chart.ordered or len(labels) > len(_COLOURS):
        return dict(
            zip(labels, colormaps["viridis"](np.linspace(0.85, 0, len(labels))), strict=True)
        )
    return dict(zip(labels, _COLOURS, strict=False))


def _panel(
    axes: Axes, panel: Panel, x_size: float, colours: dict[str, Any], system: System
) -> Iterator[Entry]:
    heights = [series.y for series in panel.series]
    heights += [[mark.y for mark in panel.marks], [level.y for level in panel.levels]]
    ends = extremes(panel.y, heights)
    scale = scale_of(panel.y, ends, system)
    if panel.y.log:
        axes.set_yscale("log", nonpositive="mask")
    for series in panel.series:
        x, y = floats(series.x) / x_size, floats(series.y) / scale.size
        if series.style != "dots" and (np.diff(x) >= 0).all():
            x, y = envelope(x, y)
        yield series.label, axes.plot(x, y, **_look(series, y, colours))[0]
    for level, (colour, dashes) in zip(panel.levels, _LIMITS, strict=False):
        yield level.label, axes.axhline(level.y / scale.size, color=colour, ls=dashes, lw=1.2)
    for mark in panel.marks:
        yield mark.label, axes.plot(mark.x / x_size, mark.y / scale.size, **PEAK)[0]
    if ends[1] - ends[0] > 1e-9 * max(map(abs, ends)):
        low, high = np.log(ends) if panel.y.log else np.array(ends)
        margin = 0.05 * (high - low)
        limits = np.array([low - (margin if ends[0] else 0.2 * margin), high + margin])
        axes.set_ylim(*(np.exp(limits) if panel.y.log else limits) / scale.size)
    elif ends[0] and not panel.y.log:
        # A constant's rounding errors would otherwise fill the panel.
        axes.set_ylim(*sorted((0.0, 1.2 * ends[0] / scale.size)))
    axes.yaxis.set_inverted(panel.y.downward)
    axes.set_ylabel(titled(panel.y, scale))
    axes.grid(color="#000000", alpha=0.1, linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    set_ticks(axes.yaxis, panel.y, ends)


def _look(series: Series, y: Any, colours: dict[str, Any]) -> dict[str, Any]:
    if series.style == "reference":
        return {"color": "#555555", "linestyle": (0, (4, 2)), "linewidth": 1.2}
    look = {"color": colours.get(series.label, _COLOURS[0]), "linewidth": 1.8, "markersize": 4.5}
    if series.style == "dots":
        many = {"rasterized": True, "markersize": 2} if len(y) > _MANY_DOTS else {}
        return look | {"linestyle": "none", "marker": "o"} | many
    # A point between two gaps has no line, and few points should not pass for a smooth curve.
    known = np.pad(~np.isnan(y), 1)
    dotted = known[1:-1] & ((len(y) <= _FEW_POINTS) | ~(known[:-2] | known[2:]))
    dots = {"marker": "o", "markevery": dotted} if dotted.any() else {}
    look["rasterized"] = len(y) > _MANY_POINTS or dotted.sum() > _MANY_DOTS
    return look | dots | {"linestyle": "--" if series.style == "dashed" else "-"}
