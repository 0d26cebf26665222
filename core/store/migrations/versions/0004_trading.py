"""Instruments, sessions, the order book and direct deals."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "book_order",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("day_id", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=True),
        sa.Column("stop_units", sa.BigInteger(), nullable=True),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("replaces_id", sa.BigInteger(), nullable=True),
        sa.Column("remaining_units", sa.BigInteger(), nullable=False),
        sa.Column("filled_units", sa.BigInteger(), nullable=False),
        sa.Column("resting_units", sa.BigInteger(), nullable=True),
        sa.Column("place", sa.BigInteger(), nullable=True),
        sa.Column("stop_state", sa.String(32), nullable=True),
        sa.Column("held_minor", sa.BigInteger(), nullable=False),
        sa.Column("first_deal_id", sa.BigInteger(), nullable=True),
        sa.Column("last_deal_id", sa.BigInteger(), nullable=True),
        sa.Column("ending", sa.String(32), nullable=True),
        sa.Column("ended_seq", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_book_order"),
    )
    op.create_index("ix_book_order_member_id", "book_order", ["member_id"])
    op.create_index(
        "ix_book_order_open",
        "book_order",
        ["id", "member_id"],
        sqlite_where=sa.text("ending IS NULL"),
        postgresql_where=sa.text("ending IS NULL"),
    )
    op.create_table(
        "instrument",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("specification_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_instrument"),
        sa.UniqueConstraint("code", name="uq_instrument_code"),
    )
    op.create_table(
        "halt",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=True),
        sa.Column("halted", sa.Boolean(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_halt_instrument_id"),
        sa.PrimaryKeyConstraint("id", name="pk_halt"),
    )
    op.create_table(
        "restriction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("ground", sa.String(32), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("imposed_at", INSTANT, nullable=False),
        sa.Column("lifted_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_restriction_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_restriction"),
    )
    op.create_index("ix_restriction_member_id", "restriction", ["member_id"])
    op.create_table(
        "specification",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("quality", sa.String(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("delivery_terms", sa.String(), nullable=False),
        sa.Column("payment_terms", sa.String(), nullable=False),
        sa.Column("lot_units", sa.BigInteger(), nullable=True),
        sa.Column("tick_units", sa.BigInteger(), nullable=True),
        sa.Column("opening_units", sa.BigInteger(), nullable=True),
        sa.Column("corridor_rate_units", sa.BigInteger(), nullable=True),
        sa.Column("limit_rate_units", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_specification_instrument_id"),
        sa.PrimaryKeyConstraint("id", name="pk_specification"),
    )
    op.create_index("ix_specification_instrument_id", "specification", ["instrument_id"])
    op.create_table(
        "state_purchase",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("cancelled_because", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_state_purchase_instrument_id"),
        sa.PrimaryKeyConstraint("id", name="pk_state_purchase"),
    )
    op.create_index("ix_state_purchase_day", "state_purchase", ["day"])
    op.create_table(
        "trading_session",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("special", sa.Boolean(), nullable=False),
        sa.Column("opens_at", INSTANT, nullable=False),
        sa.Column("closes_at", INSTANT, nullable=False),
        sa.Column("break_from", INSTANT, nullable=True),
        sa.Column("break_until", INSTANT, nullable=True),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["rulebook_id"], ["rulebook_version.id"], name="fk_trading_session_rulebook_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_trading_session"),
    )
    op.create_index("ix_trading_session_day", "trading_session", ["day"])
    op.create_index("ix_trading_session_state", "trading_session", ["state"])
    op.create_table(
        "book_day",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("specification_id", sa.BigInteger(), nullable=False),
        sa.Column("reference_units", sa.BigInteger(), nullable=False),
        sa.Column("corridor_low_units", sa.BigInteger(), nullable=False),
        sa.Column("corridor_high_units", sa.BigInteger(), nullable=False),
        sa.Column("limit_low_units", sa.BigInteger(), nullable=False),
        sa.Column("limit_high_units", sa.BigInteger(), nullable=False),
        sa.Column("asleep", sa.Boolean(), nullable=False),
        sa.Column("first_order_id", sa.BigInteger(), nullable=True),
        sa.Column("last_order_id", sa.BigInteger(), nullable=True),
        sa.Column("deals", sa.BigInteger(), nullable=False),
        sa.Column("open_units", sa.BigInteger(), nullable=True),
        sa.Column("high_units", sa.BigInteger(), nullable=True),
        sa.Column("low_units", sa.BigInteger(), nullable=True),
        sa.Column("last_units", sa.BigInteger(), nullable=True),
        sa.Column("quantity_units", sa.String(), nullable=False),
        sa.Column("weighted_units", sa.String(), nullable=False),
        sa.Column("turnover_minor", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_book_day_instrument_id"),
        sa.ForeignKeyConstraint(["session_id"], ["trading_session.id"], name="fk_book_day_session_id"),
        sa.ForeignKeyConstraint(
            ["specification_id"], ["specification.id"], name="fk_book_day_specification_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_book_day"),
        sa.UniqueConstraint("instrument_id", "session_id", name="uq_book_day_instrument_id_session_id"),
    )
    op.create_index("ix_book_day_session_id", "book_day", ["session_id"])
    op.create_table(
        "book_instruction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("operator_id", sa.BigInteger(), nullable=False),
        sa.Column("asked_by_id", sa.BigInteger(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=True),
        sa.Column("removed", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["asked_by_id"], ["users.id"], name="fk_book_instruction_asked_by_id"),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_book_instruction_member_id"),
        sa.ForeignKeyConstraint(["operator_id"], ["users.id"], name="fk_book_instruction_operator_id"),
        sa.PrimaryKeyConstraint("id", name="pk_book_instruction"),
    )
    op.create_index("ix_book_instruction_member_id", "book_instruction", ["member_id"])
    op.create_table(
        "book_reduction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day_id", sa.BigInteger(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["day_id"], ["book_day.id"], name="fk_book_reduction_day_id"),
        sa.PrimaryKeyConstraint("id", name="pk_book_reduction"),
    )
    op.create_index("ix_book_reduction_day_id", "book_reduction", ["day_id"])
    op.create_table(
        "book_reopening",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day_id", sa.BigInteger(), nullable=False),
        sa.Column("low_units", sa.BigInteger(), nullable=False),
        sa.Column("high_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["day_id"], ["book_day.id"], name="fk_book_reopening_day_id"),
        sa.PrimaryKeyConstraint("id", name="pk_book_reopening"),
    )
    op.create_index("ix_book_reopening_day_id", "book_reopening", ["day_id"])
    op.create_table(
        "quote",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("withdrawn_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_quote_instrument_id"),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_quote_member_id"),
        sa.ForeignKeyConstraint(["session_id"], ["trading_session.id"], name="fk_quote_session_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_quote_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_quote"),
    )
    op.create_index("ix_quote_session_id", "quote", ["session_id"])
    op.create_table(
        "voice_deal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("entered_at", INSTANT, nullable=False),
        sa.Column("registrar_id", sa.BigInteger(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("buyer_account_id", sa.BigInteger(), nullable=False),
        sa.Column("seller_account_id", sa.BigInteger(), nullable=False),
        sa.Column("contract_due_at", INSTANT, nullable=False),
        sa.Column("contract_file_id", sa.BigInteger(), nullable=True),
        sa.Column("brought_at", INSTANT, nullable=True),
        sa.Column("registration_due_at", INSTANT, nullable=True),
        sa.Column("registered_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["buyer_account_id"], ["account.id"], name="fk_voice_deal_buyer_account_id"),
        sa.ForeignKeyConstraint(
            ["contract_file_id"], ["stored_file.id"], name="fk_voice_deal_contract_file_id"
        ),
        sa.ForeignKeyConstraint(["registrar_id"], ["users.id"], name="fk_voice_deal_registrar_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_voice_deal_rulebook_id"),
        sa.ForeignKeyConstraint(
            ["seller_account_id"], ["account.id"], name="fk_voice_deal_seller_account_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_voice_deal"),
        sa.UniqueConstraint("deal_id", name="uq_voice_deal_deal_id"),
    )
    op.create_index("ix_voice_deal_registered_at", "voice_deal", ["registered_at"])
    op.create_table(
        "negotiation",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("specification_id", sa.BigInteger(), nullable=False),
        sa.Column("quote_id", sa.BigInteger(), nullable=True),
        sa.Column("buyer_id", sa.BigInteger(), nullable=False),
        sa.Column("seller_id", sa.BigInteger(), nullable=False),
        sa.Column("buyer_account_id", sa.BigInteger(), nullable=True),
        sa.Column("seller_account_id", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("latest_id", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["buyer_account_id"], ["account.id"], name="fk_negotiation_buyer_account_id"),
        sa.ForeignKeyConstraint(["buyer_id"], ["member.id"], name="fk_negotiation_buyer_id"),
        sa.ForeignKeyConstraint(["quote_id"], ["quote.id"], name="fk_negotiation_quote_id"),
        sa.ForeignKeyConstraint(
            ["seller_account_id"], ["account.id"], name="fk_negotiation_seller_account_id"
        ),
        sa.ForeignKeyConstraint(["seller_id"], ["member.id"], name="fk_negotiation_seller_id"),
        sa.ForeignKeyConstraint(["session_id"], ["trading_session.id"], name="fk_negotiation_session_id"),
        sa.ForeignKeyConstraint(
            ["specification_id"], ["specification.id"], name="fk_negotiation_specification_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_negotiation"),
    )
    op.create_index("ix_negotiation_buyer_id", "negotiation", ["buyer_id"])
    op.create_index("ix_negotiation_seller_id", "negotiation", ["seller_id"])
    op.create_index("ix_negotiation_state", "negotiation", ["state"])
    op.create_table(
        "negotiation_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("negotiation_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("move", sa.String(32), nullable=False),
        sa.Column("side", sa.String(32), nullable=True),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("payment_terms", sa.String(), nullable=False),
        sa.Column("delivery_terms", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["negotiation_id"], ["negotiation.id"], name="fk_negotiation_step_negotiation_id"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_negotiation_step_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_negotiation_step"),
    )
    op.create_index("ix_negotiation_step_negotiation_id", "negotiation_step", ["negotiation_id"])
