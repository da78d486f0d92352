"""A sphere in its seat: the dry pressure, and the stresses dry or lubricated."""

from functools import partial

import numpy as np

from tribohub_services.charts import Axis, Contours, Lines, Map, Mark, Panel, Series
from tribohub_services.plots.sections import peak_label
from tribohub_services.presentation import Plot, View

ANGLE = Axis("Angle from the pole", "rad", covers=[0.0])

_FEWEST_FOR_AN_ARC, _MOST_SAMPLES = 12, 150
_HERTZ_REACH = 2.5
"""In contact angles. Beyond it, Hertz's curve would crowd out the true one."""


def _pressure(view: View) -> Lines:
    angle, pressure = view.array("profile.angle"), view.array("profile.pressure")
    series, notes = [], []
    if view.value("rim_contact"):
        # The last samples climb toward infinity, and would flatten the rest.
        ceiling = 3 * max(np.median(pressure), pressure[0])
        series.append(Series("Solved", angle, np.where(pressure > ceiling, np.nan, pressure)))
        notes.append("The contact reaches the rim, where the pressure rises without limit.")
    else:
        peak = view.shown(view.value("max_pressure"), "Pa")
        series.append(Series(f"Solved, peak {peak}", angle, pressure))
    if hertz := view.value("hertz"):
        share = hertz["contact_radius"] / view.inputs["sphere"]["radius"]
        reach = min(share, np.sin(min(_HERTZ_REACH * angle[-1], np.pi / 2)))
        radii = np.sin(np.linspace(0, np.pi / 2, 100)) * reach
        height = hertz["max_pressure"] * np.sqrt(np.maximum(1 - (radii / share) ** 2, 0.0))
        label = f"Hertz, peak {view.shown(hertz['max_pressure'], 'Pa')}"
        series.append(Series(label, np.arcsin(radii), height, "reference"))
        given = next(name for name in ("load", "approach", "contact_angle") if name in view.inputs)
        notes.append(f"Hertz's answer is for the same {given.replace('_', ' ')}.")
        if share > 1:
            notes.append("That contact would be wider than the sphere.")
    else:
        notes.append("Hertz's theory has no answer at zero clearance.")
    panel = Panel(Axis("Contact pressure", "Pa", covers=[0.0]), series)
    return Lines(ANGLE, [panel], note=" ".join(notes))


def _displacement(view: View) -> Lines:
    series = [
        Series(label, view.array("profile.angle"), view.array(f"profile.{body}_displacement"))
        for body, label in (("seat", "Seat, outward"), ("sphere", "Sphere, inward"))
        if view.inputs[body]["material"] != "rigid"
    ]
    return Lines(ANGLE, [Panel(Axis("Radial displacement", "m", covers=[0.0]), series)])


def _stress(body: str, view: View) -> Map:
    depth, angle, values = (
        view.array(f"{body}.field.{n}") for n in ("depth", "angle", "von_mises")
    )
    kept = np.unique(np.linspace(0, len(depth) - 1, _MOST_SAMPLES).round().astype(int))
    notes = [f"The colours come from {len(depth)} by {len(angle)} points."]
    depth, angle, values = depth[kept], angle[kept], values[np.ix_(kept, kept)]
    found = view.value(body)
    if (peak := found["max_von_mises"]) is not None:
        place = found["max_von_mises_angle"], found["max_von_mises_depth"]
        aside = f", {np.degrees(place[0]):.3g}° from the pole" if place[0] else ", on the axis"
        label = peak_label(view, peak, place[1]) + aside
    else:
        peak, place = found["axis_von_mises"], (0.0, found["axis_von_mises_depth"])
        label = f"Highest under the pole, {view.shown(peak, 'Pa')}"
        notes.insert(0, "At the loaded rim the stress has no limit.")
    if found.get("rises_toward_reaction"):
        notes.insert(0, "The stress goes on rising toward whatever holds the sphere.")
    if (time := view.value(f"stress_times.{body}")) is not None:
        notes.insert(0, f"At its worst instant, {view.shown(time, 's')}.")
    value, note = Axis("Von Mises stress", "Pa", covers=[0.0, peak]), " ".join(notes)

    radius, outward = view.inputs[body]["radius"], 1 if body == "seat" else -1
    if len(angle) < _FEWEST_FOR_AN_ARC or angle[-1] < 0.3 or depth[-1] < 0.15 * radius * angle[-1]:
        # In its true shape, a thin layer would be a mere line.
        below = Axis("Depth below the surface", "m", downward=True)
        return Map(
            ANGLE, below, value, Contours(angle, depth, values), [Mark(label, *place)], note=note
        )
    angle, values = np.append(-angle[:0:-1], angle), np.hstack([values[:, :0:-1], values])
    radii, at = radius + outward * depth[:, None], radius + outward * place[1]
    return Map(
        Axis("From the axis", "m"),
        Axis("Along the axis", "m", downward=True),
        value,
        Contours(radii * np.sin(angle), radii * np.cos(angle), values),
        [Mark(label, at * np.sin(place[0]), at * np.cos(place[0]))],
        [Series("Bearing surface", radius * np.sin(angle), radius * np.cos(angle))],
        note,
    )


STRESS_PLOTS = tuple(
    Plot(f"{body}-stress", f"Stress in the {body}", partial(_stress, body), [f"{body}.field"])
    for body in ("seat", "sphere")
)
DRY_PLOTS = (
    Plot("pressure", "Contact pressure against Hertz", _pressure, ["profile.pressure"]),
    *STRESS_PLOTS,
    Plot("displacement", "Displacement of the surfaces", _displacement, ["profile.angle"]),
)
