"""Placements as their readers see them. The terms and the results are public; bidders never are."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache

from msgspec import Struct, field
from sqlmodel import col, or_, select

from auctions.allocation import Allotment
from auctions.placement.decisions import checked_choice
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.payments import is_payable
from auctions.placement.register import lots_for, shown_price
from auctions.placement.states import MOVES, PLACED, State
from auctions.placement.tables import Disclosure, Payment, Placement, PlacementBid, Standing
from auctions.repo.income import IncomeDue, income_between
from auctions.sides import OrderSide
from clearing.tables import Regime
from core.base.access import MEMBER_STAFF, Role
from core.base.money import MONEY, QUANTITY, RATE, price_of, quantity_of
from core.base.refusal import not_found
from core.base.sheets.writing import Cell
from core.base.subjects import number_of, numbered
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.members.tables import Member
from core.reference.rulebooks.securities import Tie
from core.reference.securities.queries import SecurityView, security_view
from core.reference.securities.tables import Security
from core.reference.securities.valuation import as_decimal
from core.store.paging import Page, PageQuery, page_of


class Outcome(Struct):
    demand: Decimal
    """A bid for a sum of money counts as the lots that it buys at the non-competitive price."""
    placed: Decimal
    non_competitive: Decimal
    cut_off: Decimal | None
    weighted_average: Decimal | None
    cut_off_yield: Decimal | None
    average_yield: Decimal | None
    total: Decimal


class RepoFigures(Struct):
    price: Decimal
    haircut_percent: Decimal
    second_day: date
    income: list[IncomeDue] = field(default_factory=list)
    """For one security: coupons between the legs, which the lender passes to the borrower (REPO-9)."""


class PlacementView(Struct):
    id: int
    number: str
    regime: Regime
    state: State
    reason: Text | None
    security: SecurityView
    side: OrderSide
    volume: Decimal
    lot: Decimal
    quota: Decimal
    lowest_price: Decimal
    highest_price: Decimal
    uniform: bool
    quota_pays_cut_off: bool
    tie: Tie
    rollover: bool
    disclosure: Disclosure
    members: list[str]
    announced_at: datetime
    opens_at: datetime
    closes_at: datetime
    funds_due_at: datetime | None
    decision_due_at: datetime
    settles_on: date
    by_rate: bool
    """If so, every price here is a yearly rate in percent."""
    price_unit: str
    delegated: bool
    paid_later: bool
    """If so, bids need no cover."""
    next_at: datetime | None
    """When the present stage ends."""
    repo: RepoFigures | None
    decides: bool
    """Whether the reader is the initiator, and its decision is awaited."""


class BidView(Struct):
    group: int | None
    """Of the reader's own."""
    at: datetime
    bidder: str | None
    price: Decimal | None
    quantity: Decimal | None
    amount: Decimal | None
    standing: Standing
    allotted: Decimal | None
    allotted_price: Decimal | None
    deal_id: int | None
    payment: Payment | None = None
    payable: bool = False
    """Whether the reader can pay for it now."""


class PlacementDetail(Struct):
    placement: PlacementView
    bids: list[BidView]
    outcome: Outcome | None
    recompute: str | None
    """The options with which `birzha recompute placement` gives the allotment from the register."""


class DemandLevel(Struct):
    price: Decimal
    yield_percent: Decimal | None
    quantity: Decimal
    cumulative: Decimal


class Preview(Struct):
    outcome: Outcome
    demand: list[DemandLevel]
    bids: list[BidView]
    """Best first."""


def list_placements(context: Context, browse: PageQuery, only_running: bool = False) -> Page[PlacementView]:
    found = or_(
        browse.matches(Security.code, Security.isin), Placement.id == numbered("placement", browse.search)
    )
    query = select(Placement).join(Security).where(found)
    query = query.where(col(Placement.state).in_(MOVES)) if only_running else query
    return page_of(
        context, Placement, query, browse, lambda row: placement_view(LoadedPlacement(context, row))
    )


