"""Whose work is next. Owners take turns, so one's thousand jobs do not hold up another's one.

Each waiting computation has a turn, and the lowest goes first. New work gets the turn after its
owner's last waiting one or, if that is later, the turn after the one being served.
"""

from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, func, select

from tribohub_services.prepared import Prepared
from tribohub_services.tables import Status, computations

_BATCHES = "\tbatches"
"""No key's name has a tab in it."""

_c = computations.c
_WAITING = _c.status == Status.ACCEPTED
_HERE, _OWN = _c.queue == bindparam("queue"), _c.owner == bindparam("owner")
_STANDING = Prepared(
    select(
        select(func.count()).where(_WAITING, _OWN).label("waiting"),
        select(func.max(_c.turn)).where(_WAITING, _OWN, _HERE).label("own"),
        func.coalesce(
            select(func.max(_c.turn)).where(_c.status == Status.RUNNING, _HERE).scalar_subquery(),
            select(func.min(_c.turn)).where(_WAITING, _HERE).scalar_subquery(),
        ).label("served"),
    )
)


@dataclass(frozen=True)
class Standing:
    """`waiting` counts the owner's computations in every queue."""

    waiting: int
    next_turn: int


def batch_lane(owner: str) -> str:
    """An owner's batches take turns as an owner of their own, so a single job gets past them."""
    return owner + _BATCHES


def is_batch_lane(owner: str) -> bool:
    return owner.endswith(_BATCHES)


def standing(connection: Connection, owner: str, queue: str) -> Standing:
    row = _STANDING.first(connection, {"owner": owner, "queue": queue})
    assert row
    return Standing(row["waiting"], max(row["own"] or 0, row["served"] or 0) + 1)
