from datetime import date, datetime
from enum import StrEnum

from core.base.subjects import Subject
from core.store.columns import Sealed, big, instant, one_of, refers


class State(StrEnum):
    """In their order. Each ends at `Netting.due_at`."""

    AWAITS_MONEY = "awaits_money"
    AWAITS_TITLE = "awaits_title"
    AWAITS_LINK = "awaits_link"
    """The outside party has yet to confirm the money and the certificates. This one has no deadline."""
    AWAITS_ISSUER = "awaits_issuer"
    SETTLED = "settled"


class Netting(Sealed, table=True):
    """One session's deals in one issuer's certificates."""

    __tablename__ = "netting"
    unsealed = frozenset({"state", "due_at", "redone"})

    session_id: int = refers("trading_session")
    rulebook_id: int = refers("rulebook_version")
    issuer_account_id: int = refers("account")
    day: date
    state: State = one_of(State, index=True)
    due_at: datetime = instant()
    redone: int | None = big(default=None)
    """How many times deals have been cut. Each time brings a new statement."""

    @property
    def subject(self) -> str:
        return Subject.NETTING.of(self.id)


class NettedDeal(Sealed, table=True):
    __tablename__ = "netted_deal"
    unsealed = frozenset({"standing", "buyer_short", "seller_short"})

    netting_id: int = refers("netting", index=True)
    deal_id: int = refers("deal", unique=True)
    fee_rate_units: int = big()
    standing: int = big()
    """How many certificates are not annulled."""
    buyer_short: bool = False
    seller_short: bool = False
