"""What a process declares, and what follows from that."""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Protocol

from marshmallow import Schema, ValidationError, validates_schema

from tribohub_services.outputs import Packed, pack
from tribohub_services.presentation import Presentation
from tribohub_services.schemas import Json, StrictSchema
from tribohub_services.settings import Limits
from tribohub_solver import InvalidInputError, ModelWarning, Progress, size_limits
from tribohub_solver.checkpoints import Checkpoints


class Result(Protocol):
    @property
    def error_estimate(self) -> float: ...

    @property
    def warnings(self) -> Sequence[ModelWarning]: ...


class Problem(Protocol):
    def solve(self, progress: Progress) -> Result: ...


class ResumableProblem(Protocol):
    def solve(self, progress: Progress, *, checkpoints: Checkpoints) -> Result: ...


def within(limits: Limits) -> AbstractContextManager[None]:
    """In this block, the solver refuses what the server's limits do not allow."""
    return size_limits(
        memory=limits.memory_gb * 1e9, grid_side=limits.grid_side, cores=limits.cores_per_job
    )


class Inputs(StrictSchema):
    """Loads to plain JSON in SI, from which `build` makes an object of the solver.

    The solver's own checks run at loading, so each rule is written once.
    """

    @staticmethod
    def build(data: Json) -> Any:
        raise NotImplementedError

    def check(self, data: Json) -> None:
        """Override this where `build` is too costly for a request."""
        self.build(data)

    @validates_schema
    def _is_accepted_by_the_solver(self, data: Json, **_: Any) -> None:
        try:
            self.check(data)
        except InvalidInputError as error:
            raise ValidationError({error.field: [error.message]}) from None


@dataclass(frozen=True, eq=False)
class Process:
    """One kind of calculation. Raise `version` whenever what it returns changes.

    `cost` guesses from normalised inputs the seconds that a solve takes, to choose its queue.
    The problem of a `resumable` process is a ResumableProblem.
    """

    id: str
    version: str
    title: str
    description: str
    inputs: Inputs
    outputs: Schema
    example: Json
    cost: Callable[[Json], float]
    resumable: bool = False
    presentation: Presentation = field(default_factory=Presentation)

    def normalise(self, typed: object) -> Json:
        """The inputs in SI, with defaults and presets filled in. Raises InvalidRequestError."""
        return self.inputs.read(typed, whole="inputs")

    def input_hash(self, inputs: Json) -> str:
        text = json.dumps([self.id, self.version, inputs], sort_keys=True, allow_nan=False)
        return hashlib.sha256(text.encode()).hexdigest()

    def problem(self, inputs: Json) -> Problem:
        problem: Problem = self.inputs.build(inputs)
        return problem

    def pack(self, result: Result) -> Packed:
        """The outputs and their units, after the warnings, which must not be overlooked."""
        packed = pack(self.outputs, result)
        warnings = [{"code": w.code, "message": w.message} for w in result.warnings]
        return Packed({"warnings": warnings} | packed.report, packed.arrays)
