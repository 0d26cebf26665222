"""All the books in a few queries, for choosing one, and the user's watch list among them."""

from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, delete, func, select

from auctions.book.days import reference_units
from auctions.book_days import BookDay
from auctions.derivatives.tables import Derivative
from core.base.access import USERS
from core.base.money import price_of
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.tables import Instrument, Specification
from core.reference.securities.admission import trades_on
from core.reference.securities.tables import Security
from core.reference.sessions.status import Status
from core.store.columns import Stored, refers
from core.store.command import Command

MOST_WATCHED = 19
"""With the book that is open, as many as one feed carries."""


class WatchedBook(Stored, table=True):
    __tablename__ = "watched_book"

    user_id: int = refers("users", primary_key=True)
    instrument_id: int = refers("instrument", primary_key=True)


class BookEntry(Struct):
    code: str
    market: str
    name: str
    price: Decimal | None
    """For a watched book: the session's last price, or else the reference price."""
    watched: bool


class WatchBook(Command[None]):
    caption = _("Change the watch list")
    roles = USERS
    personal = True

    instrument: str
    watched: bool

    def run(self, tx: Transaction) -> None:
        instrument_id, own = (
            instrument_by_code(tx, self.instrument).id,
            col(WatchedBook.user_id) == tx.user_id,
        )
        tx.session.exec(delete(WatchedBook).where(own, col(WatchedBook.instrument_id) == instrument_id))
        if self.watched:
            if tx.session.exec(select(func.count()).where(own)).one() >= MOST_WATCHED:
                raise conflict(
                    "too_many_instruments", _("A watch list holds at most {most} books.", most=MOST_WATCHED)
                )
            tx.session.add(WatchedBook(user_id=tx.user_id, instrument_id=instrument_id))


def list_books(context: Context, priced: int = 0) -> list[BookEntry]:
    """In the order of listing. If the reader watches none, the first so many are `priced` all the same."""
    context.actor.require(USERS)
    session, today = context.session, context.today
    watched = set(
        session.exec(select(WatchedBook.instrument_id).where(WatchedBook.user_id == context.user_id))
    )
    sessions = [one.id for one in Status.load(session).sessions.values()]
    days = {
        one.instrument_id: one
        for one in session.exec(select(BookDay).where(col(BookDay.session_id).in_(sessions)))
    }
    ended = {
        one.instrument_id
        for one in session.exec(select(Security)).all()
        if not trades_on(context, one, today)
    }
    ended |= {one.instrument_id for one in session.exec(select(Derivative)) if not one.trades_on(today)}
    query = select(Instrument, Specification).join(
        Specification, col(Specification.id) == Instrument.specification_id
    )
    entries = list[BookEntry]()
    for instrument, terms in session.exec(query.order_by(col(Instrument.id))).all():
        day, price = days.get(instrument.id), None
        if day or (terms.listed and terms.lot_units and instrument.id not in ended):
            if instrument.id in watched or (not watched and len(entries) < priced):
                price = price_of(
                    (day.last_units or day.reference_units) if day else reference_units(context, terms)
                )
            entries.append(
                BookEntry(instrument.code, instrument.market, terms.name, price, instrument.id in watched)
            )
    return entries
