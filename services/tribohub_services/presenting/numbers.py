"""A job's single values, and the few of them that it leads with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from marshmallow import fields

from tribohub_services.declaration import Process
from tribohub_services.outputs import declared
from tribohub_services.presentation import Derived
from tribohub_services.presenting.defaults import default_headline
from tribohub_services.presenting.titles import title_of
from tribohub_services.presenting.views import JobView
from tribohub_services.solved import Solved

_LEADING = 6


@dataclass(frozen=True)
class Reading:
    """`value` is in the SI `unit`, which is "1" for a pure number and empty for a word."""

    name: str
    title: str
    value: float | bool | str
    unit: str
    description: str


def readings(solved: Solved) -> list[Reading]:
    """Every single value that is not null, in the order of the declaration."""
    process = solved.process
    return [
        Reading(name, title_of(process, name), value, *_about(field))
        for name, field in declared(process.outputs)
        if isinstance(value := solved.value(name), float | int | str)
    ]


def headline(solved: Solved) -> list[Reading]:
    return list(islice(_by_importance(solved), _LEADING))


def headline_names(process: Process) -> list[str]:
    """The outputs that a headline is chosen from, by importance. Derived ones are left out."""
    return [item for item in _candidates(process) if isinstance(item, str)]


def _candidates(process: Process) -> Sequence[str | Derived]:
    return process.presentation.headline or default_headline(process)


def _by_importance(solved: Solved) -> Iterator[Reading]:
    known = {reading.name: reading for reading in readings(solved)}
    for item in _candidates(solved.process):
        if isinstance(item, str):
            if item in known:
                yield known[item]
        elif (value := item.value(JobView(solved))) is not None:
            known.pop(item.replaces or "", None)
            yield Reading(item.name, item.title, value, item.unit, item.description)


def _about(field: "fields.Field[object]") -> tuple[str, str]:
    return field.metadata.get("unit", ""), field.metadata.get("description", "")
