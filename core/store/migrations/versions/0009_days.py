"""The record of each day's close."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "closed_day",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("closed_at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("last_transfer_id", sa.BigInteger(), nullable=False),
        sa.Column("journal_seq", sa.BigInteger(), nullable=False),
        sa.Column("journal_hash", sa.String(), nullable=False),
        sa.Column("members_minor", sa.String(), nullable=False),
        sa.Column("held_minor", sa.String(), nullable=False),
        sa.Column("unmatched_minor", sa.BigInteger(), nullable=False),
        sa.Column("fees_minor", sa.BigInteger(), nullable=False),
        sa.Column("bank_difference_minor", sa.String(), nullable=True),
        sa.Column("waiting", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_closed_day"),
        sa.UniqueConstraint("day", name="uq_closed_day_day"),
    )
    op.create_table(
        "closed_day_turnover",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("transfers", sa.BigInteger(), nullable=False),
        sa.Column("amount_minor", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["day_id"], ["closed_day.id"], name="fk_closed_day_turnover_day_id"),
        sa.PrimaryKeyConstraint("id", name="pk_closed_day_turnover"),
    )
    op.create_index("ix_closed_day_turnover_day_id", "closed_day_turnover", ["day_id"])
