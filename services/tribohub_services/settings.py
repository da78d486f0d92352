"""Settings, from TRIBOHUB_* environment variables."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any


class SetupError(Exception):
    """The server cannot start as it is set up. The message says what to change."""


@dataclass(frozen=True)
class Limits:
    """Each is set by TRIBOHUB_MAX_ and its name."""

    body_mb: float = 10
    upload_mb: float = 256
    nesting: int = 32
    grid_side: int = 4096
    memory_gb: float = 4
    cores_per_job: int = 1
    job_seconds: float = 7200
    requests_per_minute: int = 60_000
    queued_jobs: int = 50_000

    @staticmethod
    def from_environment(environment: Mapping[str, str]) -> "Limits":
        known = {f"TRIBOHUB_MAX_{field.name.upper()}": field for field in fields(Limits)}
        given: dict[str, Any] = {}
        for name in environment:
            if name.startswith("TRIBOHUB_MAX_") and (text := optional(name, environment)):
                if name not in known:
                    raise SetupError(f"{name} is not a limit. They are {', '.join(known)}.")
                given[known[name].name] = _positive(name, text, whole=known[name].type is int)
        if given.get("nesting", 0) > _DEEPEST:
            raise SetupError(f"TRIBOHUB_MAX_NESTING can be at most {_DEEPEST}.")
        return Limits(**given)


_DEEPEST = 200
"""Python's own JSON reader gives up not far beyond this."""


def _positive(name: str, text: str, whole: bool) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < 1e12 or (whole and number % 1):
        kind = "whole number" if whole else "number"
        raise SetupError(f"{name} must be a {kind} above zero, with no unit; not {text!r}.")
    return int(number) if whole else number


@dataclass(frozen=True)
class Settings:
    database_url: str
    broker_url: str
    limits: Limits = Limits()
    public_url: str | None = None

    @staticmethod
    def from_environment(environment: Mapping[str, str] = os.environ) -> "Settings":
        return Settings(
            required("TRIBOHUB_DATABASE_URL", environment),
            required("TRIBOHUB_BROKER_URL", environment),
            Limits.from_environment(environment),
            _public_url(optional("TRIBOHUB_PUBLIC_URL", environment)),
        )


def _public_url(url: str | None) -> str | None:
    if url and not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w./~-]*)?", url, re.ASCII):
        raise SetupError(
            "TRIBOHUB_PUBLIC_URL must be an address like https://tribohub.example.com."
        )
    return url and url.rstrip("/")


_EXAMPLES = {
    "TRIBOHUB_DATABASE_URL": "postgresql://tribohub:PASSWORD@HOST/tribohub",
    "TRIBOHUB_BROKER_URL": "redis://HOST:6379/0",
}


def optional(name: str, environment: Mapping[str, str] = os.environ) -> str | None:
    return environment.get(name, "").strip() or None


def required(name: str, environment: Mapping[str, str] = os.environ) -> str:
    value = optional(name, environment)
    if value is None:
        raise SetupError(
            f"Set {name}, as in {_EXAMPLES[name]}. `tribohub serve` needs no settings, if one "
            "machine is enough."
        )
    return value
