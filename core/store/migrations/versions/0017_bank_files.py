"""The mappings of banks' tables, and the codes that a payment order needs."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

TEXTS = {
    "member": ("bic", "kbe", "knp"),
    "client": ("bic", "kbe", "knp"),
    "membership_application": ("bic", "kbe", "knp"),
    "bank_account": ("kbe", "knp"),
    "withdrawal": ("payee_bic", "payee_kbe", "knp"),
    "bank_statement": ("iban", "layout_key", "mapping"),
}


def upgrade() -> None:
    for table, columns in TEXTS.items():
        for column in columns:
            op.add_column(table, sa.Column(column, sa.String(), nullable=True))
    op.create_index("ix_bank_period_last_day", "bank_period", ["bank_account_id", "last_day"])
