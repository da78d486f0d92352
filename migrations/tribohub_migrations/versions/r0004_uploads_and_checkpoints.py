"""Uploaded files, the jobs that used them, and the saved states of long solves."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "uploads",
        sa.Column("id", sa.String(64), nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("owner", sa.Text),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("whole", sa.Boolean, nullable=False),
        sa.Column("touched", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
    )
    op.create_table(
        "upload_parts",
        sa.Column("upload_id", sa.String(64), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("upload_id", "number", name="pk_upload_parts"),
        sa.ForeignKeyConstraint(["upload_id"], ["uploads.id"], name="fk_upload_parts_upload_id"),
    )
    op.create_table(
        "job_uploads",
        sa.Column("job_id", sa.String(36), nullable=False),
        sa.Column("upload_id", sa.String(64), nullable=False, index=True),
        sa.PrimaryKeyConstraint("job_id", "upload_id", name="pk_job_uploads"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_job_uploads_job_id"),
        sa.ForeignKeyConstraint(["upload_id"], ["uploads.id"], name="fk_job_uploads_upload_id"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("computation_id", sa.String(36), nullable=False),
        sa.Column("compute_seconds", sa.Float, nullable=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("computation_id", name="pk_checkpoints"),
        sa.ForeignKeyConstraint(
            ["computation_id"], ["computations.id"], name="fk_checkpoints_computation_id"
        ),
    )
    if op.get_bind().dialect.name == "postgresql":
        # Floats hardly compress, and trying is slow.
        op.execute("ALTER TABLE upload_parts ALTER COLUMN data SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE checkpoints ALTER COLUMN state SET STORAGE EXTERNAL")
