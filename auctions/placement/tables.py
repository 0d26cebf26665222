from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import Index

from auctions.placement.states import State
from auctions.sides import OrderSide
from clearing.tables import Regime
from core.base.text import Text
from core.store.columns import Record, Sealed, big, instant, message, one_of, refers


class Disclosure(StrEnum):
    """What a bidder sees of the others' bids (PLC-2)."""

    OWN = "own"
    ANONYMOUS = "anonymous"
    NAMES = "names"


class Standing(StrEnum):
    STANDS = "stands"
    WITHDRAWN = "withdrawn"
    UNFUNDED = "unfunded"


class Payment(StrEnum):
    """Of a fill whose bid was not covered."""

    DUE = "due"
    SENT = "sent"
    """To the outside depository."""
    MADE = "made"
    LOST = "lost"


class Placement(Sealed, table=True):
    """Its prices have the scale `BID_PRICE`."""

    __tablename__ = "placement"
    unsealed = frozenset({"state", "reason", "settles_at", "given_seconds"})

    regime: Regime = one_of(Regime)
    security_id: int = refers("security")
    account_id: int = refers("account")
    """The initiator's."""
    rulebook_id: int = refers("rulebook_version")
    side: OrderSide = one_of(OrderSide)
    """The initiator's: it buys in a buy-back."""
    lot_units: int = big()
    volume_lots: int = big()
    quota_lots: int = big()
    lowest_price: int = big()
    highest_price: int = big()
    uniform: bool
    quota_pays_cut_off: bool
    disclosure: Disclosure = one_of(Disclosure)
    delegated: bool
    members: str
    """The codes of those who may bid, between spaces; empty for all."""
    announced_at: datetime = instant()
    opens_at: datetime = instant()
    closes_at: datetime = instant()
    decision_due_at: datetime = instant()
    settles_on: date
    settles_at: datetime = instant()
    """When the winners must have paid, and after that when they get their securities."""
    second_day: date | None = None
    repo_price_units: int | None = big(default=None)
    haircut_units: int | None = big(default=None)
    """These three are a REPO auction's."""
    state: State = one_of(State, index=True)
    reason: Text | None = message(default=None)
    """Why it was cancelled."""
    given_seconds: int | None = big(default=None)
    """By how much halts have put off its close and its decision."""


class PlacementBid(Sealed, table=True):
    __tablename__ = "placement_bid"
    __table_args__ = (Index(None, "placement_id", "account_id"), Index(None, "placement_id", "group"))
    unsealed = frozenset({"standing", "held_units"})

    placement_id: int = refers("placement", index=True)
    group: int = big()
    """The steps of one bid share it."""
    account_id: int = refers("account")
    user_id: int = refers("users")
    at: datetime = instant()
    price: int | None = big()
    lots: int | None = big()
    money_minor: int | None = big()
    standing: Standing = one_of(Standing)
    held_units: int = big()
    """Of money, or in a buy-back of the security, until the decision."""


class Decision(Sealed, table=True):
    __tablename__ = "placement_decision"

    placement_id: int = refers("placement", unique=True)
    at: datetime = instant()
    user_id: int | None = big()
    """Null if it was left to the exchange."""
    volume_lots: int = big()
    cut_off: int | None = big()
    """As the initiator set it."""


class Fill(Sealed, table=True):
    __tablename__ = "placement_fill"
    unsealed = frozenset({"payment", "paid_lots", "paid_minor"})

    placement_id: int = refers("placement", index=True)
    bid_id: int = refers("placement_bid", unique=True)
    lots: int = big()
    price: int = big()
    deal_id: int = big(unique=True)
    payment: Payment | None = one_of(Payment, default=None)
    paid_lots: int | None = big(default=None)
    paid_minor: int | None = big(default=None)


class PlacementRequest(Record, table=True):
    """An initiator asks the operator to announce an auction."""

    __tablename__ = "placement_request"
    watched = True

    account_id: int = refers("account", index=True)
    terms: str
    """`PlacementTerms`, as JSON."""
    filed_at: datetime = instant()
    placement_id: int | None = refers("placement", default=None)
    closed_because: str | None = None
    """Why it was refused, or taken back."""
