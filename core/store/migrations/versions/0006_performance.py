"""Performance of commodity deals."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "performance",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("buyer_account_id", sa.BigInteger(), nullable=False),
        sa.Column("seller_account_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("method", sa.String(32), nullable=False),
        sa.Column("payment_due", sa.Date(), nullable=False),
        sa.Column("delivery_due", sa.Date(), nullable=False),
        sa.Column("paid_minor", sa.BigInteger(), nullable=False),
        sa.Column("delivered_units", sa.BigInteger(), nullable=False),
        sa.Column("buyer_due", sa.Date(), nullable=True),
        sa.Column("seller_due", sa.Date(), nullable=True),
        sa.Column("officer_from", sa.Date(), nullable=True),
        sa.Column("ended_at", INSTANT, nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_performance"),
    )
    op.create_index("ix_performance_buyer_account_id", "performance", ["buyer_account_id"])
    op.create_index("ix_performance_buyer_due", "performance", ["buyer_due"])
    op.create_index("ix_performance_officer_from", "performance", ["officer_from"])
    op.create_index("ix_performance_seller_account_id", "performance", ["seller_account_id"])
    op.create_index("ix_performance_seller_due", "performance", ["seller_due"])
    op.create_index("ix_performance_state", "performance", ["state"])
    op.create_table(
        "performance_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("side", sa.String(32), nullable=True),
        sa.Column("about_id", sa.BigInteger(), nullable=True),
        sa.Column("amount_minor", sa.BigInteger(), nullable=True),
        sa.Column("quantity_units", sa.BigInteger(), nullable=True),
        sa.Column("receipt_id", sa.BigInteger(), nullable=True),
        sa.Column("instruction_id", sa.BigInteger(), nullable=True),
        sa.Column("answer_due", sa.Date(), nullable=True),
        sa.Column("method", sa.String(32), nullable=True),
        sa.Column("payment_due", sa.Date(), nullable=True),
        sa.Column("delivery_due", sa.Date(), nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["performance.id"], name="fk_performance_step_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_performance_step"),
    )
    op.create_index("ix_performance_step_deal_id", "performance_step", ["deal_id"])
    op.create_table(
        "performance_evidence",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("step_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_performance_evidence_file_id"),
        sa.ForeignKeyConstraint(["step_id"], ["performance_step.id"], name="fk_performance_evidence_step_id"),
        sa.PrimaryKeyConstraint("id", name="pk_performance_evidence"),
    )
    op.create_index("ix_performance_evidence_step_id", "performance_evidence", ["step_id"])
