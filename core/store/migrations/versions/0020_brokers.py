"""Search, stored papers, watch lists, commission, money moves, members' events, webhooks and token scopes."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)
UNPAID = sa.text("transfer_id IS NULL AND NOT waived")

_ADD = "INSERT INTO lot_text_fts (rowid, terms) VALUES (new.auction_id, new.terms);"
_DROP = "INSERT INTO lot_text_fts (lot_text_fts, rowid, terms) VALUES ('delete', old.auction_id, old.terms);"
# Neither database may read the terms as words of a language, or the two would differ.
FULL_TEXT = {
    "sqlite": [
        "CREATE VIRTUAL TABLE lot_text_fts USING fts5(terms, content='', tokenize='ascii', detail=none)",
        f"CREATE TRIGGER lot_text_added AFTER INSERT ON lot_text BEGIN {_ADD} END",
        f"CREATE TRIGGER lot_text_changed AFTER UPDATE ON lot_text BEGIN {_DROP} {_ADD} END",
        f"CREATE TRIGGER lot_text_removed AFTER DELETE ON lot_text BEGIN {_DROP} END",
    ],
    "postgresql": [
        "CREATE INDEX lot_text_fts ON lot_text USING gin (array_to_tsvector(string_to_array(terms, ' ')))"
    ],
}
INDEX_OLD_LOTS = r"""
    INSERT INTO outbox (id, lane, kind, content, try_at, failures)
    SELECT (SELECT coalesce(max(id), 0) + 1 FROM outbox), 'errands', 'Errand',
        '{"command": "IndexOldLots", "content": "{\"before\": ' || (id + 1) || '}"}', published_at, 0
    FROM auction WHERE published_at IS NOT NULL ORDER BY auction.id DESC LIMIT 1
