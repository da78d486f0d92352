"""Keys, turns in the queue, idempotency, webhooks and the counts behind the metrics."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _computations()
    _jobs()
    # It holds only heartbeats.
    op.drop_table("workers")
    op.create_table(
        "workers",
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("queues", sa.JSON, nullable=False),
        sa.Column("versions", sa.JSON, nullable=False),
        sa.Column("seen", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_workers"),
    )
    op.create_table(
        "keys",
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.String(20), nullable=False),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("revoked", sa.DateTime),
        sa.PrimaryKeyConstraint("number", name="pk_keys"),
        sa.UniqueConstraint("digest", name="uq_keys_digest"),
    )
    op.create_table(
        "receivers",
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("secret", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("origin", name="pk_receivers"),
    )
    op.create_table(
        "webhooks",
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("job_id", sa.String(36), nullable=False, index=True),
        sa.Column("event", sa.String(20), nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("uri", sa.Text, nullable=False),
        sa.Column("job_url", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("due", sa.DateTime, index=True),
        sa.Column("fault", sa.Text),
        sa.Column("body", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_webhooks"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_webhooks_job_id"),
    )
    op.create_table(
        "tallies",
        sa.Column("name", sa.String(20), nullable=False),
        sa.Column("process_id", sa.String(100), nullable=False),
        sa.Column("kind", sa.String(20), nullable=False),
        sa.Column("shard", sa.Integer, nullable=False),
        sa.Column("number", sa.BigInteger, nullable=False),
        sa.Column("seconds", sa.Float, nullable=False),
        sa.PrimaryKeyConstraint("name", "process_id", "kind", "shard", name="pk_tallies"),
    )


def _computations() -> None:
    table = "computations"
    op.add_column(table, sa.Column("owner", sa.Text, nullable=False, server_default=""))
    op.add_column(table, sa.Column("turn", sa.BigInteger, nullable=False, server_default="0"))
    op.add_column(table, sa.Column("task_id", sa.String(36)))
    op.drop_index("ix_computations_status", table)
    op.create_index("ix_computations_turn", table, ["status", "queue", "turn", "requested"])
    op.create_index("ix_computations_owner", table, ["status", "owner", "queue", "turn"])


def _jobs() -> None:
    op.add_column(
        "jobs", sa.Column("process_id", sa.String(100), nullable=False, server_default="")
    )
    op.add_column("jobs", sa.Column("idempotency_key", sa.String(64)))
    op.add_column("jobs", sa.Column("request_digest", sa.String(64)))
    op.execute(
        "UPDATE jobs SET process_id = "
        "(SELECT process_id FROM computations WHERE computations.id = jobs.computation_id)"
    )
    op.create_index("ix_jobs_process_id", "jobs", ["process_id", "number"])
    op.drop_index("ix_jobs_owner", "jobs")
    op.drop_index("ix_jobs_part_number", "jobs")
    for name in ("owner", "label", "part_number", "reference_system", "revision"):
        _sparse_index(name, "number")
    _sparse_index("dismissed")
    _sparse_index("idempotency_key", unique=True)


def _sparse_index(*columns: str, unique: bool = False) -> None:
    name, given = f"ix_jobs_{columns[0]}", sa.text(f"{columns[0]} IS NOT NULL")
    op.create_index(
        name, "jobs", columns, unique=unique, sqlite_where=given, postgresql_where=given
    )
