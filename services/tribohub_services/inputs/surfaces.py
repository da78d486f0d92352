"""A surface on a grid, given inline or as an uploaded file."""

import json
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, BinaryIO, ClassVar

import numpy as np
from marshmallow import ValidationError, fields

from tribohub_services.inputs.surface_values import GridValues
from tribohub_services.json_schemas import json_schema
from tribohub_services.quantities.kinds import LENGTH, RATIO
from tribohub_services.quantities.reading import unit_size
from tribohub_services.schemas import Choice, Count, Json, Quantity, StrictSchema, Text, Unit
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces.files import surface_in
from tribohub_services.surfaces.holes import mark_holes
from tribohub_services.surfaces.scales import in_metres
from tribohub_services.uploads import uses
from tribohub_solver import InvalidInputError
from tribohub_solver.errors import require_positive
from tribohub_solver.profile.sampled import KINDS, SurfaceGrid, SurfaceKind, require_grid_room

_FORMS = 'Give {"values": [[...], ...], "spacing_x": ...}, or {"upload": ID}.'
_SPACING_X = "The distance between neighbours in a row."
_RESOLVED = frozenset({"spacing_x", "spacing_y", "kind", "rows", "columns"})
_MOST_REMEMBERED = 256

_remembered: dict[str, Json] = {}
_remembering = threading.Lock()


class UnreadableSurfaceError(Exception):
    """An upload that was read when its job was accepted cannot be read here and now."""


class _MissingValue(fields.Field[float | str]):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float | str:
        if isinstance(value, str) and value.strip().casefold() == "none":
            return "none"
        number: float = Quantity(RATIO, "").deserialize(value)
        return number

    def json_schema(self) -> Json:
        return {"oneOf": [{"type": "number"}, {"type": "string", "example": "none"}]}


class _Described(StrictSchema):
    refused: ClassVar = {"spacing": "Give spacing_x, and spacing_y if it differs."}

    spacing_y = Quantity(LENGTH, "The distance between rows, if it is not spacing_x.")
    kind = Choice(KINDS, "A gap grows away from the other body, and a height toward it.")
    missing_value = _MissingValue(
        metadata={"description": 'The number that stands for a missing point, or "none".'}
    )


class _Inline(_Described):
    values = GridValues("A list of rows, one for each y. A null is a hole.", required=True)
    spacing_x = Quantity(LENGTH, _SPACING_X, required=True)
    unit = Unit(LENGTH, "The unit of the values that have none, if it is not the metre.")


class _Uploaded(_Described):
    upload = Text("The id that POST /uploads gave the file.", required=True)
    spacing_x = Quantity(LENGTH, f"{_SPACING_X} Needed if the file does not give it.")
    unit = Unit(LENGTH, "The unit of the values and of any coordinates, if the file has none.")
    layout = Choice(
        ("matrix", "labelled", "xyz"),
        "Needed only if that is in doubt. A labelled matrix has x and y along its top and left.",
    )
    sheet = Text("A workbook's sheet, by its name or its number from 1.")
    channel = Text("The channel of an instrument's file, by its name or its number from 1.")
    decimal_mark = Choice(".,", "Needed only if a number such as 1,500 leaves it in doubt.")
    rows = Count("The grid's points along y. If it is given, the file must agree.")
    columns = Count("The grid's points along x. If it is given, the file must agree.")


_INLINE, _UPLOADED = _Inline(), _Uploaded()


class SurfaceField(fields.Field[Json]):
    """Loads to spacing_x, spacing_y and kind, with the values in SI or else the upload's id.

    Beside the id are the options to read it by, and its rows and columns.
    """

    def __init__(
        self, description: str, *, default_kind: SurfaceKind = "gap", **options: Any
    ) -> None:
        super().__init__(metadata={"description": description}, **options)
        self._default_kind = default_kind

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Json:
        if not isinstance(value, dict):
            raise ValidationError(_FORMS)
        if "file" in value:
            raise ValidationError({"file": [uses.NO_PATHS]})
        is_uploaded = value.get(uses.FIELD) is not None
        if is_uploaded == (value.get("values") is not None):
            raise ValidationError(f"Give either values or upload. {_FORMS}")
        options = (_UPLOADED if is_uploaded else _INLINE).load(value)
        with _blamed(uses.FIELD if is_uploaded else "values"):
            for name in sorted(options.keys() & {"spacing_x", "spacing_y"}):
                require_positive(name, options[name])
            return (_uploaded if is_uploaded else _inline)(options, self._default_kind)

    def json_schema(self) -> Json:
        return {
            "oneOf": [
                json_schema(_INLINE, "Values on a grid"),
                json_schema(_UPLOADED, "From a file"),
            ]
        }


