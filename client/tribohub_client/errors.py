"""What the client raises."""

from typing import Any

from tribohub_client.documents import JobStatus


class ClientError(Exception):
    """Base of every error that the client raises on purpose."""


class UnreachableError(ClientError):
    """No Tribohub server answered."""


class WaitTimeoutError(ClientError, TimeoutError):
    """The job had not ended in time. It goes on; `job` is its last status."""

    def __init__(self, job: JobStatus) -> None:
        super().__init__(job)
        self.job = job
        self.job_id = job["jobID"]

    def __str__(self) -> str:
        return f"Job {self.job_id} is still {self.job['status']}, at {self.job['progress']} %."


class ServerError(ClientError):
    """The server answered with a problem.

    `code` names it, as "invalid-input" or "no-such-job". For invalid input, `errors` maps each
    dotted field name to what is wrong with it.
    """

    def __init__(self, problem: dict[str, Any]) -> None:
        super().__init__(problem)
        self.problem = problem
        self.status: int = problem["status"]
        self.code: str = problem["code"]
        self.errors: dict[str, list[str]] = problem.get("errors", {})

    def __str__(self) -> str:
        return str(self.problem["detail"])


class InvalidInputError(ServerError):
    """The request was refused for the faults in `errors`, and no job was made."""


class JobFailedError(ServerError):
    """The job has no result. `failure` is its kind, as "no-solution" or "limit-exceeded"."""

    def __init__(self, problem: dict[str, Any]) -> None:
        super().__init__(problem)
        self.job_id: str = problem["jobID"]
        self.failure: str = problem["failure"]


class JobDismissedError(ServerError):
    """The job was cancelled or withdrawn."""


_BY_CODE = {
    "invalid-input": InvalidInputError,
    "job-failed": JobFailedError,
    "job-dismissed": JobDismissedError,
}


def error_for(problem: dict[str, Any]) -> ServerError:
    return _BY_CODE.get(problem["code"], ServerError)(problem)
