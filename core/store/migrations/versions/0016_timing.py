"""Doubts about the clock, the faults of deadlines, and indexes that keep commands short."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)

INDEXES: dict[str, list[tuple[str, ...]]] = {
    "auction_bid": [("auction_id", "price_minor"), ("auction_id", "account_id")],
    "deal": [("instrument_id", "day", "price_units")],
    "placement_bid": [("placement_id", "account_id"), ("placement_id", "group")],
    "users": [("client_id",)],
}


def upgrade() -> None:
    op.add_column("deadline", sa.Column("failures", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("deadline", sa.Column("failing_since", INSTANT, nullable=True))
    op.add_column("deadline", sa.Column("last_error", sa.String(), nullable=True))
    op.create_table(
        "clock_doubt",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("stood_at", INSTANT, nullable=False),
        sa.Column("jumped_to", INSTANT, nullable=False),
        sa.Column("ended_at", INSTANT, nullable=True),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_clock_doubt"),
    )
    failing = sa.text("failures > 0 AND done_at IS NULL")
    op.create_index("ix_outbox_failing", "outbox", ["lane"], sqlite_where=failing, postgresql_where=failing)
    is_open = sa.text("remaining_units > 0")
    op.drop_index("ix_hold_open", "hold")
    op.create_index(
        "ix_hold_open", "hold", ["account_id", "backs"], sqlite_where=is_open, postgresql_where=is_open
    )
    for table, indexes in INDEXES.items():
        for columns in indexes:
            op.create_index(f"ix_{table}_{'_'.join(columns)}", table, list(columns))
