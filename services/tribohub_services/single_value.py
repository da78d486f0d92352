"""One number of a result, in a chosen unit."""

import math
import re
from dataclasses import dataclass

from marshmallow import fields

from tribohub_services.declaration import Process
from tribohub_services.display import size_of
from tribohub_services.outputs import declared
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.schemas import InvalidRequestError, suggestion
from tribohub_services.solved import Solved

_BESIDE = ("warnings", "provenance.error_estimate")
_NAME = re.compile(r"(.*?)((?:\[-?[0-9]{1,9}\])*)$", re.DOTALL)


@dataclass(frozen=True)
class Wanted:
    """`index` counts from 0, or back from -1. `size` is that of the unit."""

    name: str
    index: tuple[int, ...]
    size: float

    @staticmethod
    def of(process: Process, output: str, unit: str | None) -> "Wanted":
        """Checked before anything is solved."""
        known = dict(declared(process.outputs))
        name, brackets = _NAME.findall(output.strip())[0]
        field = known.get(name)
        if field is None and name not in _BESIDE:
            raise _refused("output", f"There is no such output. {suggestion(name, known)}")
        if isinstance(field, fields.String):
            raise _refused("output", f"{name} is text, and this route answers with a number.")
        si_unit = field.metadata.get("unit", "1") if field else "1"
        try:
            size = size_of(unit, si_unit) if unit and unit.strip() != si_unit else 1.0
        except QuantityError as error:
            raise _refused("unit", str(error)) from None
        return Wanted(name, tuple(map(int, re.findall(r"-?[0-9]+", brackets))), size)

    def number_in(self, solved: Solved) -> float | None:
        if self.name == "warnings":
            return float(len(solved.report["warnings"]))
        if (values := solved.array(self.name)) is None:
            return None
        if len(self.index) != values.ndim or not all(
            -count <= index < count for index, count in zip(self.index, values.shape, strict=True)
        ):
            form = self.name + "".join(f"[0 to {count - 1}]" for count in values.shape)
            raise _refused("output", f"Name one number: {form}. An index of -1 is the last.")
        number = float(values[self.index]) / self.size
        return number if math.isfinite(number) else None


def _refused(field: str, reason: str) -> InvalidRequestError:
    return InvalidRequestError({field: [reason]})
