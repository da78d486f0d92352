"""From the JSON Schema of a process's inputs to its controls."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import Any

from tribohub_api.web import wording
from tribohub_api.web.forms.controls import Choice, Control, File, Group, Option, Toggle, Values
from tribohub_services.display import shown
from tribohub_services.json_schemas import json_schema
from tribohub_services.presets import LUBRICANTS, MATERIALS
from tribohub_services.processes import Process
from tribohub_services.quantities.kinds import OUTPUT_KINDS
from tribohub_services.schemas import Json
from tribohub_services.uploads import uses

_PRESETS = MATERIALS.presets | LUBRICANTS.presets
_MOST_UNITS, _FEW = 8, 4


@cache
def controls_of(process: Process) -> Group:
    return _Deriver().group(json_schema(process.inputs), _named("", ""), process.example)


def _named(path: str, name: str) -> Json:
    return {"path": path, "name": name, "title": wording.title(path.rpartition(".")[2])}


class _Deriver:
    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def group(self, schema: Json, about: Json, example: Any) -> Group:
        example = example if isinstance(example, dict) else {}
        properties: Json = schema["properties"]
        fixed = {
            k: one["enum"][0] for k, one in properties.items() if len(one.get("enum", ())) == 1
        }
        usual, members = _usual(schema, example, is_root=not about["path"]), {}
        for key, inner in properties.items():
            if key not in fixed:
                path, required = (
                    f"{about['path']}.{key}".lstrip("."),
                    key in schema.get("required", ()),
                )
                members[key] = member = self._control(inner, path, required, example.get(key))
                member.rare = key not in usual
                if isinstance(member, Values) and "unit" in properties:
                    member.units = ()
        if data := {key: one for key, one in members.items() if isinstance(one, File | Values)}:
            # The data come before what describes them.
            members = data | dict(sorted(members.items())) if about["path"] else members
        return Group(**about, members=members, fixed=fixed)

    def _control(self, schema: Json, path: str, required: bool, example: Any) -> Control:
        about: Json = _named(path, path) | {
            "help": wording.help_text(schema.get("description", "")),
            "required": required,
        }
        forms = schema.get("oneOf") or schema.get("anyOf") or [schema]
        is_plain = [_is_plain(form) for form in forms]
        if all(is_plain) or (len(forms) == 1 and not _words(schema)):
            if required or "properties" not in schema:
                return self._form(schema, about, example)
            given = Option("given", "", control=self.group(schema, about, example))
            about["name"] = self._claim(f"{path}:given")
            return Toggle(**about, options=[Option("", ""), given])
        words = [option for form in forms for option in _words(form)]
        about["name"] = self._claim(path if words else f"{path}:form")
        options = []
        if any(is_plain):
            plain = self._form(schema, about | {"help": ""}, example)
            options.append(Option("value", "One value", control=plain))
        elif words or not required:
            options.append(Option("", _unchosen(schema, words, required)))
        options += words
        for form in forms:
            if not (_is_plain(form) or _words(form)):
                control = self._form(form, about | {"help": ""}, example)
                title = _form_title(form, control, beside_presets=bool(words))
                options.append(Option(f"form-{len(options) - len(words)}", title, control=control))
        return Choice(**about, options=options)

    def _form(self, schema: Json, about: Json, example: Any) -> Control:
        if "properties" in schema:
            return self.group(
                schema, about | {"name": self._claim(f"{about['path']}:all")}, example
            )
        unit = schema.get("x-unit") or schema.get("items", {}).get("x-unit", "")
        about = about | {"name": self._claim(about["path"]), "unit": unit, "units": _units(unit)}
        if schema.get("type") == "array":
            return Values(**about, matrix=schema["items"].get("type") == "array")
        if about["path"].rpartition(".")[2] == uses.FIELD:
            return File(**about)
        default = schema.get("default")
        text = shown(default, unit) if isinstance(default, float) else default
        return Control(**about, placeholder="" if default is None else str(text))

    def _claim(self, name: str) -> str:
        """Two forms of one input may each have a member of this name."""
        self._taken[name] += 1
        return name if self._taken[name] == 1 else f"{name}:{self._taken[name]}"


def _is_plain(schema: Json) -> bool:
    return schema.get("type") not in ("object", "array") and not _words(schema)


def _words(schema: Json) -> list[Option]:
    if schema.get("type") == "boolean":
        return [Option("yes", "Yes", constant=True), Option("no", "No", constant=False)]
    return [_word(word) for word in schema.get("enum", ())]


def _word(word: Any) -> Option:
    option = Option(str(word), wording.title(str(word)), constant=word)
    if preset := _PRESETS.get(word):
        note = ", ".join(f"{wording.title(key)} {value}" for key, value in preset.values.items())
        return replace(option, title=preset.title, note=f"{note}.")
    return option


def _unchosen(schema: Json, words: list[Option], required: bool) -> str:
    default = next((word.title for word in words if word.constant == schema.get("default")), None)
    return "Choose…" if required else f"{default} (default)" if default else "Not given"


def _form_title(schema: Json, control: Control, beside_presets: bool) -> str:
    if not isinstance(control, Group):
        return str(schema.get("title", "A list"))
    if control.fixed:
        ((tag, name),) = control.fixed.items()
        return f"Custom: {wording.title(name)} {tag}" if beside_presets else wording.title(name)
    return str(schema.get("title") or ", ".join(one.title for one in control.members.values()))


def _units(si_unit: str) -> tuple[str, ...]:
    """One spelling of each, the usual ones first."""
    if si_unit not in OUTPUT_KINDS or si_unit == "1":
        return () if si_unit in ("", "1") else (si_unit,)
    spellings: dict[object, str] = {}
    for spelling, size in OUTPUT_KINDS[si_unit].units.items():
        spellings.setdefault(size, spelling)
    return tuple(spellings.values())[:_MOST_UNITS]


def _bears_on_the_physics(key: str, schema: Json) -> bool:
    """As against a hint on how to read a file."""
    has_parts = any("properties" in form for form in schema.get("oneOf", [schema]))
    return has_parts or "x-unit" in schema or key in ("unit", "kind")


def _usual(schema: Json, example: Json, is_root: bool) -> set[str]:
    """The members that stay in view: those needed, those of the example, and their alternatives."""
    properties: Json = schema["properties"]
    usual = {*schema.get("required", ()), *example}
    open_ended = {key: one for key, one in properties.items() if "default" not in one}
    if not is_root:
        if "required" not in schema and len(properties) <= _FEW:
            return set(properties)
        return usual | {key for key, one in open_ended.items() if _bears_on_the_physics(key, one)}

    def names(key: str, other: str) -> bool:
        # An alternative says so, as in "Give one of load and approach" or "Instead of points".
        pattern = rf"\b(give|instead of)\b[^.]*\b{other}\b"
        return bool(re.search(pattern, properties[key].get("description", ""), re.IGNORECASE))

    return usual | {
        key for key in open_ended if any(names(key, one) or names(one, key) for one in example)
    }
