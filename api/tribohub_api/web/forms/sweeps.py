"""The part of a form that says which inputs vary, and how."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from tribohub_api.web import wording
from tribohub_api.web.forms.controls import Choice, Control, Group, Option, Texts, Toggle, Values
from tribohub_api.web.forms.deriving import controls_of
from tribohub_services.processes import Process
from tribohub_services.schemas import InvalidRequestError, Json

_AXES = {"first": "Vary an input", "second": "Vary a second one", "third": "Vary a third one"}


@cache
def sweep_controls(process: Process) -> Group:
    parts = [part for part in controls_of(process).parts() if _can_vary(part)]
    units = {part.path: part.unit for part in parts if part.units}
    options = [
        Option(path, wording.path_title(path), constant=path, unit=units.get(path, ""))
        for path in dict.fromkeys(part.path for part in parts)
    ]
    axes: dict[str, Control] = {}
    for key, title in _AXES.items():
        axes[key] = axis = _axis(f"sweep.{key}", title, [Option("", "Choose…"), *options])
        if len(axes) > 1:
            given = [Option("", ""), Option("given", "", control=axis)]
            axes[key] = Toggle(
                path=axis.path, name=f"{axis.path}:given", title=title, options=given
            )
    return Group(path="sweep", name="sweep", title="Sweep", members=axes)


def sweep_texts(process: Process, sweep: Json) -> Texts | None:
    """None if the form cannot hold this sweep."""
    controls = sweep_controls(process)
    axes = [{"input": name, "values": values} for name, values in sweep.items()]
    if len(axes) > len(_AXES) or any(
        isinstance(v, dict | list) for vs in sweep.values() for v in vs
    ):
        return None
    return controls.texts(dict(zip(_AXES, axes, strict=False)))


@contextmanager
def sweep_in(process: Process, texts: Texts) -> Iterator[Json]:
    """The sweep as the API takes it. The block's errors about it are moved to its fields."""
    sweep: Json = {}
    places = {}
    for key, axis in sweep_controls(process).value(texts).items():
        name, place = axis.get("input"), f"sweep.{key}"
        if name is None or name in sweep:
            hint = "This input is varied already." if name else "Choose the input to vary."
            raise InvalidRequestError({f"{place}.input": [hint]})
        if not axis.get("values"):
            raise InvalidRequestError({f"{place}.values": ["Give the values that it takes."]})
        sweep[name], places[f"sweep.{name}"] = axis["values"], f"{place}.values"

    def moved(path: str) -> str:
        start = max((one for one in places if f"{path}.".startswith(f"{one}.")), default=None)
        return places[start] + path.removeprefix(start) if start else path

    try:
        yield sweep
    except InvalidRequestError as error:
        raise InvalidRequestError({moved(k): texts for k, texts in error.errors.items()}) from None


def _can_vary(control: Control) -> bool:
    has_words = isinstance(control, Choice) and any(o.constant is not None for o in control.options)
    return has_words or (
        control.kind == "entry" and not control.name.endswith(("_unit", "_column"))
    )


def _axis(path: str, title: str, inputs: list[Option]) -> Group:
    values = f"{path}.values"
    ends = {
        key: Control(path=f"{values}.{key}", name=f"{values}.{key}", title=words, help=hint)
        for key, words, hint in (
            ("start", "From", "With its unit. A bare number is in SI."),
            ("stop", "To", "With its unit. A bare number is in SI."),
            ("count", "Number of values", "Evenly spaced, with both ends."),
        )
    }
    spaced = Group(path=values, name=f"{values}:all", title="", members=ends)
    listed = Values(path=values, name=values, title="Values", matrix=False, takes_any_unit=True)
    forms = [Option("range", "A range", control=spaced), Option("list", "A list", control=listed)]
    members: dict[str, Control] = {
        "input": Choice(path=f"{path}.input", name=f"{path}.input", title="Input", options=inputs),
        "values": Choice(path=values, name=f"{values}:form", title="Values", options=forms),
    }
    return Group(path=path, name=path, title=title, members=members)
