"""Every kind of calculation that the server offers: each module here declares one `PROCESS`."""

from importlib import import_module
from pkgutil import iter_modules

from tribohub_services.declaration import Process

__all__ = ["PROCESSES", "VERSIONS", "Process"]


def declared() -> dict[str, Process]:
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return {module.PROCESS.id: module.PROCESS for module in modules}


PROCESSES = declared()
VERSIONS = {process.id: process.version for process in PROCESSES.values()}
