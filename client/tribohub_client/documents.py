"""The server's documents. Each is a plain dictionary, and a later server may add members."""

from typing import Any, Literal, NotRequired, TypedDict

Json = dict[str, Any]
State = Literal["accepted", "running", "successful", "failed", "dismissed"]
Units = Literal["si", "us"]

UNFINISHED = ("accepted", "running")


class Link(TypedDict):
    href: str
    rel: str
    type: str
    title: str


class JobStatus(TypedDict):
    """`progress` runs from 0 to 100, and times are ISO 8601.

    Only a batch has `cases`, and `failed_cases`: how many of those have failed so far.
    """

    jobID: str
    processID: str
    type: str
    status: State
    progress: int
    message: str
    cached: bool
    created: str
    updated: str
    links: list[Link]
    cases: NotRequired[int]
    failed_cases: NotRequired[int]
    failure: NotRequired[str]
    label: NotRequired[str]
    owner: NotRequired[str]
    reference: NotRequired[dict[str, str]]
    started: NotRequired[str]
    finished: NotRequired[str]


class Plot(TypedDict):
    """`frames` has a caption for each instant of a plot that changes with time."""

    id: str
    title: str
    frames: list[str]
    links: list[Link]
