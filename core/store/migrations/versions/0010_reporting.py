"""Published results, reports to the regulator, contracts, open data and e-mail."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "mailbox",
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("address", sa.String(), nullable=False),
        sa.Column("language", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_mailbox_user_id"),
        sa.PrimaryKeyConstraint("user_id", name="pk_mailbox"),
    )
    op.create_table(
        "news",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_news"),
    )
    op.create_table(
        "publication",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("journal_seq", sa.BigInteger(), nullable=False),
        sa.Column("journal_hash", sa.String(), nullable=False),
        sa.Column("last_deal_id", sa.BigInteger(), nullable=False),
        sa.Column("last_failure_id", sa.BigInteger(), nullable=False),
        sa.Column("deals", sa.BigInteger(), nullable=False),
        sa.Column("figures", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_publication"),
        sa.UniqueConstraint("day", "version", name="uq_publication_day_version"),
    )
    op.create_table(
        "deal_failure",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("deal_day", sa.Date(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("fate", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_deal_failure_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_deal_failure"),
        sa.UniqueConstraint("deal_id", name="uq_deal_failure_deal_id"),
    )
    op.create_index("ix_deal_failure_deal_day", "deal_failure", ["deal_day"])
    op.create_table(
        "ocds_release",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("content", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_ocds_release_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_ocds_release"),
    )
    op.create_index("ix_ocds_release_auction_id", "ocds_release", ["auction_id"])
    op.create_table(
        "regulator_report",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("market", sa.String(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("due_day", sa.Date(), nullable=False),
        sa.Column("prepared_at", INSTANT, nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("last_deal_id", sa.BigInteger(), nullable=False),
        sa.Column("last_failure_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_regulator_report"),
        sa.UniqueConstraint(
            "market",
            "first_day",
            "last_day",
            "version",
            name="uq_regulator_report_market_first_day_last_day_version",
        ),
    )
    op.create_index("ix_regulator_report_state", "regulator_report", ["state"])
    op.create_table(
        "regulator_report_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("report_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_regulator_report_step_file_id"),
        sa.ForeignKeyConstraint(
            ["report_id"], ["regulator_report.id"], name="fk_regulator_report_step_report_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_regulator_report_step"),
    )
    op.create_index("ix_regulator_report_step_report_id", "regulator_report_step", ["report_id"])
    op.create_table(
        "user_certificate",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("pem", sa.String(), nullable=False),
        sa.Column("held", sa.Boolean(), nullable=False),
        sa.Column("registered_at", INSTANT, nullable=False),
        sa.Column("revoked_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_user_certificate_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_user_certificate"),
        sa.UniqueConstraint("fingerprint", name="uq_user_certificate_fingerprint"),
    )
    op.create_index("ix_user_certificate_user_id", "user_certificate", ["user_id"])
    op.create_table(
        "contract",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("drawn_up_at", INSTANT, nullable=False),
        sa.Column("terms", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_contract_deal_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_contract_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract"),
        sa.UniqueConstraint("deal_id", name="uq_contract_deal_id"),
    )
    op.create_table(
        "contract_signature",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("certificate_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["certificate_id"], ["user_certificate.id"], name="fk_contract_signature_certificate_id"
        ),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_contract_signature_contract_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_contract_signature_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract_signature"),
        sa.UniqueConstraint("contract_id", "side", name="uq_contract_signature_contract_id_side"),
    )
    op.create_table(
        "contract_duplicate",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_contract_duplicate_contract_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_contract_duplicate_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract_duplicate"),
    )
    op.create_index("ix_contract_duplicate_contract_id", "contract_duplicate", ["contract_id"])
    op.create_table(
        "report_choice",
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("summary", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_report_choice_member_id"),
        sa.PrimaryKeyConstraint("member_id", name="pk_report_choice"),
    )
    op.create_table(
        "register_signing",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("certificate_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["certificate_id"], ["user_certificate.id"], name="fk_register_signing_certificate_id"
        ),
        sa.ForeignKeyConstraint(
            ["session_id"], ["trading_session.id"], name="fk_register_signing_session_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_register_signing"),
        sa.UniqueConstraint("session_id", name="uq_register_signing_session_id"),
    )
