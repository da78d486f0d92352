"""From a file to a surface in SI. The content tells the format: names are often wrong."""

import io
import zipfile
from typing import BinaryIO

from tribohub_services.schemas import Json
from tribohub_services.sheets.lines import is_text
from tribohub_services.sheets.rows import TableError
from tribohub_services.surfaces import arrays, instruments
from tribohub_services.surfaces.holes import mark_holes
from tribohub_services.surfaces.scales import Reading, in_metres
from tribohub_services.surfaces.tables import read_array, read_table
from tribohub_solver import InvalidInputError
from tribohub_solver.profile.sampled import SurfaceGrid, SurfaceKind

_OTHERS = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which is never opened",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF"): "an image, whose shades have no scale",
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): "HDF5 or netCDF, which may point to other files",
    (b"MATLAB ",): "a MATLAB file",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "compressed",
    (b"\xd0\xcf\x11\xe0",): "an old .xls workbook or the like, or a workbook with a password",
    (b"%PDF",): "a PDF document",
}
_NOT_FOR = {
    "an array": ("sheet", "channel", "decimal_mark"),
    "a table": ("channel",),
    "an instrument's": ("sheet", "layout", "decimal_mark"),
}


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
    missing = options.get("missing_value", reading.missing)
    if reading.missing not in (None, missing):
        raise InvalidInputError(
            "missing_value",
            f"missing_value is {missing}, but the file gives {reading.missing:g}: they disagree.",
        )
    mark_holes(reading.values, kind, missing)
    values, named = in_metres(reading.values, reading.unit), reading.kind or reading.named_kind
    return SurfaceGrid(values, *spacings, kind, *reading.centre, named)


def _reading(file: BinaryIO, options: Json) -> Reading:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(64)
    file.seek(0)
    for marks, what in _OTHERS.items():
        if start.startswith(marks):
            raise TableError(f"The file is {what}. Save the surface as .npy, text, xlsx or X3P.")
    archive = _archive(file) if start.startswith(b"PK\x03\x04") else None
    names = archive.namelist() if archive else []
    is_npz = bool(names) and all(name.endswith(".npy") for name in names)
    if start.startswith(arrays.MAGIC) or is_npz:
        _require_options_for("an array", options)
        values = arrays.only_array_in(archive) if archive else arrays.array_in(file, size)
        return read_array(values, options)
    if "xl/workbook.xml" in names or not (
        archive or instruments.has_mark(start) or not is_text(file)
    ):
        _require_options_for("a table", options)
        return read_table(file, options)
    _require_options_for("an instrument's", options)
    return instruments.read_instrument(file, archive, options)


def _archive(file: BinaryIO) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise TableError(
            "The file is a zip archive or workbook that is damaged or cut short."
        ) from None


def _require_options_for(what: str, options: Json) -> None:
    for name in _NOT_FOR[what]:
        if name in options:
            raise InvalidInputError(name, f"The file is {what}, and takes no {name}. Leave it out.")
