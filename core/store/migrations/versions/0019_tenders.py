"""Plans, purchases of many lots, classifiers, committees, complaints, awards and defaulters."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "classifier_entry",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("scheme", sa.String(32), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_classifier_entry"),
        sa.UniqueConstraint("scheme", "code", name="uq_classifier_entry_scheme_code"),
    )
    op.create_table(
        "committee_seat",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_committee_seat_account_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_committee_seat_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_committee_seat"),
    )
    op.create_index("ix_committee_seat_account_id", "committee_seat", ["account_id"])
    op.create_table(
        "plan_item",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("net_of_vat", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_plan_item_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_plan_item"),
    )
    op.create_index("ix_plan_item_year", "plan_item", ["account_id", "year"])
    op.create_table(
        "plan_upload",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_plan_upload_account_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_plan_upload_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_plan_upload"),
    )
    op.create_table(
        "purchase",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("terms", sa.String(), nullable=True),
        sa.Column("net_of_vat", sa.Boolean(), nullable=False),
        sa.Column("is_template", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("replaces_id", sa.BigInteger(), nullable=True),
        sa.Column("hold_id", sa.BigInteger(), nullable=True),
        sa.Column("published_at", INSTANT, nullable=True),
        sa.Column("withdrawn_for", sa.String(), nullable=True),
        sa.Column("listed_with_vote", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_purchase_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_purchase"),
    )
    op.create_index("ix_purchase_account_id", "purchase", ["account_id"])
    op.create_index("ix_purchase_replaces_id", "purchase", ["replaces_id"])
    op.create_table(
        "admission_vote",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=False),
        sa.Column("applicant_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("lots", sa.String(), nullable=False),
        sa.Column("admits", sa.Boolean(), nullable=True),
        sa.Column("ground", sa.String(32), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("by_committee", sa.Boolean(), nullable=False),
        sa.Column("admitted", sa.String(), nullable=False),
        sa.Column("refused", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["applicant_id"], ["account.id"], name="fk_admission_vote_applicant_id"),
        sa.ForeignKeyConstraint(["purchase_id"], ["purchase.id"], name="fk_admission_vote_purchase_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_admission_vote_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_admission_vote"),
    )
    op.create_index("ix_admission_vote_purchase_id", "admission_vote", ["purchase_id"])
    op.create_table(
        "auction_complaint",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.Column("filed_at", INSTANT, nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("decided_at", INSTANT, nullable=True),
        sa.Column("decided_by", sa.BigInteger(), nullable=True),
        sa.Column("upheld", sa.Boolean(), nullable=True),
        sa.Column("reasons", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_auction_complaint_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_auction_complaint_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_auction_complaint"),
    )
    op.create_index("ix_auction_complaint_auction_id", "auction_complaint", ["auction_id"])
    op.create_index("ix_auction_complaint_decided_at", "auction_complaint", ["decided_at"])
    op.create_table(
        "contract_part",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("lead_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_contract_part_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract_part"),
        sa.UniqueConstraint("deal_id", name="uq_contract_part_deal_id"),
    )
    op.create_index("ix_contract_part_lead_id", "contract_part", ["lead_id"])
    op.create_table(
        "defaulter",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("country", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("listed_at", INSTANT, nullable=False),
        sa.Column("until", sa.Date(), nullable=False),
        sa.Column("appeal", sa.String(), nullable=True),
        sa.Column("decided_at", INSTANT, nullable=True),
        sa.Column("is_struck_off", sa.Boolean(), nullable=False),
        sa.Column("reasons", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_defaulter_account_id"),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_defaulter_auction_id"),
        sa.PrimaryKeyConstraint("id", name="pk_defaulter"),
    )
    op.create_index("ix_defaulter_tax_id", "defaulter", ["tax_id"])
    op.create_table(
        "protocol_signature",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=False),
        sa.Column("last_vote_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["purchase_id"], ["purchase.id"], name="fk_protocol_signature_purchase_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_protocol_signature_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_protocol_signature"),
    )
    op.create_index("ix_protocol_signature_purchase_id", "protocol_signature", ["purchase_id"])
    op.create_table(
        "purchase_file",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_purchase_file_file_id"),
        sa.ForeignKeyConstraint(["purchase_id"], ["purchase.id"], name="fk_purchase_file_purchase_id"),
        sa.PrimaryKeyConstraint("id", name="pk_purchase_file"),
    )
    op.create_index("ix_purchase_file_purchase_id", "purchase_file", ["purchase_id"])
    op.create_table(
        "purchase_item",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("description", sa.String(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("unit", sa.String(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=False),
        sa.Column("lot", sa.Integer(), nullable=False),
        sa.Column("plan_item_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["purchase_id"], ["purchase.id"], name="fk_purchase_item_purchase_id"),
        sa.PrimaryKeyConstraint("id", name="pk_purchase_item"),
    )
    op.create_index("ix_purchase_item_lot", "purchase_item", ["purchase_id", "lot"])
    op.create_index("ix_purchase_item_plan_item_id", "purchase_item", ["plan_item_id"])
    op.create_table(
        "purchase_lot",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("purchase_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_purchase_lot_auction_id"),
        sa.ForeignKeyConstraint(["purchase_id"], ["purchase.id"], name="fk_purchase_lot_purchase_id"),
        sa.PrimaryKeyConstraint("id", name="pk_purchase_lot"),
        sa.UniqueConstraint("auction_id", name="uq_purchase_lot_auction_id"),
        sa.UniqueConstraint("purchase_id", "number", name="uq_purchase_lot_purchase_id_number"),
    )
    op.create_table(
        "contract_draft",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("deals", sa.String(), nullable=False),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("terms", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_contract_draft_contract_id"),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_contract_draft_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract_draft"),
    )
    op.create_index("ix_contract_draft_contract_id", "contract_draft", ["contract_id"])
    op.create_table(
        "delivered_item",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("step_id", sa.BigInteger(), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["item_id"], ["purchase_item.id"], name="fk_delivered_item_item_id"),
        sa.ForeignKeyConstraint(["step_id"], ["performance_step.id"], name="fk_delivered_item_step_id"),
        sa.PrimaryKeyConstraint("id", name="pk_delivered_item"),
    )
    op.create_index("ix_delivered_item_step_id", "delivered_item", ["step_id"])
    op.create_table(
        "lot_award",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("bid_id", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=True),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("signed_at", INSTANT, nullable=True),
        sa.Column("declined_at", INSTANT, nullable=True),
        sa.Column("shares", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["auction_id"], ["auction.id"], name="fk_lot_award_auction_id"),
        sa.ForeignKeyConstraint(["bid_id"], ["auction_bid.id"], name="fk_lot_award_bid_id"),
        sa.PrimaryKeyConstraint("id", name="pk_lot_award"),
    )
    op.create_index("ix_lot_award_auction_id", "lot_award", ["auction_id"])
    op.create_index("ix_lot_award_deal_id", "lot_award", ["deal_id"])
    op.add_column("auction", sa.Column("purchase_id", sa.BigInteger(), nullable=True))
    op.add_column("auction", sa.Column("waits_minutes", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("auction", sa.Column("open_complaints", sa.Integer(), nullable=False, server_default="0"))
    op.create_index("ix_auction_purchase_id", "auction", ["purchase_id"])
    op.create_index("ix_auction_deposit_of", "auction_deposit", ["auction_id", "account_id"])
