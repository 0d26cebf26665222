"""Registering a deal, in which every regime ends, and reading deals."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, or_, select

from clearing.tables import Deal, Regime
from core.access import USERS
from core.members.parties import PartyView, party_of, party_view, visible_accounts
from core.members.tables import Account
from core.money import MONEY, PRICE, QUANTITY, RATE, unit_price_units, vat_minor
from core.refusal import not_found
from core.store.context import Context
from core.store.paging import Browse, Page, page_of
from core.store.transaction import Transaction
from core.subjects import number_of, numbered
from core.text import Text, _

REGIME_NAMES: dict[Regime, Text] = {
    Regime.DESCENDING_AUCTION: _("Descending auction"),
    Regime.ASCENDING_AUCTION: _("Ascending auction"),
}


class Side(StrEnum):
    BUYER = "buyer"
    SELLER = "seller"


@dataclass(frozen=True)
class Agreed:
    """What a regime has settled on."""

    rulebook_id: int
    regime: Regime
    origin: str
    buyer_account_id: int
    seller_account_id: int
    goods: str
    description: str
    unit: str
    quantity_units: int
    price_units: int | None
    total_minor: int
    payment_terms: str
    delivery_terms: str


class DealRegistered(Struct):
    deal_id: int


def register_deal(tx: Transaction, agreed: Agreed) -> int:
    reference, today = tx.reference, tx.today
    # VAT is the state's, not a term of the deal: it follows the day's rulebook, not the one it began under.
    market = reference.versions[agreed.rulebook_id].market
    vat_rate_units = reference.in_force(market, today).rules.vat_rate_units(today)
    deal_id = tx.append(
        Deal,
        at=tx.now,
        day=today,
        currency=reference.profile.currency,
        vat_rate_units=vat_rate_units,
        vat_minor=vat_minor(agreed.total_minor, vat_rate_units),
        **asdict(agreed),
    )
    tx.emit(DealRegistered(deal_id))
    return deal_id


class DealView(Struct):
    id: int
    number: str
    at: datetime
    regime: Regime
    origin: str
    buyer: PartyView
    seller: PartyView
    own_sides: list[Side]
    goods: str
    description: str
    quantity: Decimal
    unit: str
    price: Decimal
    priced_per_lot: bool
    """If so, `price` is the total divided by the quantity, rounded to four decimals."""
    total: Decimal
    currency: str
    vat_percent: Decimal
    vat: Decimal
    payment_terms: str
    delivery_terms: str


def deal_view(context: Context, deal: Deal) -> DealView:
    """The whole deal. The caller decides who may see which part."""
    buyer, seller = party_of(context, deal.buyer_account_id), party_of(context, deal.seller_account_id)
    price_units = deal.price_units or unit_price_units(deal.total_minor, deal.quantity_units)
    sides = ((Side.BUYER, buyer), (Side.SELLER, seller))
    return DealView(
        id=deal.id,
        number=number_of(f"deal:{deal.id}"),
        at=deal.at,
        regime=deal.regime,
        origin=deal.origin,
        buyer=party_view(buyer),
        seller=party_view(seller),
        own_sides=[side for side, party in sides if party.is_own(context.actor)],
        goods=deal.goods,
        description=deal.description,
        quantity=QUANTITY.trimmed(deal.quantity_units),
        unit=deal.unit,
        price=PRICE.trimmed(price_units, keep=MONEY.decimals),
        priced_per_lot=deal.price_units is None,
        total=MONEY.decimal(deal.total_minor),
        currency=deal.currency,
        vat_percent=RATE.trimmed(deal.vat_rate_units),
        vat=MONEY.decimal(deal.vat_minor),
        payment_terms=deal.payment_terms,
        delivery_terms=deal.delivery_terms,
    )


def show_deal(context: Context, deal_id: int) -> DealView:
    view = deal_view(context, context.get(Deal, deal_id))
    if not (view.own_sides or context.actor.is_staff):
        raise not_found()
    return view


def list_deals(context: Context, browse: Browse) -> Page[DealView]:
    context.actor.require(USERS)
    visible = select(Account.id).where(visible_accounts(context.actor))
    query = select(Deal).where(
        or_(col(Deal.buyer_account_id).in_(visible), col(Deal.seller_account_id).in_(visible)),
        or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)),
    )
    return page_of(context, Deal, query, browse, lambda deal: deal_view(context, deal))