"""


def upgrade() -> None:
    _add_tables()
    for statement in FULL_TEXT[op.get_bind().dialect.name]:
        op.execute(statement)
    op.execute(INDEX_OLD_LOTS)


def _add_tables() -> None:
    op.create_table(
        "commission_run",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("last_deal_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_commission_run"),
    )
    op.create_table(
        "invitation",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_invitation"),
        sa.UniqueConstraint("subject", "tax_id", name="uq_invitation_subject_tax_id"),
    )
    op.create_table(
        "member_event",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("type", sa.String(32), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("detail", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_member_event"),
    )
    op.create_index("ix_member_event_member_id_id", "member_event", ["member_id", "id"])
    op.create_table(
        "search_term",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("term", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_search_term"),
        sa.UniqueConstraint("term", name="uq_search_term_term"),
    )
    op.create_table(
        "webhook",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("types", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.Column("added_at", INSTANT, nullable=False),
        sa.Column("sent_up_to", sa.BigInteger(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("paused_at", INSTANT, nullable=True),
        sa.Column("removed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_webhook_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_webhook"),
    )
    op.create_index("ix_webhook_member_id", "webhook", ["member_id"])
    op.create_table(
        "webhook_attempt",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("webhook_id", sa.BigInteger(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("error", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["event_id"], ["member_event.id"], name="fk_webhook_attempt_event_id"),
        sa.ForeignKeyConstraint(["webhook_id"], ["webhook.id"], name="fk_webhook_attempt_webhook_id"),
        sa.PrimaryKeyConstraint("id", name="pk_webhook_attempt"),
    )
    op.create_index("ix_webhook_attempt_webhook_id", "webhook_attempt", ["webhook_id"])
    op.create_table(
        "commission_tariff",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("after_deal_id", sa.BigInteger(), nullable=False),
        sa.Column("rate_units", sa.BigInteger(), nullable=False),
        sa.Column("least_minor", sa.BigInteger(), nullable=False),
        sa.Column("largest_minor", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_commission_tariff_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_commission_tariff"),
    )
    op.create_index("ix_commission_tariff_account_id", "commission_tariff", ["account_id"])
    op.create_table(
        "money_move",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("from_account_id", sa.BigInteger(), nullable=False),
        sa.Column("to_account_id", sa.BigInteger(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("answered_by", sa.BigInteger(), nullable=True),
        sa.Column("transfer_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["from_account_id"], ["account.id"], name="fk_money_move_from_account_id"),
        sa.ForeignKeyConstraint(["to_account_id"], ["account.id"], name="fk_money_move_to_account_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_money_move_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_money_move"),
        sa.UniqueConstraint("entry_id", name="uq_money_move_entry_id"),
    )
    op.create_index("ix_money_move_from_account_id", "money_move", ["from_account_id"])
    op.create_index("ix_money_move_to_account_id", "money_move", ["to_account_id"])
    op.create_table(
        "saved_search",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=True),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("criteria", sa.String(), nullable=True),
        sa.Column("saved_at", INSTANT, nullable=False),
        sa.Column("after_number", sa.BigInteger(), nullable=False),
        sa.Column("mailing", sa.String(32), nullable=False),
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.Column("confirmed_at", INSTANT, nullable=True),
        sa.Column("removed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_saved_search_account_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_saved_search_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_saved_search"),
    )
    op.create_index("ix_saved_search_account_id", "saved_search", ["account_id"])
    op.create_index("ix_saved_search_user_id", "saved_search", ["user_id"])
    op.create_table(
        "stored_paper",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("stored_at", INSTANT, nullable=False),
        sa.Column("valid_until", sa.Date(), nullable=True),
        sa.Column("removed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_stored_paper_account_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_stored_paper_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_stored_paper"),
    )
    op.create_index("ix_stored_paper_account_id", "stored_paper", ["account_id"])
    op.create_table(
        "watched_book",
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_watched_book_instrument_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_watched_book_user_id"),
        sa.PrimaryKeyConstraint("user_id", "instrument_id", name="pk_watched_book"),
    )
    op.create_table(
        "commission",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.Column("transfer_id", sa.BigInteger(), nullable=True),
        sa.Column("waived", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_commission_account_id"),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_commission_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_commission"),
        sa.UniqueConstraint("deal_id", "account_id", name="uq_commission_deal_id_account_id"),
    )
    op.create_index("ix_commission_account_id", "commission", ["account_id"])
    op.create_index(
        "ix_commission_unpaid",
        "commission",
        ["account_id", "id"],
        sqlite_where=UNPAID,
        postgresql_where=UNPAID,
    )
    op.create_table(
        "lot_text",
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=True),
        sa.Column("terms", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_lot_text_auction_id"),
        sa.PrimaryKeyConstraint("auction_id", name="pk_lot_text"),
        sa.UniqueConstraint("number", name="uq_lot_text_number"),
    )
    op.create_table(
        "search_alert",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("search_id", sa.BigInteger(), nullable=False),
        sa.Column("up_to", sa.BigInteger(), nullable=False),
        sa.Column("lots", sa.Integer(), nullable=False),
        sa.Column("auction_ids", sa.String(), nullable=False),
        sa.Column("awaits_mail", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["search_id"], ["saved_search.id"], name="fk_search_alert_search_id"),
        sa.PrimaryKeyConstraint("id", name="pk_search_alert"),
        sa.UniqueConstraint("search_id", "up_to", name="uq_search_alert_search_id_up_to"),
    )
    op.add_column("auction_application", sa.Column("deposit_ordered", sa.Boolean(), nullable=True))
    op.add_column("auction_application", sa.Column("floor_minor", sa.BigInteger(), nullable=True))
    op.create_index("ix_bank_entry_holder", "bank_entry", ["account_id", "day"])
    op.add_column("credential", sa.Column("scopes", sa.String(), nullable=True))
    op.create_index("ix_auction_terms_start_minor_auction_id", "auction_terms", ["start_minor", "auction_id"])
    op.create_index(
        "ix_auction_timetable_opens_at_auction_id", "auction_timetable", ["opens_at", "auction_id"]
    )
