"""A member's or a client's deals for its accounts department: a line for each own side."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.procurement.tables import Auction
from clearing.brokers.tables import Commission
from clearing.deals import Side, account_id_of, names_both_sides
from clearing.failures import DealFailure, Failure
from clearing.fees.tables import Charge
from clearing.periods import checked_period
from clearing.tables import Deal, Regime
from core.base import inputs
from core.base.access import ACCOUNT_USERS, STAFF
from core.base.money import MONEY, PRICE, QUANTITY, RATE, unit_price_units
from core.base.refusal import Refusal
from core.base.subjects import Subject, number_of, numbered
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import own_rows, parties_of, party_of, visible_party
from core.reference.members.tables import Account
from core.store.paging import Page, PageQuery, page_of

READERS = ACCOUNT_USERS - STAFF
_AUCTIONS = (Subject.AUCTION.prefix, Subject.PLACEMENT.prefix)


@dataclass(frozen=True)
class JournalFilter:
    first_day: date | None = None
    last_day: date | None = None
    """By default this month."""
    account: str = ""
    auction: str = ""
    """The number of an auction or a purchase. Without days, it finds deals of any age."""


class DealJournalLine(Struct):
    deal_id: int
    number: str
    at: datetime
    day: date
    regime: Regime
    auction: str | None
    account: str
    holder: str
    tax_id: str
    side: Side
    counterparty: str | None
    counterparty_tax_id: str | None
    """These two are null where the regime does not name it."""
    goods: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    """The total over the quantity, to four decimals."""
    total: Decimal
    currency: str
    vat_percent: Decimal
    vat: Decimal
    fee: Decimal
    """The exchange's, for this side."""
    commission: Decimal | None
    """The broker's, once the day is closed."""
    failure: DealFailure | None


def list_journal(context: Context, wanted: JournalFilter, browse: PageQuery) -> Page[DealJournalLine]:
    """A page holds so many deals. A deal between two own accounts has two lines."""
    context.actor.require(READERS)
    own = select(Account.id).where(own_rows(context.actor, Account.member_id, Account.client_id))
    if wanted.account:
        own = own.where(Account.id == visible_party(context, wanted.account, "account").account.id)
    query = select(Deal).where(or_(col(Deal.buyer_account_id).in_(own), col(Deal.seller_account_id).in_(own)))
    if wanted.auction:
        query = query.where(col(Deal.origin).in_(_origins(context, wanted.auction)))
    if wanted.first_day or wanted.last_day or not wanted.auction:
        period = checked_period(context, wanted.first_day, wanted.last_day)
        query = query.where(col(Deal.day).between(period.first_day, period.last_day))
    query = query.where(or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)))
    page = page_of(context, Deal, query, browse, lambda deal: deal)
    return Page(_lines(context, page.items, set(context.session.exec(own))), page.next)


def _origins(context: Context, typed: str) -> list[str]:
    typed = inputs.line(typed, "auction")
    if auction_id := numbered(Subject.AUCTION, typed):
        return [Subject.AUCTION.of(auction_id)]
    if purchase_id := numbered(Subject.PURCHASE, typed):
        lots = context.session.exec(select(Auction.id).where(Auction.purchase_id == purchase_id))
        return [Subject.AUCTION.of(one) for one in lots]
    raise Refusal("not_a_number", _("Write a number such as A-000012 or PU-000003."), field="auction")


def _lines(context: Context, deals: Sequence[Deal], own: set[int]) -> list[DealJournalLine]:
    session, ids = context.session, [deal.id for deal in deals]
    parties_of(context, [account_id_of(deal, side) for deal in deals for side in Side])
    failures = dict(
        session.exec(
            select(Failure.deal_id, col(Failure.fate))
            .where(col(Failure.deal_id).in_(ids))
            .order_by(col(Failure.id))
        ).all()
    )
    commissions = {
        (one.deal_id, one.account_id): MONEY.decimal(0 if one.waived else one.amount_minor)
        for one in session.exec(select(Commission).where(col(Commission.deal_id).in_(ids)))
    }
    fees = Counter[tuple[str | None, int]]()
    for charge in session.exec(
        select(Charge).where(col(Charge.subject).in_(list(map(Subject.DEAL.of, ids))))
    ):
        fees[charge.subject, charge.account_id] += charge.amount_minor

    def line(deal: Deal, side: Side) -> DealJournalLine:
        party, subject = party_of(context, account_id_of(deal, side)), Subject.DEAL.of(deal.id)
        other = party_of(context, account_id_of(deal, side.other))
        is_named = names_both_sides(context, deal) or other.is_own(context.actor)
        return DealJournalLine(
            deal_id=deal.id,
            number=number_of(subject),
            at=deal.at,
            day=deal.day,
            regime=deal.regime,
            auction=number_of(deal.origin) if deal.origin.startswith(_AUCTIONS) else None,
            account=party.account.code,
            holder=party.company.name,
            tax_id=party.company.tax_id,
            side=side,
            counterparty=other.company.name if is_named else None,
            counterparty_tax_id=other.company.tax_id if is_named else None,
            goods=deal.goods,
            quantity=QUANTITY.trimmed(deal.quantity_units),
            unit=deal.unit,
            unit_price=PRICE.trimmed(
                unit_price_units(deal.total_minor, deal.quantity_units), keep=MONEY.decimals
            ),
            total=MONEY.decimal(deal.total_minor),
            currency=deal.currency,
            vat_percent=RATE.trimmed(deal.vat_rate_units),
            vat=MONEY.decimal(deal.vat_minor),
            fee=MONEY.decimal((deal.fee_minor or 0) + fees[subject, party.account.id]),
            commission=commissions.get((deal.id, party.account.id)),
            failure=failures.get(deal.id),
        )

    return [line(deal, side) for deal in deals for side in Side if account_id_of(deal, side) in own]
