from datetime import datetime

from sqlalchemy import UniqueConstraint

from clearing.deals import Side
from core.store.columns import Record, Sealed, big, instant, one_of, refers


class Contract(Sealed, table=True):
    __tablename__ = "contract"

    deal_id: int = refers("deal", unique=True)
    drawn_up_at: datetime = instant()
    terms: str
    """What it says, as JSON, for its duplicates."""
    file_id: int = refers("stored_file")
    """Before anybody has signed."""


class ContractSignature(Sealed, table=True):
    __tablename__ = "contract_signature"
    __table_args__ = (UniqueConstraint("contract_id", "side"),)

    contract_id: int = refers("contract")
    side: Side = one_of(Side)
    at: datetime = instant()
    certificate_id: int | None = refers("user_certificate", default=None)
    national_id: int | None = refers("national_signature", default=None)
    """It has one of these two."""
    file_id: int = refers("stored_file")
    """With this signature and any before it. A national one is beside the file, and leaves it as it was."""


class Duplicate(Sealed, table=True):
    __tablename__ = "contract_duplicate"

    contract_id: int = refers("contract", index=True)
    at: datetime = instant()
    user_id: int = refers("users")
    reason: str


class ContractDraft(Sealed, table=True):
    """Of a purchase's lot. The latest stands for the contract's own `terms` and `file_id`."""

    __tablename__ = "contract_draft"

    contract_id: int = refers("contract", index=True)
    deals: str
    basis: str
    terms: str
    file_id: int = refers("stored_file")


class ContractPart(Record, table=True):
    """A deal that is to share the contract of `lead_id`, which has such a row too."""

    __tablename__ = "contract_part"

    deal_id: int = refers("deal", unique=True)
    lead_id: int = big(index=True)
