"""Membership, disputes, debts, sanctions, market makers, alerts and incidents."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "alert",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("pattern", sa.String(32), nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("about", sa.String(), nullable=False),
        sa.Column("accounts", sa.String(), nullable=False),
        sa.Column("summary", sa.String(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("decided_at", INSTANT, nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("proceeding_id", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_alert"),
        sa.UniqueConstraint("key", name="uq_alert_key"),
    )
    op.create_index("ix_alert_state", "alert", ["state"])
    op.create_table(
        "incident",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("began_at", INSTANT, nullable=False),
        sa.Column("logged_at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("halted", sa.String(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=True),
        sa.Column("ended_at", INSTANT, nullable=True),
        sa.Column("resolution", sa.String(), nullable=False),
        sa.Column("days_given", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_incident"),
    )
    op.create_table(
        "membership_application",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("business", sa.String(32), nullable=False),
        sa.Column("markets", sa.String(), nullable=False),
        sa.Column("depository_account", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("country", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("iban", sa.String(), nullable=False),
        sa.Column("bank", sa.String(), nullable=False),
        sa.Column("contact", sa.String(), nullable=False),
        sa.Column("admin_name", sa.String(), nullable=False),
        sa.Column("login", sa.String(), nullable=False),
        sa.Column("password_hash", sa.String(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("decided_at", INSTANT, nullable=True),
        sa.Column("member_id", sa.BigInteger(), nullable=True),
        sa.Column("ground", sa.String(32), nullable=True),
        sa.Column("reason", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_membership_application"),
        sa.UniqueConstraint("digest", name="uq_membership_application_digest"),
    )
    op.create_index("ix_membership_application_state", "membership_application", ["state"])
    op.create_table(
        "admission",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("business", sa.String(32), nullable=False),
        sa.Column("depository_account", sa.String(), nullable=False),
        sa.Column("admitted_at", INSTANT, nullable=False),
        sa.Column("placements_only_until", sa.Date(), nullable=True),
        sa.Column("ended_at", INSTANT, nullable=True),
        sa.Column("annulled", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_admission_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_admission"),
    )
    op.create_index("ix_admission_member_id", "admission", ["member_id"])
    op.create_table(
        "alert_evidence",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("alert_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["alert_id"], ["alert.id"], name="fk_alert_evidence_alert_id"),
        sa.PrimaryKeyConstraint("id", name="pk_alert_evidence"),
    )
    op.create_index("ix_alert_evidence_alert_id", "alert_evidence", ["alert_id"])
    op.create_table(
        "maker_contract",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("spread_rate_units", sa.BigInteger(), nullable=False),
        sa.Column("size_units", sa.BigInteger(), nullable=False),
        sa.Column("share_rate_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_maker_contract_instrument_id"),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_maker_contract_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_maker_contract"),
    )
    op.create_index("ix_maker_contract_member_id", "maker_contract", ["member_id"])
    op.create_table(
        "member_request",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("change", sa.String(32), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("answer", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_member_request_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_member_request"),
    )
    op.create_index("ix_member_request_member_id", "member_request", ["member_id"])
    op.create_index("ix_member_request_state", "member_request", ["state"])
    op.create_table(
        "membership_paper",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("application_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["application_id"], ["membership_application.id"], name="fk_membership_paper_application_id"
        ),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_membership_paper_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_membership_paper"),
    )
    op.create_index("ix_membership_paper_application_id", "membership_paper", ["application_id"])
    op.create_table(
        "proceeding",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("charge", sa.String(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("due_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_proceeding_member_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_proceeding_rulebook_id"),
        sa.PrimaryKeyConstraint("id", name="pk_proceeding"),
    )
    op.create_index("ix_proceeding_member_id", "proceeding", ["member_id"])
    op.create_index("ix_proceeding_state", "proceeding", ["state"])
    op.create_table(
        "maker_score",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("trading_seconds", sa.Integer(), nullable=False),
        sa.Column("quoted_seconds", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["maker_contract.id"], name="fk_maker_score_contract_id"),
        sa.PrimaryKeyConstraint("id", name="pk_maker_score"),
        sa.UniqueConstraint("contract_id", "day", name="uq_maker_score_contract_id_day"),
    )
    op.create_table(
        "proceeding_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("proceeding_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_proceeding_step_file_id"),
        sa.ForeignKeyConstraint(
            ["proceeding_id"], ["proceeding.id"], name="fk_proceeding_step_proceeding_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_proceeding_step"),
    )
    op.create_index("ix_proceeding_step_proceeding_id", "proceeding_step", ["proceeding_id"])
    op.create_table(
        "sanction_decision",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("proceeding_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("quashes", sa.Boolean(), nullable=False),
        sa.Column("reasons", sa.String(), nullable=False),
        sa.Column("report_due_at", INSTANT, nullable=False),
        sa.Column("reported_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(
            ["proceeding_id"], ["proceeding.id"], name="fk_sanction_decision_proceeding_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_sanction_decision"),
    )
    op.create_index("ix_sanction_decision_proceeding_id", "sanction_decision", ["proceeding_id"])
    op.create_table(
        "standing_change",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("change", sa.String(32), nullable=False),
        sa.Column("cause", sa.String(32), nullable=False),
        sa.Column("restriction_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_standing_change_member_id"),
        sa.ForeignKeyConstraint(
            ["restriction_id"], ["restriction.id"], name="fk_standing_change_restriction_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_standing_change"),
    )
    op.create_index("ix_standing_change_member_id", "standing_change", ["member_id"])
    op.create_table(
        "arbitrator_tie",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("country", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_arbitrator_tie_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_arbitrator_tie"),
    )
    op.create_index("ix_arbitrator_tie_user_id", "arbitrator_tie", ["user_id"])
    op.create_table(
        "debt",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("debtor_id", sa.BigInteger(), nullable=False),
        sa.Column("creditor_id", sa.BigInteger(), nullable=False),
        sa.Column("minor", sa.BigInteger(), nullable=False),
        sa.Column("unpaid_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["creditor_id"], ["account.id"], name="fk_debt_creditor_id"),
        sa.ForeignKeyConstraint(["debtor_id"], ["account.id"], name="fk_debt_debtor_id"),
        sa.PrimaryKeyConstraint("id", name="pk_debt"),
    )
    op.create_index("ix_debt_subject", "debt", ["subject"])
    op.create_table(
        "order_key",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("label", sa.String(), nullable=False),
        sa.Column("public_key", sa.String(), nullable=False),
        sa.Column("registered_at", INSTANT, nullable=False),
        sa.Column("revoked_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_order_key_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_order_key"),
        sa.UniqueConstraint("public_key", name="uq_order_key_public_key"),
    )
    op.create_index("ix_order_key_user_id", "order_key", ["user_id"])
    op.create_table(
        "sanction",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("proceeding_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=True),
        sa.Column("fine_minor", sa.BigInteger(), nullable=True),
        sa.Column("reasons", sa.String(), nullable=False),
        sa.Column("restriction_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["proceeding_id"], ["proceeding.id"], name="fk_sanction_proceeding_id"),
        sa.ForeignKeyConstraint(["restriction_id"], ["restriction.id"], name="fk_sanction_restriction_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_sanction_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sanction"),
        sa.UniqueConstraint("proceeding_id", name="uq_sanction_proceeding_id"),
    )
    op.create_table(
        "annulment",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("authority", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_annulment_deal_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_annulment_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_annulment"),
        sa.UniqueConstraint("deal_id", name="uq_annulment_deal_id"),
    )
    op.create_table(
        "collateral_freeze",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("thawed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_collateral_freeze_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_collateral_freeze"),
    )
    op.create_index("ix_collateral_freeze_deal_id", "collateral_freeze", ["deal_id"])
    op.create_table(
        "dispute",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("claimant", sa.String(32), nullable=False),
        sa.Column("opened_at", INSTANT, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("due_at", INSTANT, nullable=True),
        sa.Column("claimed_at", INSTANT, nullable=True),
        sa.Column("panel_size", sa.Integer(), nullable=False),
        sa.Column("hearing_at", INSTANT, nullable=True),
        sa.Column("ruling_id", sa.BigInteger(), nullable=True),
        sa.Column("signed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_dispute_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute"),
    )
    op.create_index("ix_dispute_deal_id", "dispute", ["deal_id"])
    op.create_index("ix_dispute_state", "dispute", ["state"])
    op.create_table(
        "order_signature",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=False),
        sa.Column("key_id", sa.BigInteger(), nullable=False),
        sa.Column("nonce", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("signature", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["key_id"], ["order_key.id"], name="fk_order_signature_key_id"),
        sa.PrimaryKeyConstraint("id", name="pk_order_signature"),
        sa.UniqueConstraint("key_id", "nonce", name="uq_order_signature_key_id_nonce"),
        sa.UniqueConstraint("order_id", name="uq_order_signature_order_id"),
    )
    op.create_table(
        "dispute_entry",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("dispute_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("move", sa.String(32), nullable=True),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("side", sa.String(32), nullable=True),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("about_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["dispute_id"], ["dispute.id"], name="fk_dispute_entry_dispute_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute_entry"),
    )
    op.create_index("ix_dispute_entry_dispute_id", "dispute_entry", ["dispute_id"])
    op.create_table(
        "dispute_ruling",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("dispute_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("offered_by", sa.String(32), nullable=True),
        sa.Column("reasons", sa.String(), nullable=False),
        sa.Column("fate", sa.String(32), nullable=False),
        sa.Column("payer", sa.String(32), nullable=True),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["dispute_id"], ["dispute.id"], name="fk_dispute_ruling_dispute_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_dispute_ruling_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute_ruling"),
    )
    op.create_index("ix_dispute_ruling_dispute_id", "dispute_ruling", ["dispute_id"])
    op.create_table(
        "dispute_seat",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("dispute_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("left_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["dispute_id"], ["dispute.id"], name="fk_dispute_seat_dispute_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_dispute_seat_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute_seat"),
    )
    op.create_index("ix_dispute_seat_dispute_id", "dispute_seat", ["dispute_id"])
    op.create_index("ix_dispute_seat_user_id", "dispute_seat", ["user_id"])
    op.create_table(
        "dispute_paper",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["dispute_entry.id"], name="fk_dispute_paper_entry_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_dispute_paper_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute_paper"),
    )
    op.create_index("ix_dispute_paper_entry_id", "dispute_paper", ["entry_id"])
    op.create_table(
        "dispute_vote",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("seat_id", sa.BigInteger(), nullable=False),
        sa.Column("ruling_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["ruling_id"], ["dispute_ruling.id"], name="fk_dispute_vote_ruling_id"),
        sa.ForeignKeyConstraint(["seat_id"], ["dispute_seat.id"], name="fk_dispute_vote_seat_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dispute_vote"),
    )
    op.create_index("ix_dispute_vote_seat_id", "dispute_vote", ["seat_id"])
    op.add_column("auction_bid", sa.Column("origin", sa.String(), nullable=True))
