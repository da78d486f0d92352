import os
import signal

import pytest

from tests.databases import postgresql_server

# Before numpy loads. The matrices are small, and threads would fight the servers under test.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell ignores Ctrl-C in a background job, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def new_postgresql_database():
    """Makes an empty database on one real PostgreSQL server, and returns its URL."""
    with postgresql_server() as server:
        yield server.new_database
