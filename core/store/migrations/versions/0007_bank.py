"""Bank statements and withdrawals."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

INSTANT = sa.DateTime(timezone=True)
ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "bank_account",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("iban", sa.String(), nullable=False),
        sa.Column("bank", sa.String(), nullable=False),
        sa.Column("bic", sa.String(), nullable=False),
        sa.Column("in_use", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_bank_account"),
        sa.UniqueConstraint("iban", name="uq_bank_account_iban"),
    )
    op.create_table(
        "bank_statement",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.Column("format", sa.String(32), nullable=False),
        sa.Column("warnings", sa.String(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("in_minor", sa.BigInteger(), nullable=False),
        sa.Column("out_minor", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("turn", sa.BigInteger(), nullable=False),
        sa.Column("sweep", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("repeats", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_bank_statement_file_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_bank_statement_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_statement"),
    )
    op.create_index("ix_bank_statement_state", "bank_statement", ["state"])
    op.create_table(
        "payment_batch",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("bank_account_id", sa.BigInteger(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("total_minor", sa.BigInteger(), nullable=False),
        sa.Column("one_c_file_id", sa.BigInteger(), nullable=False),
        sa.Column("pain001_file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["bank_account_id"], ["bank_account.id"], name="fk_payment_batch_bank_account_id"
        ),
        sa.ForeignKeyConstraint(["one_c_file_id"], ["stored_file.id"], name="fk_payment_batch_one_c_file_id"),
        sa.ForeignKeyConstraint(
            ["pain001_file_id"], ["stored_file.id"], name="fk_payment_batch_pain001_file_id"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_payment_batch_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_payment_batch"),
    )
    op.create_table(
        "bank_period",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("statement_id", sa.BigInteger(), nullable=False),
        sa.Column("bank_account_id", sa.BigInteger(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("opening_minor", sa.BigInteger(), nullable=True),
        sa.Column("closing_minor", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["bank_account_id"], ["bank_account.id"], name="fk_bank_period_bank_account_id"
        ),
        sa.ForeignKeyConstraint(["statement_id"], ["bank_statement.id"], name="fk_bank_period_statement_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_period"),
    )
    op.create_index("ix_bank_period_statement_id", "bank_period", ["statement_id"])
    op.create_table(
        "bank_statement_part",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("statement_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("findings", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["statement_id"], ["bank_statement.id"], name="fk_bank_statement_part_statement_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_bank_statement_part"),
        sa.UniqueConstraint("statement_id", "number", name="uq_bank_statement_part_statement_id_number"),
    )
    op.create_table(
        "withdrawal",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.Column("payee", sa.String(), nullable=False),
        sa.Column("payee_tax_id", sa.String(), nullable=False),
        sa.Column("payee_iban", sa.String(), nullable=False),
        sa.Column("payee_bank", sa.String(), nullable=False),
        sa.Column("hold_id", sa.BigInteger(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("batch_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_withdrawal_account_id"),
        sa.ForeignKeyConstraint(["batch_id"], ["payment_batch.id"], name="fk_withdrawal_batch_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_withdrawal_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_withdrawal"),
    )
    op.create_index("ix_withdrawal_account_id", "withdrawal", ["account_id"])
    op.create_index("ix_withdrawal_state", "withdrawal", ["state"])
    op.create_table(
        "bank_entry",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("statement_id", sa.BigInteger(), nullable=False),
        sa.Column("bank_account_id", sa.BigInteger(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount_minor", sa.BigInteger(), nullable=False),
        sa.Column("purpose", sa.String(), nullable=False),
        sa.Column("reference", sa.String(), nullable=False),
        sa.Column("document", sa.String(), nullable=False),
        sa.Column("counterparty", sa.String(), nullable=False),
        sa.Column("counterparty_tax_id", sa.String(), nullable=False),
        sa.Column("counterparty_account", sa.String(), nullable=False),
        sa.Column("is_reversal", sa.Boolean(), nullable=False),
        sa.Column("shape", sa.String(), nullable=False),
        sa.Column("exact_key", sa.BigInteger(), nullable=False),
        sa.Column("number_key", sa.BigInteger(), nullable=True),
        sa.Column("related_id", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("basis", sa.String(32), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=True),
        sa.Column("debtor_id", sa.BigInteger(), nullable=True),
        sa.Column("withdrawal_id", sa.BigInteger(), nullable=True),
        sa.Column("seen_in_turn", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_bank_entry_account_id"),
        sa.ForeignKeyConstraint(
            ["bank_account_id"], ["bank_account.id"], name="fk_bank_entry_bank_account_id"
        ),
        sa.ForeignKeyConstraint(["debtor_id"], ["account.id"], name="fk_bank_entry_debtor_id"),
        sa.ForeignKeyConstraint(["statement_id"], ["bank_statement.id"], name="fk_bank_entry_statement_id"),
        sa.ForeignKeyConstraint(["withdrawal_id"], ["withdrawal.id"], name="fk_bank_entry_withdrawal_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_entry"),
    )
    op.create_index("ix_bank_entry_exact_key", "bank_entry", ["exact_key"])
    op.create_index(
        "ix_bank_entry_likeness", "bank_entry", ["bank_account_id", "amount_minor", "day", "seen_in_turn"]
    )
    op.create_index("ix_bank_entry_number_key", "bank_entry", ["number_key"])
    op.create_index("ix_bank_entry_state", "bank_entry", ["state"])
    op.create_index("ix_bank_entry_statement", "bank_entry", ["statement_id", "account_id"])
    op.create_table(
        "withdrawal_step",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("withdrawal_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_withdrawal_step_user_id"),
        sa.ForeignKeyConstraint(
            ["withdrawal_id"], ["withdrawal.id"], name="fk_withdrawal_step_withdrawal_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_withdrawal_step"),
    )
    op.create_index("ix_withdrawal_step_withdrawal_id", "withdrawal_step", ["withdrawal_id"])
    op.create_table(
        "bank_entry_decision",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("entry_id", sa.BigInteger(), nullable=False),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("decision", sa.String(32), nullable=False),
        sa.Column("account_id", sa.BigInteger(), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("carried_out", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_bank_entry_decision_account_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["bank_entry.id"], name="fk_bank_entry_decision_entry_id"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_bank_entry_decision_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_entry_decision"),
    )
    op.create_index("ix_bank_entry_decision_entry_id", "bank_entry_decision", ["entry_id"])
