"""Queries of the writer's memory: the depth of a book, and what an order would need."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from msgspec import Struct

from auctions.book.cover import FullCover
from auctions.book.matching import BUY, SELL
from auctions.book.open_books import Board, OpenBooks
from auctions.book.orders import PlaceOrder, check_batch_size
from auctions.book.tickets import Ticket, check_cover, check_ticket
from core.base.access import USERS
from core.base.inputs import lookup_code
from core.base.money import MONEY, QUANTITY, price_of, quantity_of
from core.base.refusal import Refusal
from core.reference.context import Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.securities.admission import settlement_day
from core.reference.securities.queries import valuation
from core.reference.securities.tables import security_of
from core.reference.securities.valuation import rounded

Level = tuple[Decimal, Decimal]


class Depth(Struct):
    """Price and quantity, best first."""

    bids: list[Level]
    asks: list[Level]


class Estimate(Struct, omit_defaults=True):
    value: Decimal | None
    """At the order's own price, if it has one."""
    needed: Decimal
    """The money that is held, with the fee."""
    free: Decimal
    yield_percent: Decimal | None = None
    accrued: Decimal | None = None
    """The part of `value` that is a bond's accrued interest."""


def depth_of(board: Board | None, most_levels: int | None = None) -> Depth:
    def levels(side: int) -> list[Level]:
        found = islice(board.book.depth(side), most_levels) if board else ()
        return [(price_of(price), quantity_of(quantity)) for price, quantity in found]

    return Depth(levels(BUY), levels(SELL))


def board_by_code(tx: Transaction, code: str) -> Board | None:
    """None while the instrument has no open book."""
    tx.actor.require(USERS)
    boards = tx.memory(OpenBooks).boards
    return boards.get(lookup_code(code)) or boards.get(instrument_by_code(tx, code).code)


def show_depth(tx: Transaction, code: str, most_levels: int) -> Depth:
    return depth_of(board_by_code(tx, code), most_levels)


def estimate(
    tx: Transaction, ticket: Ticket, spent: Counter[int] | None = None, *, reserves: bool = False
) -> Estimate:
    """Refuses as the order itself would. `spent` is what the orders before it need, by account.

    If it `reserves`, its securities or its place in a position are not free for the rest of the look.
    """
    tx.actor.require(PlaceOrder.roles)
    spent = Counter() if spent is None else spent
    checked = check_ticket(tx, ticket, tx.actor.member_id)
    account_id, price = checked.holder.id, checked.price_units
    free = check_cover(tx, checked, -spent[account_id])
    needed = checked.needed_minor
    spent[account_id] += needed
    if backing := checked.board.backing:
        needed += (margin := backing.check(tx, checked.holder, checked.side, checked.quantity_units))
        if reserves:
            backing.follow_order(tx, account_id, checked.side, checked.quantity_units)
            backing.settle(tx, [], [account_id])
        else:
            spent[account_id] += margin
    value = MONEY.decimal(checked.board.cover.total_minor(price, checked.quantity_units)) if price else None
    found = Estimate(value, MONEY.decimal(needed), MONEY.decimal(free))
    cover = checked.board.cover
    if (
        price
        and isinstance(cover, FullCover)
        and (security := security_of(tx.session, checked.board.day.instrument_id))
    ):
        found.yield_percent = valuation(
            security, price_of(price), settlement_day(tx, security, tx.today)
        ).yield_percent
        accrued = rounded(cover.pricing.accrued_minor * checked.quantity_units / QUANTITY.one)
        found.accrued = MONEY.decimal(accrued) if security.coupons_a_year else None
    return found


def estimate_all(tx: Transaction, tickets: Sequence[Ticket]) -> list[Estimate | Refusal]:
    """Against the books as they stand, as if none of the orders traded."""
    tx.actor.require(PlaceOrder.roles)
    check_batch_size(len(tickets))
    spent: Counter[int] = Counter()
    results: list[Estimate | Refusal] = []
    for ticket in tickets:
        try:
            results.append(estimate(tx, ticket, spent, reserves=True))
        except Refusal as refusal:
            results.append(refusal)
    return results
