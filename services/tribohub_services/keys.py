"""API keys. Only a digest is stored; a key is long and random, so a quick hash is enough."""

import hashlib
import logging
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, Engine, bindparam, insert, select, update
from sqlalchemy.exc import IntegrityError

from tribohub_services.logs import KEY_PREFIX
from tribohub_services.prepared import Prepared
from tribohub_services.settings import SetupError
from tribohub_services.tables import keys, now

logger = logging.getLogger(__name__)

_KEYS = select(*keys.c["number", "name", "role", "created", "revoked"]).order_by(keys.c.number)
_ANY = Prepared(select(keys.c.number).limit(1))
_VALID = Prepared(_KEYS.where(keys.c.digest == bindparam("digest"), keys.c.revoked.is_(None)))


class Role(StrEnum):
    MEMBER = "member"
    ADMIN = "admin"
    CALCULATE = "calculate"


@dataclass(frozen=True)
class Key:
    """`name` owns the jobs that are sent with it. Several keys may have one name."""

    number: int
    name: str
    role: str
    created: datetime
    revoked: datetime | None


def create(engine: Engine, name: str, role: Role) -> str:
    """The new key, which cannot be shown again."""
    name = name.strip()
    if not 0 < len(name) <= 100 or not name.isprintable() or name.isdigit():
        raise SetupError("A key's name is 1 to 100 printable characters, and not a number alone.")
    secret = KEY_PREFIX + secrets.token_hex(24)
    _store(engine, name, role, secret)
    return secret


def adopt_first(engine: Engine, secret: str) -> None:
    """Make `secret` the key of `admin`, if there has never been a key."""
    if not re.fullmatch(r"[\w.~+/=-]{24,200}", secret, re.ASCII):
        raise SetupError(
            "TRIBOHUB_FIRST_KEY must be 24 to 200 random letters and digits, as from "
            "`openssl rand -hex 24`."
        )
    if not exist(engine):
        with suppress(IntegrityError):  # Another API has just done the same.
            _store(engine, "admin", Role.ADMIN, secret)
    elif holder(engine, secret) is None:
        logger.warning("TRIBOHUB_FIRST_KEY is not a valid key: it counts only while there is none")


def exist(engine: Engine) -> bool:
    """Revoked keys count."""
    with engine.connect() as connection:
        return _ANY.first(connection, {}) is not None


def holder(engine: Engine, secret: str) -> Key | None:
    """None if the key is unknown or revoked."""
    with engine.connect() as connection:
        row = _VALID.first(connection, {"digest": _digest(secret)})
    return Key(**row) if row else None


def every(engine: Engine) -> list[Key]:
    with engine.connect() as connection:
        return [Key(*row) for row in connection.execute(_KEYS)]


def revoke(engine: Engine, which: str) -> list[Key]:
    """`which` is a key's number, a name, or the key itself. Returns the keys that it means."""
    meant: ColumnElement[bool] = keys.c.digest == _digest(which)
    if re.fullmatch(r"[0-9]{1,9}", which):
        meant = keys.c.number == int(which)
    elif which.isprintable():
        meant |= keys.c.name == which
    with engine.begin() as connection:
        connection.execute(
            update(keys).where(meant, keys.c.revoked.is_(None)).values(revoked=now())
        )
        return [Key(*row) for row in connection.execute(_KEYS.where(meant))]


def _store(engine: Engine, name: str, role: Role, secret: str) -> None:
    row = {"name": name, "role": role, "digest": _digest(secret), "created": now()}
    with engine.begin() as connection:
        connection.execute(insert(keys), row)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
