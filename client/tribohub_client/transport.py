"""HTTP with retries.

Any request may be repeated, since a job carries an idempotency key and a file is known by its
content.
"""

import json
import math
import shutil
import time
import uuid
from collections.abc import Callable, Mapping
from os import SEEK_END
from pathlib import Path
from typing import BinaryIO, TypeVar

import urllib3
from urllib3 import BaseHTTPResponse
from urllib3.exceptions import ConnectTimeoutError, HTTPError, LocationValueError, SSLError

from tribohub_client.documents import Json
from tribohub_client.errors import ClientError, UnreachableError, error_for

_T = TypeVar("_T")
Body = bytes | BinaryIO | None

_MOST_RETRIES = 20
_FEWEST_RETRIES = 2
_PATIENCE = 30.0
"""Seconds for which a lost server is tried again: enough for a restart."""
_LONGEST_SILENCE = 120.0
_BUSY, _FROM_A_GATEWAY = (429, 503), (502, 503, 504)


class Transport:
    def __init__(self, url: str, api_key: str) -> None:
        self.url = url
        self._headers = {"Content-Type": "application/json"}
        if api_key:
            # The error for a bad header would quote the key.
            if not (api_key.isascii() and api_key.isprintable()):
                raise ClientError("The API key holds a character that no key has. Copy it again.")
            self._headers["Authorization"] = f"Bearer {api_key}"
        self._pool = urllib3.PoolManager()
        self._was_reached = False

    def close(self) -> None:
        self._pool.clear()

    def answers(self, path: str) -> bool:
        """Whether a GET succeeds at the first try."""
        try:
            response = self._pool.request("GET", self.url + path, timeout=5, retries=False)
        except HTTPError:
            return False
        return response.status == 200 and _document(response) is not None

    def document(
        self,
        method: str,
        path: str,
        body: Body = None,
        headers: Mapping[str, str] | None = None,
        deadline: float = math.inf,
    ) -> Json:
        """Past `deadline`, on the monotonic clock, the request is not tried again."""

        def read(response: BaseHTTPResponse) -> Json:
            if (answer := _document(response)) is None:
                raise self._refusal(response)
            return answer

        return self._exchange(method, path, body, headers or {}, read, deadline)

    def download(self, path: str, file: BinaryIO) -> None:
        def read(response: BaseHTTPResponse) -> None:
            # A proxy's sign-in page must not be saved as a result.
            if response.headers.get("Content-Type", "").startswith("text/html"):
                raise self._refusal(response)
            file.seek(0)
            file.truncate()
            shutil.copyfileobj(response, file)

        self._exchange("GET", path, None, {}, read, math.inf)

    def save(self, path: str, target: Path) -> None:
        """A download that breaks off leaves `target` as it was."""
        partial = target.with_name(f"tribohub-{uuid.uuid4().hex[:8]}.part")
        try:
            with partial.open("wb") as file:
                self.download(path, file)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def _exchange(
        self,
        method: str,
        path: str,
        body: Body,
        headers: Mapping[str, str],
        read: Callable[[BaseHTTPResponse], _T],
        deadline: float,
    ) -> _T:
        # Not urllib3's Retry, which cannot repeat a request whose streamed answer breaks off.
        losses, first_loss = 0, math.inf
        for retries_left in range(_MOST_RETRIES, -1, -1):
            pause = None
            try:
                with self._send(method, path, body, headers, deadline) as response:
                    self._was_reached = True
                    if response.status < 300:
                        return read(response)
                    error, pause = self._refusal(response), _retry_after(response)
                    lost = response.status in _FROM_A_GATEWAY
            except HTTPError as cause:
                error = UnreachableError(
                    f"No server answers at {self.url}: {cause.__cause__ or cause}"
                )
                error.__cause__ = cause
                lost = not isinstance(cause, SSLError | LocationValueError)
                self._was_reached |= lost and not isinstance(cause, ConnectTimeoutError)
            if pause is None and lost:
                first_loss = min(first_loss, time.monotonic())
                patient = self._was_reached and time.monotonic() < first_loss + _PATIENCE
                if patient or losses < _FEWEST_RETRIES:
                    pause, losses = min(0.05 * 2**losses, 4), losses + 1
            if pause is None or not retries_left or time.monotonic() + pause > deadline:
                break
            time.sleep(pause)
        raise error

    def _send(
        self, method: str, path: str, body: Body, headers: Mapping[str, str], deadline: float
    ) -> BaseHTTPResponse:
        sent = {**self._headers, **headers}
        if body is not None and not isinstance(body, bytes):
            sent["Content-Type"] = "application/octet-stream"
            sent["Content-Length"] = str(body.seek(0, SEEK_END))
            body.seek(0)
        longest = min(max(deadline - time.monotonic(), 0) + 5, _LONGEST_SILENCE)
        return self._pool.request(
            method,
            self.url + path,
            body=body,
            headers=sent,
            timeout=urllib3.Timeout(connect=5, read=longest),
            retries=False,
            preload_content=False,
        )

    def _refusal(self, response: BaseHTTPResponse) -> ClientError:
        answer = _document(response)
        if answer and answer.keys() >= {"status", "code", "detail"}:
            return error_for(answer)
        moved = f" It points to {to}." if (to := response.get_redirect_location()) else ""
        return UnreachableError(
            f"{self.url} answered with HTTP {response.status}, but not as a Tribohub server does."
            + moved
        )


def _retry_after(response: BaseHTTPResponse) -> float | None:
    seconds = response.headers.get("Retry-After", "")
    return float(seconds) if response.status in _BUSY and seconds.isdecimal() else None


def _document(response: BaseHTTPResponse) -> Json | None:
    try:
        answer = json.loads(response.data or b"")
    except ValueError:
        return None
    return answer if isinstance(answer, dict) else None
