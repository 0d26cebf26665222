"""Registering a deal, in which every regime ends, and reading deals."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from msgspec.structs import astuple
from sqlalchemy import ColumnElement
from sqlmodel import and_, col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from clearing.tables import REPOS, Deal, Regime
from core.base.access import USERS, Role
from core.base.money import MONEY, PRICE, QUANTITY, RATE, unit_price_units, vat_minor
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of, numbered
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.holders import holder_by_id
from core.reference.members.parties import PartyView, party_of, party_view, visible_accounts
from core.reference.members.tables import Account
from core.reference.securities.tables import security_of
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.terms.figures import SettlementTerms, UsualTerms, usual_terms_of
from core.store.paging import Page, PageQuery, page_of
from core.store.rows import row_type

REGIME_NAMES: dict[Regime, Text] = {
    Regime.DESCENDING_AUCTION: _("Descending auction"),
    Regime.ASCENDING_AUCTION: _("Ascending auction"),
    Regime.BOOK: _("Double counter auction"),
    Regime.ADDRESSED: _("Addressed deal"),
    Regime.CROSS: _("Cross deal"),
    Regime.VOICE: _("Voice deal"),
    Regime.PLACEMENT: _("Placement"),
    Regime.PLEDGE_SALE: _("Sale of a pledge"),
    Regime.REPO_NEGOTIATED: _("Negotiated REPO"),
    Regime.REPO_BOOK: _("Automatic REPO"),
    Regime.REPO_AUCTION: _("REPO auction"),
    Regime.DELIVERY: _("Delivery on a future"),
    Regime.EXERCISE: _("Exercise of an option"),
}
ANONYMOUS = (
    Regime.BOOK,
    Regime.PLACEMENT,
    Regime.PLEDGE_SALE,
    Regime.REPO_BOOK,
    Regime.REPO_AUCTION,
    Regime.EXERCISE,
)
"""In these a side is not told who the other is."""

DEALS_IN_A_STEP = 300
_FEW_ACCOUNTS = 10


class Side(StrEnum):
    BUYER = "buyer"
    SELLER = "seller"

    @property
    def other(self) -> "Side":
        return Side.SELLER if self is Side.BUYER else Side.BUYER


def account_id_of(deal: Deal, side: Side) -> int:
    return deal.buyer_account_id if side is Side.BUYER else deal.seller_account_id


def in_book_of(context: Context, session_id: int) -> ColumnElement[bool]:
    """The deals that a session's books made. The day adds nothing but an index."""
    first_day = context.get(TradingSession, session_id).day
    return and_(
        Deal.day >= first_day, Deal.origin == Subject.SESSION.of(session_id), Deal.regime == Regime.BOOK
    )


def next_in_book_of(context: Context, session_id: int, after: int) -> tuple[ColumnElement[bool], int | None]:
    """A step's worth of them, and the id to go on after, unless they are the last."""
    of_day = and_(Deal.day == context.get(TradingSession, session_id).day, Deal.id > after)
    ids = select(Deal.id).where(of_day).order_by(col(Deal.id))
    # Other markets' deals are passed over in larger strides.
    stride_end = context.session.exec(ids.offset(10 * DEALS_IN_A_STEP).limit(1)).first()
    within = and_(of_day, Deal.origin == Subject.SESSION.of(session_id), Deal.regime == Regime.BOOK)
    within = within if stride_end is None else and_(within, Deal.id <= stride_end)
    last = context.session.exec(ids.where(within).offset(DEALS_IN_A_STEP - 1).limit(1)).first()
    return (within, stride_end) if last is None else (and_(within, Deal.id <= last), last)


class Agreed(Struct, frozen=True, kw_only=True, gc=False):
    """What a regime has settled on. `Deal` explains the fields."""

    rulebook_id: int
    regime: Regime
    origin: str
    buyer_account_id: int
    seller_account_id: int
    goods: str
    unit: str
    quantity_units: int
    price_units: int | None
    total_minor: int
    description: str | None = None
    payment_terms: str | None = None
    delivery_terms: str | None = None
    settlement: SettlementTerms | None = None
    instrument_id: int | None = None
    specification_id: int | None = None
    buy_order_id: int | None = None
    sell_order_id: int | None = None
    collateral_minor: int | None = None
    fee_minor: int | None = None
    vat_rate_units: int | None = None
    """A rate that the goods have of their own. It is the last field, and the only one not stored as it is."""


