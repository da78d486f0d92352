"""What an address names."""

from tribohub_api.problems import ProblemError
from tribohub_services.processes import PROCESSES, Process
from tribohub_services.schemas import suggestion


def process_named(process_id: str) -> Process:
    if process_id not in PROCESSES:
        detail = f"There is no such process. {suggestion(process_id, PROCESSES)}"
        raise ProblemError(404, "no-such-process", detail)
    return PROCESSES[process_id]
