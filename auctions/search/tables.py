from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlalchemy import DDL, UniqueConstraint, event
from sqlmodel import Field

from auctions.procurement.queries.listing import Phase
from core.store.columns import Record, Stored, big, instant, one_of, optional_json, refers


class LotCriteria(Struct, frozen=True, forbid_unknown_fields=True):
    search: str = ""
    """Words in any form, classifier codes or their beginnings, or a buyer's name or tax number."""
    region: str = ""
    least_price: Decimal | None = None
    largest_price: Decimal | None = None
    first_day: date | None = None
    last_day: date | None = None
    """Of bidding."""
    phase: Phase = Phase.ANY


class Mailing(StrEnum):
    NEVER = "never"
    AT_ONCE = "at_once"
    DAILY = "daily"


class LotText(Stored, table=True):
    """An announced lot's terms, parted by spaces.

    Migration 0020 gives it `lot_text_fts`: a GIN index on PostgreSQL, an FTS5 table on SQLite.
    """

    __tablename__ = "lot_text"

    auction_id: int = refers("auction", primary_key=True)
    number: int | None = big(default=None, unique=True)
    """In the order in which lots became ready for saved searches. Null for those older than the index."""
    terms: str


event.listen(LotText.__table__, "after_drop", DDL("DROP TABLE IF EXISTS lot_text_fts"))  # type: ignore[no-untyped-call]


class SearchTerm(Record, table=True):
    """Every term with a letter that some lot has, by which a mistyped word is known."""

    __tablename__ = "search_term"

    term: str = Field(unique=True)


class SavedSearch(Record, table=True):
    __tablename__ = "saved_search"

    user_id: int = refers("users", index=True)
    account_id: int | None = refers("account", default=None, index=True)
    """The client for which it is kept."""
    name: str
    criteria: LotCriteria | None = optional_json(LotCriteria)
    saved_at: datetime = instant()
    after_number: int = big()
    """The last lot that it is too late for."""
    mailing: Mailing = one_of(Mailing)
    address: str
    language: str
    confirmed_at: datetime | None = instant(default=None)
    """When somebody showed that they read the mail of `address`."""
    removed_at: datetime | None = instant(default=None)


class SearchAlert(Record, table=True):
    """What a saved search found among the lots up to a number."""

    __tablename__ = "search_alert"
    __table_args__ = (UniqueConstraint("search_id", "up_to"),)

    search_id: int = refers("saved_search")
    up_to: int = big()
    lots: int
    auction_ids: str
    """Of the first few, parted by spaces."""
    awaits_mail: bool


class Invitation(Record, table=True):
    __tablename__ = "invitation"
    __table_args__ = (UniqueConstraint("subject", "tax_id"),)

    subject: str
    """An auction or a purchase."""
    tax_id: str
    at: datetime = instant()
