"""A successful job with its inputs and its numbers, for what shows it to people."""

import json
from collections.abc import Iterator
from functools import cached_property
from tempfile import SpooledTemporaryFile
from typing import Any, Self

import numpy as np
from numpy.lib import format as npy
from numpy.lib.npyio import NpzFile
from sqlalchemy import Engine

from tribohub_services import jobs, results
from tribohub_services.jobs import Job
from tribohub_services.processes import PROCESSES, Process
from tribohub_services.schemas import Json
from tribohub_solver.arrays import FloatArray

_MOST_IN_MEMORY = 1 << 20


def member(document: Any, name: str) -> Any:
    """The value with this dotted name, or None."""
    for key in name.split("."):
        document = document.get(key) if isinstance(document, dict) else None
    return document


class Solved:
    """Use it in a `with` block. A job of an older version may lack any of today's outputs."""

    def __init__(self, engine: Engine, job: Job) -> None:
        self.job, self._engine = job, engine
        self.report: Json = json.loads(results.report(engine, job, ""))
        """As the results route gives it."""
        self._file = SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def process(self) -> Process:
        return PROCESSES[self.job.process_id]

    @property
    def inputs(self) -> Json:
        """In SI, with presets and defaults filled in."""
        inputs: Json = self.report["provenance"]["inputs"]
        return inputs

    @cached_property
    def typed(self) -> Json:
        return jobs.typed_inputs(self._engine, self.job)

    def value(self, name: str) -> Any:
        """An output of the JSON by its dotted name, or None."""
        return member(self.report, name)

    def array(self, name: str) -> FloatArray | None:
        """An output from the JSON, or else from the npz form. NaN marks an undefined value."""
        if (listed := self.value(name)) is not None:
            return np.asarray(listed, dtype=float)
        return self._npz.get(name)

    def rows(self, name: str) -> Iterator[FloatArray]:
        """Those of a matrix, which is not held whole."""
        if self.value(name) is None and name in self._npz and self._npz.zip:
            with self._npz.zip.open(f"{name}.npy") as file:
                npy.read_magic(file)
                (count, length), by_columns, kind = npy.read_array_header_1_0(file)
                if not by_columns:
                    for _ in range(count):
                        yield np.frombuffer(file.read(length * kind.itemsize), kind)
                    return
        if (matrix := self.array(name)) is not None:
            yield from matrix

    @cached_property
    def _npz(self) -> NpzFile:
        # Not writelines, which holds everything in memory before it looks at the size.
        for part in results.npz(self._engine, self.job).parts:
            self._file.write(part)
        self._file.seek(0)
        return NpzFile(self._file)
