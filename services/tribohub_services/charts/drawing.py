"""A chart as SVG or PNG. Importing this imports matplotlib."""

import io
import math
import textwrap
import threading
import warnings
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from tribohub_services.charts import Chart, Form, Lines
from tribohub_services.charts.axes import plain
from tribohub_services.charts.lines import Entry, draw_lines
from tribohub_services.charts.maps import draw_map
from tribohub_services.display import System

_WIDTH, _DOTS_PER_INCH = 6.4, 160
_LEGEND_CHARACTERS, _NOTE_CHARACTERS, _MOST_ENTRIES = 80, 88, 12
_LONGEST_LABEL = 200
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "axes.edgecolor": "#555555",
    "axes.formatter.limits": (-5, 6),
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "tribohub",
}
# Matplotlib's settings and caches belong to the whole process, so one thread draws at a time.
_TURN = threading.Lock()


def picture(chart: Chart, title: str, form: Form, system: System) -> bytes:
    """The same chart always gives the same bytes."""
    with _TURN, style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        # A user's label may be in any script. In an SVG, the viewer's own fonts supply it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        file, named = io.BytesIO(), {"Title": title} if title else {}
        unstamped = {"Date": None, "Creator": None} if form == "svg" else {"Software": None}
        figure = _figure(chart, title, system)
        figure.savefig(file, format=form, dpi=_DOTS_PER_INCH, metadata=named | unstamped)
        return file.getvalue()


def _figure(chart: Chart, title: str, system: System) -> Figure:
    figure, note = Figure((_WIDTH, 4), layout="compressed"), chart.note
    if isinstance(chart, Lines):
        entries = draw_lines(figure, chart, system)
    else:
        entries, stretched = draw_map(figure, chart, system)
        note = f"{note} The axes are not to the same scale.".strip() if stretched else note
    lines = textwrap.wrap(note.replace(" = ", "\u00a0=\u00a0"), _NOTE_CHARACTERS)
    rows = _legend(figure, entries)
    height = figure.get_figheight() + 0.2 * (rows - 1) + 0.16 * len(lines)
    heading = 0.3 * bool(title) + 0.16 * len(lines)
    figure.set_figheight(height)
    figure.set_layout_engine("compressed", rect=(0, 0, 1, 1 - heading / height), h_pad=0.06)
    if title:
        figure.text(0.012, 1 - 0.08 / height, title, va="top", size=11.5, weight="bold")
    if lines:
        figure.text(0.012, 1 - 0.31 / height, "\n".join(lines), va="top", size=9, color="#444444")
    return figure


def _legend(figure: Figure, entries: list[Entry]) -> int:
    """Below the chart, where it hides nothing. Returns how many lines it may take."""
    named = [(_wrapped(label), artist) for label, artist in dict(entries).items() if label]
    if not named:
        return 0
    shown = named
    if len(named) > _MOST_ENTRIES:
        last = len(named) - 1
        shown = [named[round(n * last / (_MOST_ENTRIES - 1))] for n in range(_MOST_ENTRIES)]
    widths = [max(map(len, label.split("\n"))) + 7 for label, _ in shown]
    rows = next(
        rows
        for rows in range(1, len(shown) + 1)
        if sum(max(widths[n : n + rows]) for n in range(0, len(shown), rows)) <= _LEGEND_CHARACTERS
    )
    legend = figure.legend(
        [artist for _, artist in shown],
        ["-"] * len(shown),
        loc="outside lower center",
        ncols=math.ceil(len(shown) / rows),
        title=f"{len(shown)} of the {len(named)} curves" if shown is not named else None,
        frameon=False,
        fontsize=9,
        columnspacing=1.4,
    )
    # Given to the legend directly, a label that starts with an underscore could be dropped.
    for text, (label, _) in zip(legend.get_texts(), shown, strict=True):
        text.set_text(label)
    return rows + sum(label.count("\n") for label, _ in shown)


def _wrapped(label: str) -> str:
    """The end of a long label may be all that tells it from the next."""
    parts = (plain(part, _LONGEST_LABEL) for part in label.split("\n", 1))
    lines = (line for part in parts for line in textwrap.wrap(part, _LEGEND_CHARACTERS - 10))
    return "\n".join(lines)
