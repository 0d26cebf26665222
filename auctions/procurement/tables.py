from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint

from auctions.procurement.bidding import Direction
from auctions.procurement.states import Ending, Move, State
from auctions.procurement.terms import Security, Visibility
from core.reference.terms.figures import SettlementTerms
from core.store.columns import Record, Sealed, big, instant, one_of, optional_json, refers


class AttachmentKind(StrEnum):
    CONTRACT = "contract"
    SECURITY = "security"
    OTHER = "other"


class Standing(StrEnum):
    PENDING = "pending"
    ADMITTED = "admitted"
    REFUSED = "refused"
    WITHDRAWN = "withdrawn"


class RefusalGround(StrEnum):
    MISSING_PAPERS = "missing_papers"
    UNMET_REQUIREMENTS = "unmet_requirements"
    FALSE_INFORMATION = "false_information"


class DepositState(StrEnum):
    HELD = "held"
    RELEASED = "released"
    KEPT_FOR_DEAL = "kept_for_deal"
    FORFEITED = "forfeited"


class Auction(Record, table=True):
    """Where an auction stands. Its terms, timetables, moves and bids are sealed rows of their own."""

    __tablename__ = "auction"

    account_id: int = refers("account", index=True)
    state: State = one_of(State, index=True)
    rulebook_id: int = refers("rulebook_version")
    """Fixed when the request is filed (GEN-8)."""
    repeats_id: int | None = refers("auction", default=None, index=True)
    terms_id: int = big(default=0)
    timetable_id: int | None = big(default=None)
    decision_due_at: datetime | None = instant(default=None)
    published_at: datetime | None = instant(default=None)
    bidding_minutes: int = 0
    extensions: int = 0
    interrupted_at: datetime | None = instant(default=None)
    ending: Ending | None = one_of(Ending, default=None)
    winning_bid_id: int | None = big(default=None)
    deal_id: int | None = big(default=None)
    purchase_id: int | None = big(default=None, index=True)
    """Of which it is a lot."""
    waits_minutes: int = 0
    """Added to the time to accept, which so lasts until the purchase's last lot has had its own."""
    open_complaints: int = 0


class TermsRevision(Sealed, table=True):
    __tablename__ = "auction_terms"
    __table_args__ = (Index(None, "start_minor", "auction_id"),)

    auction_id: int = refers("auction", index=True)
    initiator_name: str
    initiator_address: str
    initiator_iban: str
    initiator_bank: str
    broker_name: str
    direction: Direction = one_of(Direction)
    lot: str
    description: str
    quantity_units: int = big()
    unit: str
    start_minor: int = big()
    local_content_percent: int
    payment_terms: str
    delivery_terms: str
    delivery_place: str
    delivery_time: str
    liability: str
    contract: str
    day: date
    qualification: str
    qualification_papers: str
    deposit_minor: int = big()
    security: Security = one_of(Security)
    visibility: Visibility = one_of(Visibility)
    step_minor: int = big()
    extension: bool
    contacts: str
    settlement: SettlementTerms | None = optional_json(SettlementTerms)
    vat_rate_units: int | None = big(default=None)
    net_of_vat: bool | None = None


class Attachment(Sealed, table=True):
    """A file of one revision of the terms."""

    __tablename__ = "auction_attachment"

    terms_id: int = refers("auction_terms", index=True)
    file_id: int = refers("stored_file")
    kind: AttachmentKind = one_of(AttachmentKind)


class TimetableRevision(Sealed, table=True):
    __tablename__ = "auction_timetable"
    __table_args__ = (Index(None, "opens_at", "auction_id"),)

    auction_id: int = refers("auction", index=True)
    list_due_at: datetime = instant()
    deposits_due_at: datetime = instant()
    opens_at: datetime = instant()
    closes_at: datetime = instant()
    review_ends_at: datetime = instant()
    acceptance_ends_at: datetime = instant()


class Step(Sealed, table=True):
    __tablename__ = "auction_step"

    auction_id: int = refers("auction", index=True)
    at: datetime = instant()
    move: Move = one_of(Move)
    state: State = one_of(State)
    user_id: int | None = refers("users")
    note: str


class Question(Record, table=True):
    __tablename__ = "auction_question"
    watched = True

    auction_id: int = refers("auction", index=True)
    account_id: int = refers("account")
    asked_at: datetime = instant()
    text: str
    answer: str | None = None
    answered_at: datetime | None = instant(default=None)


class Application(Record, table=True):
    __tablename__ = "auction_application"
    watched = True

    auction_id: int = refers("auction", index=True)
    account_id: int = refers("account", index=True)
    applied_at: datetime = instant()
    by_broker: bool
    note: str
    standing: Standing = one_of(Standing)
    ground: RefusalGround | None = one_of(RefusalGround, default=None)
    reason: str = ""
    bidder: str | None = None
    """Its code, once it is on the admitted list."""
    deposit_ordered: bool | None = None
    """True if the broker wants the deposit placed as soon as it is admitted."""
    floor_minor: int | None = big(default=None)
    """The worst price that it means to bid. Only its own side reads it."""


class StoredPaper(Record, table=True):
    __tablename__ = "stored_paper"

    account_id: int = refers("account", index=True)
    title: str
    file_id: int = refers("stored_file")
    stored_at: datetime = instant()
    valid_until: date | None
    removed_at: datetime | None = instant(default=None)


class Paper(Sealed, table=True):
    __tablename__ = "auction_paper"

    application_id: int = refers("auction_application", index=True)
    file_id: int = refers("stored_file")
    by_broker: bool


class Deposit(Record, table=True):
    __tablename__ = "auction_deposit"
    __table_args__ = (UniqueConstraint("hold_id"), Index("ix_auction_deposit_of", "auction_id", "account_id"))

    auction_id: int = refers("auction", index=True)
    account_id: int = refers("account")
    hold_id: int = big()
    fate: DepositState = one_of(DepositState, default=DepositState.HELD)


class Bid(Sealed, table=True):
    __tablename__ = "auction_bid"
    __table_args__ = (Index(None, "auction_id", "price_minor"), Index(None, "auction_id", "account_id"))

    auction_id: int = refers("auction", index=True)
    account_id: int = refers("account")
    user_id: int = refers("users")
    bidder: str
    at: datetime = instant()
    price_minor: int = big()
    origin: str | None = None


class ComplaintKind(StrEnum):
    TERMS = "terms"
    REFUSAL = "refusal"
    RESULT = "result"


class Complaint(Sealed, table=True):
    __tablename__ = "auction_complaint"
    watched = True
    unsealed = frozenset({"decided_at", "decided_by", "upheld", "reasons"})

    auction_id: int = refers("auction", index=True)
    account_id: int = refers("account")
    kind: ComplaintKind = one_of(ComplaintKind)
    text: str
    filed_at: datetime = instant()
    due_at: datetime = instant()
    decided_at: datetime | None = instant(default=None, index=True)
    decided_by: int | None = big(default=None)
    upheld: bool | None = None
    reasons: str | None = None
