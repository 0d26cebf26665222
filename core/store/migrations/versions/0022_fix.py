"""FIX sessions, their stored reports, and the client ids that they have used."""

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "fix_client_id",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("client_id", sa.String(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=True),
        sa.Column("carried_units", sa.BigInteger(), nullable=False),
        sa.Column("carried_value", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_fix_client_id"),
    )
    op.create_index("ix_fix_client_id_order_id", "fix_client_id", ["order_id"])
    op.create_index(
        "ix_fix_client_id_session_id_day_client_id", "fix_client_id", ["session_id", "day", "client_id"]
    )
    op.create_table(
        "fix_reports",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("resets", sa.BigInteger(), nullable=False),
        sa.Column("last_number", sa.BigInteger(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_fix_reports"),
    )
    op.create_index(
        "ix_fix_reports_session_id_resets_last_number", "fix_reports", ["session_id", "resets", "last_number"]
    )
    op.create_table(
        "fix_session",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("comp_id", sa.String(), nullable=False),
        sa.Column("resets", sa.BigInteger(), nullable=False),
        sa.Column("next_in", sa.BigInteger(), nullable=False),
        sa.Column("next_out", sa.BigInteger(), nullable=False),
        sa.Column("drop_copy", sa.Boolean(), nullable=False),
        sa.Column("cancels_on_disconnect", sa.Boolean(), nullable=False),
        sa.Column("logged_on_at", INSTANT, nullable=False),
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("connection", sa.BigInteger(), nullable=True),
        sa.Column("alive_seconds", sa.BigInteger(), nullable=False),
        sa.Column("is_closed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_fix_session_member_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_fix_session_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_fix_session"),
        sa.UniqueConstraint("user_id", "comp_id", name="uq_fix_session_user_id_comp_id"),
    )
    op.create_index("ix_fix_session_member_id", "fix_session", ["member_id"])
