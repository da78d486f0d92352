"""Units, titles and ticks for matplotlib's axes."""

from collections.abc import Iterable

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis as Ruler
from numpy.typing import ArrayLike

from tribohub_services.charts import Axis
from tribohub_services.display import Scale, System, scale_for
from tribohub_solver.arrays import FloatArray

_LOG_STEPS = ((1e4, (1,)), (300, (1, 3)), (4, (1, 2, 5)), (0, range(1, 10)))
"""The ticks in each decade, by the ratio of an axis's ends."""


def floats(values: ArrayLike) -> FloatArray:
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def extremes(axis: Axis, data: Iterable[ArrayLike]) -> tuple[float, float]:
    """Both are zero if there is no data."""
    values = np.concatenate([floats(part).ravel() for part in (axis.covers, *data)])
    values = values[values > 0 if axis.log else ~np.isnan(values)]
    return (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)


def scale_of(axis: Axis, ends: Iterable[float], system: System) -> Scale:
    sizes = [abs(end) for end in ends]
    # A logarithmic axis is read at its low end too.
    typical = np.sqrt(min(sizes) * max(sizes)) if axis.log else max(sizes)
    return scale_for(typical, axis.si_unit, system)


def titled(axis: Axis, scale: Scale) -> str:
    return plain(axis.title) + (f" [{scale.unit}]" if scale.unit else "")


def plain(text: str, longest: int = 70) -> str:
    """One short line, without the control characters that XML forbids."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= longest else f"{line[: longest - 1]}…"


def set_ticks(ruler: Ruler, axis: Axis, ends: tuple[float, float], width: float = 0.0) -> None:
    """Labels that lie side by side must fit in a `width`, in inches."""
    if axis.log:
        ratio = ends[1] / ends[0] if ends[0] else 1.0
        steps = next(steps for least, steps in _LOG_STEPS if ratio >= least)
        ruler.set_major_locator(ticker.LogLocator(subs=tuple(steps)))
        ruler.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
        ruler.set_minor_formatter(ticker.NullFormatter())
    elif axis.counts:
        ruler.set_major_locator(ticker.MaxNLocator(8, integer=True, min_n_ticks=1))
    elif not any(ends):
        ruler.set_ticks([0])
    elif width:
        ruler.set_major_locator(ticker.MaxNLocator(max(int(width / 0.7), 2), steps=[1, 2, 5, 10]))
