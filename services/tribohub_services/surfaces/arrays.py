"""A numpy array, whose header is checked before anything is allocated. Nothing is unpickled."""

import math
import zipfile
import zlib
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from tribohub_services.sheets.choices import listed
from tribohub_services.sheets.rows import TableError, shown
from tribohub_services.surfaces.points import MOST_POINT_COLUMNS, require_point_room
from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.sampled import require_grid_room

MAGIC = b"\x93NUMPY"

_CHUNK_VALUES = 1 << 18
_ADVICE = "Save one array of real numbers with numpy.save."
_NOT_REAL = {
    "O": "Python objects, which are never unpickled",
    "c": "complex numbers",
    "V": "records with named fields",
    "b": "true and false",
    "U": "text",
    "S": "text",
}


def array_in(file: IO[bytes], size: int) -> FloatArray:
    """`file` is at its start, and has `size` bytes."""
    shape, is_fortran, dtype = _header(file)
    if dtype.kind not in "iuf":
        raise TableError(f"The array holds {_NOT_REAL.get(dtype.kind, dtype)}. {_ADVICE}")
    if len(shape) != 2 or min(shape) < 1:
        raise TableError(
            f"The array has the shape {shape}. Give one of two dimensions: rows along y and "
            "columns along x, or a row of x, y and z for each point."
        )
    rows, columns = shape
    if columns <= MOST_POINT_COLUMNS:
        require_point_room(rows)
    else:
        require_grid_room("upload", rows, columns)
    count, held = math.prod(shape), size - file.tell()
    if held != count * dtype.itemsize:
        cause = "is cut short" if held < count * dtype.itemsize else "holds more than one array"
        raise TableError(
            f"The file {cause}: its array of {rows} by {columns} takes "
            f"{count * dtype.itemsize:,} bytes, and there are {held:,}. {_ADVICE}"
        )
    values = np.empty(count)
    with np.errstate(over="ignore", invalid="ignore"):
        for start in range(0, count, _CHUNK_VALUES):
            part = values[start : start + _CHUNK_VALUES]
            data = file.read(part.size * dtype.itemsize)
            if len(data) < part.size * dtype.itemsize:
                raise TableError(f"The file is cut short. {_ADVICE}")
            part[:] = np.frombuffer(data, dtype)
    return np.ascontiguousarray(values.reshape(shape, order="F" if is_fortran else "C"))


def only_array_in(archive: zipfile.ZipFile) -> FloatArray:
    first, *others = parts = archive.infolist()
    if others:
        names = listed([shown(part.filename.removesuffix(".npy")) for part in parts])
        raise TableError(f"The file is an npz archive of several arrays: {names}. {_ADVICE}")
    try:
        with archive.open(first) as file:
            return array_in(file, first.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise TableError(f"The npz archive is damaged, or has a password. {_ADVICE}") from None


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        major, _ = npy.read_magic(file)
        # Version 3 differs from 2 only in the encoding of the names of fields.
        return (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
        raise TableError(f"The header of the .npy file is damaged. {_ADVICE}") from None
