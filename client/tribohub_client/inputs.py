"""Inputs as programs hold them, made into plain JSON values."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

Upload = Callable[[Path], str]


def plain(value: Any, upload: Upload) -> Any:
    """A path is uploaded, and text never is: it may come from someone who should read no files."""
    if value is None or type(value) in (str, float, int, bool):
        return value
    if isinstance(value, PathLike):
        return {"upload": upload(Path(value))}
    if isinstance(value, Mapping):
        return dict(_member(name, inner, upload) for name, inner in value.items())
    if _has_unit(value):
        raise TypeError(f'{value!r:.60} would lose its unit. Give text, as "5 mm", or SI numbers.')
    if hasattr(value, "tolist"):
        return plain(value.tolist(), upload) if _holds_objects(value) else value.tolist()
    if hasattr(value, "columns"):
        # A data frame iterates over the names of its columns.
        raise TypeError('Give a data frame as .to_numpy(), or its rows as .to_dict("records").')
    if isinstance(value, str | int):
        return value
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset):
        return [plain(item, upload) for item in value]
    raise TypeError(
        f"An input cannot be a {type(value).__name__}. Give numbers, text, lists, arrays, "
        "dictionaries or paths."
    )


def _member(name: str, value: Any, upload: Upload) -> tuple[str, Any]:
    if name in ("file", "upload") and isinstance(value, PathLike):
        return "upload", upload(Path(value))
    return name, plain(value, upload)


def _has_unit(value: object) -> bool:
    return hasattr(value, "units") or hasattr(value, "unit")


def _holds_objects(array: object) -> bool:
    return getattr(getattr(array, "dtype", None), "kind", "") == "O"
