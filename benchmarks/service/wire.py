"""An HTTP client lean enough that the server's cost, and not its own, is what gets measured."""

import itertools
import json
import socket
import time
from statistics import median
from urllib.parse import urlsplit

from tests.inputs import roller

_loads = itertools.count(1000)


class Wire:
    """One connection, which is kept alive."""

    def __init__(self, url, key=None):
        self._place = urlsplit(url)
        self._head = f"Host: {self._place.netloc}\r\nContent-Type: application/json\r\n"
        self._head += f"Authorization: Bearer {key}\r\n" if key else ""
        self._file, self._used = None, 0.0

    def send(self, method, path, body=None, prefer=None, expect=(200, 201)):
        """The answer's headers and body."""
        data = json.dumps(body).encode() if body else b""
        head = self._head + (f"Prefer: {prefer}\r\n" if prefer else "")
        # Gunicorn closes a connection that has been idle for 2 s.
        if self._file is None or time.monotonic() - self._used > 1:
            self._file = socket.create_connection((self._place.hostname, self._place.port), 90)
            self._file = self._file.makefile("rwb")
        self._file.write(
            f"{method} {path} HTTP/1.1\r\n{head}Content-Length: {len(data)}\r\n\r\n".encode() + data
        )
        self._file.flush()
        status, *lines = (line.decode().strip() for line in iter(self._line, b"\r\n"))
        headers = {name.lower(): value for name, value in (line.split(": ", 1) for line in lines)}
        answer = self._file.read(int(headers["content-length"]))
        self._used = time.monotonic() if headers["connection"] == "keep-alive" else 0.0
        assert int(status.split()[1]) in expect, (status, answer)
        return headers, answer

    def execute(self, process, inputs, prefer=None):
        return self.send("POST", f"/processes/{process}/execution", {"inputs": inputs}, prefer)

    def submit(self, process, inputs):
        """The job's path."""
        return urlsplit(self.execute(process, inputs, "respond-async")[0]["location"]).path

    def results(self, job):
        return self.send("GET", f"{job}/results", prefer="wait=60")[1]

    def round_trip(self):
        """Submit a trivial job that is not in the cache, and fetch its results."""
        return self.results(self.submit("line-contact", new_roller()))

    def _line(self):
        if line := self._file.readline():
            return line
        raise ConnectionError("The server closed the connection.")


def new_roller():
    return roller(next(_loads))


def times(call, count):
    """The seconds of each of so many calls."""
    seconds = []
    for _ in range(count):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return seconds


def medians(rounds, count, *calls):
    """The median seconds of each call. They take turns, so they share any slow spell."""
    samples = [[times(call, count) for call in calls] for _ in range(rounds)]
    return [median(itertools.chain(*column)) for column in zip(*samples, strict=True)]
