"""Cases that a program holds as dictionaries, as the table that the server reads."""

import csv
import io
import json
from collections.abc import Iterator, Sequence

from tribohub_client.documents import Json


def as_csv(rows: Sequence[Json]) -> bytes:
    """A first column counts the rows, so that none is taken for a blank line or a remark."""
    if not all(isinstance(row, dict) for row in rows):
        raise TypeError("Each row must be a dictionary of inputs.")
    if not rows:
        raise ValueError("There are no rows.")
    flat = [{"": str(number)} | dict(_cells(row, "")) for number, row in enumerate(rows, 1)]
    text = io.StringIO()
    names = dict.fromkeys(name for row in flat for name in row)
    writer = csv.DictWriter(text, list(names), quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue().encode("utf-8-sig")


def _cells(group: Json, prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in group.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}.")
        elif value is not None:
            yield f"{prefix}{name}", value if isinstance(value, str) else json.dumps(value)
