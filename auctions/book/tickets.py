"""What an order says, and every check that it must pass before the book sees it (BOOK-8, BOOK-9)."""

from decimal import Decimal

from msgspec import Struct

from auctions.book.cover import FullCover
from auctions.book.matching import BUY, MARKET_KINDS, PRICED_KINDS, STOP_KINDS, Kind
from auctions.book.open_books import SIGNS, Board, OpenBooks
from auctions.sides import OrderSide
from clearing.ledger import Ledger, shortfall
from core.base import inputs
from core.base.ids import NO_ID
from core.base.inputs import lookup_code
from core.base.money import MONEY, PRICE, QUANTITY, price_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.prices import whole_lots
from core.reference.members.holders import Holder, holder_by_code
from core.reference.members.parties import for_clients_only
from core.reference.members.restrictions import Restrictions, require_unrestricted
from core.reference.sessions.status import Status

_MOST_NOTED, _LONGEST_NOTED = 5000, 20
_LARGEST_VALUE = MONEY.largest * PRICE.one * QUANTITY.one // MONEY.one


class Ticket(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    account: str
    instrument: str
    side: OrderSide
    quantity: Decimal
    price: Decimal | None = None
    """Not for a market order or a plain stop."""
    type: Kind = Kind.LIMIT
    stop_price: Decimal | None = None
    nonce: str | None = None
    signature: str | None = None
    """These two make it a signed order."""


class Checked(Struct, gc=False):
    board: Board
    holder: Holder
    side: OrderSide
    kind: Kind
    price_units: int | None
    stop_units: int | None
    quantity_units: int
    needed_minor: int
    """The most that the order can come to need."""


def check_ticket(tx: Transaction, ticket: Ticket, member_id: int | None) -> Checked:
    """For an account of this member. It changes nothing, and does not look at the money."""
    return check_figures(ticket, *check_standing(tx, ticket, member_id))


def check_standing(tx: Transaction, ticket: Ticket, member_id: int | None) -> tuple[Holder, Board]:
    """Whether the account may trade the instrument now. The figures matter only with a `backing`."""
    holder = holder_by_code(tx, ticket.account)
    if holder is None or holder.member_id != member_id:
        raise not_found(field="account")
    if not holder.may_trade:
        raise for_clients_only()
    board = trading_board(tx, ticket.instrument)
    try:
        require_unrestricted(tx, holder.member_id, board.market)
    except Refusal:
        if not _closes_while_overdue(tx, board, holder, ticket):
            raise
    return holder, board


def check_figures(ticket: Ticket, holder: Holder, board: Board) -> Checked:
    kind, buys = ticket.type, SIGNS[ticket.side] == BUY
    quantity = board.valid_quantities.get(str(ticket.quantity)) or _quantity(board, ticket.quantity)
    price = _price(board, ticket.price, kind in PRICED_KINDS, "price")
    stop = _price(board, ticket.stop_price, kind in STOP_KINDS, "stop_price")
    if kind in MARKET_KINDS and board.book.best(-SIGNS[ticket.side]) is None:
        raise conflict("no_counterpart", _("There is nothing to trade against."), rule="BOOK-4")
    if price is None or stop is not None:
        dearest = board.day.corridor_high_units
    else:
        # A sale can fetch more than it asks, and collateral is a share of what it fetches.
        dearest = price if buys else max(price, board.book.best(BUY) or 0)
    if dearest * quantity > _LARGEST_VALUE or (
        isinstance(board.cover, FullCover) and board.cover.total_minor(dearest, quantity) > MONEY.largest
    ):
        raise Refusal("too_large", _("The order's value is too large."), rule="GEN-1", field="quantity")
    needed = board.cover.needed_minor(dearest, quantity, buys)
    return Checked(board, holder, ticket.side, kind, price, stop, quantity, needed)


def check_cover(tx: Transaction, checked: Checked, freed_minor: int = 0, freed_units: int = 0) -> int:
    """Returns the money that is free before the order."""
    free = tx.memory(Ledger).free_units(checked.holder.id, tx.reference.currency) + freed_minor
    needed, backing = checked.needed_minor, checked.board.backing
    if backing is not None:
        needed += backing.check(tx, checked.holder, checked.side, checked.quantity_units - freed_units)
    if free < needed:
        raise shortfall(needed, free, "BOOK-8")
    return free


def trading_board(tx: Transaction, code: str) -> Board:
    boards, status = tx.memory(OpenBooks).boards, tx.memory(Status)
    board = boards.get(code) or boards.get(lookup_code(code))
    if board is None:
        instrument = instrument_by_code(tx, code, "instrument")
        status.require_trading(instrument.market, instrument.id, tx.now)
        if (board := boards.get(instrument.code)) is None:
            text = _("This instrument does not trade in the order book at present.")
            raise conflict("not_in_book", text, rule="INS-1", field="instrument")
    status.require_trading(board.market, board.day.instrument_id, tx.now)
    return board


def _closes_while_overdue(tx: Transaction, board: Board, holder: Holder, ticket: Ticket) -> bool:
    """A debt keeps a member from taking more risk, and not from ending what it has (DER-2)."""
    return (
        board.backing is not None
        and tx.memory(Restrictions).is_only_overdue(holder.member_id or NO_ID, board.market)
        and board.backing.only_closes(tx, holder.id, ticket.side, _quantity(board, ticket.quantity))
    )


def _quantity(board: Board, quantity: Decimal) -> int:
    return _noted(board.valid_quantities, quantity, whole_lots(quantity, board.lot_units))


def _noted(valid: dict[str, int], figure: Decimal, units: int) -> int:
    if len(valid) < _MOST_NOTED and len(spelled := str(figure)) <= _LONGEST_NOTED:
        valid[spelled] = units
    return units


def _price(board: Board, price: Decimal | None, wanted: bool, field: str) -> int | None:
    if price is None:
        if wanted:
            raise inputs.required(field)
        return None
    if not wanted:
        raise Refusal("not_for_this_type", _("Leave this empty for an order of this type."), field=field)
    if known := board.valid_prices.get(str(price)):
        return known
    units, day = PRICE.units(price, field), board.day
    if units % board.tick_units:
        text = _("The price must be a multiple of the tick, {tick}.", tick=price_of(board.tick_units))
        raise Refusal("off_tick", text, rule="BOOK-9", field=field)
    if not day.corridor_low_units <= units <= day.corridor_high_units:
        text = _(
            "The price must be within the corridor, from {low} to {high}.",
            low=price_of(day.corridor_low_units),
            high=price_of(day.corridor_high_units),
        )
        raise Refusal("outside_corridor", text, rule="BOOK-9", field=field)
    return _noted(board.valid_prices, price, units)
