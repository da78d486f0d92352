"""A point or a line contact. Its results hold no fields, so they are found when they are drawn."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tribohub_services.charts import Axis, Lines, Map, Mark, Panel, Series
from tribohub_services.plots.sections import Section, down_from, peak_label
from tribohub_services.presentation import Plot, View
from tribohub_solver import StressTensor
from tribohub_solver.hertz.footprint import Footprint
from tribohub_solver.stress.field import StressField

_BODIES = {"body_a": "body A", "body_b": "body B"}


def _footprint(view: View) -> Footprint:
    """With its minor axis along x."""
    minor = view.value("half_width") or view.value("semi_minor")
    major = view.value("semi_major") or math.inf
    return Footprint(major, minor, view.value("max_pressure"), math.pi / 2)


def _field(body: str, view: View) -> StressField:
    return StressField(_footprint(view), view.inputs[body]["material"]["poisson_ratio"])


def _across(view: View) -> str:
    if view.has("half_width"):
        return "Across the line"
    return "Along the minor axis" if view.has("major_axis_angle") else "From the centre"


def _pressure(view: View) -> Lines:
    footprint, turn = _footprint(view), np.linspace(-np.pi / 2, np.pi / 2, 121)
    reaches = {
        "Across the line" if view.has("half_width") else "In any direction": footprint.semi_minor
    }
    if view.has("major_axis_angle"):
        reaches = {
            "Along the major axis": footprint.semi_major,
            _across(view): footprint.semi_minor,
        }
    heights = footprint.max_pressure * np.cos(turn)
    series = [
        Series(f"{name}, ±{view.shown(reach, 'm')}", reach * np.sin(turn), heights)
        for name, reach in reaches.items()
    ]
    peak = Mark(f"Peak {view.shown(footprint.max_pressure, 'Pa')}", 0.0, footprint.max_pressure)
    widest = 1.15 * max(reaches.values())
    return Lines(
        Axis("From the centre", "m", covers=[-widest, widest]),
        [Panel(Axis("Contact pressure", "Pa", covers=[0.0]), series, [peak])],
    )


def _peak(body: str, view: View) -> tuple[str, float, float]:
    value, depth = view.value(f"{body}.max_von_mises"), view.value(f"{body}.max_von_mises_depth")
    return peak_label(view, value, depth), value, depth


def _stress(body: str, view: View) -> Map:
    label, value, depth = _peak(body, view)
    return Section(_field(body, view), 0.0).map(
        _across(view),
        Axis("Von Mises stress", "Pa", covers=[0.0, value]),
        StressTensor.von_mises,
        [Mark(label, 0.0, depth)],
        "Under the centre, without friction." + " It is the same in body B." * _are_alike(view),
    )


def _elastic(view: View) -> list[str]:
    return [body for body in _BODIES if view.has(body)]


def _are_alike(view: View) -> bool:
    """Under one pressure, the stresses depend on Poisson's ratio alone."""
    fields = [_field(body, view) for body in _elastic(view)]
    return len(fields) == 2 and fields[0] == fields[1]


def _depths(view: View) -> Lines:
    body = max(_elastic(view), key=lambda name: view.value(f"{name}.max_von_mises"))
    label, value, depth = _peak(body, view)
    names = ("σ across the line", "σ along the line")
    if not view.has("half_width"):
        oval = view.has("major_axis_angle")
        names = ("σ along the minor axis", "σ along the major axis") if oval else ("σx", "σy")
    note = f"In {'both bodies' if _are_alike(view) else _BODIES[body]}, without friction."
    return down_from(_field(body, view), 0.0, 0.0, names, Mark(label, depth, value), note)


def _rolling_shear(view: View) -> Map:
    field, shear = _field(_elastic(view)[0], view), view.value("orthogonal_shear")
    if (angle := view.value("major_axis_angle")) is not None:
        field = replace(field, footprint=replace(field.footprint, major_angle=angle))
    amplitude, aside = shear["amplitude"], shear["side_offset"]
    label = f"Peak ±{view.shown(amplitude, 'Pa')}, {view.shown(shear['depth'], 'm')} deep"
    marks = [Mark(label, sign * shear["offset"], shear["depth"]) for sign in (1, -1)]
    note = "It reverses as the contact rolls past, and is the same in both bodies."
    if aside:
        marks, note = marks[:1], f"{note} The cut is at y = {view.shown(aside, 'm')}."
    return Section(field, 0.0, (0.0, aside)).map(
        "Rolling direction",
        Axis("Orthogonal shear stress", "Pa", covers=[-amplitude, amplitude]),
        lambda stress: stress.zx,
        marks,
        note,
    )


PLOTS = (
    Plot("pressure", "Hertzian pressure", _pressure),
    Plot("body-a-stress", "Stress in body A", partial(_stress, "body_a"), ["body_a"]),
    Plot(
        "body-b-stress",
        "Stress in body B",
        partial(_stress, "body_b"),
        ["body_b"],
        when=lambda view: not _are_alike(view),
    ),
    Plot("depth", "Stresses under the centre", _depths),
    Plot("orthogonal-shear", "Orthogonal shear stress", _rolling_shear),
)
