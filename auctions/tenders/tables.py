from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint
from sqlmodel import Field

from auctions.procurement.tables import AttachmentKind, RefusalGround
from auctions.tenders.terms import PurchaseTerms
from core.base.subjects import Subject
from core.store.columns import Record, Sealed, big, instant, one_of, optional_json, refers


class PurchaseState(StrEnum):
    DRAFT = "draft"
    FILED = "filed"
    """From here on, each lot has the state of its auction."""
    DISCARDED = "discarded"


class _Goods(Record):
    code: str
    name: str
    description: str
    quantity_units: int = big()
    unit: str
    price_units: int = big()
    total_minor: int = big()
    place: str
    period: str


class PlanItem(_Goods, table=True):
    __tablename__ = "plan_item"
    __table_args__ = (Index("ix_plan_item_year", "account_id", "year"),)

    account_id: int = refers("account")
    year: int
    net_of_vat: bool


class PlanUpload(Record, table=True):
    """A file that waits on its mapping page."""

    __tablename__ = "plan_upload"

    account_id: int = refers("account")
    year: int
    file_id: int = refers("stored_file")


class Purchase(Record, table=True):
    __tablename__ = "purchase"

    account_id: int = refers("account", index=True)
    state: PurchaseState = one_of(PurchaseState)
    title: str
    terms: PurchaseTerms | None = optional_json(PurchaseTerms)
    net_of_vat: bool
    """How its items' prices were given, until the terms say."""
    is_template: bool = False
    revision: int = 1
    replaces_id: int | None = big(default=None, index=True)
    hold_id: int | None = big(default=None)
    """The initiator's deposits for the lots that are still being filed."""
    published_at: datetime | None = instant(default=None)
    withdrawn_for: str | None = None
    listed_with_vote: int | None = big(default=None)
    """The last vote that had been cast when its lists were last filed."""

    @property
    def subject(self) -> str:
        return Subject.PURCHASE.of(self.id)


class PurchaseFile(Record, table=True):
    __tablename__ = "purchase_file"

    purchase_id: int = refers("purchase", index=True)
    file_id: int = refers("stored_file")
    kind: AttachmentKind = one_of(AttachmentKind)


class PurchaseLot(Record, table=True):
    """Made when the purchase is filed. Until then a lot is only a number on its items."""

    __tablename__ = "purchase_lot"
    __table_args__ = (UniqueConstraint("purchase_id", "number"),)

    purchase_id: int = refers("purchase")
    number: int
    auction_id: int = refers("auction", unique=True)


class PurchaseItem(_Goods, table=True):
    """It can change only while its purchase is a draft."""

    __tablename__ = "purchase_item"
    __table_args__ = (Index("ix_purchase_item_lot", "purchase_id", "lot"),)

    purchase_id: int = refers("purchase")
    lot: int
    plan_item_id: int | None = big(default=None, index=True)


class CommitteeSeat(Record, table=True):
    __tablename__ = "committee_seat"

    account_id: int = refers("account", index=True)
    user_id: int = refers("users")


class AdmissionVote(Sealed, table=True):
    """One member's word on one applicant, for some lots. Its latest word on a lot stands."""

    __tablename__ = "admission_vote"

    purchase_id: int = refers("purchase", index=True)
    applicant_id: int = refers("account")
    user_id: int = refers("users")
    at: datetime = instant()
    lots: str
    """Such as `1-3, 7`."""
    admits: bool | None
    """Null if the member has declared a tie to the applicant, and does not vote."""
    ground: RefusalGround | None = one_of(RefusalGround, default=None)
    reason: str
    by_committee: bool
    admitted: str = ""
    refused: str = ""
    """The lots that this vote decided, either way."""


class LotAward(Record, table=True):
    """A lot's deal, or the offer of one to the next bidder. A lot has several after a default."""

    __tablename__ = "lot_award"

    auction_id: int = refers("auction", index=True)
    bid_id: int = refers("auction_bid")
    deal_id: int | None = big(default=None, index=True)
    due_at: datetime = instant()
    """To answer the offer, and then to sign the contract."""
    signed_at: datetime | None = instant(default=None)
    declined_at: datetime | None = instant(default=None)
    """The offer, or the contract."""
    shares: str | None = None
    """The winner's own spread of its price, in minor units."""


class Defaulter(Record, table=True):
    __tablename__ = "defaulter"

    account_id: int = refers("account")
    country: str
    tax_id: str = Field(index=True)
    name: str
    auction_id: int = refers("auction")
    listed_at: datetime = instant()
    until: date
    appeal: str | None = None
    decided_at: datetime | None = instant(default=None)
    is_struck_off: bool = False
    reasons: str | None = None


class DeliveredItem(Sealed, table=True):
    __tablename__ = "delivered_item"

    step_id: int = refers("performance_step", index=True)
    item_id: int = refers("purchase_item")
    quantity_units: int = big()


class ProtocolSignature(Sealed, table=True):
    """A member of the committee has signed the protocol of the votes up to `last_vote_id`."""

    __tablename__ = "protocol_signature"

    purchase_id: int = refers("purchase", index=True)
    last_vote_id: int = big()
    user_id: int = refers("users")
    at: datetime = instant()
    fingerprint: str
