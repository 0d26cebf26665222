"""Futures, options, the papers of the register of option certificates, and closed accounts."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "derivative",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("underlying_id", sa.BigInteger(), nullable=False),
        sa.Column("expires_on", sa.Date(), nullable=False),
        sa.Column("lot_units", sa.BigInteger(), nullable=False),
        sa.Column("tick_units", sa.BigInteger(), nullable=False),
        sa.Column("margin_minor", sa.BigInteger(), nullable=True),
        sa.Column("delivered", sa.Boolean(), nullable=False),
        sa.Column("strike_units", sa.BigInteger(), nullable=True),
        sa.Column("expired", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_derivative_instrument_id"),
        sa.ForeignKeyConstraint(["underlying_id"], ["instrument.id"], name="fk_derivative_underlying_id"),
        sa.PrimaryKeyConstraint("id", name="pk_derivative"),
        sa.UniqueConstraint("code", name="uq_derivative_code"),
        sa.UniqueConstraint("instrument_id", name="uq_derivative_instrument_id"),
    )
    op.create_table(
        "register_paper",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("transfer_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_register_paper_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_register_paper"),
        sa.UniqueConstraint("transfer_id", name="uq_register_paper_transfer_id"),
    )
    op.create_table(
        "derivative_fixing",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("derivative_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("open_units", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["derivative_id"], ["derivative.id"], name="fk_derivative_fixing_derivative_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_derivative_fixing"),
        sa.UniqueConstraint("derivative_id", "day", name="uq_derivative_fixing_derivative_id_day"),
    )
    op.create_index("ix_derivative_fixing_day", "derivative_fixing", ["day"])
    op.create_table(
        "derivative_stated_price",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("derivative_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["derivative_id"], ["derivative.id"], name="fk_derivative_stated_price_derivative_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_derivative_stated_price"),
    )
    op.create_index("ix_derivative_stated_price_derivative_id", "derivative_stated_price", ["derivative_id"])
    op.create_table(
        "derivative_change",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("derivative_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("cause", sa.String(32), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_derivative_change_account_id"),
        sa.ForeignKeyConstraint(
            ["derivative_id"], ["derivative.id"], name="fk_derivative_change_derivative_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_derivative_change"),
    )
    op.create_index("ix_derivative_change_account_id", "derivative_change", ["account_id"])
    op.create_index("ix_derivative_change_derivative_id", "derivative_change", ["derivative_id"])
    op.create_table(
        "derivative_mark",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("derivative_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_derivative_mark_account_id"),
        sa.ForeignKeyConstraint(
            ["derivative_id"], ["derivative.id"], name="fk_derivative_mark_derivative_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_derivative_mark"),
    )
    op.create_index("ix_derivative_mark_account_id", "derivative_mark", ["account_id"])
    op.create_table(
        "derivative_position",
        sa.Column("derivative_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("buying_units", sa.BigInteger(), nullable=False),
        sa.Column("selling_units", sa.BigInteger(), nullable=False),
        sa.Column("cost_minor", sa.String(), nullable=False),
        sa.Column("marked_minor", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_derivative_position_account_id"),
        sa.ForeignKeyConstraint(
            ["derivative_id"], ["derivative.id"], name="fk_derivative_position_derivative_id"
        ),
        sa.PrimaryKeyConstraint("derivative_id", "account_id", name="pk_derivative_position"),
    )
    op.create_table(
        "margin_call",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_margin_call_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_margin_call"),
    )
    op.create_index("ix_margin_call_account_id", "margin_call", ["account_id"])
    op.create_index("ix_margin_call_state", "margin_call", ["state"])
    op.add_column("account", sa.Column("closed_at", INSTANT, nullable=True))
