"""One attempt at a webhook, signed as Standard Webhooks 1.0.0 specifies."""

import base64
import hmac
import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from tribohub_services.webhooks.outbox import ATTEMPT_SECONDS, Delivery, Fault


def send(delivery: Delivery) -> Fault | None:
    """http.client follows no redirect and knows no proxy, so it reaches the allowed host alone."""
    if delivery.secret is None:
        return Fault("The receiver is no longer allowed.", final=True)
    try:
        status, wait = _post(delivery, _headers(delivery, delivery.secret))
    except (OSError, HTTPException) as error:
        # An HTTPException would quote whatever the receiver sent.
        return Fault(f"No answer: {error if isinstance(error, OSError) else type(error).__name__}")
    if 200 <= status < 300:
        return None
    redirect = " Redirects are not followed." if 300 <= status < 400 else ""
    seconds = float(wait) if wait.isascii() and wait.isdigit() else 0
    return Fault(f"The receiver answered {status}.{redirect}", final=status == 410, wait=seconds)


def _headers(delivery: Delivery, secret: str) -> dict[str, str]:
    timestamp = str(int(time.time()))
    signed = f"{delivery.id}.{timestamp}.{delivery.body}".encode()
    signature = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
    return {
        "Content-Type": "application/json",
        "User-Agent": "Tribohub",
        "webhook-id": delivery.id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }


def _post(delivery: Delivery, headers: dict[str, str]) -> tuple[int, str]:
    """The answer's status and Retry-After. Its body is not read."""
    scheme, _, host = delivery.origin.partition("://")
    kind = HTTPSConnection if scheme == "https" else HTTPConnection
    with closing(kind(host, timeout=ATTEMPT_SECONDS)) as connection:
        # The timeout is for each read, so a receiver that drips its answer would never meet it.
        watchdog = threading.Timer(ATTEMPT_SECONDS, _cut, [connection])
        watchdog.daemon = True
        watchdog.start()
        try:
            connection.request("POST", delivery.target, delivery.body.encode(), headers)
            with connection.getresponse() as response:
                return response.status, response.getheader("Retry-After", "")
        finally:
            watchdog.cancel()


def _cut(connection: HTTPConnection) -> None:
    with suppress(OSError, AttributeError):
        connection.sock.shutdown(socket.SHUT_RDWR)
