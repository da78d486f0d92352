"""From a file to a surface in SI. The content tells the format: names are often wrong."""

import io
from typing import BinaryIO

from tribohub_services.schemas import Json
from tribohub_services.surfaces import arrays
from tribohub_services.surfaces.holes import mark_holes
from tribohub_services.surfaces.scales import Reading, agreed_unit, in_metres
from tribohub_solver import InvalidInputError
from tribohub_solver.profile.sampled import SurfaceGrid, SurfaceKind


def surface_in(file: BinaryIO, options: Json, default_kind: SurfaceKind = "gap") -> SurfaceGrid:
    """Raises TableError for a fault of the file, and InvalidInputError for one of `options`."""
    reading = _reading(file, options)
    for name, count in zip(("rows", "columns"), reading.values.shape, strict=True):
        if options.get(name, count) != count:
            raise InvalidInputError(
                name, f"{name} is {options[name]}, but the file's grid has {count}: they disagree."
            )
    kind = options.get("kind") or reading.kind or default_kind
    spacings = reading.spacings(options)
    mark_holes(reading.values, kind, options.get("missing_value", reading.missing))
    return SurfaceGrid(in_metres(reading.values, reading.unit), *spacings, kind, *reading.centre)


def _reading(file: BinaryIO, options: Json) -> Reading:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return Reading(arrays.array_in(file, size), agreed_unit("the values", [], options.get("unit")))
