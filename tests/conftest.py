import gc
import os
import shutil
import signal
from pathlib import Path

import pytest

from tests.databases import postgresql_server

# Before numpy loads. The matrices are small, and threads would fight the servers under test.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell ignores Ctrl-C in a background job, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

_SHARED = {"embedded_server", "external_server", "team"}


@pytest.fixture(scope="session")
def new_postgresql_database():
    """Makes an empty database on one real PostgreSQL server, and returns its URL."""
    # Making and deleting a hundred databases is far quicker in memory. No test crashes this server.
    memory = Path("/dev/shm")
    roomy = memory.is_dir() and shutil.disk_usage(memory).free > 4e9
    with postgresql_server(memory if roomy else None) as server:
        yield server.new_database


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each file runs in one process, and so do all the tests on the session's servers.

    Otherwise each process would start such servers of its own, and keep them ticking to the end.
    """
    for item in items:
        kind = getattr(item, "callspec", None) and item.callspec.params.get("server")
        shared = kind in ("embedded", "external") or _SHARED.intersection(item.fixturenames)
        item.add_marker(pytest.mark.xdist_group("shared" if shared else item.path.stem))


def pytest_collection_finish():
    gc.freeze()  # Or each full collection walks through all the modules and tests.
