"""Batches: their cases, and the chunks in which workers take them."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("cases", sa.Integer))
    op.add_column("computations", sa.Column("chunk_of", sa.String(36)))
    op.create_table(
        "cases",
        sa.Column("batch_id", sa.String(36), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("row_number", sa.Integer),
        sa.Column("label", sa.Text),
        sa.Column("cells", sa.JSON, nullable=False),
        sa.Column("computation_id", sa.String(36), index=True),
        sa.Column("cached", sa.Boolean, nullable=False),
        sa.Column("outcome", sa.String(20)),
        sa.Column("fault", sa.JSON),
        sa.PrimaryKeyConstraint("batch_id", "number", name="pk_cases"),
        sa.ForeignKeyConstraint(["batch_id"], ["computations.id"], name="fk_cases_batch_id"),
        sa.ForeignKeyConstraint(
            ["computation_id"], ["computations.id"], name="fk_cases_computation_id"
        ),
    )
    is_open = sa.text("outcome IS NULL")
    op.create_index(
        "ix_cases_open", "cases", ["batch_id"], sqlite_where=is_open, postgresql_where=is_open
    )