_ADDED = ("id", "seq", "at", "day", "currency", "vat_rate_units", "vat_minor", "vat_exempt")
_DealRow = row_type(Deal, (*_ADDED, *Agreed.__struct_fields__[:-1]))


class DealRegistered(Struct, gc=False):
    deal_id: int
    regime: Regime
    rulebook_id: int
    buyer_account_id: int
    seller_account_id: int
    total_minor: int
    day: date


def goods_vat_rate(context: Context, rulebook_id: int, day: date, own_units: int | None) -> int:
    """What a registered seller charges (CLR-10, CLR-13)."""
    return context.reference.vat_rate_units(rulebook_id, day) if own_units is None else own_units


def register_deal(
    tx: Transaction,
    agreed: Agreed,
    taken_id: int | None = None,
    *,
    at: datetime | None = None,
    vat_rulebook_id: int | None = None,
) -> int:
    """`taken_id` is one that the caller got from `tx.next_id`. `at` is for a deal that was made by voice."""
    deal_id, day = taken_id or tx.next_id(Deal), tx.today if at is None else tx.calendar.day_of(at)
    goods_rate = goods_vat_rate(tx, vat_rulebook_id or agreed.rulebook_id, day, agreed.vat_rate_units)
    is_exempt = goods_rate > 0 and not holder_by_id(tx, agreed.seller_account_id).vat_registered
    vat_rate = 0 if is_exempt else goods_rate
    vat = (vat_rate, vat_minor(agreed.total_minor, vat_rate), is_exempt or None)
    row = _DealRow(deal_id, tx.seq, at or tx.now, day, tx.reference.currency, *vat, *astuple(agreed)[:-1])
    tx.seal(Deal, row)
    tx.append_row(row)
    buyer, seller = agreed.buyer_account_id, agreed.seller_account_id
    tx.emit(
        DealRegistered(deal_id, agreed.regime, agreed.rulebook_id, buyer, seller, agreed.total_minor, day)
    )
    return deal_id


class DealMade(Struct):
    deal_id: int
    number: str


def deal_made(deal_id: int) -> DealMade:
    return DealMade(deal_id, number_of(Subject.DEAL.of(deal_id)))


class DealView(Struct):
    id: int
    number: str
    at: datetime
    regime: Regime
    origin: str
    instrument: str | None
    buyer: PartyView | None
    seller: PartyView | None
    """A side of a deal in the book is not shown to the other (BOOK-2), except in goods after the close."""
    own_sides: list[Side]
    goods: str
    description: str
    quantity: Decimal
    unit: str
    price: Decimal
    price_unit: str
    """The currency, or `%` for a clean price in percent of par, and for a REPO's rate."""
    priced_per_lot: bool
    """If so, `price` is the total divided by the quantity, rounded to four decimals."""
    total: Decimal
    currency: str
    vat_percent: Decimal
    vat: Decimal
    payment_terms: str
    delivery_terms: str
    collateral: Decimal | None
    fee: Decimal | None
    vat_exempt: bool = False
    """The seller is not registered for VAT, and sells without it."""
    settlement: SettlementTerms | None = None
    usual_terms: UsualTerms | None = None
    """A deal in goods has one of these two. Its `payment_terms` and `delivery_terms` are only notes."""

    @property
    def enforced(self) -> SettlementTerms | UsualTerms | None:
        return self.settlement or self.usual_terms

    @property
    def vat_label(self) -> Text:
        return vat_label(self.vat_percent, self.vat_exempt)


def vat_label(percent: Decimal, is_exempt: bool) -> Text:
    if is_exempt:
        return _("No VAT: the seller is not registered for it")
    return _("Including VAT at {percent}%", percent=percent)


