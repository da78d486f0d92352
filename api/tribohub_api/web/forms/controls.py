"""The parts of a form. Each turns an input's value into text for its fields, and back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from marshmallow.fields import Boolean

from tribohub_api.web.forms.pasted import PasteError, text_of, values_in
from tribohub_services.schemas import InvalidRequestError, Json

Texts = dict[str, str]
"""What a form's fields hold, by their names."""


@dataclass(kw_only=True)
class Control:
    """A line of text. `path` is the input's dotted name, and `name` is unique in the form."""

    kind: ClassVar[str] = "entry"

    path: str
    name: str
    title: str
    help: str = ""
    unit: str = ""
    units: tuple[str, ...] = ()
    placeholder: str = ""
    required: bool = False
    rare: bool = False

    def takes(self, value: Any) -> bool:
        return not isinstance(value, dict | list)

    def texts(self, value: Any) -> Texts:
        return {self.name: str(value)}

    def value(self, texts: Texts) -> Any:
        """None leaves the input out."""
        return texts.get(self.name, "").strip() or None

    def parts(self, texts: Texts | None = None) -> Iterator["Control"]:
        """It and all within it; with `texts`, only what is chosen there."""
        yield self


@dataclass(kw_only=True)
class File(Control):
    """Its text is an upload's id, which outlasts a round of errors."""

    kind = "file"


@dataclass(kw_only=True)
class Values(Control):
    kind = "values"

    matrix: bool
    takes_any_unit: bool = False

    def takes(self, value: Any) -> bool:
        return isinstance(value, list)

    def texts(self, value: Any) -> Texts:
        return {self.name: text_of(value, matrix=self.matrix)}

    def value(self, texts: Texts) -> Any:
        unit = texts.get(f"{self.name}:unit", "").strip()
        try:
            return values_in(texts.get(self.name, ""), matrix=self.matrix, unit=unit)
        except PasteError as error:
            raise InvalidRequestError({self.path: [str(error)]}) from None


@dataclass(kw_only=True)
class Group(Control):
    """`fixed` is the tag by which it differs from the field's other forms."""

    kind = "group"

    members: dict[str, Control]
    fixed: Json = field(default_factory=dict)

    def takes(self, value: Any) -> bool:
        given = self._given(value)
        tagged = all(_folded(given.get(tag)) == name for tag, name in self.fixed.items())
        known = given.keys() <= self.members.keys() | self.fixed.keys()
        return tagged and known and (isinstance(value, dict) or bool(self.fixed))

    def texts(self, value: Any) -> Texts:
        given, texts = self._given(value), Texts()
        for key in given.keys() & self.members.keys():
            texts |= self.members[key].texts(given[key])
        return texts

    def value(self, texts: Texts) -> Json:
        values = {key: member.value(texts) for key, member in self.members.items()}
        return self.fixed | {key: value for key, value in values.items() if value is not None}

    def parts(self, texts: Texts | None = None) -> Iterator[Control]:
        yield self
        for member in self.members.values():
            yield from member.parts(texts)

    def _given(self, value: Any) -> Json:
        if not isinstance(value, dict):
            return dict.fromkeys(self.fixed, value)
        return {key: member for key, member in value.items() if member is not None}


@dataclass(frozen=True)
class Option:
    """Stands for a `constant`, or for whatever its `control` holds."""

    key: str
    title: str
    constant: Any = None
    control: Control | None = None
    note: str = ""
    unit: str = ""


@dataclass(kw_only=True)
class Choice(Control):
    """The first option holds until another is chosen."""

    kind = "choice"

    options: list[Option]

    def chosen(self, texts: Texts) -> Option:
        """A word that is no longer on offer is passed on as it is, to be refused by name."""
        key = texts.get(self.name) or self.options[0].key
        return next((o for o in self.options if o.key == key), Option(key, key, constant=key))

    def texts(self, value: Any) -> Texts:
        for option in self.options:
            if _means(value, option.constant):
                return {self.name: option.key}
        for option in self.options:
            if option.control and option.control.takes(value):
                return {self.name: option.key} | option.control.texts(value)
        return {self.name: str(value)}

    def value(self, texts: Texts) -> Any:
        option = self.chosen(texts)
        return option.control.value(texts) if option.control else option.constant

    def parts(self, texts: Texts | None = None) -> Iterator[Control]:
        yield self
        for option in self.options if texts is None else [self.chosen(texts)]:
            if option.control:
                yield from option.control.parts(texts)


@dataclass(kw_only=True)
class Toggle(Choice):
    """A group that may be left out, which is its first option."""

    kind = "toggle"


def _means(value: Any, constant: Any) -> bool:
    if constant is None or isinstance(value, dict | list):
        return False
    if isinstance(constant, bool):
        return value in (Boolean.truthy if constant else Boolean.falsy)
    return _folded(value) == _folded(constant)


def _folded(word: object) -> str:
    return re.sub(r"[\s_]+", "-", str(word).strip().casefold())
