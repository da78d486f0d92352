"""What a table's titles, comments and notes say of its units, spacing and size."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tribohub_services.quantities.kinds import LENGTH
from tribohub_services.quantities.numbers import QuantityError
from tribohub_services.quantities.reading import is_unit, plain, unit_size
from tribohub_services.sheets.rows import TableError, shown
from tribohub_services.surfaces.scales import Spacing
from tribohub_solver.profile.sampled import SurfaceKind

_LONGEST = 400
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)?\.?|\.\d+)(?:e[+-]?\d{1,3})?"
_UNKNOWN = r"pm|å|[aå]ngstr[oö]ms?|picomet(?:re|er)s?"
"""Lengths that must be refused by name, rather than overlooked."""
_UNIT = (
    r"(?:[μunmc]?m|(?:micro|milli|nano|centi)?met(?:re|er)s?|microns?|[μu]in|inch(?:es)?|in"
    rf"|{_UNKNOWN})\b"
)
_IS = r"[\s:=,;|\"]*(?:(?:is|of|are) )?"
_VALUES = r"values?|z|heights?|gaps?|data|topography|surface|profile|vertical|depths?|höhen?|werte?"
_LATERAL = r"x ?(?:[,/&-]|and)? ?y|lateral|horizontal|coordinates?"
_EVERY = r"x ?[,/]? ?y ?(?:[,/]|and)? ?z|(?:all )?(?:dimensions|lengths)|all(?: values| data)?"
_PITCH = r"spacings?|pixel ?(?:size|pitch|spacing|distance)|cell ?size|step ?size"
_PITCH += r"|(?:sampling|point) (?:interval|distance|pitch)|grid (?:step|pitch)"
_PITCH += r"|pixelgröße|punktabstand"
_AXIS_PITCH = rf"{_PITCH}|step|pitch|increment|interval|sampling"
_MISSING = r"no ?data|missing|invalid|bad|void|fill"
_DELTA = r"(?:d|δ|delta ?)"
_SPAN = r"size|length|range|extent"


def _of_axis(axis: str, noun: str) -> str:
    return rf"(?:{axis})[ -]?(?:{noun})|(?:{noun})(?: in| along)? ?\(?(?:{axis})\b\)?"


_KEYS = {
    "spacing_xy": rf"{_of_axis(_LATERAL, _AXIS_PITCH)}|xy ?calibration|dx ?[=,/] ?dy",
    "spacing_x": rf"{_of_axis('x', _AXIS_PITCH)}|x ?res(?:olution)?|{_DELTA}x|pixel width",
    "spacing_y": rf"{_of_axis('y', _AXIS_PITCH)}|y ?res(?:olution)?|{_DELTA}y|pixel height",
    "spacing": _PITCH,
    "size_x": rf"{_of_axis('x', _SPAN)}|lx|width|breite",
    "size_y": rf"{_of_axis('y', _SPAN)}|ly|height|höhe",
    "size": r"(?:scan|image|field|physical) ?(?:size|area)s?|field of view|fov|size",
    "count_x": r"nx|n?cols|columns",
    "count_y": r"ny|n?rows",
    "missing": rf"(?:{_MISSING}) value|(?:{_MISSING})(?: data)?(?={_IS}-)",
    "factor": r"(?:z|height|value) ?scal(?:e|ing)(?: factor)?|scal(?:e|ing) factor|multiplier",
}
_SETTING = re.compile(
    r"(?<![^\W\d])(?:(?:grid|point|pixel|sample|lateral|scan|image|uniform) )??"
    rf"(?:{'|'.join(f'(?P<{name}>{words})' for name, words in _KEYS.items())})"
    rf"(?: ?(?:[\[(/]|in )? ?(?P<before>{_UNIT})(?:/(?:px|pixel))? ?[\])]?)?(?![^\W\d]){_IS}"
    rf"(?P<first>{_NUMBER})(?:[\s,;|\"]*[\[(]?(?P<unit>{_UNIT})[\])]?)?"
    r"(?:(?: ?\(x\)| in x\b| along x\b)?(?: ?[x×*,;|/] ?| by | and | )"
    rf"(?P<second>{_NUMBER})(?:[\s,;|]*[\[(]?(?P<last>{_UNIT}))?)?",
    re.IGNORECASE,
)
_UNIT_OF = re.compile(
    rf"(?<!\w)(?:(?:(?P<every>{_EVERY})|(?P<xy>{_LATERAL})|(?P<x>x)|(?P<y>y)|(?P<z>{_VALUES}))"
    r"(?:[ -](?:axis|values?|data|map|matrix))?[ -]?)?"
    r"(?:(?P<named>(?:units?|einheit(?:en)?)(?: (?:of )?(?P<axis>[xyz])\b)?)"
    r"[\s:=,;|\"]+(?:in |are )?"
    r"[\[(]?(?P<any>[^\s,;|\])\"]+)"
    rf"|(?:(?:are )?(?:given )?in |[:=/,] ?|[\[(](?:in )?| )(?P<unit>{_UNIT})(?![/^]))",
    re.IGNORECASE,
)
_MENTION = re.compile(rf"(?<![\w/])(?<!\d )(?!in\b|m\b){_UNIT}(?!/|\W*\d)", re.IGNORECASE)
_ANOTHER_LENGTH = re.compile(rf"(?:(?![^\W\d]{{3}}).)*?{_NUMBER} ?{_UNIT}", re.IGNORECASE)
_UNIT_FIRST = re.compile(
    rf"(?:units?[\s:=]+)?(?<!\w)(?<!\d )({_UNIT}) ?\(((?:{_LATERAL})|[xyz])\)", re.IGNORECASE
)
_THREE_UNITS = re.compile(
    rf"\bunits?[\s:=,;|]+({_UNIT})[\s,;|/]+\1[\s,;|/]+({_UNIT})", re.IGNORECASE
)
_SCALED_UNIT = re.compile(
    rf"(?:\b(?:units?|einheit(?:en)?){_IS}(?!1 ){_NUMBER}|\bin (?:1e|10\^)[+-]?\d+) ?{_UNIT}",
    re.IGNORECASE,
)
_KIND_WORD = r"(?i)(?<![^\W\d_])(?:{})(?![^\W\d_])(?! ?[:=] ?[\d.])"
_KIND_WORDS: dict[SurfaceKind, str] = {"height": "heights?|höhen?|topography", "gap": "gaps?|spalt"}
_WORD_BEFORE = re.compile(r"([^\W\d]+)[ -]$")
_GWYDDION = re.compile(r"# ?(value units|werteinheiten) ?:", re.IGNORECASE)
_USUAL_SIZES = (1.0, 1e-3, 1e-6, 1e-9)


class _Length(NamedTuple):
    number: float
    unit: str | None
    line: str


@dataclass
class Statements:
    """Each is by axis. `mentions` are units that the text names for nothing in particular."""

    units: dict[str, list[str]] = field(default_factory=lambda: {"x": [], "y": [], "z": []})
    mentions: list[str] = field(default_factory=list)
    counts: dict[str, float] = field(default_factory=dict)
    missing: float | None = None
    _steps: dict[str, list[_Length]] = field(default_factory=lambda: {"x": [], "y": []})
    _sizes: dict[str, list[_Length]] = field(default_factory=lambda: {"x": [], "y": []})
    is_gwyddion: bool = False
    has_lateral_unit: bool = False

    @staticmethod
    def of(lines: Iterable[str]) -> "Statements":
        said = Statements()
        for line in lines:
            text = plain(line[:_LONGEST]).replace("_", " ").strip(",;| ")
            said.is_gwyddion |= _GWYDDION.match(text) is not None
            quoted = shown(line.strip(",;|\t# "))
            if _SCALED_UNIT.search(text):
                raise TableError(f"The file's values need scaling, by {quoted}. Save them scaled.")
            for setting in _settings(text):
                said._note(setting, quoted)
                text = text.replace(setting[0], " ; ")
            text = _THREE_UNITS.sub(r"xy in \1; z in \2", text)
            said._note_units(_UNIT_FIRST.sub(r"; \2 in \1;", text), quoted)
        return said

    def steps(self, axis: str) -> list[Spacing]:
        found = []
        for step in self._steps[axis]:
            sizes = self._unit_sizes(step, axis)
            source = step.line if len(sizes) == 1 else f"{step.line} has no unit"
            found.append(Spacing(tuple(step.number * size for size in sizes), source, 1e-3))
        return found

    def spans(self, axis: str, points: int) -> list[Spacing]:
        """Gwyddion's size is that of whole pixels. Others may measure between the outer points."""
        found = []
        # Alone, a width or a height is more likely to be that of a feature.
        for size in self._sizes[axis] if all(self._sizes.values()) and points > 1 else ():
            metres = size.number * self._unit_sizes(size, axis)[0]
            parts = (points,) if self.is_gwyddion else (points, points - 1)
            source = f"{size.line} over {' or '.join(map(str, parts))}"
            found.append(Spacing(tuple(metres / part for part in parts), source, 1e-3))
        return found

    def _unit_sizes(self, length: _Length, axis: str) -> tuple[float, ...]:
        unit = length.unit or next(iter(self.units[axis]), None)
        try:
            return (float(unit_size(unit, LENGTH)),) if unit else _USUAL_SIZES
        except QuantityError as error:
            raise TableError(f"In {length.line}: {error}") from None

    def _note(self, setting: re.Match[str], line: str) -> None:
        key = next(name for name in _KEYS if setting[name])
        what, _, axes = key.partition("_")
        first = float(setting["first"].replace(",", "."))
        unit = setting["unit"] or setting["last"] or setting["before"]
        if what == "missing":
            self.missing = first
        elif what == "factor":
            if first != 1 and not unit:
                raise TableError(f"The file's values need scaling, by {line}. Save them scaled.")
        elif what == "count":
            if not unit and not setting["second"]:
                self.counts[axes] = first
        elif first > 0 and (unit or (what == "spacing" and "res" not in setting[key].casefold())):
            is_for_both = what == "spacing" and len(axes) != 1 and not setting["second"]
            if is_for_both and _ANOTHER_LENGTH.match(setting.string, setting.end()):
                raise TableError(f"{line} is not clear. Write it as 'Spacing: 2 x 4 µm', x first.")
            for axis in axes or "xy":
                length = _Length(first, unit, line)
                if axis == "y" and axes != "y" and setting["second"]:
                    second = float(setting["second"].replace(",", "."))
                    length = _Length(second, setting["last"] or unit, line)
                (self._steps if what == "spacing" else self._sizes)[axis].append(length)

    def _note_units(self, text: str, line: str) -> None:
        is_for_all = False
        for found in _UNIT_OF.finditer(text):
            subject = next((name for name in ("xy", "x", "y", "z") if found[name]), found["axis"])
            unit = (found["any"] or found["unit"]).rstrip(".")
            if found["named"]:
                is_length = is_unit(unit, LENGTH) or re.fullmatch(_UNKNOWN, unit, re.IGNORECASE)
                is_stated = is_length or (subject and unit != "-")
                is_stated = is_stated and (subject or found["every"] or not _follows_word(found))
            else:
                is_stated = (subject or found["every"]) and not _is_preposition(found)
            if is_stated and unit.casefold() not in ("px", "pixel", "pixels"):
                for axis in (subject or "xyz").casefold():
                    self.units[axis].append(unit)
                self.has_lateral_unit |= (subject or "z").casefold() != "z"
                is_for_all |= not subject
                text = text.replace(found[0], " ; ")
        mentions = _MENTION.findall(text)
        if is_for_all and not set(mentions) <= set(self.units["z"]):
            raise TableError(f"{line} is not clear. Write it as 'x and y in mm, z in µm'.")
        self.mentions += mentions


