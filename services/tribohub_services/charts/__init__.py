"""Charts as plain data in SI, which `charts.drawing` turns into pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tribohub_solver.arrays import FloatArray

Form = Literal["svg", "png"]
MEDIA_TYPES: dict[Form, str] = {"svg": "image/svg+xml", "png": "image/png"}


@dataclass(frozen=True)
class Axis:
    """It reaches as far as the data, and takes in the values of `covers` too.

    `downward` turns a vertical axis over, for a depth. `counts` puts its ticks at whole numbers.
    """

    title: str
    si_unit: str
    covers: Sequence[float] = ()
    log: bool = False
    downward: bool = False
    counts: bool = False


@dataclass(frozen=True, eq=False)
class Series:
    """NaN or None leaves a gap. Without a label, it is not in the legend."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "reference", "dots"] = "line"


@dataclass(frozen=True)
class Mark:
    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Level:
    """A limit, drawn across the panel."""

    label: str
    y: float


@dataclass(frozen=True)
class Zone:
    """Shaded stretches of x. One without any keeps its place in the legend."""

    label: str
    spans: Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Panel:
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    levels: Sequence[Level] = ()


@dataclass(frozen=True, eq=False)
class Lines:
    """Panels above each other, on one x axis. With `ordered`, colours follow the series' order."""

    x: Axis
    panels: Sequence[Panel]
    zones: Sequence[Zone] = ()
    ordered: bool = False
    note: str = ""


@dataclass(frozen=True, eq=False)
class Contours:
    """A smooth field. `x` and `y` are a grid's axes, or have the shape of `values`."""

    x: FloatArray
    y: FloatArray
    values: FloatArray


@dataclass(frozen=True, eq=False)
class Cells:
    """One value for each cell between the edges `x` and `y`. NaN is left blank."""

    x: FloatArray
    y: FloatArray
    values: FloatArray
    holes: NDArray[np.bool_] | None = None


@dataclass(frozen=True, eq=False)
class Map:
    """`outlines` are drawn over the field, and `contact` is a bar over these values of x.

    With `cropped`, each axis shows what it covers and no more.
    """

    x: Axis
    y: Axis
    value: Axis
    field: Contours | Cells
    marks: Sequence[Mark] = ()
    outlines: Sequence[Series] = ()
    note: str = ""
    contact: tuple[float, float] | None = None
    cropped: bool = False


Chart = Lines | Map