def built_surface(loaded: Json) -> SurfaceGrid:
    """An upload is read again, so this belongs in a block of `uses.at_hand`."""
    if uses.FIELD not in loaded:
        values = np.array(loaded["values"], dtype=float)
        return SurfaceGrid(values, loaded["spacing_x"], loaded["spacing_y"], loaded["kind"])
    try:
        with uses.opened(loaded[uses.FIELD]) as file:
            return surface_in(file, loaded)
    except ValidationError as error:
        raise UnreadableSurfaceError(error.messages_dict[uses.FIELD][0]) from None
    except TableError as error:
        raise UnreadableSurfaceError(str(error)) from None


def stand_in(loaded: Json) -> SurfaceGrid:
    """For checks that must not read a file: an upload gives a flat surface on the same grid."""
    if uses.FIELD not in loaded:
        return built_surface(loaded)
    flat = np.broadcast_to(0.0, surface_shape(loaded))
    return SurfaceGrid(flat, loaded["spacing_x"], loaded["spacing_y"], loaded["kind"])


def surface_shape(loaded: Json) -> tuple[int, int]:
    """The rows and the columns."""
    if uses.FIELD in loaded:
        return loaded["rows"], loaded["columns"]
    return len(loaded["values"]), len(loaded["values"][0])


@contextmanager
def _blamed(source: str) -> Iterator[None]:
    try:
        yield
    except TableError as error:
        raise ValidationError({source: [str(error)]}) from None
    except InvalidInputError as error:
        field = source if error.field == "values" else error.field
        raise ValidationError({field: [error.message]}) from None


def _inline(options: Json, default_kind: SurfaceKind) -> Json:
    (bare, with_units), kind = options["values"], options.get("kind", default_kind)
    mark_holes(bare, kind, options.get("missing_value"))
    values = in_metres(
        bare, unit_size(options["unit"], LENGTH) if "unit" in options else Fraction(1)
    )
    values.flat[list(with_units)] = list(with_units.values())
    grid = SurfaceGrid(values, options["spacing_x"], options.get("spacing_y"), kind)
    rows = [[None if math.isnan(one) else one for one in row] for row in (values + 0.0).tolist()]
    return {"values": rows, **_description(grid)}


def _uploaded(options: Json, default_kind: SurfaceKind) -> Json:
    options[uses.FIELD] = options[uses.FIELD].strip().lower()
    # A waiting job that moves to a newer version is loaded again. Its worker checks the file.
    if options.keys() >= _RESOLVED and not uses.are_at_hand():
        return options
    with uses.opened(options[uses.FIELD]) as file:
        resolved = _resolved(file, options, default_kind)
    require_grid_room(uses.FIELD, *surface_shape(options | resolved))
    return options | resolved


def _resolved(file: BinaryIO, options: Json, default_kind: SurfaceKind) -> Json:
    """Remembered, since a sweep of loads names one file many times. An id is its content's hash."""
    key = json.dumps([options, default_kind], sort_keys=True)
    if (resolved := _remembered.get(key)) is None:
        grid = surface_in(file, options, default_kind)
        resolved = _description(grid) | dict(
            zip(("rows", "columns"), grid.array.shape, strict=True)
        )
        with _remembering:
            _remembered[key] = resolved
            if len(_remembered) > _MOST_REMEMBERED:
                del _remembered[next(iter(_remembered))]
    return resolved


def _description(grid: SurfaceGrid) -> Json:
    return {"spacing_x": grid.spacings[0], "spacing_y": grid.spacings[1], "kind": grid.kind}