def kind_named_in(lines: Iterable[str]) -> SurfaceKind | None:
    """What titles and headings call the values, if they use just one of the two words."""
    text = "\n".join(line[:_LONGEST] for line in lines)
    named = [
        kind for kind, words in _KIND_WORDS.items() if re.search(_KIND_WORD.format(words), text)
    ]
    return named[0] if len(named) == 1 else None


def require_clear_commas(lines: Iterable[str], *, separates: bool) -> None:
    """Where the rows have no decimal commas, 2,4 may be two cells and 2,000 two thousand."""
    for line in lines:
        for setting in _settings(plain(line[:_LONGEST]).replace("_", " ")):
            number, rest = setting["first"], setting.string[setting.end("first") :]
            may_be_cells = separates and "," in number and not re.match(r" ?\w", rest)
            if may_be_cells or re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
                raise TableError(
                    f"In {shown(line.strip(',;# '))}, it is not clear whether the comma is a "
                    "decimal mark. Write it with a point, or two lengths as '2 x 4 µm'."
                )


def is_statement(line: str) -> bool:
    return any(_settings(plain(line[:_LONGEST]).replace("_", " ")))


def _settings(text: str) -> Iterator[re.Match[str]]:
    return (found for found in _SETTING.finditer(text) if not _follows_word(found))


def _follows_word(found: re.Match[str]) -> bool:
    """As in "groove spacing" or "z step size", which are not the grid's."""
    before = _WORD_BEFORE.search(found.string[: found.start()])
    if before is None:
        return False
    return not (is_unit(before[1], LENGTH) or before[1] in ("with", "and", "a"))


def _is_preposition(found: re.Match[str]) -> bool:
    """As in "heights in the middle", or "z [nm]: 5", where the unit is that of a setting."""
    rest = found.string[found.end() :]
    following = {"in": r" ?\w", "m": r" ?\d"}.get(found["unit"].casefold())
    is_word = following is not None and re.match(following, rest) is not None
    return is_word or re.match(r"[\])]? ?[:=] ?[+-]?\d", rest) is not None
