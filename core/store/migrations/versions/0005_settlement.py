"""Warehouse receipts, and settlement through an outside party."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "settlement_instruction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("delivered_at", INSTANT, nullable=True),
        sa.Column("answered_at", INSTANT, nullable=True),
        sa.Column("reference", sa.String(), nullable=True),
        sa.Column("reason", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_instruction"),
    )
    op.create_index("ix_settlement_instruction_state", "settlement_instruction", ["state"])
    op.create_index("ix_settlement_instruction_subject", "settlement_instruction", ["subject"])
    op.create_table(
        "settlement_link",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("linked", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_link"),
    )
    op.create_table(
        "receipt",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deposited_at", INSTANT, nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("warehouse", sa.String(), nullable=False),
        sa.Column("warehouse_number", sa.String(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=True),
        sa.Column("goods", sa.String(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_receipt_instrument_id"),
        sa.PrimaryKeyConstraint("id", name="pk_receipt"),
    )
    op.create_table(
        "pledge",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("receipt_id", sa.BigInteger(), nullable=False),
        sa.Column("pledgor_account_id", sa.BigInteger(), nullable=False),
        sa.Column("pledgee_account_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("secured_minor", sa.BigInteger(), nullable=False),
        sa.Column("until", sa.Date(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("offered_at", INSTANT, nullable=False),
        sa.Column("accepted_at", INSTANT, nullable=True),
        sa.Column("ended_at", INSTANT, nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["pledgee_account_id"], ["account.id"], name="fk_pledge_pledgee_account_id"),
        sa.ForeignKeyConstraint(["pledgor_account_id"], ["account.id"], name="fk_pledge_pledgor_account_id"),
        sa.ForeignKeyConstraint(["receipt_id"], ["receipt.id"], name="fk_pledge_receipt_id"),
        sa.PrimaryKeyConstraint("id", name="pk_pledge"),
    )
    op.create_index("ix_pledge_pledgee_account_id", "pledge", ["pledgee_account_id"])
    op.create_index("ix_pledge_pledgor_account_id", "pledge", ["pledgor_account_id"])
    op.create_index("ix_pledge_receipt_id", "pledge", ["receipt_id"])
    op.create_index("ix_pledge_state", "pledge", ["state"])
    op.create_table(
        "receipt_request",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("purpose", sa.String(32), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("asked_at", INSTANT, nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("warehouse", sa.String(), nullable=False),
        sa.Column("warehouse_number", sa.String(), nullable=False),
        sa.Column("paper", sa.String(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=True),
        sa.Column("goods", sa.String(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("scan_id", sa.BigInteger(), nullable=True),
        sa.Column("receipt_id", sa.BigInteger(), nullable=True),
        sa.Column("closed_at", INSTANT, nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_receipt_request_account_id"),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instrument.id"], name="fk_receipt_request_instrument_id"
        ),
        sa.ForeignKeyConstraint(["receipt_id"], ["receipt.id"], name="fk_receipt_request_receipt_id"),
        sa.ForeignKeyConstraint(["scan_id"], ["stored_file.id"], name="fk_receipt_request_scan_id"),
        sa.PrimaryKeyConstraint("id", name="pk_receipt_request"),
    )
    op.create_index("ix_receipt_request_account_id", "receipt_request", ["account_id"])
    op.create_index("ix_receipt_request_paper", "receipt_request", ["paper"])
    op.create_index("ix_receipt_request_receipt_id", "receipt_request", ["receipt_id"])
    op.create_index("ix_receipt_request_state", "receipt_request", ["state"])
    op.create_table(
        "settlement_answer",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("instruction_id", sa.BigInteger(), nullable=False),
        sa.Column("attempt", sa.BigInteger(), nullable=False),
        sa.Column("settled", sa.Boolean(), nullable=False),
        sa.Column("reference", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("verdict", sa.String(32), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("grounds", sa.String(), nullable=True),
        sa.Column("review", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_settlement_answer_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_answer"),
    )
    op.create_index("ix_settlement_answer_instruction_id", "settlement_answer", ["instruction_id"])
    op.create_index("ix_settlement_answer_verdict", "settlement_answer", ["verdict"])
    op.create_table(
        "settlement_comparison",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("as_of", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("lines", sa.Integer(), nullable=False),
        sa.Column("differences", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_settlement_comparison_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_comparison"),
    )
    op.create_index("ix_settlement_comparison_digest", "settlement_comparison", ["digest"])
    op.create_table(
        "settlement_leg",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("instruction_id", sa.BigInteger(), nullable=False),
        sa.Column("from_account_id", sa.BigInteger(), nullable=False),
        sa.Column("to_account_id", sa.BigInteger(), nullable=False),
        sa.Column("asset", sa.String(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(
            ["from_account_id"], ["account.id"], name="fk_settlement_leg_from_account_id"
        ),
        sa.ForeignKeyConstraint(
            ["instruction_id"], ["settlement_instruction.id"], name="fk_settlement_leg_instruction_id"
        ),
        sa.ForeignKeyConstraint(["to_account_id"], ["account.id"], name="fk_settlement_leg_to_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_leg"),
    )
    op.create_index("ix_settlement_leg_instruction_id", "settlement_leg", ["instruction_id"])
    op.create_table(
        "settlement_difference",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("comparison_id", sa.BigInteger(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("asset", sa.String(), nullable=False),
        sa.Column("our_units", sa.BigInteger(), nullable=False),
        sa.Column("their_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["comparison_id"], ["settlement_comparison.id"], name="fk_settlement_difference_comparison_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_settlement_difference"),
    )
    op.create_index("ix_settlement_difference_comparison_id", "settlement_difference", ["comparison_id"])
