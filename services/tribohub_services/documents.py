"""Reading JSON as editors and shells really save it."""

import json
from collections import Counter
from itertools import chain
from typing import Any

from tribohub_services.settings import Limits

# These have the same bytes in the Windows code pages of the Latin, Greek and Cyrillic alphabets.
_UNIT_SYMBOLS = set("µ°·".encode("latin-1"))


class DocumentError(ValueError):
    """Bytes that are not one JSON document. The message says where and why."""


class NestingError(DocumentError):
    """Objects and lists inside each other, beyond the limit."""


def read_json(data: bytes, nesting: int = Limits.nesting) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A repeated key is refused."""
    text = _decode(data).lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise DocumentError("It is empty.")
    try:
        document = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        near = text[error.pos : error.pos + 20].partition("\n")[0]
        raise DocumentError(
            f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
            + (f", near {near!r}." if near else ".")
        ) from None
    except RecursionError:
        raise _too_deep(nesting) from None
    if text.count("{") + text.count("[") > nesting and _is_deeper(document, nesting):
        raise _too_deep(nesting)
    return document


def _is_deeper(document: object, nesting: int) -> bool:
    level: list[Any] = [[document]]
    for _ in range(nesting + 1):
        members = (outer.values() if type(outer) is dict else outer for outer in level)
        level = [inner for inner in chain.from_iterable(members) if type(inner) in (dict, list)]
    return bool(level)


def _too_deep(nesting: int) -> NestingError:
    return NestingError(f"It is nested too deeply: the limit on nesting is {nesting} levels.")


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and {byte for byte in data if byte > 127} <= _UNIT_SYMBOLS:
            return data.decode("latin-1")
        line = data.count(b"\n", 0, error.start) + 1
        raise DocumentError(
            f"Line {line} is not valid {encoding.removesuffix('-sig').upper()}. Save it as UTF-8."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise DocumentError(f"The key {key[:60]!r} appears twice in one object. Keep one.")
    return members


def _integer(digits: str) -> int | float:
    # Python refuses very long integers; as a float, the field that holds one can refuse it by name.
    return int(digits) if len(digits) < 100 else float(digits)


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=_integer)
