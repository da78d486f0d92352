"""The stresses under a sliding contact. Most are found afresh, whichever points were asked for."""

import math

import numpy as np

from tribohub_services.charts import Axis, Chart, Contours, Lines, Map, Mark, Panel, Series, Zone
from tribohub_services.plots.places import Places, has_several
from tribohub_services.plots.sections import Section, down_from, peak_label, stress_at
from tribohub_services.presentation import Plot, View
from tribohub_services.schemas import Json
from tribohub_solver import StressTensor
from tribohub_solver.hertz.footprint import Footprint, unit_vector
from tribohub_solver.stress.field import StressField


def _field(view: View) -> StressField:
    sizes = view.value("semi_major") or math.inf, view.value("semi_minor")
    footprint = Footprint(*sizes, view.value("max_pressure"), view.value("major_axis_angle"))
    body, friction = view.value("body"), view.inputs["friction"]
    material = view.inputs[body]["material"] if body else view.inputs
    return StressField(
        footprint, material["poisson_ratio"], friction["coefficient"], friction["direction"]
    )


def _cut(field: StressField) -> tuple[float, str]:
    """Along the sliding; but across a line, or across a contact without friction."""
    sliding = field.friction and field.footprint.axis_ratio
    direction = field.direction if sliding else field.footprint.major_angle + math.pi / 2
    cosine, sine = unit_vector(direction)
    if abs(cosine * sine) < 1e-9:
        return (0.0, "x") if abs(cosine) > abs(sine) else (math.pi / 2, "y")
    angle = f"{math.degrees(direction) % 360:.4g}° from x"
    return direction, f"Along the sliding, {angle}" if sliding else f"Across the contact, {angle}"


def _about(view: View) -> str:
    friction, body = view.inputs["friction"], view.value("body")
    where = f"In body {body[-1].upper()}. " if body else ""
    if not friction["coefficient"]:
        return f"{where}No friction."
    turned = f"{math.degrees(friction['direction']) % 360:.6g}"
    toward = {"0": "+x", "90": "+y", "180": "−x", "270": "−y"}.get(turned, f"{turned}° from x")
    return f"{where}Friction of {friction['coefficient']:g} pulls toward {toward}."


def _label(view: View) -> str:
    peak = view.value("peaks.von_mises")
    return peak_label(view, peak["value"], peak["z"])


def _section(view: View) -> Map:
    field, peak = _field(view), view.value("peaks.von_mises")
    direction, title = _cut(field)
    section = Section(field, direction, (peak["x"], peak["y"]))
    return section.map(
        title,
        Axis("Von Mises stress", "Pa", covers=[0.0, peak["value"]]),
        StressTensor.von_mises,
        [Mark(_label(view), section.position(peak["x"], peak["y"]), peak["z"])],
        _about(view),
    )


def _surface(view: View) -> Chart:
    field, peak = _field(view), view.value("peaks.trailing_edge_tension")
    label = f"Highest on the edge, {view.shown(peak['value'], 'Pa')}"
    return (_under_ellipse if field.footprint.axis_ratio else _under_line)(view, field, peak, label)


def _under_ellipse(view: View, field: StressField, peak: Json, label: str) -> Map:
    footprint, (cosine, sine) = field.footprint, field.footprint.major_direction
    # Rings around the contact, so that one of them follows the sharp ridge on its edge.
    inside = np.sin(np.linspace(0, np.pi / 2, 31))
    rings = np.append(inside, 1 + np.linspace(0, 1.2, 29)[1:] ** 2)
    turn = np.linspace(0, 2 * np.pi, 121)
    along = footprint.semi_major * np.outer(rings, np.cos(turn))
    across = footprint.semi_minor * np.outer(rings, np.sin(turn))
    x, y = cosine * along - sine * across, sine * along + cosine * across
    tension = np.maximum(stress_at(field, x, y, 0.0).principal().max, 0.0)
    titles, mark = ("x", "y"), Mark(label, peak["x"], peak["y"])
    if cosine and sine:
        titles = f"Major axis, {math.degrees(footprint.major_angle):.4g}° from x", "Minor axis"
        mark = Mark(label, cosine * mark.x + sine * mark.y, cosine * mark.y - sine * mark.x)
        x, y = along, across
    edge_x, edge_y = x[len(inside) - 1], y[len(inside) - 1]
    return Map(
        Axis(titles[0], "m", covers=[1.7 * edge_x.min(), 1.7 * edge_x.max()]),
        Axis(titles[1], "m", covers=[1.7 * edge_y.min(), 1.7 * edge_y.max()]),
        Axis("Highest tensile stress", "Pa", covers=[0.0, peak["value"]]),
        Contours(x, y, tension),
        [mark],
        [Series("Edge of the contact", edge_x, edge_y, "dashed")],
        f"{_about(view)} Compression is shown as zero.",
        cropped=True,
    )


def _under_line(view: View, field: StressField, peak: Json, label: str) -> Lines:
    footprint, note = field.footprint, f"{_about(view)} Tension is positive."
    direction, title = _cut(field)
    (cosine, sine), half = unit_vector(direction), footprint.semi_minor
    along = half * np.union1d(np.linspace(-2, 2, 401), [-1.0, 1.0])
    stress = stress_at(field, cosine * along, sine * along, 0.0)
    series = [
        Series("Highest principal", along, stress.principal().max),
        Series("Across the line", along, stress.turned(cosine, -sine).xx, "dashed"),
        Series("σz, the pressure", along, stress.zz, "reference"),
    ]
    mark = Mark(label, cosine * peak["x"] + sine * peak["y"], peak["value"])
    zone = Zone("Contact", [(-half, half)])
    return Lines(Axis(title, "m"), [Panel(Axis("Stress", "Pa"), series, [mark])], [zone], note=note)


def _has_tension(view: View) -> bool:
    return bool(view.value("peaks.trailing_edge_tension.value") > 1e-6 * view.value("max_pressure"))


def _depths(view: View) -> Lines:
    peak = view.value("peaks.von_mises")
    mark = Mark(_label(view), peak["z"], peak["value"])
    return down_from(_field(view), peak["x"], peak["y"], ("σx", "σy"), mark, _about(view))


def _asked(view: View) -> Chart:
    names = {
        "Von Mises": "von_mises",
        "Highest principal": "principal.max",
        "Lowest principal": "principal.min",
    }
    places = Places(view, "grid" in view.inputs)
    return places.chart(Axis("Stress", "Pa", covers=[0.0]), names, alone="Von Mises stress")


PLOTS = (
    Plot("stress", "Stress on a cut through its peak", _section),
    Plot("surface", "Tension on the surface", _surface, when=_has_tension),
    Plot("depth", "Stresses above and below the peak", _depths),
    Plot("points", "Stresses at the given points", _asked, ["von_mises"], has_several),
)