def show_placement(context: Context, placement_id: int) -> PlacementDetail:
    case, actor = LoadedPlacement.of(context, placement_id), context.actor
    row, decision, sees_all = case.row, case.decision, actor.is_staff or actor.role is Role.REGULATOR
    is_bidder = actor.role in MEMBER_STAFF and (
        not row.members or _member_code(context) in row.members.split()
    )
    disclosure = row.disclosure if is_bidder else Disclosure.OWN
    is_shown, is_named = disclosure is not Disclosure.OWN, disclosure is Disclosure.NAMES
    bids = []
    for bid in case.bids:
        is_own, fill = sees_all or party_of(context, bid.account_id).is_own(actor), case.fills.get(bid.id)
        if is_own or (is_shown and bid.standing is Standing.STANDS):
            bids.append(
                view := _bid(case, bid, is_own or is_named, *((fill.lots, fill.price) if fill else ()))
            )
            if is_own:
                view.group, view.deal_id = bid.group, fill.deal_id if fill else None
                view.payment = fill.payment if fill else None
                view.payable = bool(fill and is_payable(case, fill) and actor.role is Role.TRADER)
    outcome = _outcome(case, case.allotment(decision.volume_lots, decision.cut_off)) if decision else None
    return PlacementDetail(placement_view(case), bids, outcome, _options(case))


def preview_decision(
    context: Context, placement_id: int, cut_off: Decimal | None, volume: Decimal | None
) -> Preview:
    case = LoadedPlacement.of(context, placement_id)
    if not ((case.is_initiators or context.actor.is_staff) and case.row.state is State.DECIDING):
        raise not_found()
    allotment, sign = case.allotment(*checked_choice(case, cut_off, volume)), 1 if case.lowest_first else -1
    rows = zip(case.standing_bids, allotment.lots, allotment.prices, strict=True)
    ranked = sorted(rows, key=lambda one: (one[0].price is None, sign * (one[0].price or 0)))
    levels, demand, so_far = Counter[int](), [], 0
    for bid, _lots, _price in ranked:
        levels.update({bid.price: (bid.lots or 0) * case.row.lot_units} if bid.price else {})
    for price, units in levels.items():
        so_far += units
        demand.append(
            DemandLevel(shown_price(price), yield_at(case, price), quantity_of(units), quantity_of(so_far))
        )
    bids = [_bid(case, bid, case.rules.issuer_sees_names, lots, price) for bid, lots, price in ranked]
    return Preview(_outcome(case, allotment), demand, bids)


def register_of(context: Context, placement_id: int) -> tuple[str, list[list[Cell]]]:
    """Public once it is allotted: its number, and its bids without names, under `register.COLUMNS`."""
    case = LoadedPlacement.of(context, placement_id)
    if case.row.state not in PLACED:
        raise not_found()
    bids = (_bid(case, bid, False) for bid in case.standing_bids)
    return number_of(case.subject), [
        [f"B{place}", b.price, b.quantity, b.amount] for place, b in enumerate(bids, start=1)
    ]


def placement_view(case: LoadedPlacement) -> PlacementView:
    row, rules = case.row, case.rules
    return PlacementView(
        id=row.id,
        number=number_of(case.subject),
        regime=row.regime,
        state=row.state,
        reason=row.reason,
        security=security_view(case.context, case.security),
        side=row.side,
        volume=quantity_of(row.volume_lots * row.lot_units),
        lot=quantity_of(row.lot_units),
        quota=quantity_of(row.quota_lots * row.lot_units),
        lowest_price=shown_price(row.lowest_price),
        highest_price=shown_price(row.highest_price),
        uniform=row.uniform,
        quota_pays_cut_off=row.quota_pays_cut_off,
        tie=rules.tie,
        rollover=rules.rollover,
        disclosure=row.disclosure,
        members=row.members.split(),
        announced_at=row.announced_at,
        opens_at=row.opens_at,
        closes_at=case.closes_at,
        funds_due_at=case.ends_at(State.FUNDING) if rules.funds_minutes else None,
        decision_due_at=case.decision_due_at,
        settles_on=row.settles_on,
        by_rate=case.is_by_rate,
        price_unit="%" if case.is_by_rate or case.security.debt else case.context.reference.currency,
        delegated=row.delegated,
        paid_later=rules.later is not None,
        next_at=case.ends_at(row.state),
        repo=RepoFigures(
            price_of(row.repo_price_units or 0),
            RATE.trimmed(row.haircut_units or 0),
            row.second_day,
            income_between(case.context, case.security, QUANTITY.one, row.settles_on, row.second_day),
        )
        if row.second_day
        else None,
        decides=row.state is State.DECIDING and case.is_initiators,
    )


