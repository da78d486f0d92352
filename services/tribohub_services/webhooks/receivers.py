"""The hosts that an admin has allowed to receive webhooks, each with a secret of its own."""

import base64
import re
import secrets

from sqlalchemy import Connection, Engine, delete, insert, select

from tribohub_services.tables import now, receivers

LONGEST_URI = 2000

# Far stricter than a URL's grammar, so that no two parsers could read different hosts from it.
_URI = re.compile(
    r"(?P<scheme>https?)://(?P<host>(?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}|\[[0-9a-f:.]+\])"
    r"(?::(?P<port>[0-9]{1,5}))?(?P<target>[/?][!\"$-\[\]-~]*)?",
    re.ASCII | re.IGNORECASE,
)


def split(uri: str) -> tuple[str, str]:
    """The origin, as scheme://host:port, and the path with its query. Raises ValueError."""
    parts = _URI.fullmatch(uri) if len(uri) <= LONGEST_URI else None
    if parts is None or not 0 < int(parts["port"] or 1) < 65536:
        raise ValueError(
            "Give an http or https address, as in https://plm.example.com/hooks, of at most "
            f"{LONGEST_URI} ASCII characters, with no user name, space or fragment."
        )
    scheme = parts["scheme"].lower()
    port = int(parts["port"] or (443 if scheme == "https" else 80))
    target = parts["target"] or ""
    return f"{scheme}://{parts['host'].lower()}:{port}", "/" + target.removeprefix("/")


def allow(engine: Engine, origin: str) -> str:
    """Its secret: a new one, unless it was allowed already."""
    with engine.begin() as connection:
        if secret := secret_of(connection, origin):
            return secret
        secret = "whsec_" + base64.b64encode(secrets.token_bytes(33)).decode()
        connection.execute(insert(receivers).values(origin=origin, secret=secret, created=now()))
        return secret


def remove(engine: Engine, origin: str) -> bool:
    """Whether it had been allowed."""
    with engine.begin() as connection:
        return (
            connection.execute(delete(receivers).where(receivers.c.origin == origin)).rowcount > 0
        )


def secret_of(connection: Connection, origin: str) -> str | None:
    """None if it is not allowed."""
    secret: str | None = connection.scalar(
        select(receivers.c.secret).where(receivers.c.origin == origin)
    )
    return secret
