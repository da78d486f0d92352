"""A run's state as bytes: nested dictionaries of numbers and arrays, in an npz file."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

Saved = dict[str, Any]


def attributes(owner: object, names: Iterable[str]) -> Saved:
    return {name: getattr(owner, name) for name in names}


def restore(owner: object, names: Iterable[str], saved: Saved) -> None:
    for name in names:
        setattr(owner, name, saved[name])


def to_bytes(saved: Saved) -> bytes:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **dict(_flattened(saved, "")))
    return file.getvalue()


def from_bytes(data: bytes) -> Saved:
    """A number comes back as one of Python's, and a list as an array."""
    saved: Saved = {}
    with np.load(io.BytesIO(data), allow_pickle=False) as file:
        for path, value in file.items():
            *parents, name = path.split(".")
            place = saved
            for parent in parents:
                place = place.setdefault(parent, {})
            place[name] = value if value.ndim else value.item()
    return saved


def _flattened(saved: Saved, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in saved.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
