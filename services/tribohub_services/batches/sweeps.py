"""A sweep: every combination of some inputs' values, the first input varying slowest."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from typing import Any

from marshmallow import ValidationError, fields

from tribohub_services.batches.catalogue import Input, advice, inputs_of
from tribohub_services.batches.plans import MOST_CASES, Errors, Plan, Planned, Varied, too_many
from tribohub_services.database import json_text
from tribohub_services.declaration import Process
from tribohub_services.quantities.kinds import Kind
from tribohub_services.quantities.numbers import QuantityError, split_number
from tribohub_services.quantities.reading import plain, read_quantity, unit_size
from tribohub_services.schemas import Count, InvalidRequestError, Json, StrictSchema

_FORMS = "Give a list of values, or {start, stop, count}."
_BY_COUNT = {"step": "Give count: how many values, both ends included."}


class _Range(StrictSchema):
    refused = _BY_COUNT

    start = fields.Raw(required=True)
    stop = fields.Raw(required=True)
    count = Count("How many evenly spaced values, both ends included.", least=2, required=True)


_RANGE = _Range()


def from_sweep(process: Process, sweep: Mapping[str, Any]) -> Plan:
    """`sweep` maps dotted names to lists or ranges. Raises InvalidRequestError."""
    if not sweep:
        raise InvalidRequestError({"sweep": ['Name an input, as in {"load": ["1 kN", "2 kN"]}.']})
    known, errors, checked = inputs_of(process), Errors(), {}
    for name, values in sweep.items():
        place = f"sweep.{name[:100].encode(errors='replace').decode()}"
        try:
            if name not in known:
                raise ValidationError(f"There is no such input. {advice(process, name)}")
            checked[name] = _checked(known[name], values)
        except ValidationError as error:
            if isinstance(error.messages, dict):
                errors |= {f"{place}.{part}": texts for part, texts in error.messages.items()}
            else:
                errors[place] = error.messages
        if len(errors) > len(known):
            break
    if errors:
        raise InvalidRequestError(errors)
    counts = [len(one) if isinstance(one, list) else one["count"] for one in checked.values()]
    if (total := math.prod(counts)) > MOST_CASES:
        shown = f"{total:,}" if total < 1e15 else "far too many"
        raise InvalidRequestError({"sweep": [too_many(f"The sweep has {shown}")]})
    varied = [
        Varied(name, one if isinstance(one, list) else _spaced(**one))
        for name, one in checked.items()
    ]
    return Plan(varied, [Planned(cells) for cells in product(*map(range, counts))])


def _checked(swept: Input, values: object) -> list[Any] | Json:
    if isinstance(values, list) and values:
        try:
            json_text(values)
        except ValueError:
            raise ValidationError("Give finite numbers, and no NaN.") from None
        return values
    if not isinstance(values, dict):
        raise ValidationError(_FORMS)
    if swept.kind is None:
        parts = f" Name a part of it with a dot, as in {swept.name}.{next(iter(values), '')[:40]}."
        raise ValidationError(f"Give a list of values.{parts * ('object' in swept.types)}")
    given = _RANGE.load(values)
    ends = {name: _exact(name, given[name], swept.kind) for name in ("start", "stop")}
    (start, unit), (stop, other) = ends.values()
    if bool(unit) != bool(other) and start and stop:
        raise ValidationError("One end has a unit and the other has none. Give one for both.")
    if unit and other:
        stop *= unit_size(other, swept.kind) / unit_size(unit, swept.kind)
    elif start if other else stop:
        unit = other = ""
    return {"start": start, "stop": stop, "count": given["count"], "unit": unit or other}


def _exact(name: str, end: Any, kind: Kind) -> tuple[Fraction, str]:
    """As it was written, so that the values between have the hashes of the same ones typed."""
    try:
        read_quantity(end, kind)
    except QuantityError as error:
        raise ValidationError({name: [str(error)]}) from None
    number, unit = split_number(plain(end)) if isinstance(end, str) else (Fraction(repr(end)), "")
    return number, unit.strip()


def _spaced(start: Fraction, stop: Fraction, count: int, unit: str) -> list[Any]:
    numbers = [float(start + (stop - start) * step / (count - 1)) for step in range(count)]
    return [f"{repr(n).removesuffix('.0')} {unit}" for n in numbers] if unit else numbers
