"""The API and the workers, as forks of a process that has imported both.

They start at once, also after a fault, and share the memory of their code.
"""

import gc
import importlib
import os
from collections.abc import Mapping, Sequence
from functools import partial
from socket import socket

from tribohub.local.supervisor import Part
from tribohub.main import main


def parts(
    listener: socket, environment: Mapping[str, str], workers: Mapping[str, Sequence[str]]
) -> list[Part]:
    """`workers` holds the flags of each worker, by its name."""
    gc.disable()
    try:
        for name in ("tribohub_api.server", "tribohub_worker.app"):
            importlib.import_module(name)
    finally:
        # A collection writes to each object that it visits, and so would copy the shared pages.
        gc.freeze()
        gc.enable()

    def command(*words: str) -> None:
        os.environ.clear()
        os.environ.update(environment)
        main(words)

    def worker(*flags: str) -> None:
        # A worker that is slow to end must not keep the port from the next server.
        listener.close()
        command("worker", *flags)

    return [
        Part("API", partial(command, "api", f"--listener={listener.fileno()}")),
        *(Part(name, partial(worker, *flags)) for name, flags in workers.items()),
    ]
