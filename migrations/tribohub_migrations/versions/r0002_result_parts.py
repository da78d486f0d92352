"""The npz files of large results, in parts."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "result_parts",
        sa.Column("computation_id", sa.String(36), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("computation_id", "number", name="pk_result_parts"),
        sa.ForeignKeyConstraint(
            ["computation_id"], ["results.computation_id"], name="fk_result_parts_computation_id"
        ),
    )
    if op.get_bind().dialect.name == "postgresql":
        # Floats hardly compress, and trying is slow.
        op.execute("ALTER TABLE result_parts ALTER COLUMN data SET STORAGE EXTERNAL")
