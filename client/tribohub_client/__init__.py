"""Send calculations to a Tribohub server, and wait for their results.

The names below are the public interface. The modules that define them are not.
"""

from tribohub_client.client import Client
from tribohub_client.documents import JobStatus, Plot
from tribohub_client.errors import (
    ClientError,
    InvalidInputError,
    JobDismissedError,
    JobFailedError,
    ServerError,
    UnreachableError,
    WaitTimeoutError,
)

__all__ = [
    "Client",
    "ClientError",
    "InvalidInputError",
    "JobDismissedError",
    "JobFailedError",
    "JobStatus",
    "Plot",
    "ServerError",
    "UnreachableError",
    "WaitTimeoutError",
]
