"""Inputs by dotted names, as a query, a form and a table's row give them."""

from collections.abc import Mapping
from typing import Any

from tribohub_services.documents import DocumentError, read_json
from tribohub_services.schemas import InvalidRequestError, Json

_DEEPEST = 8


def nested(flat: Mapping[str, Any]) -> Json:
    """{"seat.radius": 1} as {"seat": {"radius": 1}}.

    Blank text is left out, and text in square or curly brackets is read as JSON.
    """
    inputs: Json = {}
    for name in sorted(flat):
        value = _read(name, flat[name])
        if value is None:
            continue
        *groups, last = name.split(".")
        parent = inputs
        for depth, group in enumerate(groups, 1):
            parent = parent.setdefault(group, {})
            if not isinstance(parent, dict):
                whole = ".".join(groups[:depth])
                raise InvalidRequestError(
                    {name: [f"Give {whole} as a whole or by parts; not both."]}
                )
        parent[last] = value
    return inputs


def flattened(inputs: Mapping[str, Any], prefix: str = "") -> Json:
    """The reverse. Lists stay whole."""
    flat: Json = {}
    for key, value in inputs.items():
        if isinstance(value, dict) and value:
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _read(name: str, value: Any) -> Any:
    if name.count(".") > _DEEPEST:
        raise InvalidRequestError({name[:100]: ["No input is nested so deeply."]})
    if not isinstance(value, str):
        return value
    if not value.lstrip().startswith(("[", "{")):
        return value.strip() or None
    try:
        return read_json(value.encode(errors="replace"), _DEEPEST)
    except DocumentError as error:
        hint = 'Write a list as [1, 2] or ["1 mm", "2 mm"].'
        raise InvalidRequestError({name: [f"{error} {hint}"]}) from None
