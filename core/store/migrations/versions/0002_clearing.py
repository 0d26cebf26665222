"""The ledger, deals and their documents."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "balance",
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("asset", sa.String(), nullable=False),
        sa.Column("total_units", sa.BigInteger(), nullable=False),
        sa.Column("held_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_balance_account_id"),
        sa.PrimaryKeyConstraint("account_id", "asset", name="pk_balance"),
    )
    op.create_table(
        "deal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("regime", sa.String(32), nullable=False),
        sa.Column("origin", sa.String(), nullable=False),
        sa.Column("buyer_account_id", sa.BigInteger(), nullable=False),
        sa.Column("seller_account_id", sa.BigInteger(), nullable=False),
        sa.Column("goods", sa.String(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=True),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.String(), nullable=False),
        sa.Column("vat_rate_units", sa.BigInteger(), nullable=False),
        sa.Column("vat_minor", sa.BigInteger(), nullable=False),
        sa.Column("description", sa.String(), nullable=True),
        sa.Column("payment_terms", sa.String(), nullable=True),
        sa.Column("delivery_terms", sa.String(), nullable=True),
        sa.Column("instrument_id", sa.BigInteger(), nullable=True),
        sa.Column("specification_id", sa.BigInteger(), nullable=True),
        sa.Column("buy_order_id", sa.BigInteger(), nullable=True),
        sa.Column("sell_order_id", sa.BigInteger(), nullable=True),
        sa.Column("collateral_minor", sa.BigInteger(), nullable=True),
        sa.Column("fee_minor", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["buyer_account_id"], ["account.id"], name="fk_deal_buyer_account_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_deal_rulebook_id"),
        sa.ForeignKeyConstraint(["seller_account_id"], ["account.id"], name="fk_deal_seller_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_deal"),
    )
    op.create_index("ix_deal_buyer_account_id", "deal", ["buyer_account_id"])
    op.create_index("ix_deal_day", "deal", ["day"])
    op.create_index("ix_deal_instrument_id", "deal", ["instrument_id"])
    outside_book = sa.text("regime <> 'book'")
    for name, column in (("ix_deal_outside_book", "id"), ("ix_deal_outside_book_day", "day")):
        op.create_index(name, "deal", [column], sqlite_where=outside_book, postgresql_where=outside_book)
    op.create_index("ix_deal_seller_account_id", "deal", ["seller_account_id"])
    op.create_table(
        "document",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("number", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=True),
        sa.Column("other_account_id", sa.BigInteger(), nullable=True),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("issued_at", INSTANT, nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_document_account_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_document_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_document"),
        sa.UniqueConstraint("number", name="uq_document_number"),
        sa.ForeignKeyConstraint(["other_account_id"], ["account.id"], name="fk_document_other_account_id"),
    )
    op.create_index("ix_document_account_id", "document", ["account_id"])
    op.create_index("ix_document_other_account_id", "document", ["other_account_id"])
    op.create_index("ix_document_file_id", "document", ["file_id"])
    op.create_table(
        "hold",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("asset", sa.String(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("remaining_units", sa.BigInteger(), nullable=False),
        sa.Column("backs", sa.String(), nullable=False),
        sa.Column("pooled", sa.Boolean(), nullable=False),
        sa.Column("opened_at", INSTANT, nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_hold_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_hold"),
    )
    op.create_index(
        "ix_hold_open",
        "hold",
        ["account_id"],
        sqlite_where=sa.text("remaining_units > 0"),
        postgresql_where=sa.text("remaining_units > 0"),
    )
    op.create_index(
        "ix_hold_pool",
        "hold",
        ["id"],
        sqlite_where=sa.text("pooled AND remaining_units > 0"),
        postgresql_where=sa.text("pooled AND remaining_units > 0"),
    )
    op.create_table(
        "transfer",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("from_account_id", sa.BigInteger(), nullable=False),
        sa.Column("to_account_id", sa.BigInteger(), nullable=False),
        sa.Column("asset", sa.String(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("subject", sa.String(), nullable=True),
        sa.Column("reason", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["from_account_id"], ["account.id"], name="fk_transfer_from_account_id"),
        sa.ForeignKeyConstraint(["to_account_id"], ["account.id"], name="fk_transfer_to_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_transfer"),
    )
    op.create_index("ix_transfer_from_account_id", "transfer", ["from_account_id"])
    op.create_index("ix_transfer_subject", "transfer", ["subject"])
    op.create_index("ix_transfer_to_account_id", "transfer", ["to_account_id"])
