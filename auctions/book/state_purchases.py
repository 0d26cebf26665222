"""The public schedule of state procurement, which is then bought in the book like anything else (BOOK-13)."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.tables import StatePurchase
from core.base import inputs
from core.base.access import Role
from core.base.money import quantity_of
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import commodity_by_code
from core.reference.instruments.prices import whole_lots
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.section import no_such_regime
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of


def earliest_purchase_day(context: Context, market: str = "commodities") -> date:
    """The first working day that gives enough notice."""
    rules = context.reference.in_force(market, context.today).rules.book
    if rules is None:
        raise no_such_regime()
    last_too_early = context.today + timedelta(days=rules.state_purchase_notice_days - 1)
    return context.calendar.add_working_days(last_too_early, 1)


class ScheduleStatePurchase(Command[Created]):
    caption = _("Schedule a purchase")
    roles = (Role.OPERATOR,)

    instrument: str
    day: date
    customer: str
    quantity: Decimal
    note: str = ""

    def run(self, tx: Transaction) -> Created:
        instrument = commodity_by_code(tx, self.instrument, "instrument")
        specification = tx.get(Specification, instrument.specification_id)
        if not (specification.listed and specification.lot_units):
            text = _("Only listed, standardized commodities trade in the order book.")
            raise conflict("not_in_book", text, rule="BOOK-13", field="instrument")
        day = inputs.coming_day(self.day, "day", tx.today)
        earliest = earliest_purchase_day(tx, instrument.market)
        if day < earliest:
            text = _("The earliest lawful date is {day}.", day=earliest)
            raise Refusal("date_too_early", text, rule="BOOK-13", field="day")
        if not tx.calendar.is_working(day):
            raise Refusal(
                "not_a_working_day", _("{day} is not a working day.", day=day), rule="GEN-2", field="day"
            )
        purchase = StatePurchase(
            instrument_id=instrument.id,
            day=day,
            customer=inputs.line(self.customer, "customer"),
            quantity_units=whole_lots(self.quantity, specification.lot_units),
            note=inputs.paragraph(self.note, "note", optional=True),
            published_at=tx.now,
        )
        return Created(tx.add(purchase).id)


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


def list_state_purchases(context: Context, browse: PageQuery) -> Page[PurchaseView]:
    def view(row: StatePurchase) -> PurchaseView:
        instrument = context.get(Instrument, row.instrument_id)
        specification = context.get(Specification, instrument.specification_id)
        return PurchaseView(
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

    query = select(StatePurchase).join(Instrument, col(Instrument.id) == StatePurchase.instrument_id)
    words = browse.matches(Instrument.code, StatePurchase.customer, StatePurchase.note)
    return page_of(context, StatePurchase, query.where(words), browse, view)