def names_both_sides(context: Context, deal: Deal) -> bool:
    """Goods cannot be delivered to a stranger, so the book names their sides once its session is closed."""
    if deal.regime is not Regime.BOOK:
        return deal.regime not in ANONYMOUS
    if usual_terms_of(context.reference.versions[deal.rulebook_id].rules) is None:
        return False
    return context.get(TradingSession, Subject.SESSION.id_in(deal.origin)).state is SessionState.CLOSED


def deal_view(context: Context, deal: Deal) -> DealView:
    """The caller decides whether the reader may see it at all."""
    actor = context.actor
    parties = {
        Side.BUYER: party_of(context, deal.buyer_account_id),
        Side.SELLER: party_of(context, deal.seller_account_id),
    }
    own_sides = [side for side, party in parties.items() if party.is_own(actor)]
    is_named = names_both_sides(context, deal) or actor.is_staff or actor.role is Role.SYSTEM
    shown = {side: party_view(party) for side, party in parties.items() if is_named or side in own_sides}
    usual = context.get(Specification, deal.specification_id) if deal.specification_id else None
    security = security_of(context.session, deal.instrument_id)
    price_units = deal.price_units or unit_price_units(deal.total_minor, deal.quantity_units)
    rulebooks = usual_terms_of(context.reference.versions[deal.rulebook_id].rules)
    settlement = (deal.settlement or (usual.settlement if usual else None)) if rulebooks else None
    return DealView(
        id=deal.id,
        number=number_of(Subject.DEAL.of(deal.id)),
        at=deal.at,
        regime=deal.regime,
        origin=deal.origin,
        instrument=context.get(Instrument, deal.instrument_id).code if deal.instrument_id else None,
        buyer=shown.get(Side.BUYER),
        seller=shown.get(Side.SELLER),
        own_sides=own_sides,
        goods=deal.goods,
        description=deal.description or (usual.quality if usual else ""),
        quantity=QUANTITY.trimmed(deal.quantity_units),
        unit=deal.unit,
        price=PRICE.trimmed(price_units, keep=MONEY.decimals),
        price_unit="%" if security and (security.debt or deal.regime in REPOS) else deal.currency,
        priced_per_lot=deal.price_units is None,
        total=MONEY.decimal(deal.total_minor),
        currency=deal.currency,
        vat_percent=RATE.trimmed(deal.vat_rate_units),
        vat=MONEY.decimal(deal.vat_minor),
        payment_terms=usual.payment_terms
        if usual and deal.payment_terms is None
        else deal.payment_terms or "",
        delivery_terms=deal.delivery_terms or (usual.delivery_terms if usual else ""),
        collateral=None if deal.collateral_minor is None else MONEY.decimal(deal.collateral_minor),
        fee=None if deal.fee_minor is None else MONEY.decimal(deal.fee_minor),
        vat_exempt=bool(deal.vat_exempt),
        settlement=settlement,
        usual_terms=None if settlement else rulebooks,
    )


def show_deal(context: Context, deal_id: int) -> DealView:
    view = deal_view(context, context.get(Deal, deal_id))
    if not (view.own_sides or context.actor.is_staff):
        raise not_found()
    return view


def list_deals(context: Context, browse: PageQuery) -> Page[DealView]:
    context.actor.require(USERS)
    query = select(Deal).where(or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)))
    if not context.actor.is_staff:
        query = query.where(col(Deal.id).in_(_own_deals(context, query, browse)))
    return page_of(context, Deal, query, browse, lambda deal: deal_view(context, deal))


def _own_deals(context: Context, query: SelectOfScalar[Deal], browse: PageQuery) -> list[int]:
    """Each account and side is read backwards along its index, so a long history is never sorted."""
    accounts = context.session.exec(select(Account.id).where(visible_accounts(context.actor))).all()
    ids = query.with_only_columns(col(Deal.id)).where(browse.before_cursor(Deal))
    newest = ids.order_by(col(Deal.id).desc()).limit(browse.size + 1)
    groups = [[account] for account in accounts] if len(accounts) <= _FEW_ACCOUNTS else [accounts]
    sides = (col(Deal.buyer_account_id), col(Deal.seller_account_id))
    found = (context.session.scalars(newest.where(side.in_(group))) for group in groups for side in sides)
    return sorted({deal_id for some in found for deal_id in some}, reverse=True)[: browse.size + 1]
