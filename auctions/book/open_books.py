"""The books of the open sessions, in the writer's memory. Loading reads what is open, never the history."""

from dataclasses import dataclass, field
from typing import Self

from sqlmodel import Session, col, select

from auctions.book.backing import Backing, Delivery
from auctions.book.cover import Cover, FullCover
from auctions.book.matching import BUY, SELL, Book, Order
from auctions.book.tables import IS_OPEN, BookOrder, OrderRow, StopState
from auctions.book_days import BookDay, DayRow
from auctions.derivatives.tables import ContractKind, derivative_of
from auctions.derivatives.trading import Margining, PremiumCover
from auctions.sides import OrderSide
from clearing.deals import Agreed
from clearing.tables import Regime
from core.base.ids import NO_ID
from core.base.money import MONEY, RATE
from core.base.subjects import Subject
from core.reference.data import RulebookVersion
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.schema import BookRules, Rulebook
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import security_of
from core.reference.sessions.tables import SessionState, TradingSession

SIGNS = {OrderSide.BUY: BUY, OrderSide.SELL: SELL}


@dataclass(slots=True)
class Board:
    """One instrument's book, with all that an order needs to know of the instrument and the session."""

    code: str
    market: str
    name: str
    unit: str
    lot_units: int
    tick_units: int
    corridor_rate_units: int
    rulebook_id: int
    rules: BookRules
    cover: Cover | FullCover | PremiumCover
    backing: Backing | None
    day: DayRow
    book: Book
    valid_prices: dict[str, int] = field(default_factory=dict)
    valid_quantities: dict[str, int] = field(default_factory=dict)
    """The units of figures that have passed their checks, by their spelling. Most orders repeat some."""
    vat_rate_units: int | None = None
    usual_deal: Agreed = field(init=False)
    """What all of its deals have in common."""

    def __post_init__(self) -> None:
        self.usual_deal = Agreed(
            rulebook_id=self.rulebook_id,
            regime=Regime.BOOK,
            origin=Subject.SESSION.of(self.day.session_id),
            buyer_account_id=NO_ID,
            seller_account_id=NO_ID,
            goods=self.name,
            unit=self.unit,
            quantity_units=0,
            price_units=0,
            total_minor=0,
            instrument_id=self.day.instrument_id,
            specification_id=self.day.specification_id,
            vat_rate_units=self.vat_rate_units,
        )

    def entry(self, row: OrderRow) -> Order:
        """An order as the book sees it. Whom it may not trade with is the rulebook's to say (BOOK-7)."""
        owner = row.member_id if self.rules.self_trade == "member" else row.account_id
        price = row.price_units if row.resting_units is None else row.resting_units
        stop = None if row.stop_state is StopState.FIRED else row.stop_units
        return Order(
            row.id, SIGNS[row.side], row.kind, price, row.remaining_units, owner, stop, row.place or 0
        )


def board_of(session: Session, day: DayRow) -> Board:
    instrument = session.get_one(Instrument, day.instrument_id)
    specification = session.get_one(Specification, day.specification_id)
    held = session.get_one(TradingSession, day.session_id)
    version = session.get_one(RulebookVersion, held.rulebook_id)
    rules, lot_units = version.rules.book, specification.lot_units
    if rules is None or lot_units is None:
        raise ValueError(f"{instrument.code} has no book in this session")
    cover, backing = _safeguards(session, held, version.rules, rules, specification)
    return Board(
        code=instrument.code,
        market=instrument.market,
        name=specification.name,
        unit=specification.unit,
        lot_units=lot_units,
        tick_units=specification.tick_units or 0,
        corridor_rate_units=specification.corridor_rate_units or 0,
        rulebook_id=version.id,
        rules=rules,
        cover=cover,
        backing=backing,
        day=day,
        book=Book((day.limit_low_units, day.limit_high_units)),
        vat_rate_units=specification.vat_rate_units,
    )


def _safeguards(
    session: Session, held: TradingSession, rulebook: Rulebook, rules: BookRules, specification: Specification
) -> tuple[Cover | FullCover | PremiumCover, Backing | None]:
    """All that tells the book of a commodity, of a security and of a contract apart."""
    fee, lot_units = RATE.units(rules.fee_percent), specification.lot_units or 0
    if security := security_of(session, specification.instrument_id):
        netted = rulebook.netting is not None
        cover = FullCover(lot_units, 0 if netted else fee, pricing_on(session, security, held.day), netted)
        return cover, None if netted else Delivery(security.asset)
    if contract := derivative_of(session, specification.instrument_id):
        least = MONEY.units(rulebook.derivatives.least_contribution) if rulebook.derivatives else 0
        return PremiumCover(contract.kind is not ContractKind.FUTURE), Margining(
            contract.id, rules.fee_percent, least
        )
    return Cover(lot_units, RATE.units(rules.collateral_percent), fee), None


@dataclass
class OpenBooks:
    boards: dict[str, Board] = field(default_factory=dict)
    by_day: dict[int, Board] = field(default_factory=dict)
    orders: dict[int, OrderRow] = field(default_factory=dict)
    """The open ones."""

    @classmethod
    def load(cls, session: Session) -> Self:
        books = cls()
        open_sessions = select(TradingSession.id).where(TradingSession.state == SessionState.OPEN)
        for day in session.execute(
            BookDay.__table__.select()
            .where(col(BookDay.session_id).in_(open_sessions))
            .order_by(col(BookDay.id))
        ):
            board = books.add(board_of(session, DayRow(**day._mapping)))
            board.book.halted = day.asleep
        columns = [BookOrder.__table__.c[name] for name in OrderRow.__struct_fields__]
        found = session.execute(BookOrder.__table__.select().with_only_columns(*columns).where(IS_OPEN))
        for row in sorted((OrderRow(*values) for values in found), key=lambda row: row.place or 0):
            books.orders[row.id], board = row, books.by_day[row.day_id]
            board.book.restore(board.entry(row), set_off=row.stop_state is StopState.SET_OFF)
        return books

    def add(self, board: Board) -> Board:
        self.boards[board.code] = self.by_day[board.day.id] = board
        return board
