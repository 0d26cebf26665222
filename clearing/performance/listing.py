"""Lists of performances. They read the rows alone, never the steps."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from msgspec import Struct
from sqlalchemy import ColumnElement, false, true
from sqlmodel import and_, col, or_, select

from clearing.deals import Side, account_id_of
from clearing.performance.endings import kept_minor
from clearing.performance.loaded import OFFICERS, LoadedPerformance
from clearing.performance.tables import Performance, State
from clearing.tables import Deal
from core.base.access import USERS
from core.base.inputs import lookup_code
from core.base.money import MONEY, quantity_of
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.members.parties import own_rows, party_of
from core.reference.members.tables import Account
from core.reference.rulebooks.schema import Method
from core.store.paging import Page, PageQuery, page_of

_COLUMNS: tuple[tuple[Any, Any], ...] = (
    (Performance.buyer_account_id, Performance.buyer_due),
    (Performance.seller_account_id, Performance.seller_due),
)


class Selection(StrEnum):
    WAITING = "waiting"
    """For the reader: a party's step, or an officer's decision."""
    OPEN = "open"
    OVERDUE = "overdue"
    WITHOUT_FIGURES = "without_figures"
    """Open, on the rulebook's dates or agreed ones, which their notes may contradict."""
    ENDED = "ended"
    ALL = "all"


class PerformanceLine(Struct):
    deal_id: int
    number: str
    goods: str
    buyer: str
    seller: str
    state: State
    method: Method
    total: Decimal
    paid: Decimal
    quantity: Decimal
    delivered: Decimal
    unit: str
    due: date | None
    """Of the next step, whoever must take it."""
    overdue: bool


def list_performances(context: Context, selection: Selection, browse: PageQuery) -> Page[PerformanceLine]:
    """The search takes a deal's number, words of its goods, or an account's code."""
    context.actor.require(USERS)
    actor = context.actor
    own = select(Account.id).where(own_rows(actor, Account.member_id, Account.client_id))
    query = select(Performance).where(_selected(context, selection, own))
    if not actor.is_staff:
        query = query.where(or_(*(account.in_(own) for account, _due in _COLUMNS)))
    if browse.search.strip():
        named = select(Account.id).where(Account.code == lookup_code(browse.search))
        query = query.join(Deal, col(Deal.id) == Performance.id).where(
            or_(
                browse.matches(Deal.goods),
                Deal.id == numbered("deal", browse.search),
                *(account.in_(named) for account, _due in _COLUMNS),
            )
        )
    return page_of(context, Performance, query, browse, lambda row: _line(context, row))


def _selected(context: Context, selection: Selection, own: Any) -> ColumnElement[bool]:
    match selection:
        case Selection.WAITING if context.actor.role in OFFICERS:
            return col(Performance.officer_from) <= context.today
        case Selection.WAITING:
            return or_(false(), *(and_(account.in_(own), due.is_not(None)) for account, due in _COLUMNS))
        case Selection.OVERDUE:
            return or_(*(due < context.today for _account, due in _COLUMNS))
        case Selection.OPEN:
            return col(Performance.state) == State.OPEN
        case Selection.WITHOUT_FIGURES:
            return and_(Performance.state == State.OPEN, col(Performance.settlement).is_(None))
        case Selection.ENDED:
            return col(Performance.state) != State.OPEN
        case Selection.ALL:
            return true()


def _line(context: Context, row: Performance) -> PerformanceLine:
    deal = context.get(Deal, row.id)
    buyer, seller = (party_of(context, account_id_of(deal, side)).company.name for side in Side)
    due = min(filter(None, (row.buyer_due, row.seller_due)), default=None)
    return PerformanceLine(
        deal_id=row.id,
        number=number_of(Subject.DEAL.of(row.id)),
        goods=deal.goods,
        buyer=buyer,
        seller=seller,
        state=row.state,
        method=row.method,
        total=MONEY.decimal(deal.total_minor),
        paid=MONEY.decimal(
            row.paid_minor
            if row.state in (State.OPEN, State.PERFORMED)
            else kept_minor(LoadedPerformance(context, row))
        ),
        quantity=quantity_of(deal.quantity_units),
        delivered=quantity_of(row.delivered_units),
        unit=deal.unit,
        due=due,
        overdue=due is not None and due < context.today,
    )
