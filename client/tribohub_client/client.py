"""The client. Jobs and results are the server's JSON documents, as dictionaries."""

import json
import shutil
import string
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import SEEK_END, PathLike
from pathlib import Path
from typing import Any, BinaryIO, Self
from urllib.parse import quote

import urllib3

from tribohub_client.errors import ClientError, ServerError, UnreachableError

Json = dict[str, Any]
_Body = str | BinaryIO | None

_LONGEST_NAME = 200

# Any request may be repeated, since a job carries an idempotency key and a file is known by its
# content. A server that is busy or has lost its database says how long to wait.
_RETRIES = urllib3.Retry(
    total=20,
    connect=2,
    read=2,
    other=0,
    redirect=False,
    allowed_methods=None,
    backoff_factor=0.1,
    raise_on_status=False,
)


class Client:
    """Use it in a `with` block, or call `close`, to release its connections."""

    def __init__(self, url: str, *, api_key: str | None = None) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._headers = {"Content-Type": "application/json"}
        if api_key := (api_key or "").strip():
            # The error for a bad header would quote the key.
            if not (api_key.isascii() and api_key.isprintable()):
                raise ClientError("The API key holds a character that no key has. Copy it again.")
            self._headers["Authorization"] = f"Bearer {api_key}"
        self._pool = urllib3.PoolManager()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.clear()

    def ready(self) -> bool:
        """Whether a job sent now would run."""
        try:
            url = f"{self.url}/readyz"
            response = self._pool.request("GET", url, timeout=5, retries=False)
        except urllib3.exceptions.HTTPError:
            return False
        return response.status == 200 and _document(response) is not None

    def submit(
        self,
        process: str,
        inputs: Mapping[str, Any],
        *,
        label: str | None = None,
        reference: Mapping[str, str] | None = None,
        subscriber: Mapping[str, str] | str | None = None,
        idempotency_key: str | None = None,
    ) -> str:
        """The job's id, without waiting for it. The same `idempotency_key` gives the same job."""
        body = {"inputs": inputs, "label": label, "reference": reference, "subscriber": subscriber}
        key = quote(idempotency_key or str(uuid.uuid4()), safe=string.punctuation + " ")
        headers = {"Prefer": "respond-async", "Idempotency-Key": key}
        path = f"/processes/{quote(process, safe='')}/execution"
        return str(self._request("POST", path, json.dumps(body), headers)["jobID"])

    def upload(self, path: str | PathLike[str]) -> str:
        """Send a file, and return the id by which inputs name it: {"upload": id}."""
        source = Path(path)
        with source.open("rb") as file:
            size = file.seek(0, SEEK_END)
            file.seek(0)
            headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
            name = quote(source.name[-_LONGEST_NAME:], safe="", errors="replace")
            return str(self._request("POST", f"/uploads?name={name}", file, headers)["id"])

    def status(self, job_id: str) -> Json:
        return self._request("GET", _job_path(job_id))

    def wait(self, job_id: str, on_status: Callable[[Json], None] | None = None) -> Json:
        """The job's results, however long they take. `on_status` sees its status meanwhile."""
        while True:
            soonest = time.monotonic() + 0.2
            headers = {"Prefer": f"wait={0.2 if on_status else 30}"}
            status = self._request("GET", _job_path(job_id), headers=headers)
            if on_status:
                on_status(status)
            if status["status"] not in ("accepted", "running"):
                return self._request("GET", f"{_job_path(job_id)}/results")
            # A crowded server answers a long poll at once.
            time.sleep(max(soonest - time.monotonic(), 0))

    def save_arrays(self, job_id: str, path: str | PathLike[str]) -> None:
        """Write every number and array of a successful job to a file that `numpy.load` reads.

        A download that breaks off leaves `path` as it was.
        """
        target = Path(path)
        partial = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.part")
        try:
            with self._answer("GET", f"{_job_path(job_id)}/results?f=npz") as response:
                if response.status != 200:
                    raise self._refusal(response)
                with partial.open("wb") as file:
                    shutil.copyfileobj(response, file)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def cancel(self, job_id: str) -> None:
        self._request("DELETE", _job_path(job_id))

    def _request(
        self, method: str, path: str, body: _Body = None, headers: Json | None = None
    ) -> Json:
        with self._answer(method, path, body, headers) as response:
            answer = _document(response)
            if response.status >= 300 or answer is None:
                raise self._refusal(response)
            return answer

    @contextmanager
    def _answer(
        self, method: str, path: str, body: _Body = None, headers: Json | None = None
    ) -> Iterator[urllib3.BaseHTTPResponse]:
        """A response whose body is still to be read."""
        try:
            with self._pool.request(
                method,
                self.url + path,
                body=body,
                headers=self._headers | (headers or {}),
                timeout=urllib3.Timeout(connect=5, read=75),
                retries=_RETRIES,
                preload_content=False,
            ) as response:
                yield response
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error, "reason", None) or error
            raise UnreachableError(
                f"No server answers at {self.url}: {cause.__cause__ or cause}"
            ) from error

    def _refusal(self, response: urllib3.BaseHTTPResponse) -> ClientError:
        answer = _document(response)
        if answer and answer.keys() >= {"status", "code", "detail"}:
            return ServerError(answer)
        return UnreachableError(
            f"{self.url} answered with HTTP {response.status}, but not as a Tribohub server does."
        )


def _document(response: urllib3.BaseHTTPResponse) -> Json | None:
    try:
        answer = json.loads(response.data)
    except ValueError:
        return None
    return answer if isinstance(answer, dict) else None


def _job_path(job_id: str) -> str:
    return f"/jobs/{quote(job_id, safe='')}"
