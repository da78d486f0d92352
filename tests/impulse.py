"""The `tribohub` command with one more process, which sums a load over time, slowly if asked."""

import struct
import sys
import time
from dataclasses import dataclass

import numpy as np
from marshmallow import Schema

from tribohub.main import main
from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs.histories import History, built_history
from tribohub_services.outputs import number
from tribohub_services.quantities.kinds import FORCE, TIME, VELOCITY
from tribohub_services.schemas import Quantity
from tribohub_solver import TimeTable

COMMAND = (sys.executable, "-m", "tests.impulse")

_STATE = struct.Struct("id")


def ramp(seconds):
    """A load of 1 N for each second, whose impulse is half their square."""
    return {"time": [*range(seconds + 1)], "value": [*range(seconds + 1)]}


@dataclass(frozen=True)
class Result:
    impulse: float
    first_row: int
    error_estimate: float = 0.0
    warnings: tuple = ()


@dataclass(frozen=True)
class Impulse:
    load: float | TimeTable
    pause: float

    def solve(self, progress, checkpoints=None):
        table = (
            self.load if isinstance(self.load, TimeTable) else TimeTable([0, 1], [self.load] * 2)
        )
        areas = np.diff(table.time) * np.convolve(table.value, [0.5, 0.5], "valid")
        state = checkpoints and checkpoints.load()
        first, total = _STATE.unpack(state) if state else (0, 0.0)
        for row in range(first, len(areas)):
            total += areas[row]
            if self.pause:
                time.sleep(self.pause)
            progress(row / len(areas), f"Row {row}")
            if checkpoints and checkpoints.is_due():
                checkpoints.save(_STATE.pack(row + 1, total))
        return Result(total, first)


class _Inputs(Inputs):
    load = History(FORCE, "The load.", names=("load", "force", "f"), load_default=0.0)
    velocity = History(VELOCITY, "It is only read.", names=("velocity", "speed", "v"))
    pause = Quantity(TIME, "After each row.", load_default=0.0)

    @staticmethod
    def build(data):
        return Impulse(built_history(data["load"]), data["pause"])


class _Outputs(Schema):
    impulse = number("N s", "The load's integral.")
    first_row = number("1", "Where the last attempt began.")


PROCESS = Process(
    id="impulse",
    version="1.0.0",
    title="Impulse",
    description="The integral of a load.",
    inputs=_Inputs(),
    outputs=_Outputs(),
    example={"load": "1 kN"},
    cost=lambda inputs: 0.0,
    resumable=True,
)

if __name__ == "__main__":
    from tribohub_services.processes import PROCESSES, VERSIONS

    PROCESSES[PROCESS.id], VERSIONS[PROCESS.id] = PROCESS, PROCESS.version
    main()
