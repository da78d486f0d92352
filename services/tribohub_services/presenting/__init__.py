"""What the pages and the reports show of a process and of its jobs."""

from tribohub_services.charts import MEDIA_TYPES, Axis, Form, Series
from tribohub_services.declaration import Process
from tribohub_services.presenting.numbers import Reading, headline, headline_names, readings
from tribohub_services.presenting.pictures import (
    NoSuchPlotError,
    PlotInfo,
    line_chart,
    plots_of,
    rendered,
)
from tribohub_services.presenting.titles import title_of

__all__ = [
    "MEDIA_TYPES",
    "Axis",
    "Form",
    "NoSuchPlotError",
    "PlotInfo",
    "Reading",
    "Series",
    "assumptions",
    "headline",
    "headline_names",
    "line_chart",
    "plots_of",
    "readings",
    "rendered",
    "sketch",
    "title_of",
]


def assumptions(process: Process) -> tuple[str, ...]:
    return tuple(process.presentation.assumptions)


def sketch(process: Process) -> str | None:
    """A whole SVG document, with no scripts or styles, so that it can stand inside a page."""
    file = process.presentation.sketch
    return file.read_text("utf-8") if file else None
