"""Units and spacings: the file and the request may each give them, and must then agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import unit_size
from tribohub_services.schemas import Json
from tribohub_services.sheets.rows import TableError
from tribohub_solver import InvalidInputError
from tribohub_solver.arrays import FloatArray
from tribohub_solver.profile.sampled import SurfaceKind


@dataclass(frozen=True)
class Spacing:
    """What the file says of one, in m. With several `choices` it can only confirm the request's.

    `source` follows the spacing in a message, and `slack` is the relative effect of rounding.
    """

    choices: tuple[float, ...]
    source: str
    slack: float = 1e-4

    def __str__(self) -> str:
        return f"{' or '.join(map(length, self.choices))} ({self.source})"

    def allows(self, spacing: float) -> bool:
        return any(math.isclose(spacing, one, rel_tol=self.slack) for one in self.choices)


@dataclass(frozen=True, eq=False)
class Reading:
    """`values` are in `unit`, with rows along y. `missing` is the file's own mark for a hole.

    `kind` is what the format holds, and `named_kind` only what its words suggest.
    """

    values: FloatArray
    unit: Fraction
    along_x: Sequence[Spacing] = ()
    along_y: Sequence[Spacing] = ()
    centre: tuple[float, float] = (0.0, 0.0)
    kind: SurfaceKind | None = None
    missing: float | None = None
    named_kind: SurfaceKind | None = None

    def spacings(self, options: Json) -> tuple[float, float]:
        x = _agreed_spacing("spacing_x", self.along_x, options.get("spacing_x"))
        if "spacing_y" in options:
            return x, _agreed_spacing("spacing_y", self.along_y, options["spacing_y"])
        is_open = all(len(one.choices) > 1 and one.allows(x) for one in self.along_y)
        if is_open and ("spacing_x" in options or self.along_y):
            return x, x
        return x, _agreed_spacing("spacing_y", self.along_y, None)


def agreed_unit(what: str, stated: Sequence[str], requested: str | None) -> Fraction:
    """The size of the unit of `what`, for which the file gives the units `stated`."""
    sizes = {}
    for unit in stated:
        try:
            sizes[unit_size(unit, LENGTH)] = unit.replace("μ", "µ")
        except QuantityError as error:
            raise TableError(f"The unit of {what}: {error}") from None
    if len(sizes) > 1:
        raise TableError(f"The file gives {what} in {' and in '.join(sizes.values())}. Keep one.")
    if requested is None:
        if not sizes:
            raise InvalidInputError(
                "unit",
                f"There is no unit for {what}, in the file or the request. Give unit, such as µm.",
            )
        return next(iter(sizes))
    size = unit_size(requested, LENGTH)
    if sizes and size not in sizes:
        raise InvalidInputError(
            "unit",
            f"The file gives {what} in {next(iter(sizes.values()))}, but unit is {requested}: they "
            "disagree. Leave unit out, or correct the file.",
        )
    return size


def in_metres(values: FloatArray, unit: Fraction) -> FloatArray:
    """In place. Dividing by 1e6 rounds once, where multiplying by 1e-6 would round twice."""
    if unit.numerator != 1:
        values *= float(unit.numerator)
    values /= float(unit.denominator)
    return values


def length(metres: float) -> str:
    sizes = (("m", 1.0), ("mm", 1e-3), ("µm", 1e-6))
    name, size = next((one for one in sizes if abs(metres) >= one[1]), ("nm", 1e-9))
    return f"{metres / size:.7g} {name}"


def _agreed_spacing(name: str, stated: Sequence[Spacing], requested: float | None) -> float:
    certain = sorted((one for one in stated if len(one.choices) == 1), key=lambda one: one.slack)
    if requested is not None:
        for one in stated:
            if not one.allows(requested):
                raise InvalidInputError(
                    name,
                    f"{name} is {length(requested)}, but the file gives {one}: they disagree. "
                    + (f"Leave {name} out, or correct the file." if certain else "Correct one."),
                )
        return requested
    if not certain:
        found = f"The file leaves the spacing open: it may be {stated[0]}." if stated else ""
        found = found or f"There is no spacing along {name[-1]}, in the file or the request."
        raise InvalidInputError(name, f"{found} Give {name}, the distance between neighbours.")
    spacing = certain[0].choices[0]
    for one in stated:
        if not one.allows(spacing):
            raise TableError(f"The file gives {name} as {certain[0]} and as {one}. Keep one.")
    # Arithmetic on the coordinates leaves noise in the last digits.
    return float(f"{spacing:.12g}")
