from datetime import datetime
from enum import StrEnum

from arbitration.disputes.states import Move, State
from clearing.deals import Side
from core.base.text import Text
from core.store.columns import Sealed, big, instant, message, one_of, refers


class DealOutcome(StrEnum):
    """Of the deal and its collateral."""

    RELEASE = "release"
    BUYER_FORFEITS = "buyer_forfeits"
    SELLER_FORFEITS = "seller_forfeits"
    ANNUL = "annul"


class Dispute(Sealed, table=True):
    __tablename__ = "dispute"
    unsealed = frozenset(
        {
            "state",
            "due_at",
            "claimed_at",
            "panel_size",
            "hearing_at",
            "ruling_id",
            "signed_at",
            "secretary_id",
        }
    )

    deal_id: int = refers("deal", index=True)
    claimant: Side = one_of(Side)
    opened_at: datetime = instant()
    state: State = one_of(State, index=True)
    due_at: datetime | None = instant(default=None)
    claimed_at: datetime | None = instant(default=None)
    panel_size: int = 1
    hearing_at: datetime | None = instant(default=None)
    ruling_id: int | None = big(default=None)
    """The award or the settlement that decides it."""
    signed_at: datetime | None = instant(default=None)
    secretary_id: int | None = big(default=None)
    """The first secretary to take a step in it, or the one to whom it was handed over."""


class CaseEntry(Sealed, table=True):
    """A line of the timeline."""

    __tablename__ = "dispute_entry"

    dispute_id: int = refers("dispute", index=True)
    at: datetime = instant()
    move: Move | None = one_of(Move)
    user_id: int | None = big()
    side: Side | None = one_of(Side)
    title: Text = message()
    text: str
    about_id: int | None = big()
    """The seat that is challenged, the challenge that is decided, or the offer that has ended."""


class CasePaper(Sealed, table=True):
    __tablename__ = "dispute_paper"

    entry_id: int = refers("dispute_entry", index=True)
    file_id: int = refers("stored_file")


class Seat(Sealed, table=True):
    __tablename__ = "dispute_seat"
    unsealed = frozenset({"left_at"})

    dispute_id: int = refers("dispute", index=True)
    user_id: int = refers("users", index=True)
    left_at: datetime | None = instant(default=None)


class Ruling(Sealed, table=True):
    """An arbitrator's draft of an award, or a party's offer to settle."""

    __tablename__ = "dispute_ruling"

    dispute_id: int = refers("dispute", index=True)
    at: datetime = instant()
    user_id: int = refers("users")
    offered_by: Side | None = one_of(Side)
    reasons: str
    fate: DealOutcome = one_of(DealOutcome)
    payer: Side | None = one_of(Side)
    amount_minor: int = big()


class Vote(Sealed, table=True):
    """A seat's last one counts."""

    __tablename__ = "dispute_vote"

    seat_id: int = refers("dispute_seat", index=True)
    ruling_id: int = refers("dispute_ruling")
    at: datetime = instant()
    fingerprint: str
    """Of the certificate with which the arbitrator signs."""


class Tie(Sealed, table=True):
    """An arbitrator never sits in a case of this company, or of its clients."""

    __tablename__ = "arbitrator_tie"

    user_id: int = refers("users", index=True)
    at: datetime = instant()
    country: str
    tax_id: str
    note: str
