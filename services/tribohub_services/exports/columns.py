"""A column's unit and heading."""

from dataclasses import dataclass
from typing import Self

from tribohub_services.display import System, scale_for
from tribohub_services.exports.spreadsheets import Cell


@dataclass(frozen=True)
class Column:
    """Its unit follows from its kind alone, so that two files of one process line up."""

    heading: str
    size: float

    @classmethod
    def of(cls, name: str, si_unit: str, system: System) -> Self:
        scale = scale_for(1.0, si_unit, system)
        unit, size = (si_unit, 1.0) if system == "si" else (scale.unit, scale.size)
        return cls(name if unit in ("", "1") else f"{name} [{unit}]", size)

    def cell(self, value: Cell) -> Cell:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return value / self.size if is_number and self.size != 1 else value  # type: ignore[operator]
