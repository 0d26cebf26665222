"""Securities: the list, custody, placements, netting, REPO and pledges."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "security",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("instrument_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("isin", sa.String(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("issuer_account_id", sa.BigInteger(), nullable=False),
        sa.Column("is_state", sa.Boolean(), nullable=False),
        sa.Column("currency", sa.String(), nullable=True),
        sa.Column("par_minor", sa.BigInteger(), nullable=False),
        sa.Column("issue_units", sa.BigInteger(), nullable=False),
        sa.Column("issued_on", sa.Date(), nullable=False),
        sa.Column("matures_on", sa.Date(), nullable=True),
        sa.Column("day_count", sa.String(32), nullable=True),
        sa.Column("coupon_rate_units", sa.BigInteger(), nullable=True),
        sa.Column("coupons_a_year", sa.Integer(), nullable=True),
        sa.Column("placed_rate_units", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["instrument_id"], ["instrument.id"], name="fk_security_instrument_id"),
        sa.ForeignKeyConstraint(["issuer_account_id"], ["account.id"], name="fk_security_issuer_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_security"),
        sa.UniqueConstraint("code", name="uq_security_code"),
        sa.UniqueConstraint("instrument_id", name="uq_security_instrument_id"),
        sa.UniqueConstraint("isin", name="uq_security_isin"),
    )
    op.create_table(
        "issuer",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_issuer_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_issuer"),
        sa.UniqueConstraint("account_id", name="uq_issuer_account_id"),
        sa.UniqueConstraint("code", name="uq_issuer_code"),
    )
    op.create_table(
        "rate",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("set_at", INSTANT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_rate"),
    )
    op.create_index("ix_rate_name", "rate", ["name"])
    op.create_table(
        "level_change",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("level", sa.String(32), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_level_change_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_level_change"),
    )
    op.create_index("ix_level_change_security_id", "level_change", ["security_id"])
    op.create_table(
        "issuer_figures",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("founded_on", sa.Date(), nullable=False),
        sa.Column("net_assets_minor", sa.BigInteger(), nullable=False),
        sa.Column("revenue_minor", sa.BigInteger(), nullable=False),
        sa.Column("profitable_years", sa.Integer(), nullable=False),
        sa.Column("shareholders", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_issuer_figures_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_issuer_figures"),
    )
    op.create_index("ix_issuer_figures_account_id", "issuer_figures", ["account_id"])
    op.create_table(
        "security_block",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("lifted_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_security_block_account_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_security_block_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_security_block"),
    )
    op.create_index("ix_security_block_security_id", "security_block", ["security_id"])
    op.create_table(
        "payout",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("paid_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_payout_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_payout"),
        sa.UniqueConstraint("security_id", "day", "kind", name="uq_payout_security_id_day_kind"),
    )
    op.create_index("ix_payout_paid_at", "payout", ["paid_at"])
    op.create_table(
        "payout_line",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("payout_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_payout_line_account_id"),
        sa.ForeignKeyConstraint(["payout_id"], ["payout.id"], name="fk_payout_line_payout_id"),
        sa.PrimaryKeyConstraint("id", name="pk_payout_line"),
    )
    op.create_index("ix_payout_line_payout_id", "payout_line", ["payout_id"])
    op.create_table(
        "failed_deal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("defaulter_account_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_failed_deal_deal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_failed_deal"),
        sa.UniqueConstraint("deal_id", name="uq_failed_deal_deal_id"),
    )
    op.create_table(
        "security_pledge",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("held_units", sa.BigInteger(), nullable=False),
        sa.Column("placement_id", sa.BigInteger(), nullable=True),
        sa.Column("proceeds_minor", sa.BigInteger(), nullable=False),
        sa.Column("applied_minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_security_pledge_account_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_security_pledge_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_security_pledge"),
    )
    op.create_index("ix_security_pledge_account_id", "security_pledge", ["account_id"])
    op.create_table(
        "placement",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("regime", sa.String(32), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("lot_units", sa.BigInteger(), nullable=False),
        sa.Column("volume_lots", sa.BigInteger(), nullable=False),
        sa.Column("quota_lots", sa.BigInteger(), nullable=False),
        sa.Column("lowest_price", sa.BigInteger(), nullable=False),
        sa.Column("highest_price", sa.BigInteger(), nullable=False),
        sa.Column("uniform", sa.Boolean(), nullable=False),
        sa.Column("quota_pays_cut_off", sa.Boolean(), nullable=False),
        sa.Column("disclosure", sa.String(32), nullable=False),
        sa.Column("delegated", sa.Boolean(), nullable=False),
        sa.Column("members", sa.String(), nullable=False),
        sa.Column("announced_at", INSTANT, nullable=False),
        sa.Column("opens_at", INSTANT, nullable=False),
        sa.Column("closes_at", INSTANT, nullable=False),
        sa.Column("decision_due_at", INSTANT, nullable=False),
        sa.Column("settles_on", sa.Date(), nullable=False),
        sa.Column("settles_at", INSTANT, nullable=False),
        sa.Column("second_day", sa.Date(), nullable=True),
        sa.Column("repo_price_units", sa.BigInteger(), nullable=True),
        sa.Column("haircut_units", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_placement_account_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_placement_rulebook_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_placement_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_placement"),
    )
    op.create_index("ix_placement_state", "placement", ["state"])
    op.create_table(
        "placement_bid",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("placement_id", sa.BigInteger(), nullable=False),
        sa.Column("group", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=True),
        sa.Column("lots", sa.BigInteger(), nullable=True),
        sa.Column("money_minor", sa.BigInteger(), nullable=True),
        sa.Column("standing", sa.String(32), nullable=False),
        sa.Column("held_units", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_placement_bid_account_id"),
        sa.ForeignKeyConstraint(["placement_id"], ["placement.id"], name="fk_placement_bid_placement_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_placement_bid_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_placement_bid"),
    )
    op.create_index("ix_placement_bid_placement_id", "placement_bid", ["placement_id"])
    op.create_table(
        "placement_decision",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("placement_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("volume_lots", sa.BigInteger(), nullable=False),
        sa.Column("cut_off", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["placement_id"], ["placement.id"], name="fk_placement_decision_placement_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_placement_decision"),
        sa.UniqueConstraint("placement_id", name="uq_placement_decision_placement_id"),
    )
    op.create_table(
        "placement_fill",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("placement_id", sa.BigInteger(), nullable=False),
        sa.Column("bid_id", sa.BigInteger(), nullable=False),
        sa.Column("lots", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("payment", sa.String(32), nullable=True),
        sa.Column("paid_lots", sa.BigInteger(), nullable=True),
        sa.Column("paid_minor", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["bid_id"], ["placement_bid.id"], name="fk_placement_fill_bid_id"),
        sa.ForeignKeyConstraint(["placement_id"], ["placement.id"], name="fk_placement_fill_placement_id"),
        sa.PrimaryKeyConstraint("id", name="pk_placement_fill"),
        sa.UniqueConstraint("bid_id", name="uq_placement_fill_bid_id"),
        sa.UniqueConstraint("deal_id", name="uq_placement_fill_deal_id"),
    )
    op.create_index("ix_placement_fill_placement_id", "placement_fill", ["placement_id"])
    op.create_table(
        "netting",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("issuer_account_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.ForeignKeyConstraint(["issuer_account_id"], ["account.id"], name="fk_netting_issuer_account_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_netting_rulebook_id"),
        sa.ForeignKeyConstraint(["session_id"], ["trading_session.id"], name="fk_netting_session_id"),
        sa.PrimaryKeyConstraint("id", name="pk_netting"),
    )
    op.create_index("ix_netting_state", "netting", ["state"])
    op.create_table(
        "netted_deal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("netting_id", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("fee_rate_units", sa.BigInteger(), nullable=False),
        sa.Column("standing", sa.BigInteger(), nullable=False),
        sa.Column("buyer_short", sa.Boolean(), nullable=False),
        sa.Column("seller_short", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["deal_id"], ["deal.id"], name="fk_netted_deal_deal_id"),
        sa.ForeignKeyConstraint(["netting_id"], ["netting.id"], name="fk_netted_deal_netting_id"),
        sa.PrimaryKeyConstraint("id", name="pk_netted_deal"),
        sa.UniqueConstraint("deal_id", name="uq_netted_deal_deal_id"),
    )
    op.create_index("ix_netted_deal_netting_id", "netted_deal", ["netting_id"])
    op.create_table(
        "repo",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("deal_id", sa.BigInteger(), nullable=False),
        sa.Column("rulebook_id", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("lender_account_id", sa.BigInteger(), nullable=False),
        sa.Column("borrower_account_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("haircut_units", sa.BigInteger(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("first_minor", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("due_day", sa.Date(), nullable=False),
        sa.Column("terms_id", sa.BigInteger(), nullable=False),
        sa.Column("proposal_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["borrower_account_id"], ["account.id"], name="fk_repo_borrower_account_id"),
        sa.ForeignKeyConstraint(["lender_account_id"], ["account.id"], name="fk_repo_lender_account_id"),
        sa.ForeignKeyConstraint(["rulebook_id"], ["rulebook_version.id"], name="fk_repo_rulebook_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_repo_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo"),
        sa.UniqueConstraint("deal_id", name="uq_repo_deal_id"),
    )
    op.create_index("ix_repo_borrower_account_id", "repo", ["borrower_account_id"])
    op.create_index("ix_repo_lender_account_id", "repo", ["lender_account_id"])
    op.create_index("ix_repo_state", "repo", ["state"])
    op.create_table(
        "repo_second_leg",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("repo_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=True),
        sa.Column("rate_units", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["repo_id"], ["repo.id"], name="fk_repo_second_leg_repo_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_second_leg"),
    )
    op.create_index("ix_repo_second_leg_repo_id", "repo_second_leg", ["repo_id"])
    op.create_table(
        "repo_entry",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("repo_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("text", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["repo_id"], ["repo.id"], name="fk_repo_entry_repo_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_entry"),
    )
    op.create_index("ix_repo_entry_repo_id", "repo_entry", ["repo_id"])
    op.create_table(
        "repo_default",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("repo_id", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_repo_default_member_id"),
        sa.ForeignKeyConstraint(["repo_id"], ["repo.id"], name="fk_repo_default_repo_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_default"),
    )
    op.create_index("ix_repo_default_member_id", "repo_default", ["member_id"])
    op.create_table(
        "repo_registration",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("haircut_units", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_repo_registration_security_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_registration"),
    )
    op.create_index("ix_repo_registration_security_id", "repo_registration", ["security_id"])
    op.create_table(
        "repo_limit",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("member_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_repo_limit_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_limit"),
    )
    op.create_index("ix_repo_limit_member_id", "repo_limit", ["member_id"])
    op.create_table(
        "repo_order",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("security_id", sa.BigInteger(), nullable=False),
        sa.Column("term", sa.String(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=False),
        sa.Column("rate_units", sa.BigInteger(), nullable=False),
        sa.Column("quantity_units", sa.BigInteger(), nullable=False),
        sa.Column("price_units", sa.BigInteger(), nullable=False),
        sa.Column("haircut_units", sa.BigInteger(), nullable=False),
        sa.Column("remaining_units", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_repo_order_account_id"),
        sa.ForeignKeyConstraint(["security_id"], ["security.id"], name="fk_repo_order_security_id"),
        sa.ForeignKeyConstraint(["session_id"], ["trading_session.id"], name="fk_repo_order_session_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_repo_order_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_order"),
    )
    op.create_index("ix_repo_order_account_id", "repo_order", ["account_id"])
    op.create_index("ix_repo_order_state", "repo_order", ["state"])
    op.add_column("invoice", sa.Column("credited_minor", sa.BigInteger()))
    op.add_column("charge", sa.Column("dropped_at", INSTANT))
    for table in ("quote", "negotiation_step"):
        op.add_column(table, sa.Column("rate_units", sa.BigInteger()))
        op.add_column(table, sa.Column("repo_days", sa.Integer()))
        op.add_column(table, sa.Column("starts_next_day", sa.Boolean()))
        op.add_column(table, sa.Column("haircut_units", sa.BigInteger()))
