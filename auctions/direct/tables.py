from datetime import datetime

from auctions.direct.states import NegotiationState, Reply
from auctions.sides import OrderSide
from core.reference.terms.figures import SettlementTerms
from core.store.columns import Record, Sealed, big, instant, one_of, optional_json, refers


class Quote(Record, table=True):
    """It is shown to all members, and binds nobody (DIR-2)."""

    __tablename__ = "quote"

    at: datetime = instant()
    session_id: int = refers("trading_session", index=True)
    instrument_id: int = refers("instrument")
    member_id: int = refers("member")
    user_id: int = refers("users")
    side: OrderSide = one_of(OrderSide)
    price_units: int = big()
    quantity_units: int = big()
    note: str
    withdrawn_at: datetime | None = instant(default=None)
    rate_units: int | None = big(default=None)
    repo_days: int | None = None
    starts_next_day: bool | None = None
    haircut_units: int | None = big(default=None)
    """These four are a REPO's."""
    settlement: SettlementTerms | None = optional_json(SettlementTerms)


class Negotiation(Record, table=True):
    """Between a buying and a selling member. A side's account is known from its first terms on."""

    __tablename__ = "negotiation"

    session_id: int = refers("trading_session")
    specification_id: int = refers("specification")
    quote_id: int | None = refers("quote")
    buyer_id: int = refers("member", index=True)
    seller_id: int = refers("member", index=True)
    buyer_account_id: int | None = refers("account", default=None)
    seller_account_id: int | None = refers("account", default=None)
    state: NegotiationState = one_of(NegotiationState, index=True)
    latest_id: int = big(default=0)
    """The step with the latest terms."""
    deal_id: int | None = big(default=None)

    def member_on(self, side: OrderSide) -> int:
        return self.buyer_id if side is OrderSide.BUY else self.seller_id

    def account_on(self, side: OrderSide) -> int | None:
        return self.buyer_account_id if side is OrderSide.BUY else self.seller_account_id


class NegotiationStep(Sealed, table=True):
    """One move, with the terms that it states or answers."""

    __tablename__ = "negotiation_step"

    negotiation_id: int = refers("negotiation", index=True)
    at: datetime = instant()
    move: Reply = one_of(Reply)
    side: OrderSide | None = one_of(OrderSide)
    user_id: int | None = refers("users")
    price_units: int = big()
    quantity_units: int = big()
    payment_terms: str
    delivery_terms: str
    note: str
    rate_units: int | None = big(default=None)
    repo_days: int | None = None
    starts_next_day: bool | None = None
    haircut_units: int | None = big(default=None)
    """These four are a REPO's."""
    settlement: SettlementTerms | None = optional_json(SettlementTerms)


class VoiceDeal(Record, table=True):
    """A deal that the registrar entered, and how far its contract has come (DIR-5)."""

    __tablename__ = "voice_deal"

    deal_id: int = big(unique=True)
    entered_at: datetime = instant()
    registrar_id: int = refers("users")
    rulebook_id: int = refers("rulebook_version")
    buyer_account_id: int = refers("account")
    seller_account_id: int = refers("account")
    contract_due_at: datetime = instant()
    contract_file_id: int | None = refers("stored_file", default=None)
    brought_at: datetime | None = instant(default=None)
    registration_due_at: datetime | None = instant(default=None)
    registered_at: datetime | None = instant(default=None, index=True)
