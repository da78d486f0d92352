"""The tables. A change here needs a migration in tribohub_migrations."""

from datetime import UTC, datetime
from enum import StrEnum

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
    text,
)


class Status(StrEnum):
    """The words of OGC API - Processes, for jobs and computations alike."""

    ACCEPTED = "accepted"
    RUNNING = "running"
    SUCCESSFUL = "successful"
    FAILED = "failed"
    DISMISSED = "dismissed"


UNFINISHED = (Status.ACCEPTED, Status.RUNNING)
WAITING = "Waiting for a worker"
NO_QUEUE = "none"
"""The queue of a batch's own computation, which no worker takes."""


class Failure(StrEnum):
    NO_SOLUTION = "no-solution"
    NOT_CONVERGED = "not-converged"
    LIMIT = "limit-exceeded"
    UNREADABLE = "unreadable-file"
    INTERNAL = "internal-error"


class Instant(TypeDecorator[datetime]):
    """Stored in UTC without a zone, which SQLite could not keep."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)

# Only an INTEGER key counts by itself in SQLite.
_Serial = BigInteger().with_variant(Integer, "sqlite")


def _sparse(*columns: str, unique: bool = False) -> Index:
    """An index of jobs that costs nothing for those whose first column is null."""
    given = text(f"{columns[0]} IS NOT NULL")
    return Index(
        f"ix_jobs_{columns[0]}", *columns, unique=unique, sqlite_where=given, postgresql_where=given
    )


computations = Table(
    "computations",
    metadata,
    # That of the job which began it, so a worker's log names the job.
    Column("id", String(36), primary_key=True),
    # The input hash for as long as new jobs may share this work; null once it fails or is dropped.
    Column("cache_key", String(64), unique=True),
    Column("input_hash", String(64), nullable=False),
    Column("process_id", String(100), nullable=False),
    Column("process_version", String(20), nullable=False),
    Column("queue", String(20), nullable=False),
    Column("status", String(20), nullable=False),
    Column("progress", Integer, nullable=False),
    Column("message", Text, nullable=False),
    Column("failure", String(20)),
    # Rises with each claim. Every write by a worker is conditional on it.
    Column("attempt", Integer, nullable=False),
    Column("lost_attempts", Integer, nullable=False),
    Column("worker_id", String(36)),
    Column("lease_ends", Instant),
    Column("requested", Instant, nullable=False),
    Column("started", Instant),
    Column("updated", Instant, nullable=False),
    Column("finished", Instant),
    Column("inputs", JSON, nullable=False),
    # Whose share of the queue it takes: empty, if the server has no keys.
    Column("owner", Text, nullable=False, server_default=""),
    Column("turn", BigInteger, nullable=False, server_default="0"),
    Column("task_id", String(36)),
    # The id of a batch, if this stands for some of its cases that no worker has read yet.
    Column("chunk_of", String(36)),
    Index("ix_computations_turn", "status", "queue", "turn", "requested"),
    Index("ix_computations_owner", "status", "owner", "queue", "turn"),
)

# Apart from the computation, so that a status poll never reads past a large value.
results = Table(
    "results",
    metadata,
    Column("computation_id", ForeignKey("computations.id"), primary_key=True),
    Column("compute_seconds", Float, nullable=False),
    Column("error_estimate", Float, nullable=False),
    Column("software_version", String(50), nullable=False),
    Column("report", JSON, nullable=False),
)

# The npz file of a result whose arrays are too large for its report, cut into numbered parts.
result_parts = Table(
    "result_parts",
    metadata,
    Column("computation_id", ForeignKey("results.computation_id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# The latest state of an unfinished computation, from which another attempt goes on.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("computation_id", ForeignKey("computations.id"), primary_key=True),
    Column("compute_seconds", Float, nullable=False),
    Column("state", LargeBinary, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("computation_id", ForeignKey("computations.id"), nullable=False, index=True),
    Column("cached", Boolean, nullable=False),
    Column("label", Text),
    Column("owner", Text),
    Column("reference_system", Text),
    Column("part_number", Text),
    Column("revision", Text),
    Column("created", Instant, nullable=False, index=True),
    Column("dismissed", Instant),
    Column("typed_inputs", JSON, nullable=False),
    Column("process_id", String(100), nullable=False, server_default=""),
    # Digests: of the owner with the Idempotency-Key, and of the request that came with it.
    Column("idempotency_key", String(64)),
    Column("request_digest", String(64)),
    # How many, if it is a batch.
    Column("cases", Integer),
    Index("ix_jobs_process_id", "process_id", "number"),
    _sparse("idempotency_key", unique=True),
    _sparse("owner", "number"),
    _sparse("label", "number"),
    _sparse("part_number", "number"),
    _sparse("reference_system", "number"),
    _sparse("revision", "number"),
    _sparse("dismissed"),
)

_OPEN = text("outcome IS NULL")

cases = Table(
    "cases",
    metadata,
    # That of the batch's job, and of its own computation.
    Column("batch_id", ForeignKey("computations.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("row_number", Integer),
    Column("label", Text),
    Column("cells", JSON, nullable=False),
    # Its chunk at first, and then the work with its hash. Null if it has a `fault`.
    Column("computation_id", ForeignKey("computations.id"), index=True),
    Column("cached", Boolean, nullable=False),
    # The status that it ended with. While this is null, the case wants its computation.
    Column("outcome", String(20)),
    Column("fault", JSON),
    Index("ix_cases_open", "batch_id", sqlite_where=_OPEN, postgresql_where=_OPEN),
)

uploads = Table(
    "uploads",
    metadata,
    # The SHA-256 of its bytes.
    Column("id", String(64), primary_key=True),
    # Those under which it first came.
    Column("name", Text),
    Column("owner", Text),
    Column("size", BigInteger, nullable=False),
    # False while its parts are being written or deleted.
    Column("whole", Boolean, nullable=False),
    # When it was last sent or used.
    Column("touched", Instant, nullable=False),
)

upload_parts = Table(
    "upload_parts",
    metadata,
    Column("upload_id", ForeignKey("uploads.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

job_uploads = Table(
    "job_uploads",
    metadata,
    Column("job_id", ForeignKey("jobs.id"), primary_key=True),
    Column("upload_id", ForeignKey("uploads.id"), primary_key=True, index=True),
)

workers = Table(
    "workers",
    metadata,
    Column("id", String(36), primary_key=True),
    # Empty while it is stopping, or cut off from the broker.
    Column("queues", JSON, nullable=False),
    # The version of each process that it can solve.
    Column("versions", JSON, nullable=False),
    Column("seen", Instant, nullable=False),
)

# A key is never deleted, so revoking the last one does not open the server.
keys = Table(
    "keys",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", String(20), nullable=False),
    Column("digest", String(64), nullable=False, unique=True),
    Column("created", Instant, nullable=False),
    Column("revoked", Instant),
)

receivers = Table(
    "receivers",
    metadata,
    Column("origin", Text, primary_key=True),
    Column("secret", Text, nullable=False),
    Column("created", Instant, nullable=False),
)

# The outbox. A row is made with its job, and can be sent once the job has reached `event`.
webhooks = Table(
    "webhooks",
    metadata,
    Column("id", String(36), primary_key=True),
    Column("job_id", ForeignKey("jobs.id"), nullable=False, index=True),
    Column("event", String(20), nullable=False),
    Column("origin", Text, nullable=False),
    Column("uri", Text, nullable=False),
    Column("job_url", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    # Null once it has been delivered or given up.
    Column("due", Instant, index=True),
    # Why the last attempt failed.
    Column("fault", Text),
    # Written once the job has reached `event`, and then never changed.
    Column("body", Text),
)

# Counts for the metrics, raised in the transaction of what they count.
tallies = Table(
    "tallies",
    metadata,
    Column("name", String(20), primary_key=True),
    Column("process_id", String(100), primary_key=True),
    Column("kind", String(20), primary_key=True),
    # Writers spread over several rows, so that they seldom wait for each other's commit.
    Column("shard", Integer, primary_key=True),
    Column("number", BigInteger, nullable=False),
    Column("seconds", Float, nullable=False),
)
