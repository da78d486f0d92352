"""A column's name and unit, from its heading and the row of units."""

import re
from dataclasses import dataclass
from functools import cached_property

from tribohub_services.quantities.kinds import Kind
from tribohub_services.quantities.reading import is_unit, plain
from tribohub_services.sheets.rows import shown

_BRACKETS = re.compile(r"\[([^\]]*)\]|[({]([^)}]*)[)}]")
_BEFORE_UNIT = re.compile(r"(?:[ _]in)?[ _/,:]+", re.IGNORECASE)
_FACTOR = re.compile(r"(?<![a-z])[x×*/] ?10|10\^|000|\b1e[+-]?\d|thousand", re.IGNORECASE)
_LONGEST = 200


@dataclass(frozen=True)
class Column:
    """`under` is its cell in the row of units."""

    index: int
    heading: str = ""
    under: str = ""

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({shown(self.heading)})" if self.heading else "")

    @property
    def letter(self) -> str:
        letters, rest = "", self.index + 1
        while rest:
            rest, last = divmod(rest - 1, 26)
            letters = chr(ord("A") + last) + letters
        return letters

    @cached_property
    def names(self) -> set[str]:
        """The heading in lower case, with and without whatever may be its unit."""
        forms = (self._text, self._unbracketed, self._suffixed[0])
        return {name for form in forms if (name := folded(form))}

    @property
    def has_factor(self) -> bool:
        """As in "Load (x1000) [N]"."""
        return _FACTOR.search(self._text) is not None

    def units(self, kind: Kind | None = None) -> list[str]:
        """What the file gives as its unit: more than one, if it does so in several places."""
        stated = [unbracketed(self.under)]
        for square, other in _BRACKETS.findall(self._text):
            # Round brackets hold remarks as well.
            if square or is_unit(unbracketed(other)) or "%" in other:
                stated.append(unbracketed(square or other))
        stated = [unit for unit in stated if unit not in ("", "-")]
        suffix = self._suffixed[1]
        # Beside a unit, a single letter is a subscript, as in "F_n [kN]".
        if suffix and is_unit(suffix, kind) and not (stated and len(suffix) == 1):
            stated.append(suffix)
        return stated

    @cached_property
    def _text(self) -> str:
        return plain(self.heading[:_LONGEST])

    @cached_property
    def _unbracketed(self) -> str:
        return _BRACKETS.sub(" ", self._text).strip(" _/,:")

    @cached_property
    def _suffixed(self) -> tuple[str, str]:
        """The name and unit of "load_kN", "t/ms" or "Speed in mm/s"."""
        text = self._unbracketed
        for gap in _BEFORE_UNIT.finditer(text):
            for start in (gap.start() + 1, gap.end()):
                unit = re.sub(r"[ _]per[ _]|_", "/", text[start:].strip())
                if is_unit(unit):
                    return text[: gap.start()], unit
        return text, ""


def folded(name: str) -> str:
    return " ".join(plain(name).casefold().replace("_", " ").split())


def unbracketed(unit: str) -> str:
    return re.sub(r"^in (?=[^\W\d])(?!s-1|s\^)", "", plain(unit[:_LONGEST]).strip("[](){} "))
