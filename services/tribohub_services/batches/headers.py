"""Which input a column of a table stands for, and in which unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tribohub_services.batches.catalogue import Input, advice, inputs_of
from tribohub_services.batches.plans import Errors
from tribohub_services.declaration import Process
from tribohub_services.quantities.kinds import RATIO
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import unit_size
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.sheets.cells import is_comment, uncommented
from tribohub_services.sheets.headings import Column

LABEL = "label"

_IN_BRACKETS = re.compile(r"\s*[\[(].*")
_ROUND = re.compile(r"\(([^\s)]+)\)")
_CAPITALISED = ("Mm", "Mm/s", "Ms", "Nm")
_REMARKS = re.compile(r"(remark|note|comment|description)s?|unnamed: \d+", re.IGNORECASE)
_NO_UNIT = ("", "1", "-")


@dataclass(frozen=True)
class Matched:
    """`unit` is empty if the heading gives none."""

    column: Column
    input: Input
    unit: str


class Header:
    """The headings that a table for one process may have."""

    def __init__(self, process: Process) -> None:
        self._process = process
        every = [Input(LABEL), *inputs_of(process).values()]
        self._inputs = {_key(one.name): one for one in every}
        self._input_for = lru_cache(maxsize=1024)(self._look_up)

    def is_heading(self, cell: str) -> bool:
        return self._input_for(cell.strip()[:200]) is not None

    def matched(self, columns: list[Column], where: str) -> list[Matched]:
        """Without the columns of remarks. `where` begins each error's message."""
        found: dict[str, Matched] = {}
        errors: Errors = {}
        for column in columns:
            # numpy writes its header as a comment.
            if is_comment(column.heading) and not (
                column.index == 0 and self.is_heading(column.heading)
            ):
                continue
            one = self._input_for(column.heading[:200])
            if one is None and column is columns[0] and self._names_the_cases(columns):
                one = self._inputs[LABEL]
            if one is None and _REMARKS.fullmatch(column.heading):
                continue
            name = one.name if one else _IN_BRACKETS.sub("", column.heading)[:100].lower()
            try:
                if one is None:
                    raise QuantityError(
                        f"There is no such input. {advice(self._process, name)} For a column of "
                        "remarks, start its heading with #."
                    )
                if name in found:
                    raise QuantityError(f"It repeats {found[name].column}. Keep one.")
                found[name] = Matched(column, one, _unit(column, one))
            except QuantityError as error:
                errors.setdefault(name or "table", []).append(f"{where}, {column}: {error}")
            if len(errors) > len(self._inputs):
                break
        if errors:
            raise InvalidRequestError(errors)
        return list(found.values())

    def _names_the_cases(self, columns: list[Column]) -> bool:
        """Whether the first column stands for the label."""
        has_label = any(self._input_for(c.heading[:200]) is self._inputs[LABEL] for c in columns)
        return columns[0].heading.lower() in ("case", "name") and not has_label

    def _look_up(self, heading: str) -> Input | None:
        """The longest reading, so that "seat.radius in" is not taken for the seat."""
        names = sorted(Column(0, uncommented(heading)).names, key=len, reverse=True)
        return next((self._inputs[key] for key in map(_key, names) if key in self._inputs), None)


def _key(name: str) -> str:
    return re.sub(r"[\s._]+", " ", name).strip()


def _unit(column: Column, one: Input) -> str:
    if column.has_factor:
        raise QuantityError("The heading holds a factor. Give a unit alone.")
    stated = [] if _key(column.heading.lower()) == _key(one.name) else column.units()
    stated = stated or Column(0, "", column.under).units()
    # One word in round brackets may be a misspelt unit, and must not pass as a remark.
    stated = stated or (_ROUND.findall(column.heading) if one.kind else [])
    units = [unit for unit in stated if unit not in _NO_UNIT]
    if column.heading[:1].isupper():
        # In a header with a capital to each word, nobody means megametres.
        units = [unit.lower() if unit in _CAPITALISED else unit for unit in units]
    if one.kind is None:
        if units and one.name != LABEL and ("[" in column.heading or "(" in column.heading):
            raise QuantityError(f"This input takes no unit. Leave {units[0]!r} out.")
        return ""
    if "1" in stated and one.kind is not RATIO:
        unit_size("1", one.kind)
    if len({unit_size(unit, one.kind) for unit in units}) > 1:
        raise QuantityError(f"The units {' and '.join(map(repr, units))} disagree. Keep one.")
    return units[0] if units else ""