def yield_at(case: LoadedPlacement, price: int | None) -> Decimal | None:
    debt = case.security.debt
    return (
        debt.yield_percent(shown_price(price), case.row.settles_on)
        if debt and price and not case.is_by_rate
        else None
    )


def _member_code(context: Context) -> str:
    return context.get(Member, context.actor.member_id).code


def _bid(case: LoadedPlacement, bid: PlacementBid, is_named: bool, lots: int = 0, price: int = 0) -> BidView:
    lot = case.row.lot_units
    return BidView(
        group=None,
        at=bid.at,
        bidder=party_of(case.context, bid.account_id).company.name if is_named else None,
        price=shown_price(bid.price) if bid.price else None,
        quantity=quantity_of(bid.lots * lot) if bid.lots else None,
        amount=MONEY.decimal(bid.money_minor) if bid.money_minor else None,
        standing=bid.standing,
        allotted=quantity_of(lots * lot) if lots else None,
        allotted_price=shown_price(price) if lots else None,
        deal_id=None,
    )


def _outcome(case: LoadedPlacement, allotment: Allotment) -> Outcome:
    bids, lot = case.standing_bids, case.row.lot_units
    others = sum(lots for bid, lots in zip(bids, allotment.lots, strict=True) if bid.price is None)
    buys = lots_for(case.pricing, lot)
    wanted = (
        buys(bid.money_minor, price or case.row.highest_price) if bid.money_minor else bid.lots or 0
        for bid, price in zip(bids, allotment.prices, strict=True)
    )
    return Outcome(
        demand=quantity_of(sum(wanted) * lot),
        placed=quantity_of(sum(allotment.lots) * lot),
        non_competitive=quantity_of(others * lot),
        cut_off=shown_price(allotment.cut_off) if allotment.cut_off else None,
        weighted_average=shown_price(allotment.average) if allotment.average else None,
        cut_off_yield=yield_at(case, allotment.cut_off),
        average_yield=yield_at(case, allotment.average),
        total=MONEY.decimal(sum(map(cache(case.total_minor), allotment.lots, allotment.prices))),
    )


def _options(case: LoadedPlacement) -> str | None:
    if case.decision is None:
        return None
    method = case.method(case.decision.volume_lots, case.decision.cut_off)
    lot = case.row.lot_units
    pricing = case.pricing
    has_sums = any(bid.money_minor for bid in case.standing_bids)
    options = {
        "volume": quantity_of(method.volume * lot),
        "quota": quantity_of(method.quota * lot),
        "lot": quantity_of(lot),
        "pricing": method.uniform and "uniform",
        "tie": method.tie,
        "rank": method.lowest_first and "rate",
        "rollover": method.rollover,
        "cut-off": method.cut_off and shown_price(method.cut_off),
        "average-decimals": method.average_decimals,
        "quota-pays-cut-off": method.quota_pays_cut_off,
        "par": has_sums and pricing.par_minor and as_decimal(Fraction(pricing.par_minor, MONEY.one)),
        "accrued": has_sums and pricing.accrued_minor / MONEY.one,
    }
    return " ".join(
        f"--{name}" if value is True else f"--{name} {value}" for name, value in options.items() if value
    )
