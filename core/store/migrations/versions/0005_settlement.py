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
