"""The API's names and descriptions, as people read them."""

import re

from tribohub_services.jobs import Job
from tribohub_services.processes import PROCESSES

_SPELT = {
    "youngs_modulus": "Young's modulus",
    "poisson_ratio": "Poisson's ratio",
    "semi_axis_x": "Semi-axis x",
    "semi_axis_y": "Semi-axis y",
    "rms": "RMS height",
    "upload": "File",
    "hamrock-brewe": "Hamrock-Brewe",
    "half_space": "Half-space",
    "xyz": "XYZ points",
    ".": "Point",
    ",": "Comma",
}
_STATUSES = {
    "accepted": "Waiting",
    "running": "Running",
    "successful": "Solved",
    "failed": "Failed",
    "dismissed": "Cancelled",
}
_ABOUT_JSON = re.compile(r"^\{[^}]*,|^\{\w+\}\.|or \{|^Made\.|^Or |POST /|GET /|\b[Nn]ull\b")
_NAME = re.compile(r"(?<![\w'\"/.-])[a-z]+(?:_[a-z]+)+(?![\w\"]|'(?!s )|\.\w)")


def title(name: str) -> str:
    """`body_a` as "Body A"."""
    if name in _SPELT or name in ("x", "y", "z"):
        return _SPELT.get(name, name)
    words = re.sub(r" [ab]$", lambda side: side[0].upper(), re.sub("[_-]", " ", name))
    return words[:1].upper() + words[1:]


def path_title(path: str) -> str:
    return " › ".join(map(title, path.split(".")))


def help_text(description: str) -> str:
    """Without the sentences that tell how to write JSON."""
    sentences = re.split(r"(?<=[a-z}\])]\.) ", re.sub(r": \{[^}]*\}\.", ".", description))
    kept = " ".join(one for one in sentences if not _ABOUT_JSON.search(one))
    words = for_people(re.sub(r"[{}\[\]]", "", kept))
    return words[:1].upper() + words[1:] if kept.startswith("{") else words


def about_outcome(description: str, value: object) -> str:
    """Without the sentences that explain the words which an output might have been instead."""
    if not isinstance(value, str):
        return description
    sentences = re.split(r"(?<=\.) ", description)
    others = re.compile(rf"(?!{re.escape(value)}:)[a-z][a-z_-]*: ")
    return " ".join(one.removeprefix(f"{value}: ") for one in sentences if not others.match(one))


def for_people(text: str) -> str:
    """With inputs' and outputs' names as the pages spell them."""

    def spelt(name: re.Match[str]) -> str:
        words = title(name[0])
        return words if "'" in words or not name.start() else words[0].lower() + words[1:]

    return _NAME.sub(spelt, text)


def without_routes(message: str) -> str:
    return re.sub(r" GET /\S+ [^.]*\.", "", message)


def status_word(status: str) -> str:
    return _STATUSES[status]


def calculation(job: Job) -> str:
    process = PROCESSES.get(job.process_id)
    return process.title if process else job.process_id


def job_name(job: Job) -> str:
    return (job.label or "").strip() or calculation(job)
