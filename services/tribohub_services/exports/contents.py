"""What a result holds: its single values, and its arrays, which are read only as they are used."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any, Self
from zipfile import ZipFile

import numpy as np
from marshmallow import fields
from numpy.lib import format as npy
from sqlalchemy import Engine

from tribohub_services import results
from tribohub_services.exports.spreadsheets import Cell
from tribohub_services.inputs.dotted import flattened
from tribohub_services.outputs import declared
from tribohub_services.solved import Solved
from tribohub_solver.arrays import FloatArray

_BESIDE_OUTPUTS = ("units", "warnings", "provenance", "npz")
_SINGLE = (fields.Number, fields.Boolean, fields.String)
_BLOCK = 4096


@dataclass(frozen=True)
class Scalar:
    name: str
    unit: str
    value: Cell
    description: str


@dataclass(frozen=True)
class Array:
    """`blocks` gives the values in SI, with the last axis running fastest."""

    name: str
    unit: str
    shape: tuple[int, ...]
    blocks: Callable[[], Iterator[FloatArray]]
    description: str = ""

    @classmethod
    def whole(cls, name: str, unit: str, numbers: FloatArray, description: str = "") -> Self:
        return cls(name, unit, numbers.shape, lambda: iter([numbers.ravel()]), description)

    @property
    def group(self) -> str:
        return self.name.rpartition(".")[0]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def extent(self) -> str:
        return " × ".join(map(str, self.shape))

    def values(self, unit_size: float) -> Iterator[float]:
        for block in self.blocks():
            yield from (block / unit_size).tolist()


def scalars_of(solved: Solved) -> list[Scalar]:
    """Those that the job's own version reported. One that is null is among them."""
    today, found = dict(declared(solved.process.outputs)), list[tuple[str, Cell]]()
    for name, value in _outputs(solved).items():
        if value is None:
            within = (inner for inner in today if f"{inner}.".startswith(f"{name}."))
            found += [(inner, None) for inner in within if isinstance(today[inner], _SINGLE)]
        elif not isinstance(value, list):
            found.append((name, value))
    units, described = solved.report["units"], _descriptions(solved)
    return [Scalar(name, units.get(name, ""), one, described.get(name, "")) for name, one in found]


def listed_arrays(solved: Solved) -> list[Array]:
    """Those of the JSON."""
    units, described = solved.report["units"], _descriptions(solved)
    return [
        Array.whole(name, units.get(name, ""), np.array(one, dtype=float), described.get(name, ""))
        for name, one in _outputs(solved).items()
        if isinstance(one, list)
    ]


@contextmanager
def arrays_of(engine: Engine, solved: Solved) -> Iterator[list[Array]]:
    """Those of the JSON, and those in the npz form alone."""
    units, described, outputs = solved.report["units"], _descriptions(solved), _outputs(solved)
    found = {array.name: array for array in listed_arrays(solved)}
    with TemporaryFile() as file:
        file.writelines(results.npz(engine, solved.job).parts)
        with ZipFile(file) as npz:
            for name in (member.removesuffix(".npy") for member in npz.namelist()):
                if outputs.get(name) is None:
                    with npz.open(f"{name}.npy") as member:
                        shape, blocks = _header(member)[0], partial(_blocks, npz, name)
                    unit, description = units.get(name, ""), described.get(name, "")
                    found[name] = Array(name, unit, shape, blocks, description)
            yield [found[name] for name in outputs if name in found]


def _outputs(solved: Solved) -> dict[str, Any]:
    return flattened({k: v for k, v in solved.report.items() if k not in _BESIDE_OUTPUTS})


def _descriptions(solved: Solved) -> dict[str, str]:
    outputs = declared(solved.process.outputs)
    return {name: field.metadata.get("description", "") for name, field in outputs}


def _header(member: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    npy.read_magic(member)
    return npy.read_array_header_1_0(member)


def _blocks(npz: ZipFile, name: str) -> Iterator[FloatArray]:
    with npz.open(f"{name}.npy") as member:
        shape, is_by_columns, dtype = _header(member)
        if is_by_columns:
            yield np.frombuffer(member.read(), dtype).reshape(shape, order="F").ravel()
        while data := member.read(_BLOCK * dtype.itemsize):
            yield np.frombuffer(data, dtype)
