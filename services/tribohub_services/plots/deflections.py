"""A surface's deflection under a given pressure."""

import numpy as np

from tribohub_services.charts import Axis, Chart, Lines, Mark, Panel, Series
from tribohub_services.plots.places import Places, has_several
from tribohub_services.presentation import Plot, View
from tribohub_services.schemas import Json

_DEFLECTION = Axis("Deflection, inward", "m", covers=[0.0], downward=True)
_PRESSURE = Axis("Pressure", "Pa", covers=[0.0])


def _kind(view: View) -> str:
    return str(view.inputs["pressure"]["kind"])


def _places(view: View) -> Places:
    return Places(view, "grid" in view.inputs or _kind(view) == "grid")


def _deflection(view: View) -> Chart:
    if _kind(view) != "profile":
        return _places(view).chart(_DEFLECTION, {"": "deflection"})
    x, pressure = (view.inputs["pressure"][name] for name in ("x", "values"))
    datum = view.shown(view.value("datum_distance"), "m")
    return Lines(
        Axis("x", "m"),
        [
            Panel(_PRESSURE, [Series("", x, pressure)]),
            Panel(
                Axis(_DEFLECTION.title, "m", downward=True),
                [Series("", x, view.array("deflection"))],
            ),
        ],
        note=f"The datum is {datum} away. Another would shift the whole deflection up or down.",
    )


def _whole_surface(view: View) -> Lines:
    """The exact answer on lines of our own, since a job may ask for a single point."""
    pressure = {k: v for k, v in view.inputs["pressure"].items() if k != "divisions"}
    bodies = {name: view.inputs[name] for name in ("body_a", "body_b")}
    if _kind(view) in ("point-load", "line-load"):
        return _beside_the_load(view, bodies | {"pressure": pressure})
    reaches = {name: view.value(f"semi_axis_{name}") for name in "xy"}
    if _kind(view) == "uniform-circle":
        reaches = {"x": pressure["radius"]}
    spread, series, edges = np.linspace(-3, 3, 241), [], []
    for name, reach in reaches.items():
        along = np.union1d(spread * reach, spread * max(reaches.values()))
        found = view.solved_for(bodies | {"pressure": pressure, "grid": {name: along.tolist()}})
        label = f"Along {name}" if len(reaches) > 1 else ""
        series.append(Series(label, along, found.deflection, "dashed" if name == "y" else "line"))
        edges += [(end, np.interp(end, along, found.deflection)) for end in (-reach, reach)]
    edge_x, edge_y = np.transpose(edges)
    series.append(Series("Edge of the load", edge_x, edge_y, "dots"))
    centre = float(found.deflection.max())
    peak = Mark(f"At the centre, {view.shown(centre, 'm')}", 0.0, centre)
    note = "Exact, and summed over both bodies."
    return Lines(Axis("From the centre", "m"), [Panel(_DEFLECTION, series, [peak])], note=note)


def _beside_the_load(view: View, inputs: Json) -> Lines:
    axes = "xyz" if _kind(view) == "point-load" else "xz"
    reach = max(np.abs(view.array(f"coordinates.{name}")).max() for name in axes)
    along = reach * np.geomspace(0.05, 1.5, 100)
    found = view.solved_for(inputs | {"grid": {"x": along.tolist()}})
    return Lines(
        Axis("From the load", "m", covers=[0.0]),
        [Panel(_DEFLECTION, [Series("", along, found.deflection)])],
        note="Exact, and summed over both bodies. Under the load itself it has no limit.",
    )


def _separation(view: View) -> Chart:
    curves = {"With the deflection": "separation.total", "At first touch": "separation.undeformed"}
    axis = Axis("Separation", "m", covers=[0.0])
    return _places(view).chart(axis, curves, alone="Separation with the deflection")


def _pressure(view: View) -> Chart:
    return _places(view).chart(_PRESSURE, {"": np.array(view.inputs["pressure"]["values"])})


def _stress(view: View) -> Chart:
    return _places(view).chart(Axis("Von Mises stress", "Pa", covers=[0.0]), {"": "von_mises"})


PLOTS = (
    Plot(
        "surface",
        "Deflection of the surface",
        _whole_surface,
        when=lambda view: _kind(view) not in ("profile", "grid"),
    ),
    Plot("deflection", "Deflection at the given points", _deflection, ["deflection"], has_several),
    Plot("pressure", "The given pressure", _pressure, when=lambda view: _kind(view) == "grid"),
    Plot("separation", "Separation of the bodies", _separation, ["separation.total"], has_several),
    Plot("stress", "Stress at the given points", _stress, ["von_mises"], has_several),
)
