"""The client. Jobs and results are the server's JSON documents, as dictionaries."""

import json
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import urllib3

from tribohub_client.errors import ClientError, ServerError, UnreachableError

Json = dict[str, Any]


class Client:
    """Use it in a `with` block, or call `close`, to release its connections."""

    def __init__(self, url: str) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        # A POST is repeated only if it never reached the server, so no job is made twice.
        self._pool = urllib3.PoolManager(retries=urllib3.Retry(2, redirect=False))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.clear()

    def ready(self) -> bool:
        """Whether a job sent now would run."""
        try:
            self._request("GET", "/readyz", patience=3)
        except (ServerError, UnreachableError):
            return False
        return True

    def submit(
        self,
        process: str,
        inputs: Mapping[str, Any],
        *,
        label: str | None = None,
        reference: Mapping[str, str] | None = None,
    ) -> str:
        """The new job's id, without waiting for it."""
        body = {"inputs": inputs, "label": label, "reference": reference}
        path = f"/processes/{quote(process, safe='')}/execution"
        return str(self._request("POST", path, body)["jobID"])

    def status(self, job_id: str) -> Json:
        return self._request("GET", _job_path(job_id))

    def wait(self, job_id: str, on_status: Callable[[Json], None] | None = None) -> Json:
        """The job's results, however long they take. `on_status` sees its status meanwhile."""
        while True:
            status = self._request("GET", _job_path(job_id), wait=0.2 if on_status else 30)
            if on_status:
                on_status(status)
            if status["status"] not in ("accepted", "running"):
                return self._request("GET", f"{_job_path(job_id)}/results")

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

    def _request(self, method: str, path: str, body: Json | None = None, **timing: float) -> Json:
        with self._answer(method, path, body, **timing) as response:
            answer = _document(response)
            if response.status >= 300 or answer is None:
                raise self._refusal(response)
            return answer

    @contextmanager
    def _answer(
        self,
        method: str,
        path: str,
        body: Json | None = None,
        wait: float = 0,
        patience: float = 45,
    ) -> Iterator[urllib3.BaseHTTPResponse]:
        """A response whose body is still to be read."""
        prefer = "respond-async" if body else f"wait={wait}"
        try:
            with self._pool.request(
                method,
                self.url + path,
                body=json.dumps(body) if body else None,
                headers={"Prefer": prefer, "Content-Type": "application/json"},
                timeout=urllib3.Timeout(connect=5, read=wait + patience),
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
