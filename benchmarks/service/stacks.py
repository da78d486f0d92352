"""`tribohub serve` on each kind of database."""

from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory

from benchmarks.service.wire import Wire
from tests.databases import postgresql_server
from tests.servers import Server

DATABASES = ("SQLite", "PostgreSQL")


@contextmanager
def served(database, concurrency=1):
    """A server with its default settings and a key, and as `wire` a connection that sends it."""
    with ExitStack() as stack:
        settings = {}
        if database == "PostgreSQL":
            postgresql = stack.enter_context(postgresql_server())
            settings["TRIBOHUB_DATABASE_URL"] = postgresql.new_database()
        folder = stack.enter_context(TemporaryDirectory())
        server = stack.enter_context(Server(folder, settings, concurrency=concurrency))
        server.key = server.admin("keys", "create", "first")
        server.wire = Wire(server.api.url, server.key)
        yield server
