"""Terms as figures, VAT by seller and by goods, what debts are for, and income within a REPO."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
WORD = sa.String(32)

# All are null in the rows that exist, as the digests of sealed rows require.
ADDED: dict[str, dict[str, sa.types.TypeEngine]] = {  # type: ignore[type-arg]
    "specification": {"settlement": sa.String(), "vat_rate_units": sa.BigInteger()},
    "auction_terms": {
        "settlement": sa.String(),
        "vat_rate_units": sa.BigInteger(),
        "net_of_vat": sa.Boolean(),
    },
    "quote": {"settlement": sa.String()},
    "negotiation_step": {"settlement": sa.String()},
    "deal": {"settlement": sa.String(), "vat_exempt": sa.Boolean()},
    "performance": {"settlement": sa.String(), "guaranteed_side": WORD, "guaranteed_minor": sa.BigInteger()},
    "performance_step": {
        "settlement": sa.String(),
        "payments_not_before": sa.Date(),
        "deliveries_not_before": sa.Date(),
    },
    "debt": {"cause": WORD, "due_day": sa.Date()},
    "membership_application": {"vat_registered": sa.Boolean()},
}

GUARANTEES_OF_OPEN_DEALS = """
    UPDATE performance SET
        guaranteed_side = CASE t.direction WHEN 'descending' THEN 'buyer' ELSE 'seller' END,
        guaranteed_minor = t.deposit_minor
    FROM auction a JOIN auction_terms t ON t.id = a.terms_id
    WHERE a.deal_id = performance.id AND performance.state = 'open' AND t.security IN ('letter', 'guarantee')
"""


def upgrade() -> None:
    for table, columns in ADDED.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind, nullable=True))
    for table in ("member", "client"):
        op.add_column(
            table, sa.Column("vat_registered", sa.Boolean(), nullable=False, server_default=sa.true())
        )
    op.execute(GUARANTEES_OF_OPEN_DEALS)
    op.create_index("ix_debt_unpaid_minor", "debt", ["unpaid_minor"])
    op.create_table(
        "repo_income",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("repo_id", sa.BigInteger(), nullable=False),
        sa.Column("payout_id", sa.BigInteger(), nullable=False),
        sa.Column("minor", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["repo_id"], ["repo.id"], name="fk_repo_income_repo_id"),
        sa.ForeignKeyConstraint(["payout_id"], ["payout.id"], name="fk_repo_income_payout_id"),
        sa.PrimaryKeyConstraint("id", name="pk_repo_income"),
    )
    op.create_index("ix_repo_income_repo_id", "repo_income", ["repo_id"])
    op.create_index("ix_repo_income_payout_id", "repo_income", ["payout_id"])
