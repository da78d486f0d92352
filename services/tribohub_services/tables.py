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
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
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


class Failure(StrEnum):
    NO_SOLUTION = "no-solution"
    NOT_CONVERGED = "not-converged"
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

computations = Table(
    "computations",
    metadata,
    Column("id", String(36), primary_key=True),
    # The input hash for as long as new jobs may share this work; null once it fails or is dropped.
    Column("cache_key", String(64), unique=True),
    Column("input_hash", String(64), nullable=False),
    Column("process_id", String(100), nullable=False),
    Column("process_version", String(20), nullable=False),
    Column("queue", String(20), nullable=False),
    Column("status", String(20), nullable=False, index=True),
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

jobs = Table(
    "jobs",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("computation_id", ForeignKey("computations.id"), nullable=False, index=True),
    Column("cached", Boolean, nullable=False),
    Column("label", Text),
    Column("owner", Text, index=True),
    Column("reference_system", Text),
    Column("part_number", Text, index=True),
    Column("revision", Text),
    Column("created", Instant, nullable=False, index=True),
    Column("dismissed", Instant),
    Column("typed_inputs", JSON, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("id", String(36), primary_key=True),
    Column("queue", String(20), primary_key=True),
    Column("seen", Instant, nullable=False),
)
