"""A solved job as the View that plots and derived headlines read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tribohub_services import display
from tribohub_services.display import System
from tribohub_services.schemas import Json
from tribohub_services.solved import Solved
from tribohub_solver.arrays import FloatArray
from tribohub_solver.progress import silent


@dataclass(frozen=True)
class JobView:
    solved: Solved
    system: System = "si"
    frame: int | None = None

    @property
    def inputs(self) -> Json:
        return self.solved.inputs

    def value(self, name: str) -> Any:
        return self.solved.value(name)

    def has(self, name: str) -> bool:
        if name in (spilt := self.value("npz.arrays") or {}):
            return all(spilt[name])
        return self.value(name) not in (None, [])

    def array(self, name: str) -> FloatArray:
        found = self.solved.array(name)
        return np.empty(0) if found is None else found

    def rows(self, name: str) -> Iterator[FloatArray]:
        return self.solved.rows(name)

    def shown(self, value: float, si_unit: str) -> str:
        return display.shown(value, si_unit, self.system)

    def solved_for(self, inputs: Json) -> Any:
        return self.solved.process.problem(inputs).solve(silent)
