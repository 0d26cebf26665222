"""Contracts and their prices are public. Positions, marks and calls are their accounts' own."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct, field
from sqlmodel import col, or_, select

from auctions.derivatives import positions, rules
from auctions.derivatives.fund import FUND
from auctions.derivatives.listing import contract_by_code, goods_of, price_for
from auctions.derivatives.tables import (
    OPEN_CALLS,
    CallState,
    ContractKind,
    Derivative,
    Fixing,
    MarginCall,
    Mark,
    Position,
    PositionRow,
)
from clearing.tables import IS_OPEN, Hold
from core.base.access import ACCOUNT_USERS, MEMBER_STAFF, STAFF
from core.base.money import MONEY, price_of, quantity_of
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.reference.terms.figures import usual_terms_of
from core.reference.terms.wording import TermLine, terms_in_words
from core.store.paging import Page, PageQuery, page_of


class DerivativeView(Struct):
    code: str
    name: str
    kind: ContractKind
    underlying: str
    lot: Decimal
    unit: str
    expires_on: date
    expired: bool
    delivered: bool
    margin: Decimal | None
    strike: Decimal | None
    price: Decimal
    """What today's close would settle at, or has."""
    open_interest: Decimal
    """In the commodity's unit."""
    terms_in_words: list[TermLine] = field(default_factory=list)
    """Of the deals that a future ends in, if it is delivered."""


class FixingView(Struct):
    day: date
    instrument: str
    settlement_price: Decimal
    open_interest: Decimal
    reason: str | None
    """If the operator has replaced the market's price."""


class PositionView(Struct):
    instrument: str
    kind: ContractKind
    account: str
    holder: str
    quantity: Decimal
    """Below zero if it is short."""
    expires_on: date
    price: Decimal
    margin: Decimal
    """The money that is held. A written call holds warehouse receipts instead."""
    lacking: Decimal
    profit: Decimal
    """Since the first deal, at `price`, before fees."""


class MarkView(Struct):
    day: date
    instrument: str
    account: str
    amount: Decimal


class CallView(Struct):
    account: str
    holder: str
    day: date
    amount: Decimal
    due_at: datetime
    state: CallState


class Contribution(Struct):
    member: str
    name: str
    amount: Decimal


class FundView(Struct):
    total: Decimal
    contributions: list[Contribution]
    """The reader's own; for staff, all."""


def derivative_view(context: Context, row: Derivative) -> DerivativeView:
    latest = context.get(Specification, context.get(Instrument, row.instrument_id).specification_id)
    longs = context.session.exec(
        select(Position.units).where(Position.derivative_id == row.id, Position.units > 0)
    )
    return DerivativeView(
        code=row.code,
        name=latest.name,
        kind=row.kind,
        underlying=context.get(Instrument, row.underlying_id).code,
        lot=quantity_of(row.lot_units),
        unit=latest.unit,
        expires_on=row.expires_on,
        expired=row.expired,
        delivered=row.delivered,
        margin=MONEY.decimal(row.margin_minor) if row.margin_minor else None,
        strike=price_of(row.strike_units) if row.strike_units else None,
        price=price_of(price_for(context, row, context.today)[0]),
        open_interest=quantity_of(sum(longs)),
        terms_in_words=_delivery_terms(context, row),
    )


def _delivery_terms(context: Context, row: Derivative) -> list[TermLine]:
    if row.kind is not ContractKind.FUTURE or not row.delivered:
        return []
    rulebook = context.reference.in_force(
        context.get(Instrument, row.underlying_id).market, context.today
    ).rules
    return terms_in_words(goods_of(context, row).settlement or usual_terms_of(rulebook))


def list_derivatives(context: Context, browse: PageQuery) -> Page[DerivativeView]:
    query = select(Derivative).where(browse.matches(Derivative.code))
    return page_of(context, Derivative, query, browse, lambda row: derivative_view(context, row))


def show_derivative(context: Context, code: str) -> DerivativeView:
    return derivative_view(context, contract_by_code(context, code))


def _fixing(context: Context, row: Fixing) -> FixingView:
    code = context.get(Derivative, row.derivative_id).code
    return FixingView(row.day, code, price_of(row.price_units), quantity_of(row.open_units), row.reason)


