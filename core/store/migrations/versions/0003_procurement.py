"""Procurement and sellers' auctions."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "auction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("repeats_id", sa.BigInteger(), nullable=True),
        sa.Column("terms_id", sa.BigInteger(), nullable=False),
        sa.Column("timetable_id", sa.BigInteger(), nullable=True),
        sa.Column("decision_due_at", INSTANT, nullable=True),
        sa.Column("published_at", INSTANT, nullable=True),
        sa.Column("bidding_minutes", sa.Integer(), nullable=False),
        sa.Column("extensions", sa.Integer(), nullable=False),
        sa.Column("interrupted_at", INSTANT, nullable=True),
        sa.Column("ending", sa.String(32), nullable=True),
        sa.Column("winning_bid_id", sa.BigInteger(), nullable=True),
        sa.Column("deal_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_account_id"),
        sa.ForeignKeyConstraint(["repeats_id"], ["auction.id"], name="fk_auction_repeats_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_auction_rulebook_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction"),
    )
    op.create_index("ix_auction_account_id", "auction", ["account_id"])
    op.create_index("ix_auction_repeats_id", "auction", ["repeats_id"])
    op.create_index("ix_auction_state", "auction", ["state"])
    op.create_table(
        "auction_application",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("applied_at", INSTANT, nullable=False),
        sa.Column("by_broker", sa.Boolean(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("standing", sa.String(32), nullable=False),
        sa.Column("ground", sa.String(32), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("bidder", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_application_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_application_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_application"),
    )
    op.create_index("ix_auction_application_account_id", "auction_application", ["account_id"])
    op.create_index("ix_auction_application_auction_id", "auction_application", ["auction_id"])
    op.create_table(
        "auction_bid",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("bidder", sa.String(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("price_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_bid_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_bid_auction_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_auction_bid_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_bid"),
    )
    op.create_index("ix_auction_bid_auction_id", "auction_bid", ["auction_id"])
    op.create_table(
        "auction_deposit",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("hold_id", sa.BigInteger(), nullable=False),
        sa.Column("fate", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_deposit_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_deposit_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_deposit"),
        sa.UniqueConstraint("hold_id", name="uq_auction_deposit_hold_id"),
    )
    op.create_index("ix_auction_deposit_auction_id", "auction_deposit", ["auction_id"])
    op.create_table(
        "auction_question",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("asked_at", INSTANT, nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("answer", sa.String(), nullable=True),
        sa.Column("answered_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_question_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_question_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_question"),
    )
    op.create_index("ix_auction_question_auction_id", "auction_question", ["auction_id"])
    op.create_table(
        "auction_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("move", sa.String(32), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_step_auction_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_auction_step_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_step"),
    )
    op.create_index("ix_auction_step_auction_id", "auction_step", ["auction_id"])
    op.create_table(
        "auction_terms",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("initiator_name", sa.String(), nullable=False),
        sa.Column("initiator_address", sa.String(), nullable=False),
        sa.Column("initiator_iban", sa.String(), nullable=False),
        sa.Column("initiator_bank", sa.String(), nullable=False),
        sa.Column("broker_name", sa.String(), nullable=False),
        sa.Column("direction", sa.String(32), nullable=False),
        sa.Column("lot", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("start_minor", sa.BigInteger(), nullable=False),
        sa.Column("local_content_percent", sa.Integer(), nullable=False),
        sa.Column("payment_terms", sa.String(), nullable=False),
        sa.Column("delivery_terms", sa.String(), nullable=False),
        sa.Column("delivery_place", sa.String(), nullable=False),
        sa.Column("delivery_time", sa.String(), nullable=False),
        sa.Column("liability", sa.String(), nullable=False),
        sa.Column("contract", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("qualification", sa.String(), nullable=False),
        sa.Column("qualification_papers", sa.String(), nullable=False),
        sa.Column("deposit_minor", sa.BigInteger(), nullable=False),
        sa.Column("security", sa.String(32), nullable=False),
        sa.Column("visibility", sa.String(32), nullable=False),
        sa.Column("step_minor", sa.BigInteger(), nullable=False),
        sa.Column("extension", sa.Boolean(), nullable=False),
        sa.Column("contacts", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_terms_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_terms"),
    )
    op.create_index("ix_auction_terms_auction_id", "auction_terms", ["auction_id"])
    op.create_table(
        "auction_timetable",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("list_due_at", INSTANT, nullable=False),
        sa.Column("deposits_due_at", INSTANT, nullable=False),
        sa.Column("opens_at", INSTANT, nullable=False),
        sa.Column("closes_at", INSTANT, nullable=False),
        sa.Column("review_ends_at", INSTANT, nullable=False),
        sa.Column("acceptance_ends_at", INSTANT, nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_timetable_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_timetable"),
    )
    op.create_index("ix_auction_timetable_auction_id", "auction_timetable", ["auction_id"])
    op.create_table(
        "auction_attachment",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("terms_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_auction_attachment_file_id"),
        sa.ForeignKeyConstraint(["terms_id"], ["auction_terms.id"], name="fk_auction_attachment_terms_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_attachment"),
    )
    op.create_index("ix_auction_attachment_terms_id", "auction_attachment", ["terms_id"])
    op.create_table(
        "auction_paper",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("application_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("by_broker", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["application_id"], ["auction_application.id"], name="fk_auction_paper_application_id"
        ),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_auction_paper_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_paper"),
    )
    op.create_index("ix_auction_paper_application_id", "auction_paper", ["application_id"])
