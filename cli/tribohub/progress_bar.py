"""Waiting for a job, with its progress on standard error."""

from typing import Any

from tribohub_client import Client
from tribohub_client.progress import progress_bar


def wait_with_bar(client: Client, job_id: str, title: str) -> dict[str, Any]:
    with progress_bar(title) as show:
        return client.wait(job_id, show)