def list_fixings(context: Context, code: str, browse: PageQuery) -> Page[FixingView]:
    query = select(Fixing).where(Fixing.derivative_id == contract_by_code(context, code).id)
    return page_of(context, Fixing, query, browse, lambda row: _fixing(context, row))


def fixings_on(context: Context, day: date) -> list[FixingView]:
    rows = context.session.exec(select(Fixing).where(Fixing.day == day).order_by(col(Fixing.id))).all()
    return [_fixing(context, row) for row in rows]


def list_positions(context: Context, code: str | None = None) -> list[PositionView]:
    """In contracts that have not expired, or in this one."""
    context.actor.require(ACCOUNT_USERS)
    wanted = Derivative.id == contract_by_code(context, code).id if code else ~col(Derivative.expired)
    has_traded = or_(
        Position.units != 0,
        Position.buying_units > 0,
        Position.selling_units > 0,
        Position.cost_minor != 0,
        Position.marked_minor != 0,
    )
    query = (
        select(Position, Derivative).join(Derivative).join(Account, col(Account.id) == Position.account_id)
    )
    rows = context.session.exec(
        query.where(wanted, has_traded, visible_accounts(context.actor)).order_by(
            Derivative.code, Account.code
        )
    ).all()
    prices = {
        contract.id: price_for(context, contract, context.today)[0]
        for contract in {one.id: one for _row, one in rows}.values()
    }
    return [
        _position(context, contract, PositionRow(**row.model_dump()), prices[contract.id])
        for row, contract in rows
    ]


def _position(context: Context, contract: Derivative, row: PositionRow, price_units: int) -> PositionView:
    party = party_of(context, row.account_id)
    own = (
        Hold.account_id == row.account_id,
        Hold.backs == positions.backs(contract),
        Hold.asset == context.reference.currency,
    )
    held = sum(context.session.exec(select(Hold.remaining_units).where(IS_OPEN, *own)))
    lacking = positions.needed_units(contract, row) - held if contract.kind is ContractKind.FUTURE else 0
    return PositionView(
        instrument=contract.code,
        kind=contract.kind,
        account=party.account.code,
        holder=party.company.name,
        quantity=quantity_of(row.units),
        expires_on=contract.expires_on,
        price=price_of(price_units),
        margin=MONEY.decimal(held),
        lacking=MONEY.decimal(lacking),
        profit=MONEY.decimal(row.marked_minor + rules.worth_minor(row.units, price_units) - row.cost_minor),
    )


def list_marks(context: Context, browse: PageQuery) -> Page[MarkView]:
    context.actor.require(ACCOUNT_USERS)
    query = (
        select(Mark)
        .join(Account, col(Account.id) == Mark.account_id)
        .join(Derivative, col(Derivative.id) == Mark.derivative_id)
    )

    def view(row: Mark) -> MarkView:
        codes = context.get(Derivative, row.derivative_id).code, context.get(Account, row.account_id).code
        return MarkView(row.day, *codes, MONEY.decimal(row.amount_minor))

    return page_of(
        context,
        Mark,
        query.where(visible_accounts(context.actor), browse.matches(Account.code, Derivative.code)),
        browse,
        view,
    )


def list_margin_calls(context: Context) -> list[CallView]:
    """The open ones."""
    context.actor.require(ACCOUNT_USERS)
    query = (
        select(MarginCall)
        .join(Account)
        .where(col(MarginCall.state).in_(OPEN_CALLS), visible_accounts(context.actor))
    )
    return [
        CallView(
            party.account.code,
            party.company.name,
            row.day,
            MONEY.decimal(row.amount_minor),
            row.due_at,
            row.state,
        )
        for row in context.session.exec(query.order_by(col(MarginCall.id))).all()
        for party in [party_of(context, row.account_id)]
    ]


def show_fund(context: Context) -> FundView:
    context.actor.require(STAFF | MEMBER_STAFF)
    holds = context.session.exec(
        select(Hold).where(IS_OPEN, Hold.backs == FUND).order_by(col(Hold.account_id))
    ).all()
    parts = [(party_of(context, one.account_id), MONEY.decimal(one.remaining_units)) for one in holds]
    shown = [
        Contribution(party.member.code, party.member.name, amount)
        for party, amount in parts
        if context.actor.is_staff or party.is_own(context.actor)
    ]
    return FundView(MONEY.decimal(sum(one.remaining_units for one in holds)), shown)
