"""How a command ends: its exit code, and what it says."""

from collections.abc import Mapping
from enum import IntEnum

import click

from tribohub.columns import printable
from tribohub_client import ClientError, ServerError, UnreachableError, WaitTimeoutError


class Exit(IntEnum):
    """Scripts rely on these numbers. Click keeps 2 for a wrong use of a command."""

    SUCCESS = 0
    OTHER = 1
    INVALID_INPUT = 3
    JOB_FAILED = 4
    SOME_CASES_FAILED = 5
    NOT_FINISHED = 6
    DISMISSED = 7
    NO_SUCH_JOB = 8
    NOT_ALLOWED = 9
    UNREACHABLE = 10


EXIT_CODES = (
    "Exit codes: 0 success, 1 another error, 2 wrong usage, 3 invalid input, 4 job failed, 5 some "
    "cases failed, 6 not finished, 7 dismissed, 8 no such job, 9 not allowed, 10 unreachable."
)

_BY_CODE = {
    "job-failed": Exit.JOB_FAILED,
    "result-not-ready": Exit.NOT_FINISHED,
    "job-dismissed": Exit.DISMISSED,
    "no-such-job": Exit.NO_SUCH_JOB,
    "no-such-process": Exit.INVALID_INPUT,
    "no-such-plot": Exit.INVALID_INPUT,
    "foreign-host": Exit.NOT_ALLOWED,
}
_BY_STATUS = {
    400: Exit.INVALID_INPUT,
    401: Exit.NOT_ALLOWED,
    403: Exit.NOT_ALLOWED,
    413: Exit.INVALID_INPUT,
    422: Exit.INVALID_INPUT,
    503: Exit.UNREACHABLE,
}
_OUR_WORDS = {
    "key-required": "The server needs a key. Set TRIBOHUB_API_KEY.",
    "no-such-job": "There is no such job. `tribohub jobs` lists them.",
}


class CommandError(click.ClickException):
    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__("\n".join(map(printable, lines)))
        self.exit_code = code  # type: ignore[misc]


def invalid(*lines: str) -> CommandError:
    return CommandError(Exit.INVALID_INPUT, *lines)


def field_faults(errors: Mapping[str, list[str]]) -> list[str]:
    return [f"  {field}: {text}" for field, texts in errors.items() for text in texts]


def explained(error: ClientError) -> CommandError:
    if isinstance(error, ServerError):
        code = _BY_CODE.get(error.code) or _BY_STATUS.get(error.status, Exit.OTHER)
        return CommandError(code, _OUR_WORDS.get(error.code, str(error)))
    if isinstance(error, WaitTimeoutError):
        return CommandError(Exit.NOT_FINISHED, str(error))
    code = Exit.UNREACHABLE if isinstance(error, UnreachableError) else Exit.OTHER
    return CommandError(code, str(error))
