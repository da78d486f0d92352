"""The client. Jobs and results are the server's documents, as dictionaries."""

import json
import math
import os
import string
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import nullcontext
from functools import cache, partial
from io import BytesIO
from os import PathLike
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO, Literal, Self, cast
from urllib.parse import quote, urlencode, urlsplit

from tribohub_client.arrays import fill_in, read_npz
from tribohub_client.documents import UNFINISHED, JobStatus, Json, Plot, State, Units
from tribohub_client.errors import WaitTimeoutError
from tribohub_client.inputs import plain
from tribohub_client.progress import progress_bar
from tribohub_client.rows import as_csv
from tribohub_client.transport import Transport

_File = str | PathLike[str]
_OnStatus = Callable[[Any], None]

_LOCAL_URL = "http://127.0.0.1:8000"
_LONGEST_NAME = 200
_PAGE = 100
_SHORTEST_POLL, _LONGEST_POLL = 0.2, 30.0

RESULT_FORMS = ("json", "csv", "xlsx", "pdf", "npz")


class Client:
    """Use it in a `with` block, or call `close`, to release its connections.

    Left out, `url` and `api_key` come from TRIBOHUB_URL and TRIBOHUB_API_KEY. With no address at
    all, it is that of `tribohub serve` on this machine.
    """

    def __init__(self, url: str | None = None, *, api_key: str | None = None) -> None:
        url = (url or os.environ.get("TRIBOHUB_URL", "")).strip() or _LOCAL_URL
        if api_key is None:
            api_key = os.environ.get("TRIBOHUB_API_KEY", "")
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._http = Transport(self.url, api_key.strip())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def ready(self) -> bool:
        """Whether a job sent now would run."""
        return self._http.answers("/readyz")

    def processes(self) -> list[Json]:
        """The calculations on offer, each with its `id`, `title` and `description`."""
        return list(self._http.document("GET", "/processes")["processes"])

    def describe(self, process: str) -> Json:
        """A calculation's `inputs` and `outputs` with their units, and an `example`."""
        return self._http.document("GET", _path("processes", process))

    def submit(
        self,
        process: str,
        inputs: Mapping[str, Any],
        *,
        label: str | None = None,
        reference: Mapping[str, str] | str | None = None,
        subscriber: Mapping[str, str] | str | None = None,
        idempotency_key: str | None = None,
    ) -> str:
        """The job's id, without waiting for it. The same `idempotency_key` gives the same job.

        Inputs may hold numpy values. A `Path` among them is uploaded, alone or as {"file": path}.
        """
        body = {"inputs": inputs, "label": label, "reference": reference, "subscriber": subscriber}
        path = _path("processes", process, "execution")
        return self._start(path, body, idempotency_key)

    def batch(
        self,
        process: str,
        inputs: Mapping[str, Any] | None = None,
        *,
        sweep: Mapping[str, Any] | None = None,
        table: _File | None = None,
        rows: Iterable[Mapping[str, Any]] | None = None,
        sheet: str | None = None,
        decimal_mark: Literal[".", ","] | None = None,
        label: str | None = None,
        reference: Mapping[str, str] | str | None = None,
        subscriber: Mapping[str, str] | str | None = None,
        idempotency_key: str | None = None,
    ) -> str:
        """Send many cases that share `inputs` as one job, and return its id. Give one of:

        `sweep`: values for each dotted input, as {"seat.radius": [...]}, in every combination.
        `table`: a CSV or xlsx file, with `sheet` and `decimal_mark` if it needs them.
        `rows`: each case's own inputs, nested or by a table's headings, and perhaps its `label`.
        """
        if sum(cases is not None for cases in (sweep, table, rows)) != 1:
            raise TypeError("Give one of sweep, table and rows.")
        body: Json = {
            "inputs": inputs,
            "sweep": sweep,
            "sheet": sheet,
            "decimal_mark": decimal_mark,
        }
        body |= {"label": label, "reference": reference, "subscriber": subscriber}
        if table is not None:
            body["upload"] = self.upload(table)
        if rows is not None:
            content = as_csv(plain(rows, cache(self.upload)))
            body |= {"upload": self._upload(BytesIO(content), "rows.csv"), "decimal_mark": "."}
        path = _path("processes", process, "batch")
        return self._start(path, body, idempotency_key)

    def upload(self, path: _File) -> str:
        """Send a file, and return the id by which inputs name it: {"upload": id}."""
        with Path(path).open("rb") as file:
            return self._upload(file, Path(path).name[-_LONGEST_NAME:])

    def status(self, job_id: str) -> JobStatus:
        return cast(JobStatus, self._http.document("GET", _path("jobs", job_id)))

    def cancel(self, job_id: str) -> JobStatus:
        """Stop a job, or withdraw one that has ended."""
        return cast(JobStatus, self._http.document("DELETE", _path("jobs", job_id)))

    def jobs(
        self,
        *,
        process: str | None = None,
        status: State | Collection[State] | None = None,
        label: str | None = None,
        owner: str | None = None,
        part_number: str | None = None,
        revision: str | None = None,
        system: str | None = None,
        created: str | None = None,
    ) -> Iterator[JobStatus]:
        """The team's jobs, newest first, fetched a page at a time as they are read.

        `created` is a day, as "2026-03-01", or "START/END" with ".." for no bound.
        """
        query = _query(
            processID=process,
            status=status if status is None or isinstance(status, str) else ",".join(status),
            label=label,
            owner=owner,
            reference=part_number,
            revision=revision,
            system=system,
            datetime=created,
            limit=_PAGE,
        )
        while query:
            page = self._http.document("GET", f"/jobs?{query}")
            yield from page["jobs"]
            # Only the query: a link bears the public address, and the key goes to ours alone.
            older = (urlsplit(link["href"]) for link in page["links"] if link["rel"] == "next")
            query = next((address.query for address in older), "")

    def watch(
        self,
        job_id: str,
        on_status: _OnStatus | None = None,
        *,
        progress: bool = False,
        timeout: float | None = None,
    ) -> JobStatus:
        """The job's status once it has ended, in whichever way. `on_status` sees it meanwhile.

        `progress` draws a bar. After `timeout` seconds it raises WaitTimeoutError, and the job
        goes on.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        with progress_bar("Solving") if progress else nullcontext() as show:
            watchers = [watcher for watcher in (show, on_status) if watcher]
            while True:
                start = time.monotonic()
                left = max(deadline - start, 0)
                seconds = min(_SHORTEST_POLL if watchers else _LONGEST_POLL, left)
                prefer = {"Prefer": f"wait={seconds:.3f}"}
                answer = self._http.document("GET", _path("jobs", job_id), None, prefer, deadline)
                status = cast(JobStatus, answer)
                for watcher in watchers:
                    watcher(status)
                if status["status"] not in UNFINISHED:
                    return status
                if time.monotonic() >= deadline:
                    raise WaitTimeoutError(status)
                # A crowded server answers a long poll at once.
                time.sleep(max(start + min(_SHORTEST_POLL, left) - time.monotonic(), 0))

    def wait(
        self,
        job_id: str,
        on_status: _OnStatus | None = None,
        *,
        progress: bool = False,
        timeout: float | None = None,
    ) -> Json:
        """Watch the job, and return its results as the server's JSON, in which arrays are lists.

        Raises JobFailedError or JobDismissedError if it has none.
        """
        self.watch(job_id, on_status, progress=progress, timeout=timeout)
        return self._http.document("GET", _path("jobs", job_id, "results"))

    def results(self, job_id: str, *, progress: bool = False, timeout: float | None = None) -> Json:
        """As `wait`, with numpy arrays where numpy is installed, and those too large for JSON."""
        results = self.wait(job_id, progress=progress, timeout=timeout)
        if "cases" not in results:
            fill_in(results, partial(self._arrays, _path("jobs", job_id, "results", f="npz")))
        for number, case in enumerate(results.get("cases", ()), 1):
            if "results" in case:
                path = _path("jobs", job_id, "cases", f"{number}.npz")
                fill_in(case["results"], partial(self._arrays, path))
        return results

    def arrays(self, job_id: str) -> Json:
        """Every number and array of a successful job by its dotted name: the npz form."""
        return self._arrays(_path("jobs", job_id, "results", f="npz"), None)

    def save(
        self, job_id: str, path: _File, *, form: str | None = None, units: Units = "si"
    ) -> None:
        """Write a successful job's results as json, csv, xlsx, pdf or npz.

        The form is the path's suffix unless it is given. json and npz are always in SI. A download
        that breaks off leaves `path` as it was.
        """
        form = _form(path, form, RESULT_FORMS)
        shown_in = None if form in ("json", "npz") else units
        self._http.save(_path("jobs", job_id, "results", f=form, units=shown_in), Path(path))

    def save_arrays(self, job_id: str, path: _File) -> None:
        """Write the npz form, which `numpy.load` reads, whatever the path's suffix."""
        self.save(job_id, path, form="npz")

    def plots(self, job_id: str) -> list[Plot]:
        """The plots of a successful job."""
        return list(self._http.document("GET", _path("jobs", job_id, "plots"))["plots"])

    def save_plot(
        self, job_id: str, plot: str, path: _File, *, units: Units = "si", frame: int | None = None
    ) -> None:
        """Write a plot as svg or png, by the path's suffix.

        `plot` is an id from `plots`; or, for a batch, the output to draw against the swept input.
        """
        form = _form(path, None, ("svg", "png"))
        if "cases" in self.status(job_id):
            address = _path("jobs", job_id, f"batch-plot.{form}", output=plot, units=units)
        else:
            address = _path("jobs", job_id, "plots", f"{plot}.{form}", units=units, frame=frame)
        self._http.save(address, Path(path))

    def save_template(self, process: str, path: _File) -> None:
        """Write a table of cases to fill in, as csv or xlsx by the path's suffix."""
        form = _form(path, None, ("csv", "xlsx"))
        self._http.save(_path("processes", process, "template", f=form), Path(path))

    def _upload(self, file: BinaryIO, name: str) -> str:
        return str(self._http.document("POST", _path("uploads", name=name), file)["id"])

    def _start(self, path: str, members: Json, idempotency_key: str | None) -> str:
        body = json.dumps(plain(members, cache(self.upload))).encode()
        key = quote(idempotency_key or str(uuid.uuid4()), safe=string.punctuation + " ")
        headers = {"Prefer": "respond-async", "Idempotency-Key": key}
        return str(self._http.document("POST", path, body, headers)["jobID"])

    def _arrays(self, path: str, names: Collection[str] | None) -> Json:
        with TemporaryFile() as file:
            self._http.download(path, file)
            return read_npz(file, names)


def _path(*parts: str, **query: object) -> str:
    # Left as it is, an id of ".." would climb the path.
    path = "".join(f"/{quote(part, safe='', errors='replace')}" for part in parts).replace(
        "/.", "/%2E"
    )
    return f"{path}?{_query(**query)}".removesuffix("?")


def _query(**members: object) -> str:
    given = {name: value for name, value in members.items() if value is not None}
    return urlencode(given, quote_via=quote, errors="replace")


def _form(path: _File, form: str | None, choices: Iterable[str]) -> str:
    chosen = (form or Path(path).suffix[1:]).lower()
    if chosen not in choices:
        what = f"The form {form!r} is unknown" if form else f"The suffix of {path} names no form"
        raise ValueError(f"{what}. Choose one of {', '.join(choices)}.")
    return chosen
