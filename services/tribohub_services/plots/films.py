"""A squeeze film's shape and its histories."""

import numpy as np
from numpy.typing import ArrayLike

from tribohub_services.charts import Axis, Level, Lines, Mark, Panel, Series, Zone
from tribohub_services.display import rounded, scale_for
from tribohub_services.plots.joints import ANGLE, STRESS_PLOTS
from tribohub_services.plots.spans import spans_where
from tribohub_services.presentation import Plot, View

_TIME = Axis("Time", "s")
_OVERLAID = 6


def _instants(view: View) -> list[str]:
    """In one unit, and with digits enough to tell them apart."""
    times = view.array("profiles.time")
    scale = scale_for(np.abs(times).max(), "s")
    for digits in range(4, 16):
        captions = [f"{rounded(time / scale.size, digits)} {scale.unit}" for time in times]
        if len(set(captions)) == len(set(times)):
            break
    return captions


def _thickness(title: str, unit: str, values: ArrayLike) -> Axis:
    """Logarithmic where the thinnest would otherwise be lost against zero."""
    low, high = float(np.min(values)), float(np.max(values))
    log = 0 < 20 * low < high
    return Axis(title, unit, covers=[low if log else 0.0, high], log=log)


def _shape(view: View) -> Lines:
    angle, film, pressure = (view.array(f"profiles.{n}") for n in ("angle", "film", "pressure"))
    filled, rows = view.array("profiles.filled"), np.arange(len(film))
    cavity = filled < 1 - 1e-6 if filled.size else np.zeros(film.shape, dtype=bool)
    # The axes come from every frame, so that they stand still under the slider.
    active = (np.abs(pressure) >= 0.01 * np.abs(pressure).max()) | cavity
    active[rows, film.argmin(axis=1)] = True
    reach = min(1.5 * angle[active].max(), angle.max()) or angle.max()
    seen = angle <= reach
    if view.frame is None:
        chosen = set(np.linspace(0, len(film) - 1, _OVERLAID - 1).round().astype(int))
        chosen |= {film.min(axis=1).argmin(), pressure.max(axis=1).argmax()}
        captions = _instants(view)
        labels, zones, marks = {row: captions[row] for row in sorted(chosen)}, [], []
    else:
        row, thinnest = view.frame, film[view.frame].argmin()
        labels = {row: ""}
        zones = [Zone("Cavity", spans_where(cavity[row], angle[row]))] if cavity.any() else []
        label = f"Thinnest film, {view.shown(film[row, thinnest], 'm')}"
        marks = [Mark(label, angle[row, thinnest], film[row, thinnest])]

    def curves(values: ArrayLike) -> list[Series]:
        table = np.asarray(values)
        return [Series(text, angle[n, seen[n]], table[n, seen[n]]) for n, text in labels.items()]

    pressures = Axis("Pressure", "Pa", covers=[0.0, pressure.min(), pressure.max()])
    return Lines(
        Axis(ANGLE.title, "rad", covers=[0.0, reach]),
        [
            Panel(_thickness("Film thickness", "m", film[seen]), curves(film), marks),
            Panel(pressures, curves(pressure)),
        ],
        zones,
        ordered=len(labels) > 1,
    )


def _has_history(view: View) -> bool:
    return len(view.array("history.time")) > 1


def _over_time(view: View, panels: list[Panel]) -> Lines:
    note = "Only the output_times are drawn, so extremes between them are missed."
    return Lines(_TIME, panels, note=note if "output_times" in view.inputs else "")


def _history(view: View, name: str, label: str = "") -> Series:
    return Series(label, view.array("history.time"), view.array(f"history.{name}"))


def _at_the_pole(view: View, name: str) -> Series:
    return Series(
        "At the pole", view.array("history.time"), view.array(f"history.{name}"), "dashed"
    )


def _thinnest(view: View) -> Lines:
    series = [_history(view, "min_film", "Thinnest anywhere"), _at_the_pole(view, "pole_film")]
    marks = []
    if (time := view.value("min_film_time")) is not None:
        least = view.value("min_film")
        marks = [Mark(f"Least, {view.shown(least, 'm')} at {view.shown(time, 's')}", time, least)]
    values = np.hstack([*(np.asarray(one.y) for one in series), *(mark.y for mark in marks)])
    return _over_time(view, [Panel(_thickness("Film thickness", "m", values), series, marks)])


def _lambda_ratio(view: View) -> Lines:
    series, least = _history(view, "lambda_ratio"), view.value("lambda_ratio.minimum")
    axis = _thickness("Thinnest film over roughness, λ", "1", np.append(series.y, [least, 1, 3]))
    mark = Mark(f"Least, {view.shown(least, '1')}", view.value("min_film_time"), least)
    levels = [Level("3: mixed lubrication below", 3), Level("1: boundary below", 1)]
    return _over_time(view, [Panel(axis, [series], [mark], levels)])


def _load(view: View) -> Lines:
    pressures = [
        _history(view, "max_pressure", "Highest anywhere"),
        _at_the_pole(view, "pole_pressure"),
    ]
    return _over_time(
        view,
        [
            Panel(Axis("Load", "N", covers=[0.0]), [_history(view, "load")]),
            Panel(Axis("Pressure", "Pa", covers=[0.0]), pressures),
        ],
    )


def _motion(view: View) -> Lines:
    clearance = view.inputs["seat"]["radius"] - view.inputs["sphere"]["radius"]
    touch = Level("Clearance: rigid bodies would touch here", clearance)
    return _over_time(
        view, [Panel(Axis("Eccentricity", "m"), [_history(view, "eccentricity")], levels=[touch])]
    )


def _cycles(view: View) -> Lines:
    films, pressures = view.array("cycles.min_film"), view.array("cycles.max_pressure")
    numbers = np.arange(1, len(films) + 1)
    return Lines(
        Axis("Cycle", "1", counts=True),
        [
            Panel(_thickness("Thinnest film", "m", films), [Series("", numbers, films)]),
            Panel(Axis("Peak pressure", "Pa", covers=[0.0]), [Series("", numbers, pressures)]),
        ],
        note=f"The thinnest changed by {abs(view.value('cycles.change')):.1%} in the last cycle.",
    )


PLOTS = (
    Plot("film", "Film shape and pressure", _shape, ["profiles.time"], frames=_instants),
    Plot("thinnest-film", "Film thickness over time", _thinnest, when=_has_history),
    Plot(
        "lambda-ratio",
        "Lambda ratio over time",
        _lambda_ratio,
        ["history.lambda_ratio"],
        _has_history,
    ),
    Plot("load", "Load and pressure over time", _load, when=_has_history),
    Plot("eccentricity", "The sphere's motion toward the pole", _motion, when=_has_history),
    Plot("cycles", "From cycle to cycle", _cycles, ["cycles.change"]),
    *STRESS_PLOTS,
)
