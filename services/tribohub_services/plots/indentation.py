"""A sphere on a half-space with friction: its tractions, its stick and slip, and its loop."""

import numpy as np
from numpy.typing import ArrayLike

from tribohub_services.charts import Axis, Lines, Panel, Series, Zone
from tribohub_services.inputs.materials import MaterialInputs
from tribohub_services.plots.spans import spans_where
from tribohub_services.presentation import Plot, View
from tribohub_solver import contact_modulus
from tribohub_solver.arrays import FloatArray

_AT_THE_LIMIT = 0.98


def _hertz(view: View, load: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The contact radius, peak pressure and approach without friction."""
    materials = (MaterialInputs.build(view.inputs[b]["material"]) for b in ("sphere", "half_space"))
    modulus, sphere = contact_modulus(*materials), view.inputs["sphere"]["radius"]
    radius = np.cbrt(0.75 * np.asarray(load) * sphere / modulus)
    return radius, 2 * modulus * radius / (np.pi * sphere), radius**2 / sphere


def _loads(view: View) -> list[str]:
    count = len(view.array("history.load"))
    return [f"load {number} of {count}" for number in range(1, count + 1)] if count > 1 else []


class _State:
    """At one load: that of the frame, or else the last that is not zero."""

    def __init__(self, view: View) -> None:
        self._view, self._single = view, not view.has("history")
        self.loads, self.radii = self.each("load"), self.table("radius")
        touching = np.flatnonzero(self.each("contact_radius"))
        self.row = view.frame if view.frame is not None else max(touching, default=0)
        self.load, self.radius = self.loads[self.row], self.radii[self.row]
        self.axis = Axis("Radius", "m", covers=[0.0, self.radii.max()])
        self.note = f"At {view.shown(self.load, 'N')}." if self.radius[-1] else "Lifted off."
        if view.frame is None and len(self.loads) > 1:
            self.note = f"{self.note[:-1]}, load {self.row + 1} of {len(self.loads)}."

    def each(self, name: str) -> FloatArray:
        return np.atleast_1d(self._view.array(name if self._single else f"history.{name}"))

    def table(self, name: str) -> FloatArray:
        return np.atleast_2d(self._view.array(f"profile{'' if self._single else 's'}.{name}"))

    def zones(self) -> list[Zone]:
        stick, edge = self.each("stick_radius")[self.row], self.radius[-1]
        friction = self._view.inputs["friction_coefficient"]
        slipping = [(stick, edge)] if stick < edge else []
        if slipping and not self._single and not isinstance(friction, str):
            # After a reversal, bands outside the central zone may stick too.
            pressure, shear = self.table("pressure")[self.row], self.table("shear")[self.row]
            at_limit = np.abs(shear) >= _AT_THE_LIMIT * friction * pressure
            slipping = spans_where(at_limit & (self.radius >= stick), self.radius)
        ends = np.concatenate([[0.0], np.ravel(slipping), [edge]]).reshape(-1, 2)
        return [Zone("Stick", [(a, b) for a, b in ends if a < b]), Zone("Slip", slipping)]


def _tractions(view: View) -> Lines:
    state, turn = _State(view), np.linspace(0, np.pi / 2, 100)
    pressures, shears, radius = state.table("pressure"), state.table("shear"), state.radius
    (reaches, peaks, _), row = _hertz(view, state.loads), state.row
    above = [
        Series("With friction", radius, pressures[row]),
        Series("Hertz", reaches[row] * np.sin(turn), peaks[row] * np.cos(turn), "reference"),
    ]
    below, covers = [Series("With friction", radius, shears[row])], [shears.min(), shears.max()]
    friction = view.inputs["friction_coefficient"]
    # A limit far above the shear would flatten it.
    if not isinstance(friction, str) and 0 < friction * pressures.max() < 5 * np.abs(shears).max():
        signs = [sign for sign in (1, -1) if (sign * shears).max() > 0.01 * np.abs(shears).max()]
        below += [
            Series("Friction's limit", radius, s * friction * pressures[row], "dashed")
            for s in signs
        ]
        covers += [sign * friction * pressures.max() for sign in signs]
    return Lines(
        Axis("Radius", "m", covers=[*state.axis.covers, reaches.max()]),
        [
            Panel(Axis("Pressure", "Pa", covers=[0.0, pressures.max(), peaks.max()]), above),
            Panel(Axis("Shear, outward", "Pa", covers=[0.0, *covers]), below),
        ],
        state.zones(),
        note=f"{state.note} The shear is the traction on the half-space.",
    )


def _slip(view: View) -> Lines:
    state = _State(view)
    tables = {
        "Displacement": state.table("radial_displacement"),
        "Of which slip": state.table("slip"),
    }
    covers = [0.0, *(end for table in tables.values() for end in (table.min(), table.max()))]
    series = [Series(label, state.radius, table[state.row]) for label, table in tables.items()]
    panel = Panel(Axis("Radial displacement, outward", "m", covers=covers), series)
    note = f"{state.note} The half-space's surface against the sphere's."
    return Lines(state.axis, [panel], state.zones(), note=note)


def _loop(view: View) -> Lines:
    load, approach = view.array("loop.load"), view.array("loop.approach")
    excess, rising = approach - _hertz(view, load)[2], np.diff(load) >= 0

    def legs(values: FloatArray) -> list[Series]:
        """A turning point ends one leg and starts the next."""
        drawn = []
        for label, steps in (("Loading", rising), ("Unloading", ~rising)):
            ends = np.flatnonzero(np.diff(steps, prepend=False, append=False)).reshape(-1, 2)
            x, y = ([v for a, b in ends for v in (*of[a : b + 1], np.nan)] for of in (load, values))
            drawn += [Series(label, x, y, "line" if steps is rising else "dashed")]
        return drawn

    panels = [Panel(Axis("Approach", "m"), legs(approach))]
    note = f"Friction dissipates a total of {view.shown(view.value('dissipated_energy'), 'J')}."
    if np.abs(excess).max() > 1e-9 * approach.max():
        panels.append(Panel(Axis("Approach − Hertz's", "m"), legs(excess)))
        note += " The lower panel takes away Hertz's approach at each load, to open the loop."
    return Lines(Axis("Load", "N"), panels, note=note)


def _unloads(view: View) -> bool:
    return bool((np.diff(view.array("history.load")) < 0).any())


def _radii(view: View) -> Lines:
    numbers = np.arange(1, len(view.array("history.load")) + 1)
    radii = [
        Series("Contact", numbers, view.array("history.contact_radius")),
        Series("Central stick zone", numbers, view.array("history.stick_radius"), "dashed"),
    ]
    loads = Series("", numbers, view.array("history.load"))
    return Lines(
        Axis("Load, in the order given", "1", counts=True),
        [
            Panel(Axis("Load", "N", covers=[0.0]), [loads]),
            Panel(Axis("Radius", "m", covers=[0.0]), radii),
        ],
    )


PLOTS = (
    Plot("stick-slip", "Stick and slip zones", _tractions, frames=_loads),
    Plot("loop", "Hysteresis loop", _loop, ["loop.load"], _unloads),
    Plot("slip", "Displacement and slip", _slip, frames=_loads),
    Plot("radii", "Contact and stick radii", _radii, when=lambda view: bool(_loads(view))),
)
