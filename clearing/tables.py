from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import Index, text
from sqlmodel import Field

from core.reference.terms.figures import SettlementTerms
from core.store.columns import Record, Sealed, Stored, big, instant, one_of, optional_json, refers

# Spelled as in the partial indexes, which a bound parameter would not match.
IS_OPEN = text("remaining_units > 0")
IS_OPEN_POOL = text("pooled AND remaining_units > 0")
NOT_IN_BOOK = text("regime <> 'book'")


class TransferKind(StrEnum):
    CREDIT = "credit"
    REVERSAL = "reversal"
    FORFEIT = "forfeit"
    FEE = "fee"
    BANK_RECEIPT = "bank_receipt"
    WITHDRAWAL = "withdrawal"
    PAYMENT = "payment"
    DELIVERY = "delivery"
    REFUND = "refund"
    DEPOSIT = "deposit"
    REDEMPTION = "redemption"
    COUPON = "coupon"
    COMPENSATION = "compensation"
    PENALTY = "penalty"
    REPO_INCOME = "repo_income"
    PREMIUM = "premium"
    VARIATION_MARGIN = "variation_margin"
    ISSUE = "issue"
    OWNERS_ORDER = "owners_order"
    BUY_BACK = "buy_back"
    COURT_ORDER = "court_order"
    INHERITANCE = "inheritance"
    ANNULMENT = "annulment"
    BROKERS_MOVE = "brokers_move"
    COMMISSION = "commission"
    COMMISSION_RETURNED = "commission_returned"


class Regime(StrEnum):
    DESCENDING_AUCTION = "descending_auction"
    ASCENDING_AUCTION = "ascending_auction"
    BOOK = "book"
    ADDRESSED = "addressed"
    CROSS = "cross"
    VOICE = "voice"
    PLACEMENT = "placement"
    PLEDGE_SALE = "pledge_sale"
    REPO_NEGOTIATED = "repo_negotiated"
    REPO_BOOK = "repo_book"
    REPO_AUCTION = "repo_auction"
    DELIVERY = "futures_delivery"
    EXERCISE = "option_exercise"


REPOS = (Regime.REPO_NEGOTIATED, Regime.REPO_BOOK, Regime.REPO_AUCTION)
"""The price of such a deal is its rate, and its total is the first leg."""


class Transfer(Sealed, table=True):
    """Both entries in one row, so that a half of one cannot be stored."""

    __tablename__ = "transfer"

    at: datetime = instant()
    from_account_id: int = refers("account", index=True)
    to_account_id: int = refers("account", index=True)
    asset: str
    units: int = big()
    kind: TransferKind = one_of(TransferKind)
    subject: str | None = Field(index=True)
    """What caused it, such as `auction:12`."""
    reason: str | None


class Balance(Stored, table=True):
    __tablename__ = "balance"

    account_id: int = refers("account", primary_key=True)
    asset: str = Field(primary_key=True)
    total_units: int = big()
    held_units: int = big()


class Hold(Record, table=True):
    """A part of a balance that is set aside. It is open while anything remains."""

    __tablename__ = "hold"
    __table_args__ = (
        Index("ix_hold_open", "account_id", "backs", sqlite_where=IS_OPEN, postgresql_where=IS_OPEN),
        Index("ix_hold_pool", "id", sqlite_where=IS_OPEN_POOL, postgresql_where=IS_OPEN_POOL),
    )

    account_id: int = refers("account")
    asset: str
    units: int = big()
    remaining_units: int = big()
    backs: str
    """Such as `auction:12` or `deal:3`."""
    pooled: bool
    """One hold for many small things, such as an account's open orders, each of which records its part."""
    opened_at: datetime = instant()


class Deal(Sealed, table=True):
    __tablename__ = "deal"
    __table_args__ = (
        Index(None, "instrument_id", "day", "price_units"),
        Index("ix_deal_outside_book", "id", sqlite_where=NOT_IN_BOOK, postgresql_where=NOT_IN_BOOK),
        Index("ix_deal_outside_book_day", "day", sqlite_where=NOT_IN_BOOK, postgresql_where=NOT_IN_BOOK),
    )

    at: datetime = instant()
    day: date = Field(index=True)
    rulebook_id: int = refers("rulebook_version")
    regime: Regime = one_of(Regime)
    origin: str
    """What made it, such as `auction:12`."""
    buyer_account_id: int = refers("account", index=True)
    seller_account_id: int = refers("account", index=True)
    goods: str
    unit: str
    quantity_units: int = big()
    price_units: int | None = big()
    """Null for a lot that was priced as a whole."""
    total_minor: int = big()
    currency: str
    vat_rate_units: int = big()
    vat_minor: int = big()
    description: str | None
    payment_terms: str | None
    delivery_terms: str | None
    settlement: SettlementTerms | None = optional_json(SettlementTerms)
    """These four are null where the specification's apply."""
    vat_exempt: bool | None = None
    """True if the seller was not registered for VAT, which the goods would else have borne."""
    instrument_id: int | None = big(index=True)
    specification_id: int | None = big()
    buy_order_id: int | None = big()
    sell_order_id: int | None = big()
    collateral_minor: int | None = big()
    fee_minor: int | None = big()
    """These two are what each side of a deal in the book gives."""
