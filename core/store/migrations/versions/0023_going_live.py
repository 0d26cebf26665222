"""Languages, legal documents, digests of changing rows, closing quotes, and requests to the exchange."""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)
VOUCH_FOR_OLD_ROWS = """
    INSERT INTO outbox (id, lane, kind, content, try_at, failures)
    SELECT (SELECT coalesce(max(id), 0) + 1 FROM outbox), 'errands', 'Errand',
        '{"command": "VouchForOldRows", "content": "{}"}', published_at, 0
    FROM rulebook_version ORDER BY rulebook_version.id LIMIT 1
"""
NAME_SECRETARIES = """
    UPDATE dispute SET secretary_id = (
        SELECT user_id FROM dispute_entry
        WHERE dispute_id = dispute.id AND move IN ('appoint', 'decide_challenge', 'call_hearing', 'refuse')
        ORDER BY dispute_entry.id DESC LIMIT 1
    )
"""


def upgrade() -> None:
    _add_tables()
    op.execute(NAME_SECRETARIES)
    op.execute(VOUCH_FOR_OLD_ROWS)


def _add_tables() -> None:
    op.create_table(
        "language_choice",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("codes", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_language_choice"),
    )
    op.create_table(
        "row_digest",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("table_name", sa.String(), nullable=False),
        sa.Column("row_id", sa.BigInteger(), nullable=False),
        sa.Column("before", sa.String(), nullable=True),
        sa.Column("after", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_row_digest"),
    )
    op.create_index("ix_row_digest_table_name_row_id_id", "row_digest", ["table_name", "row_id", "id"])
    op.create_table(
        "member_profile",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("head", sa.String(), nullable=False),
        sa.Column("other_staff", sa.String(), nullable=False),
        sa.Column("contacts", sa.String(), nullable=False),
        sa.Column("in_trade_since", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_member_profile_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_member_profile"),
    )
    op.create_index("ix_member_profile_member_id", "member_profile", ["member_id"])
    op.create_table(
        "closing_quote",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day_id", sa.BigInteger(), nullable=False),
        sa.Column("bid_units", sa.BigInteger(), nullable=True),
        sa.Column("ask_units", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["day_id"], ["book_day.id"], name="fk_closing_quote_day_id"),
        sa.PrimaryKeyConstraint("id", name="pk_closing_quote"),
        sa.UniqueConstraint("day_id", name="uq_closing_quote_day_id"),
    )
    op.create_table(
        "state_request",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("filed_at", INSTANT, nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=True),
        sa.Column("refused_because", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_state_request_account_id"),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_state_request_instrument_id"),
        sa.ForeignKeyConstraint(["purchase_id"], ["state_purchase.id"], name="fk_state_request_purchase_id"),
        sa.PrimaryKeyConstraint("id", name="pk_state_request"),
    )
    op.create_index("ix_state_request_account_id", "state_request", ["account_id"])
    op.create_index("ix_state_request_purchase_id", "state_request", ["purchase_id"])
    op.create_table(
        "legal_document",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("first_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("market", sa.String(), nullable=True),
        sa.Column("security_id", sa.BigInteger(), nullable=True),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("applies_from", sa.Date(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_legal_document_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_legal_document"),
    )
    op.create_index("ix_legal_document_first_id", "legal_document", ["first_id"])
    op.create_index("ix_legal_document_security_id", "legal_document", ["security_id"])
    op.create_table(
        "outside_deal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("made_on", sa.Date(), nullable=False),
        sa.Column("performed_on", sa.Date(), nullable=False),
        sa.Column("counterparty", sa.String(), nullable=False),
        sa.Column("reported_at", INSTANT, nullable=False),
        sa.Column("withdrawn_because", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_outside_deal_account_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_outside_deal_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_outside_deal"),
    )
    op.create_index("ix_outside_deal_account_id", "outside_deal", ["account_id"])
    op.create_index("ix_outside_deal_reported_at", "outside_deal", ["reported_at"])
    op.create_table(
        "legal_file",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("document_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["document_id"], ["legal_document.id"], name="fk_legal_file_document_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_legal_file_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_legal_file"),
    )
    op.create_index("ix_legal_file_document_id", "legal_file", ["document_id"])
    op.create_table(
        "placement_request",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("terms", sa.String(), nullable=False),
        sa.Column("filed_at", INSTANT, nullable=False),
        sa.Column("placement_id", sa.BigInteger(), nullable=True),
        sa.Column("closed_because", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_placement_request_account_id"),
        sa.ForeignKeyConstraint(["placement_id"], ["placement.id"], name="fk_placement_request_placement_id"),
        sa.PrimaryKeyConstraint("id", name="pk_placement_request"),
    )
    op.create_index("ix_placement_request_account_id", "placement_request", ["account_id"])
    op.create_table(
        "service_agreement",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("model_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_service_agreement_member_id"),
        sa.ForeignKeyConstraint(["model_id"], ["legal_document.id"], name="fk_service_agreement_model_id"),
        sa.PrimaryKeyConstraint("id", name="pk_service_agreement"),
    )
    op.create_index("ix_service_agreement_member_id", "service_agreement", ["member_id"])
    op.create_table(
        "agreement_signature",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("agreement_id", sa.BigInteger(), nullable=False),
        sa.Column("by_exchange", sa.Boolean(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["agreement_id"], ["service_agreement.id"], name="fk_agreement_signature_agreement_id"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_agreement_signature_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_agreement_signature"),
        sa.UniqueConstraint(
            "agreement_id", "by_exchange", name="uq_agreement_signature_agreement_id_by_exchange"
        ),
    )
    op.add_column("calendar_decision", sa.Column("is_short_notice", sa.Boolean(), nullable=True))
    op.add_column("dispute", sa.Column("secretary_id", sa.BigInteger(), nullable=True))
    op.add_column("member_request", sa.Column("suspended_until", sa.Date(), nullable=True))
    op.add_column("membership_application", sa.Column("email", sa.String(), nullable=True))
    op.add_column("membership_application", sa.Column("language", sa.String(), nullable=True))
    op.add_column("membership_application", sa.Column("other_login", sa.String(), nullable=True))
    op.add_column("placement", sa.Column("given_seconds", sa.BigInteger(), nullable=True))
    op.add_column("publication", sa.Column("has_index", sa.Boolean(), nullable=True))
    op.add_column("rulebook_version", sa.Column("is_short_notice", sa.Boolean(), nullable=True))
    op.add_column("rulebook_version", sa.Column("reason", sa.String(), nullable=True))
    op.add_column("security", sa.Column("end_of_month", sa.Boolean(), nullable=True))
    op.add_column("security_pledge", sa.Column("sale_proceeds_minor", sa.BigInteger(), nullable=True))
    op.add_column("security_pledge", sa.Column("sale_applied_minor", sa.BigInteger(), nullable=True))
    op.add_column("settlement_instruction", sa.Column("is_final", sa.Boolean(), nullable=True))
    op.add_column("specification", sa.Column("goods_group", sa.String(), nullable=True))
    op.add_column("specification", sa.Column("tn_ved", sa.String(), nullable=True))
    op.add_column("specification", sa.Column("local_names", sa.String(), nullable=True))
    op.add_column("state_purchase", sa.Column("account_id", sa.BigInteger(), nullable=True))
    op.create_index("ix_state_purchase_account_id", "state_purchase", ["account_id"])
    op.add_column("trading_session", sa.Column("is_short_notice", sa.Boolean(), nullable=True))
