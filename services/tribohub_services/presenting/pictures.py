"""A job's plots, and charts across jobs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tribohub_services.charts import Axis, Chart, Form, Lines, Panel, Series
from tribohub_services.display import System
from tribohub_services.presentation import Plot
from tribohub_services.presenting.defaults import default_plots
from tribohub_services.presenting.views import JobView
from tribohub_services.schemas import InvalidRequestError, suggestion
from tribohub_services.solved import Solved


class NoSuchPlotError(LookupError):
    """Its text names the plots that the job has."""


@dataclass(frozen=True)
class PlotInfo:
    """`frames` holds a slider's captions, and is empty for a still."""

    id: str
    title: str
    frames: tuple[str, ...]


def plots_of(solved: Solved) -> list[PlotInfo]:
    """The most telling comes first."""
    view = JobView(solved)
    return [PlotInfo(p.id, p.title, tuple(p.frames(view))) for p in _offered(view).values()]


def rendered(
    solved: Solved, plot_id: str, form: Form, system: System = "si", frame: int | None = None
) -> bytes:
    """Frames count from zero. Without one, the picture stands for them all, as a report needs."""
    return _picture(*charted(solved, plot_id, system, frame), form, system)


def charted(
    solved: Solved, plot_id: str, system: System = "si", frame: int | None = None
) -> tuple[Chart, str]:
    """What a plot shows, and its title."""
    view = JobView(solved, system)
    offered = _offered(view)
    if plot_id not in offered:
        choices = suggestion(plot_id, offered) if offered else "It has none."
        raise NoSuchPlotError(f"This job has no such plot. {choices}")
    plot = offered[plot_id]
    if frame is not None and (frames := plot.frames(view)) and 0 <= frame < len(frames):
        return plot.chart(replace(view, frame=frame)), f"{plot.title}: {frames[frame]}"
    if frame:
        last = len(plot.frames(view)) - 1
        advice = f"Give one from 0 to {last}." if last >= 0 else "This plot is a still."
        raise InvalidRequestError({"frame": [f"There is no such frame. {advice}"]})
    return plot.chart(view), plot.title


def line_chart(series: Sequence[Series], x: Axis, y: Axis, form: Form, system: System) -> bytes:
    """Points are joined in their order. Values of x that rise by factors get a logarithmic axis."""
    places = np.unique(np.concatenate([[], *(np.asarray(one.x, dtype=float) for one in series)]))
    places = places[np.isfinite(places)]
    if len(places) > 2 and 0 < 100 * places[0] <= places[-1] and np.median(places) < places[-1] / 5:
        x = replace(x, log=True)
    elif x.si_unit == "1" and not (places % 1).any():
        x = replace(x, counts=True)
    return _picture(Lines(x, [Panel(y, series)]), "", form, system)


def _offered(view: JobView) -> dict[str, Plot]:
    process = view.solved.process
    plots = process.presentation.plots
    return {
        plot.id: plot
        for plot in (default_plots(process) if plots is None else plots)
        if all(map(view.has, plot.needs)) and plot.when(view)
    }


def _picture(chart: Chart, title: str, form: Form, system: System) -> bytes:
    # Matplotlib takes most of a second to import, which a server should not pay as it starts.
    from tribohub_services.charts.drawing import picture

    return picture(chart, title, form, system)
