"""What became of a batch's cases, read a few at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Engine, select

from tribohub_services import results
from tribohub_services.array_store import Download
from tribohub_services.batches.plans import Errors, Layout, overlap
from tribohub_services.database import json_text
from tribohub_services.jobs import Job, NoSuchJobError
from tribohub_services.schemas import Json
from tribohub_services.tables import UNFINISHED, Failure, Status, cases, computations
from tribohub_services.tables import results as stored_results

_MOST_ROWS, _PAGE_CHARACTERS, _PART = 256, 1 << 20, 1 << 18

_c = computations.c
_CASES = select(
    *cases.c["number", "row_number", "label", "cells", "cached", "outcome", "fault"],
    *_c["status", "failure", "message", "chunk_of"],
    *results.STORED,
).select_from(
    cases.outerjoin(computations, _c.id == cases.c.computation_id).outerjoin(stored_results)
)

Stored = Mapping[Any, Any]


class CaseResults:
    def __init__(self, engine: Engine, job: Job) -> None:
        self._engine, self._job = engine, job
        with engine.connect() as connection:
            stored = connection.scalar(select(_c.inputs).where(_c.id == job.computation_id))
        if stored is None or job.cases is None:
            raise NoSuchJobError(job.id)
        self.layout = Layout.from_json(stored)

    def rows(self, start: int = 0, count: int | None = None) -> Iterator[Stored]:
        """From the case after the first `start`. A slow reader holds no connection."""
        total = self._job.cases or 0
        stop, size = total if count is None else min(start + count, total), 4
        while start < stop:
            end = min(start + size, stop)
            these = (cases.c.batch_id == self._job.id) & cases.c.number.between(start + 1, end)
            with self._engine.connect() as connection:
                query = _CASES.where(these).order_by(cases.c.number)
                rows = connection.execute(query).mappings().all()
            if len(rows) < end - start:
                raise NoSuchJobError(self._job.id)  # It is being pruned.
            yield from rows
            longest = max(len(row["report"] or "") + len(row["inputs"] or "") for row in rows)
            start, size = end, min(2 * size, _MOST_ROWS, 1 + _PAGE_CHARACTERS // (longest + 1))

    def document(self, npz_url: Callable[[int], str]) -> Iterator[bytes]:
        """{"cases": [...]} in parts. `npz_url` gives a case's address for its arrays."""
        texts, size = ['{"cases":['], 0
        for row in self.rows():
            texts.append(("\n" if row["number"] == 1 else ",\n") + self._member(row, npz_url))
            if (size := size + len(texts[-1])) > _PART:
                yield "".join(texts).encode()
                texts, size = [], 0
        yield "".join([*texts, "\n]}\n"]).encode()

    def npz(self, number: int) -> Download | None:
        """One case's, as a single job's. None if there is no such case, or it has no results."""
        this = (cases.c.batch_id == self._job.id, cases.c.number == number)
        query = select(cases.c.computation_id).where(*this, cases.c.outcome == Status.SUCCESSFUL)
        if not 0 < number <= (self._job.cases or 0):
            return None
        with self._engine.connect() as connection:
            found = connection.scalar(query)
        return (
            results.npz(self._engine, replace(self._job, computation_id=found)) if found else None
        )

    def fault(self, row: Stored) -> tuple[str, Errors]:
        """Of a case that failed: the kind, and the messages with their places in the table."""
        fault = row["fault"] or {
            "failure": row["failure"] or Failure.INTERNAL,
            "errors": {"inputs": [row["message"]]},
        }
        placed = {
            name: [self._place(row, name) + text for text in texts]
            for name, texts in fault["errors"].items()
        }
        return fault["failure"], placed

    def _place(self, row: Stored, name: str) -> str:
        if row["row_number"] is None:
            return ""
        varied = self.layout.varied
        columns = [one.column for one in varied if one.name == name]
        columns = columns or [one.column for one in varied if overlap(name, one.name)]
        return f"Row {row['row_number']}" + (f", {columns[0]}: " if len(columns) == 1 else ": ")

    def _member(self, row: Stored, npz_url: Callable[[int], str]) -> str:
        case: Json = {"label": row["label"]}
        if row["row_number"] is not None:
            case["row"] = row["row_number"]
        case |= {"inputs": self.layout.inputs(row["cells"]), "status": status_of(row)}
        if case["status"] is Status.SUCCESSFUL:
            url = npz_url(row["number"]) if row["in_parts"] else ""
            report = results.report_from(row, self._job, row["cached"], url)
            return results.with_member(json_text(case), "results", report)
        if case["status"] is Status.FAILED:
            case["failure"], case["errors"] = self.fault(row)
        return json_text(case)


def status_of(row: Stored) -> Status:
    if row["outcome"]:
        return Status(row["outcome"])
    is_waiting = row["chunk_of"] and row["status"] in UNFINISHED
    return Status.ACCEPTED if is_waiting else Status(row["status"])
