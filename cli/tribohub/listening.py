"""The API's listening socket. It is opened here so that a port in use is a plain error."""

import ipaddress
import socket

from tribohub_services.settings import SetupError


def listen(host: str, port: int, has_keys: bool) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        name = host.strip("[]") or "0.0.0.0"
        place = socket.getaddrinfo(name, port, family, socket.SOCK_STREAM)[0][4]
        if not has_keys and not ipaddress.ip_address(place[0]).is_loopback:
            raise SetupError(
                f"The server has no keys, so it listens on loopback alone, and not on {name}. Make "
                "one first with `tribohub keys create NAME --role admin`, or set "
                "TRIBOHUB_FIRST_KEY."
            )
        return socket.create_server(place, family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise SetupError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None


def settle_keys(database_url: str, first_key: str | None) -> bool:
    """Whether there are keys, once the first has been taken if it was given."""
    from tribohub_services import keys
    from tribohub_services.database import opened

    with opened(database_url) as engine:
        if first_key:
            keys.adopt_first(engine, first_key)
        return keys.exist(engine)


def address(listener: socket.socket) -> str:
    """The URL at which this machine reaches the socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
