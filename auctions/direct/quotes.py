"""Indicative quotes (DIR-2). They are shown until they are withdrawn or their session ends."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct, field
from sqlalchemy import func
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from auctions.direct.repo_terms import RepoOffer, negotiated_terms, price_unit, repo_offer
from auctions.direct.tables import Quote
from auctions.direct.terms import DealTerms, listed_commodity, trading_session
from auctions.repo.eligibility import RepoTerms
from auctions.sides import OrderSide
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Role, Scope
from core.base.ids import NO_ID
from core.base.money import price_of, quantity_of
from core.base.refusal import conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.tables import Member
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.terms.figures import SettlementTerms
from core.reference.terms.wording import TermLine, terms_in_words
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of

MOST_QUOTES = 200
"""Shown at one time, for one member."""


class QuoteView(Struct):
    id: int
    at: datetime
    member: str
    member_name: str
    own: bool
    instrument: str
    goods: str
    side: OrderSide
    price: Decimal
    quantity: Decimal
    unit: str
    price_unit: str
    note: str
    repo: RepoOffer | None
    settlement: SettlementTerms | None = None
    terms_in_words: list[TermLine] = field(default_factory=list)
    """Empty if it states no figures, and the rulebook's would apply."""


def _standing() -> SelectOfScalar[Quote]:
    open_sessions = select(TradingSession.id).where(TradingSession.state == SessionState.OPEN)
    return select(Quote).where(col(Quote.session_id).in_(open_sessions), col(Quote.withdrawn_at).is_(None))


def standing_quote(context: Context, quote_id: int, field: str | None = None) -> Quote:
    quote = context.get(Quote, quote_id, field)
    if context.session.exec(_standing().where(Quote.id == quote.id)).first() is None:
        raise conflict("quote_gone", _("This quote is no longer shown."), rule="DIR-2", field=field)
    return quote


class PostQuote(Command[Created]):
    caption = _("Show a quote")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    instrument: str
    side: OrderSide
    price: Decimal
    quantity: Decimal
    note: str = ""
    repo: RepoTerms | None = None
    settlement: SettlementTerms | None = None

    def run(self, tx: Transaction) -> Created:
        instrument, specification = listed_commodity(tx, self.instrument)
        member_id = tx.actor.member_id or NO_ID
        session = trading_session(tx, instrument, member_id)
        terms = negotiated_terms(
            tx,
            DealTerms(price=self.price, quantity=self.quantity, repo=self.repo, settlement=self.settlement),
            specification,
        )
        own = _standing().where(Quote.member_id == member_id).subquery()
        if tx.session.exec(select(func.count()).select_from(own)).one() >= MOST_QUOTES:
            raise conflict("too_many_quotes", _("A member can show at most {most} quotes.", most=MOST_QUOTES))
        quote = Quote(
            at=tx.now,
            session_id=session.id,
            instrument_id=instrument.id,
            member_id=member_id,
            user_id=tx.user_id,
            side=self.side,
            price_units=terms.price_units,
            quantity_units=terms.quantity_units,
            note=inputs.line(self.note, "note", optional=True),
            rate_units=terms.rate_units,
            repo_days=terms.repo_days,
            starts_next_day=terms.starts_next_day,
            haircut_units=terms.haircut_units,
            settlement=terms.settlement,
        )
        return Created(tx.add(quote).id)


class WithdrawQuote(Command[None]):
    caption = _("Withdraw the quote")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    quote_id: int

    def run(self, tx: Transaction) -> None:
        quote = standing_quote(tx, self.quote_id)
        if quote.member_id != tx.actor.member_id:
            raise not_found()
        quote.withdrawn_at = tx.now


def _view(context: Context, quote: Quote) -> QuoteView:
    member, instrument = context.get(Member, quote.member_id), context.get(Instrument, quote.instrument_id)
    specification = context.get(Specification, instrument.specification_id)
    return QuoteView(
        id=quote.id,
        at=quote.at,
        member=member.code,
        member_name=member.name,
        own=member.id == context.actor.member_id,
        instrument=instrument.code,
        goods=specification.name,
        side=quote.side,
        price=price_of(quote.price_units),
        quantity=quantity_of(quote.quantity_units),
        unit=specification.unit,
        price_unit=price_unit(context, instrument.id, quote),
        note=quote.note,
        repo=repo_offer(context, instrument.id, quote),
        settlement=quote.settlement,
        terms_in_words=terms_in_words(quote.settlement),
    )


def show_quote(context: Context, quote_id: int) -> QuoteView:
    context.actor.require(STAFF | MEMBER_STAFF)
    return _view(context, standing_quote(context, quote_id))


def list_quotes(context: Context, browse: PageQuery) -> Page[QuoteView]:
    context.actor.require(STAFF | MEMBER_STAFF)
    query = (
        _standing()
        .join(Instrument, col(Instrument.id) == Quote.instrument_id)
        .join(Specification, col(Specification.id) == Instrument.specification_id)
        .join(Member, col(Member.id) == Quote.member_id)
        .where(browse.matches(Instrument.code, Specification.name, Member.name, Quote.note))
    )
    return page_of(context, Quote, query, browse, lambda quote: _view(context, quote))
