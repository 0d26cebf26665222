"""The register of orders as a file, and the deals that anybody can work out from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from auctions.book.matching import (
    BUY,
    MARKET_KINDS,
    PRICED_KINDS,
    SELL,
    STOP_KINDS,
    Book,
    Event,
    Fill,
    Kind,
    Order,
)
from core.base.money import MONEY, PRICE, QUANTITY, Scale
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import Text, _

Meaning = TypeVar("Meaning")

_REQUIRED = ("order", "action", "side", "type", "price", "quantity")
_OPTIONAL = ("account", "stop_price", "low", "high")
COLUMNS = (*_REQUIRED, *_OPTIONAL)
_NUMBERS = ("price", "quantity", "stop_price", "low", "high")
_SIDES = {"buy": BUY, "sell": SELL}
_KINDS = {kind.value: kind for kind in Kind}


@dataclass(frozen=True)
class Deal:
    """`buy` and `sell` are the two orders, named as in the file."""

    buy: str
    sell: str
    price: Decimal
    quantity: Decimal


@dataclass(frozen=True)
class Recomputation:
    """The deals in the order in which they were made, and the rows that the rules refused."""

    deals: list[Deal]
    refused: list[Refusal]
    warnings: list[Text]


def recompute(data: bytes, *, decimal_mark: str | None = None, encoding: str | None = None) -> Recomputation:
    """Raises a `Refusal` if the file cannot be read."""
    table = read_table(
        data, _REQUIRED, _OPTIONAL, numbers=_NUMBERS, decimal_mark=decimal_mark, encoding=encoding
    )
    replay = _Replay()
    actions = {"new": replay.new, "cancel": replay.cancel, "reduce": replay.reduce, "limits": replay.limits}
    refused: list[Refusal] = []
    for row in table.rows:
        try:
            _word(row, "action", actions)(row)
        except _AgainstTheRules as objection:
            text = _("The row does not count. {cause}", cause=objection.text)
            refused.append(row.refusal(objection.field, Refusal(objection.code, text, rule=objection.rule)))
    warnings = table.warnings if table.rows else [_("The register has a header and no rows.")]
    return Recomputation(replay.deals, refused, warnings)


class _AgainstTheRules(Refusal):
    """The row can be read, and changes nothing. Any other refusal ends the run."""


class _Replay:
    """In the book, an order's id is its line, and an account is the line of its first order."""

    def __init__(self) -> None:
        self.deals: list[Deal] = []
        self._book = Book()
        self._ids: dict[str, int] = {}
        self._entered: dict[int, tuple[str, int]] = {}
        """By id: the order's name and side."""
        self._owners: dict[str, int] = {}

    def new(self, row: Row) -> None:
        name, side = row.name("order"), _word(row, "side", _SIDES)
        kind = _word(row, "type", _KINDS) if row.has("type") else Kind.LIMIT
        price = _price(row, "price", wanted=kind in PRICED_KINDS)
        stop = _price(row, "stop_price", wanted=kind in STOP_KINDS)
        quantity = _units(row, "quantity", QUANTITY)
        self._check_entry(name, side, kind)
        owner = self._owners.setdefault(row.name("account"), row.line) if row.has("account") else row.line
        self._ids[name], self._entered[row.line] = row.line, (name, side)
        self._record(self._book.place(Order(row.line, side, kind, price, quantity, owner, stop)))

    def cancel(self, row: Row) -> None:
        self._book.cancel(self._open_order(row).id)

    def reduce(self, row: Row) -> None:
        quantity, order = _units(row, "quantity", QUANTITY), self._open_order(row)
        self._book.reduce(order.id, min(quantity, order.remaining))

    def limits(self, row: Row) -> None:
        low, high = _units(row, "low", PRICE), _units(row, "high", PRICE)
        if low > high:
            raise _AgainstTheRules("limits_reversed", _("The low limit is above the high one."), field="low")
        self._record(self._book.resume((low, high)))

    def _check_entry(self, name: str, side: int, kind: Kind) -> None:
        if name in self._ids:
            text = _("Order {order} was entered at line {line}.", order=excerpt(name), line=self._ids[name])
            raise _AgainstTheRules("repeated_order", text, field="order")
        if self._book.halted:
            raise _AgainstTheRules("halted", _("Trading is halted at the price limit."), rule="BOOK-11")
        if kind in MARKET_KINDS and self._book.best(-side) is None:
            raise _AgainstTheRules("no_counterpart", _("There is nothing to trade against."), rule="BOOK-4")

    def _open_order(self, row: Row) -> Order:
        name = row.name("order")
        if name not in self._ids:
            text = _("No order {order} has been entered.", order=excerpt(name))
            raise _AgainstTheRules("unknown_order", text, rule="BOOK-6", field="order")
        order = self._book.orders.get(self._ids[name])
        if order is None:
            text = _("Order {order} has already ended.", order=excerpt(name))
            raise _AgainstTheRules("order_ended", text, rule="BOOK-6", field="order")
        return order

    def _record(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Fill):
                incoming, side = self._entered[event.incoming]
                resting = self._entered[event.resting][0]
                buy, sell = (incoming, resting) if side == BUY else (resting, incoming)
                price = PRICE.trimmed(event.price, keep=MONEY.decimals)
                self.deals.append(Deal(buy, sell, price, QUANTITY.trimmed(event.quantity)))


def _word(row: Row, column: str, meanings: Mapping[str, Meaning]) -> Meaning:
    """In any letter case; `Stop-Limit` and `stop limit` are `stop_limit`."""
    written = row.text(column)
    word = "_".join(written.lower().replace("-", " ").split())
    if word not in meanings:
        text = _("“{value}” is not one of: {words}.", value=excerpt(written), words=", ".join(meanings))
        raise row.refusal(column, Refusal("unknown_word", text))
    return meanings[word]


def _price(row: Row, column: str, *, wanted: bool) -> int | None:
    if wanted:
        return _units(row, column, PRICE)
    if row.has(column):
        text = _("Leave this empty for an order of this type.")
        raise _AgainstTheRules("not_for_this_type", text, field=column)
    return None


def _units(row: Row, column: str, scale: Scale) -> int:
    if not row.has(column):
        raise _AgainstTheRules("empty_cell", _("The cell is empty."), field=column)
    number = row.number(column)
    try:
        return scale.positive_units(number)
    except Refusal as cause:
        raise _AgainstTheRules(cause.code, cause.text, rule=cause.rule, field=column) from None
