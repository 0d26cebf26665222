"""Automatic REPO: the order book with rates for prices, for each government security and term (REPO-3)."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from math import ceil

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from auctions.book.matching import BUY, SELL, Book, Fill, Kind, Order, Rested
from auctions.repo.eligibility import checked_rate, qualify, repo_rules, second_day_of, set_price_units
from auctions.repo.opening import Loan, open_repo
from auctions.repo.states import RepoSide
from auctions.repo.sums import lent_minor, term_days
from auctions.repo.tables import OrderState, RepoOrder
from clearing import ledger
from clearing.securities.delivery import require_free
from clearing.tables import Regime
from core.base.access import Role, Scope
from core.base.money import QUANTITY, quantity_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import party_of, trading_party
from core.reference.members.restrictions import MemberRestricted, RestrictionKind, require_unrestricted
from core.reference.members.tables import Account
from core.reference.securities.admission import security_by_code, whole_securities
from core.reference.securities.tables import Security
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.status import Status
from core.reference.sessions.tables import TradingSession
from core.store.command import Command

MOST_OPEN = 50
"""Orders of one account."""

# What is bought and sold is the use of money, so the borrower with the highest rate comes first.
SIGNS = {RepoSide.BORROW: BUY, RepoSide.LEND: SELL}
IS_OPEN = RepoOrder.state == OrderState.OPEN


class RepoOrderPlaced(Struct):
    id: int
    state: OrderState
    remaining: Decimal
    repos: list[int]


class PlaceRepoOrder(Command[RepoOrderPlaced]):
    """It is covered in full, and rests until the session ends."""

    caption = _("Place a REPO order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    account: str
    security: str
    term: str
    side: RepoSide
    rate_percent: Decimal
    quantity: Decimal

    def run(self, tx: Transaction) -> RepoOrderPlaced:
        party, security = trading_party(tx, self.account), security_by_code(tx, self.security, "security")
        instrument = tx.get(Instrument, security.instrument_id)
        session = tx.memory(Status).require_trading(instrument.market, instrument.id, tx.now)
        rules = repo_rules(tx, session.rulebook_id)
        require_unrestricted(tx, party.member.id, instrument.market)
        if not security.is_state:
            raise conflict(
                "not_in_book",
                _("Only government securities have REPO books."),
                rule="REPO-3",
                field="security",
            )
        if self.term not in rules.terms:
            raise Refusal(
                "no_such_term",
                _("The term must be one of: {terms}.", terms=", ".join(rules.terms)),
                rule="REPO-3",
                field="term",
            )
        if (
            tx.session.exec(
                select(func.count()).where(IS_OPEN, RepoOrder.account_id == party.account.id)
            ).one()
            >= MOST_OPEN
        ):
            raise conflict(
                "too_many_orders", _("An account can have at most {most} open REPO orders.", most=MOST_OPEN)
            )
        second_day = second_day_for(tx, self.term)
        units = whole_securities(self.quantity, "quantity")
        row = RepoOrder(
            at=tx.now,
            session_id=session.id,
            security_id=security.id,
            term=self.term,
            account_id=party.account.id,
            user_id=tx.user_id,
            side=self.side,
            rate_units=checked_rate(self.rate_percent),
            quantity_units=units,
            price_units=set_price_units(tx, security),
            haircut_units=qualify(tx, rules, security, tx.today, second_day),
            remaining_units=units,
            state=OrderState.OPEN,
        )
        require_free(tx, row.account_id, *cover_of(tx, row), "BOOK-8")
        book = _book(tx, row, by_size=rules.whole_orders)
        events, repos = book.place(_entry(tx.add(row))), []
        for fill in (event for event in events if isinstance(event, Fill)):
            resting = tx.get(RepoOrder, fill.resting)
            for one in (resting, row):
                _change(tx, one, one.remaining_units - fill.quantity)
            lender, borrower = (row, resting) if row.side is RepoSide.LEND else (resting, row)
            loan = Loan(
                regime=Regime.REPO_BOOK,
                origin=Subject.SESSION.of(session.id),
                rulebook_id=session.rulebook_id,
                lender_id=lender.account_id,
                borrower_id=borrower.account_id,
                quantity_units=fill.quantity,
                price_units=resting.price_units,
                haircut_units=resting.haircut_units,
                rate_units=fill.price,
                first_day=tx.today,
                second_day=second_day,
            )
            repos.append(open_repo(tx, security, loan).id)
        if isinstance(events[-1], Rested):
            _change(tx, row, row.remaining_units)
        elif row.remaining_units:
            _cancel(tx, [row])
        return RepoOrderPlaced(row.id, row.state, quantity_of(row.remaining_units), repos)


class CancelRepoOrder(Command[None]):
    caption = _("Cancel the order")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    order_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(RepoOrder, self.order_id)
        if not party_of(tx, row.account_id).is_own(tx.actor):
            raise not_found()
        if row.state is not OrderState.OPEN:
            raise conflict("order_ended", _("You cannot do this now."), rule="BOOK-6")
        _cancel(tx, [row])


def lapse_orders(tx: Transaction, event: SessionClosing) -> None:
    _cancel(
        tx,
        tx.session.exec(
            select(RepoOrder)
            .where(IS_OPEN, RepoOrder.session_id == event.session_id)
            .order_by(col(RepoOrder.id))
        ).all(),
    )


def remove_orders_of_restricted(tx: Transaction, event: MemberRestricted) -> None:
    if event.ground is not RestrictionKind.OVERDUE:
        own = tx.session.exec(
            select(RepoOrder)
            .join(Account)
            .where(IS_OPEN, Account.member_id == event.member_id)
            .order_by(col(RepoOrder.id))
        )
        _cancel(tx, [row for row in own.all() if event.covers(tx.get(TradingSession, row.session_id).market)])


def cover_of(context: Context, row: RepoOrder) -> tuple[str, int]:
    """Money is rounded up for each security, so that no way of splitting the order can need more."""
    if row.side is RepoSide.BORROW:
        return context.get(Security, row.security_id).asset, row.remaining_units
    each = ceil(lent_minor(QUANTITY.one, row.price_units, row.haircut_units))
    return context.reference.currency, each * (row.remaining_units // QUANTITY.one)


def _book(tx: Transaction, incoming: RepoOrder, *, by_size: bool) -> Book:
    """Where orders are filled whole, each size has a book of its own (REPO-5)."""
    query = select(RepoOrder).where(
        IS_OPEN, RepoOrder.security_id == incoming.security_id, RepoOrder.term == incoming.term
    )
    query = query.where(RepoOrder.quantity_units == incoming.quantity_units) if by_size else query
    book = Book()
    for row in tx.session.exec(query.order_by(col(RepoOrder.id))):
        book.restore(_entry(row))
    return book


def _entry(row: RepoOrder) -> Order:
    return Order(
        row.id, SIGNS[row.side], Kind.LIMIT, row.rate_units, row.remaining_units, row.account_id, place=row.id
    )


def _change(tx: Transaction, row: RepoOrder, remaining_units: int) -> None:
    """The order then holds just what its rest needs."""
    ledger.release_pools(tx, row.subject)
    row.remaining_units = remaining_units
    if remaining_units:
        asset, units = cover_of(tx, row)
        ledger.change_pool(tx, row.account_id, asset, row.subject, units)
    else:
        row.state = OrderState.FILLED


def _cancel(tx: Transaction, rows: Iterable[RepoOrder]) -> None:
    for row in rows:
        ledger.release_pools(tx, row.subject)
        row.state = OrderState.CANCELLED


def second_day_for(context: Context, term: str) -> date:
    return second_day_of(context, context.today, term_days(context.today, term), "term")
