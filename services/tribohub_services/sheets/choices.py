"""The sheet or the column that a request names."""

from collections.abc import Sequence

from tribohub_services.sheets.headings import Column, folded
from tribohub_services.sheets.layout import Table
from tribohub_services.sheets.rows import Sheet, TableError, shown

_MOST_LISTED = 10


def chosen_sheets(sheets: list[Sheet], choice: str | None) -> list[Sheet]:
    """By name, or else by place among the visible ones. With no choice, all of those."""
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if not choice:
        return visible
    if sheets and sheets[0].name is None:
        raise TableError("The file is text, and has no sheets. Leave sheet out.")
    found = [sheet for sheet in sheets if folded(sheet.name or "") == folded(choice)]
    found = found or [sheet for place, sheet in enumerate(visible, 1) if str(place) == choice]
    if not found:
        names = listed([shown(sheet.name or "") for sheet in visible])
        raise TableError(f"There is no sheet {shown(choice)}. The workbook has {names}.")
    return [sheet for sheet in found if sheet.name == choice] or found


def chosen_column(table: Table, choice: str) -> Column:
    """By its heading, with or without the unit; or else by its letter or its number from 1."""
    name, columns = folded(choice), table.columns
    found = (
        [column for column in columns if column.heading == choice.strip()]
        or [column for column in columns if name in column.names]
        or [column for column in columns if name in (column.letter.lower(), str(column.index + 1))]
    )
    if len(found) == 1:
        return found[0]
    if found:
        choices = listed([str(column) for column in found], "or")
        raise TableError(f"{shown(choice)} may be {choices}. Give its letter.")
    there = listed([str(column) for column in columns])
    raise TableError(f"There is no column {shown(choice)}. The table has {there}.")


def listed(items: Sequence[str], joint: str = "and") -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[:_MOST_LISTED], f"{len(items) - _MOST_LISTED} more"]
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)
