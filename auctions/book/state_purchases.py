"""The public schedule of state procurement, which is then bought in the book like anything else (BOOK-13)."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import partial

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.market_data import TapeEntry
from auctions.book.queries import orders_where
from auctions.book.tables import BookOrder, StatePurchase, StateRequest
from auctions.book.views import OrderView
from auctions.book_days import BookDay
from auctions.sides import OrderSide
from clearing.failures import Failure, Undone, is_not_annulled, undone_where
from clearing.tables import Deal, Regime
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.money import MONEY, price_of, quantity_of
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import commodity_by_code
from core.reference.instruments.prices import whole_lots
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of, visible_party
from core.reference.members.tables import Account
from core.reference.rulebooks.section import no_such_regime
from core.reference.sessions.tables import TradingSession
from core.store.command import Command, Created
from core.store.paging import LARGEST_PAGE, Page, PageQuery, page_of


def earliest_purchase_day(context: Context, market: str = "commodities") -> date:
    """The first working day that gives enough notice."""
    rules = context.reference.in_force(market, context.today).rules.book
    if rules is None:
        raise no_such_regime()
    last_too_early = context.today + timedelta(days=rules.state_purchase_notice_days - 1)
    return context.calendar.add_working_days(last_too_early, 1)


def checked_line(
    tx: Transaction, code: str, day: date, quantity: Decimal, account_id: int | None
) -> tuple[int, int]:
    """The instrument's id and the quantity, if the schedule can take them on this day."""
    instrument = commodity_by_code(tx, code, "instrument")
    specification = tx.get(Specification, instrument.specification_id)
    if not (specification.listed and specification.lot_units):
        text = _("Only listed, standardized commodities trade in the order book.")
        raise conflict("not_in_book", text, rule="BOOK-13", field="instrument")
    inputs.coming_day(day, "day", tx.today)
    earliest = earliest_purchase_day(tx, instrument.market)
    if day < earliest:
        text = _("The earliest lawful date is {day}.", day=earliest)
        raise Refusal("date_too_early", text, rule="BOOK-13", field="day")
    if not tx.calendar.is_working(day):
        raise Refusal(
            "not_a_working_day", _("{day} is not a working day.", day=day), rule="GEN-2", field="day"
        )
    same = (
        StatePurchase.account_id == account_id,
        StatePurchase.instrument_id == instrument.id,
        StatePurchase.day == day,
    )
    standing = select(StatePurchase.id).where(*same, col(StatePurchase.cancelled_because).is_(None))
    if account_id and tx.session.exec(standing).first():
        text = _("This customer already has a purchase of these goods on that day.")
        raise conflict("purchase_scheduled", text, rule="BOOK-13", field="day")
    return instrument.id, whole_lots(quantity, specification.lot_units)


class ScheduleStatePurchase(Command[Created]):
    caption = _("Schedule a purchase")
    roles = (Role.OPERATOR,)

    instrument: str
    day: date
    customer: str
    """It may be empty if the account is given."""
    quantity: Decimal
    note: str = ""
    customer_account: str | None = None

    def run(self, tx: Transaction) -> Created:
        party = (
            visible_party(tx, self.customer_account, "customer_account") if self.customer_account else None
        )
        account_id = party.account.id if party else None
        instrument_id, units = checked_line(tx, self.instrument, self.day, self.quantity, account_id)
        purchase = StatePurchase(
            instrument_id=instrument_id,
            day=self.day,
            customer=inputs.line(self.customer or (party.company.name if party else ""), "customer"),
            quantity_units=units,
            note=inputs.paragraph(self.note, "note", optional=True),
            published_at=tx.now,
            account_id=account_id,
        )
        _tell(tx, tx.add(purchase), _("The purchase is published for {day}.", day=self.day))
        return Created(purchase.id)


def _tell(tx: Transaction, purchase: StatePurchase, text: Text) -> None:
    if purchase.account_id:
        people = people_of(tx, party_of(tx, purchase.account_id))
        notify(tx, people, Subject.STATE_PURCHASE.of(purchase.id), purchase.customer, text)


class CancelStatePurchase(Command[None]):
    """It stays on the schedule, marked, with the reason."""

    caption = _("Call off the purchase")
    roles = (Role.OPERATOR,)

    purchase_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        purchase = tx.get(StatePurchase, self.purchase_id)
        if purchase.cancelled_because is not None or purchase.day < tx.today:
            raise conflict("purchase_over", _("This purchase is cancelled or past."), rule="BOOK-13")
        purchase.cancelled_because = inputs.line(self.reason, "reason")
        _tell(tx, purchase, _("The purchase is called off."))


class StateOutcome(StrEnum):
    PLANNED = "planned"
    CALLED_OFF = "called_off"
    BOUGHT = "bought"
    BOUGHT_IN_PART = "bought_in_part"
    NOT_BOUGHT = "not_bought"
    UNKNOWN = "unknown"
    """Its day has passed, and it names no account."""


