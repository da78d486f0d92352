"""A browser's session: its key, masked by the key's stored digest.

The token alone does not give the key away, and the database alone cannot make a token. So there is
no secret to set up, nothing to store, and revoking the key ends its sessions.
"""

import hashlib
import re
import secrets
from datetime import timedelta

from sqlalchemy import Engine, select

from tribohub_services import keys, tables
from tribohub_services.keys import Key

LIFETIME = timedelta(days=30)

_TOKEN = re.compile(r"(([0-9]{1,9})\.([0-9]{1,12})\.[0-9a-f]{32})\.((?:[0-9a-f]{2}){1,200})")


def begin(engine: Engine, key: Key, secret: str) -> str:
    ends = int((tables.now() + LIFETIME).timestamp())
    head = f"{key.number}.{ends}.{secrets.token_hex(16)}"
    return f"{head}.{_masked(engine, key.number, head, secret.encode()).hex()}"


def holder(engine: Engine, token: str) -> Key | None:
    """None if the token is made up or has run out, or its key is revoked."""
    parts = _TOKEN.fullmatch(token)
    if parts is None or int(parts[3]) < tables.now().timestamp():
        return None
    secret = _masked(engine, int(parts[2]), parts[1], bytes.fromhex(parts[4]))
    return keys.holder(engine, secret.decode(errors="replace")) if secret else None


def _masked(engine: Engine, number: int, head: str, data: bytes) -> bytes:
    """Its own inverse. The mask depends on `head`, so that cannot be changed either."""
    with engine.connect() as connection:
        digest = connection.scalar(
            select(tables.keys.c.digest).where(tables.keys.c.number == number)
        )
    if digest is None:
        return b""
    mask = hashlib.shake_256(f"{digest}.{head}".encode()).digest(len(data))
    return bytes(a ^ b for a, b in zip(data, mask, strict=True))
