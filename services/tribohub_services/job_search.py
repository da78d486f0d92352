"""Finding jobs, by an index wherever few of them match."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import ColumnElement, Engine, or_, select, union_all

from tribohub_services.jobs import JOBS, Job, Reference, job_from, row_of
from tribohub_services.tables import Status, computations, jobs


@dataclass(frozen=True)
class Words:
    """What a person searches for: each word is part of the text, in any letter case."""

    anywhere: str = ""
    label: str = ""
    owner: str = ""
    part_number: str = ""


@dataclass(frozen=True)
class JobFilter:
    """Whatever is left empty matches every job. `after` is the last job of the page before."""

    process_ids: list[str] = field(default_factory=list)
    statuses: list[str] = field(default_factory=list)
    created: tuple[datetime | None, datetime | None] = (None, None)
    label: str | None = None
    owner: str | None = None
    reference: Reference = field(default_factory=Reference)
    after: str | None = None
    words: Words = field(default_factory=Words)


def search(engine: Engine, wanted: JobFilter, limit: int) -> list[Job]:
    """Newest first."""
    query = JOBS.order_by(jobs.c.number.desc()).limit(limit).where(*_matches(wanted.words))
    for column, value in (
        (jobs.c.label, wanted.label),
        (jobs.c.owner, wanted.owner),
        (jobs.c.reference_system, wanted.reference.system),
        (jobs.c.part_number, wanted.reference.part_number),
        (jobs.c.revision, wanted.reference.revision),
    ):
        if value is not None:
            query = query.where(column == value)
    if wanted.process_ids:
        query = query.where(jobs.c.process_id.in_(wanted.process_ids))
    if wanted.statuses:
        query = query.where(_has_status(wanted.statuses))
    earliest, latest = wanted.created
    if earliest:
        query = query.where(jobs.c.created >= earliest)
    if latest:
        query = query.where(jobs.c.created <= latest)
    with engine.connect() as connection:
        if wanted.after is not None:
            query = query.where(jobs.c.number < row_of(connection, wanted.after)["number"])
        return [job_from(row) for row in connection.execute(query).mappings()]


def _matches(words: Words) -> Iterator[ColumnElement[bool]]:
    searched = jobs.c["label", "owner", "part_number"]
    for word in words.anywhere.split():
        yield or_(*(_holds(column, word) for column in searched))
    for column in searched:
        yield from (_holds(column, word) for word in getattr(words, column.name).split())


def _holds(column: ColumnElement[str], word: str) -> ColumnElement[bool]:
    if word.isascii():
        return column.icontains(word, autoescape=True)
    # SQLite knows the letter case of ASCII alone, and so does PostgreSQL in the C locale.
    cases = (sorted({c, c.lower(), c.upper(), c.upper().lower()}) for c in word)
    return column.regexp_match("".join(f"(?:{'|'.join(map(re.escape, one))})" for one in cases))


def _has_status(statuses: list[str]) -> ColumnElement[bool]:
    dismissed = jobs.c.dismissed.is_not(None)
    if Status.SUCCESSFUL in statuses:
        # Most jobs match, so reading from the newest soon fills a page. NOT IN takes no index.
        matching = computations.c.status.not_in([word for word in Status if word not in statuses])
        return matching | dismissed if Status.DISMISSED in statuses else matching & ~dismissed
    numbers = select(jobs.c.number).correlate(None)
    matches = [numbers.join(computations).where(computations.c.status.in_(statuses), ~dismissed)]
    if Status.DISMISSED in statuses:
        matches.append(numbers.where(dismissed))
    return jobs.c.number.in_(union_all(*matches))
