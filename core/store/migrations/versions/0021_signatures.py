"""National keys, what stands of a deal annulled in part, and net statements that were redone."""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "file_to_sign",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("record_id", sa.BigInteger(), nullable=False),
        sa.Column("basis", sa.String(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_file_to_sign_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_file_to_sign"),
        sa.UniqueConstraint("kind", "record_id", "basis", name="uq_file_to_sign_kind_record_id_basis"),
    )
    op.create_table(
        "national_authority",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("valid_until", INSTANT, nullable=False),
        sa.Column("certificate_file_id", sa.BigInteger(), nullable=False),
        sa.Column("ocsp_address", sa.String(), nullable=False),
        sa.Column("list_addresses", sa.String(), nullable=False),
        sa.Column("list_file_id", sa.BigInteger(), nullable=True),
        sa.Column("checks_pdf", sa.Boolean(), nullable=False),
        sa.Column("added_at", INSTANT, nullable=False),
        sa.Column("removed_at", INSTANT, nullable=True),
        sa.ForeignKeyConstraint(
            ["certificate_file_id"], ["stored_file.id"], name="fk_national_authority_certificate_file_id"
        ),
        sa.ForeignKeyConstraint(
            ["list_file_id"], ["stored_file.id"], name="fk_national_authority_list_file_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_national_authority"),
    )
    op.create_table(
        "national_login",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("company_tax_id", sa.String(), nullable=False),
        sa.Column("last_challenge", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_national_login_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_national_login"),
        sa.UniqueConstraint("tax_id", "company_tax_id", name="uq_national_login_tax_id_company_tax_id"),
        sa.UniqueConstraint("user_id", name="uq_national_login_user_id"),
    )
    op.create_table(
        "national_signature",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("record_id", sa.BigInteger(), nullable=False),
        sa.Column("side", sa.String(32), nullable=True),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("stamped_at", INSTANT, nullable=True),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("tax_id", sa.String(), nullable=False),
        sa.Column("company", sa.String(), nullable=False),
        sa.Column("company_tax_id", sa.String(), nullable=False),
        sa.Column("signed_file_id", sa.BigInteger(), nullable=False),
        sa.Column("cms_file_id", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("problem", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["cms_file_id"], ["stored_file.id"], name="fk_national_signature_cms_file_id"
        ),
        sa.ForeignKeyConstraint(
            ["signed_file_id"], ["stored_file.id"], name="fk_national_signature_signed_file_id"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_national_signature_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_national_signature"),
    )
    op.create_index("ix_national_signature_cms_file_id", "national_signature", ["cms_file_id"])
    op.create_index("ix_national_signature_kind_record_id", "national_signature", ["kind", "record_id"])
    op.create_table(
        "signature_evidence",
        sa.Column("id", ROW_ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("signature_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["stored_file.id"], name="fk_signature_evidence_file_id"),
        sa.ForeignKeyConstraint(
            ["signature_id"], ["national_signature.id"], name="fk_signature_evidence_signature_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_signature_evidence"),
    )
    op.create_index("ix_signature_evidence_signature_id", "signature_evidence", ["signature_id"])
    with op.batch_alter_table("contract_signature") as table:
        table.add_column(sa.Column("national_id", sa.BigInteger(), nullable=True))
        table.alter_column("certificate_id", existing_type=sa.BigInteger(), nullable=True)
        table.create_foreign_key(
            "fk_contract_signature_national_id", "national_signature", ["national_id"], ["id"]
        )
    op.add_column("deal_failure", sa.Column("standing_units", sa.BigInteger(), nullable=True))
    op.add_column("netting", sa.Column("redone", sa.BigInteger(), nullable=True))
    op.execute(
        "UPDATE netting SET redone = 1 "
        "WHERE id IN (SELECT netting_id FROM netted_deal WHERE buyer_short OR seller_short)"
    )