class PurchaseView(Struct):
    id: int
    day: date
    instrument: str
    goods: str
    quantity: Decimal
    unit: str
    customer: str
    note: str
    published_at: datetime
    cancelled_because: str | None
    pending: bool
    outcome: StateOutcome = StateOutcome.UNKNOWN
    bought: Decimal | None = None
    total: Decimal | None = None
    """These two are of the deals that stand. The book is anonymous, so they wait for the day to end."""


class StatePurchaseDetail(Struct):
    purchase: PurchaseView
    number: str
    request: str | None
    requested_at: datetime | None
    orders: list[OrderView] | None
    """For the customer, its broker, staff and the regulator."""
    deals: list[TapeEntry]


def _standing_deals(context: Context, row: StatePurchase) -> list[tuple[TapeEntry, int, int]]:
    """Each with its quantity and total in units."""
    own = (
        Deal.buyer_account_id == row.account_id,
        Deal.instrument_id == row.instrument_id,
        Deal.day == row.day,
    )
    query = select(Deal).where(*own, Deal.regime == Regime.BOOK, is_not_annulled()).order_by(col(Deal.id))
    undone, found = undone_where(context, Failure.deal_day == row.day, *own), []
    for deal in context.session.exec(query) if row.account_id else ():
        part = undone.get(deal.id, Undone(deal, 0, 0, False))
        units = deal.quantity_units - part.quantity_units
        entry = TapeEntry(deal.id, deal.at, price_of(deal.price_units or 0), quantity_of(units))
        found.append((entry, units, deal.total_minor - part.minor))
    return found


def _view(context: Context, row: StatePurchase) -> PurchaseView:
    instrument = context.get(Instrument, row.instrument_id)
    specification = context.get(Specification, instrument.specification_id)
    view = PurchaseView(
        id=row.id,
        day=row.day,
        instrument=instrument.code,
        goods=specification.name,
        quantity=quantity_of(row.quantity_units),
        unit=specification.unit,
        customer=row.customer,
        note=row.note,
        published_at=row.published_at,
        cancelled_because=row.cancelled_because,
        pending=row.cancelled_because is None and row.day >= context.today,
    )
    if view.pending or row.cancelled_because:
        view.outcome = StateOutcome.PLANNED if view.pending else StateOutcome.CALLED_OFF
    elif row.account_id:
        deals = _standing_deals(context, row)
        units = sum(own for _entry, own, _minor in deals)
        view.bought, view.total = (
            quantity_of(units),
            MONEY.decimal(sum(minor for _entry, _own, minor in deals)),
        )
        short = StateOutcome.BOUGHT_IN_PART if units else StateOutcome.NOT_BOUGHT
        view.outcome = StateOutcome.BOUGHT if units >= row.quantity_units else short
    return view


def list_state_purchases(context: Context, browse: PageQuery) -> Page[PurchaseView]:
    query = select(StatePurchase).join(Instrument, col(Instrument.id) == StatePurchase.instrument_id)
    words = browse.matches(Instrument.code, StatePurchase.customer, StatePurchase.note)
    return page_of(context, StatePurchase, query.where(words), browse, partial(_view, context))


def show_state_purchase(context: Context, purchase_id: int) -> StatePurchaseDetail:
    row, actor = context.get(StatePurchase, purchase_id), context.actor
    view = _view(context, row)
    request = context.session.exec(select(StateRequest).where(StateRequest.purchase_id == row.id)).first()
    is_tied = row.account_id is not None and row.cancelled_because is None
    oversees = actor.is_staff or actor.role is Role.REGULATOR
    sees_all = is_tied and (oversees or party_of(context, row.account_id or NO_ID).is_own(actor))
    return StatePurchaseDetail(
        purchase=view,
        number=number_of(Subject.STATE_PURCHASE.of(row.id)),
        request=number_of(Subject.STATE_REQUEST.of(request.id)) if request else None,
        requested_at=request.filed_at if request else None,
        orders=_orders(context, row) if sees_all else None,
        deals=[one[0] for one in _standing_deals(context, row)] if sees_all or view.bought else [],
    )


def _orders(context: Context, row: StatePurchase) -> list[OrderView]:
    """The latest 500."""
    books = (
        select(BookDay.id)
        .join(TradingSession)
        .where(BookDay.instrument_id == row.instrument_id, TradingSession.day == row.day)
    )
    own = (
        BookOrder.member_id == context.get(Account, row.account_id).member_id,
        BookOrder.account_id == row.account_id,
        BookOrder.side == OrderSide.BUY,
    )
    return orders_where(context, PageQuery(limit=LARGEST_PAGE), *own, col(BookOrder.day_id).in_(books)).items
