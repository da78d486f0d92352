"""Arrays as numpy's where it is installed, and as nested lists where it is not."""

import ast
import math
import struct
from collections.abc import Callable, Collection
from importlib.util import find_spec
from typing import Any, BinaryIO
from zipfile import ZipFile

from tribohub_client.documents import Json
from tribohub_client.errors import ClientError

_NOT_OUTPUTS = ("units", "warnings", "provenance", "npz")


def fill_in(results: Json, fetch: Callable[[Collection[str]], Json]) -> None:
    """Makes arrays of the outputs' lists, and fetches those that were too large for the JSON."""
    if find_spec("numpy"):
        _convert(results, _NOT_OUTPUTS)
    if "npz" in results:
        for name, values in fetch(results["npz"]["arrays"]).items():
            *groups, last = name.split(".")
            parent = results
            for group in groups:
                parent = parent[group]
            parent[last] = values


def read_npz(file: BinaryIO, names: Collection[str] | None = None) -> Json:
    """A lone number is a float."""
    read = _as_array if find_spec("numpy") else _as_lists
    with ZipFile(file) as archive:
        found = {}
        for entry in archive.namelist():
            if names is None or entry.removesuffix(".npy") in names:
                with archive.open(entry) as member:
                    found[entry.removesuffix(".npy")] = read(member)
        return found


def _convert(outputs: Json, apart_from: Collection[str] = ()) -> None:
    import numpy as np

    for name, value in outputs.items():
        if name in apart_from:
            continue
        if isinstance(value, dict):
            _convert(value)
        elif isinstance(value, list) and not (value and isinstance(value[0], str | dict)):
            outputs[name] = np.array(value, dtype=float)


def _as_array(file: Any) -> Any:
    import numpy as np

    array = np.lib.format.read_array(file, allow_pickle=False)
    return array if array.ndim else float(array)


def _as_lists(file: Any) -> Any:
    """By numpy's description of the .npy format. An undefined value is None, as in the JSON."""
    major = file.read(8)[6]
    length = int.from_bytes(file.read(2 if major == 1 else 4), "little")
    header = ast.literal_eval(file.read(length).decode())
    if header["descr"] != "<f8":
        raise ClientError(f"Reading an array of the type {header['descr']} needs numpy.")
    values = [None if math.isnan(x) else x for (x,) in struct.iter_unpack("<d", file.read())]
    return _nested(values, header["shape"], header["fortran_order"])


def _nested(values: list[Any], shape: tuple[int, ...], by_columns: bool) -> Any:
    if len(shape) < 2:
        return values if shape else values[0]
    count, size = shape[0], math.prod(shape[1:])
    parts = (
        values[row::count] if by_columns else values[row * size : (row + 1) * size]
        for row in range(count)
    )
    return [_nested(part, shape[1:], by_columns) for part in parts]
