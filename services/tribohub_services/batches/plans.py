"""A batch before it is solved: what varies, and each case's share of that."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tribohub_services.schemas import Json

MOST_CASES = 10_000
INVALID = "invalid-input"

Errors = dict[str, list[str]]


class Planned(NamedTuple):
    """`cells` has one item for each varied input. A row that cannot be read has `errors`."""

    cells: Sequence[Any]
    row: int | None = None
    label: str | None = None
    errors: Errors | None = None


@dataclass(frozen=True)
class Varied:
    """A swept input has `values`, and its cells are places in those, so none is stored twice.

    A table's has `column`: the words for it in a message.
    """

    name: str
    values: list[Any] | None = None
    column: str | None = None


@dataclass(frozen=True)
class Plan:
    varied: list[Varied]
    cases: list[Planned]


@dataclass(frozen=True)
class Layout:
    """What the cases of one batch have in common."""

    shared: Json
    varied: list[Varied]

    @staticmethod
    def from_json(stored: Json) -> "Layout":
        return Layout(stored["shared"], [Varied(**one) for one in stored["varied"]])

    def as_json(self) -> Json:
        return {"shared": self.shared, "varied": [vars(one) for one in self.varied]}

    def own(self, cells: Sequence[Any]) -> Json:
        """A case's own inputs, by their dotted names. An empty cell gives none."""
        return {
            one.name: cell if one.values is None else one.values[cell]
            for one, cell in zip(self.varied, cells, strict=False)
            if cell is not None
        }

    def inputs(self, cells: Sequence[Any]) -> Json:
        """All of a case's inputs, as a single job would be sent them."""
        inputs = dict(self.shared)
        for name, value in sorted(self.own(cells).items()):
            *groups, last = name.split(".")
            parent = inputs
            for group in groups:
                inner = parent.get(group)
                parent[group] = dict(inner) if isinstance(inner, dict) else {}
                parent = parent[group]
            parent[last] = value
        return inputs


def overlap(name: str, other: str) -> bool:
    """Whether two dotted names are the same, or one is a part of the other."""
    return f"{name}.".startswith(f"{other}.") or f"{other}.".startswith(f"{name}.")


def too_many(count: str) -> str:
    return f"{count} cases, and the limit on a batch is {MOST_CASES:,}. Send it in parts."
