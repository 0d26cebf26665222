"""Reading a basket of orders from a table."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar
from unicodedata import normalize

from auctions.book.matching import Kind
from auctions.book.orders import check_batch_size
from auctions.book.tickets import Ticket
from auctions.sides import OrderSide
from core.base.numbers import excerpt
from core.base.refusal import Ground, Refusal
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import Text, _

Word = TypeVar("Word", bound=StrEnum)

COLUMNS = ("account", "instrument", "side", "type", "price", "quantity", "stop_price")
_REQUIRED = ("instrument", "side", "quantity")
_ALIASES = {
    "account": ("account code", "client account", "счёт", "счет", "счёт клиента", "счет клиента", "шот"),
    "instrument": ("symbol", "ticker", "инструмент", "код инструмента", "құрал"),
    "side": ("buy/sell", "направление", "операция", "бағыт", "бағыты"),
    "type": ("order type", "kind", "тип", "тип заявки", "вид", "вид заявки", "түрі", "өтінім түрі"),
    "price": ("limit price", "цена", "баға", "бағасы"),
    "quantity": ("qty", "количество", "кол-во", "саны"),
    "stop_price": ("stop", "стоп-цена", "стоп-баға"),
}
_SIDES = {
    **dict.fromkeys(("b", "покупка", "купить", "сатып_алу"), OrderSide.BUY),
    **dict.fromkeys(("s", "продажа", "продать", "сату"), OrderSide.SELL),
}
_KINDS = {
    **dict.fromkeys(("лимитная", "лимиттік"), Kind.LIMIT),
    **dict.fromkeys(("рыночная", "нарықтық"), Kind.MARKET),
    "стоп": Kind.STOP,
    "стоп_лимит": Kind.STOP_LIMIT,
}
_COLUMNS_AT_FAULT = {
    "insufficient_funds": "quantity",
    "insufficient_holding": "quantity",
    "no_counterpart": "type",
}


@dataclass(frozen=True)
class Basket:
    lines: list[tuple[int, Ticket | Refusal]]
    """Each line's number in the file, with its order or why it cannot be read."""
    warnings: list[Text]


def read_basket(data: bytes, account: str | None = None, decimal_mark: str | None = None) -> Basket:
    """`account` is for the lines that name none. It blocks: keep it off the event loop."""
    optional = [column for column in COLUMNS if column not in _REQUIRED]
    numbers = ("price", "quantity", "stop_price")
    table = read_table(
        data, _REQUIRED, optional, numbers=numbers, aliases=_ALIASES, decimal_mark=decimal_mark
    )
    if not table.rows:
        raise Refusal("empty_basket", _("The file has a header and no orders."))
    check_batch_size(len(table.rows))
    lines: list[tuple[int, Ticket | Refusal]] = []
    for row in table.rows:
        try:
            lines.append((row.line, _ticket(row, account)))
        except Refusal as refusal:
            lines.append((row.line, refusal))
    return Basket(lines, table.warnings)


def column_at_fault(refusal: Refusal) -> str:
    """For an order that reads well, and that the exchange would refuse."""
    return refusal.field or _COLUMNS_AT_FAULT.get(
        refusal.code, "account" if refusal.ground is Ground.FORBIDDEN else "instrument"
    )


def _ticket(row: Row, account: str | None) -> Ticket:
    return Ticket(
        account=row.text("account") if row.has("account") or not account else account,
        instrument=row.text("instrument"),
        side=_word(row, "side", OrderSide, _SIDES),
        quantity=row.number("quantity"),
        price=row.number("price") if row.has("price") else None,
        type=_word(row, "type", Kind, _KINDS) if row.has("type") else Kind.LIMIT,
        stop_price=row.number("stop_price") if row.has("stop_price") else None,
    )


def _word(row: Row, column: str, words: type[Word], synonyms: dict[str, Word]) -> Word:
    typed = row.text(column)
    known = {word.value: word for word in words} | synonyms
    if (word := known.get("_".join(normalize("NFKC", typed).lower().replace("-", " ").split()))) is None:
        text = _("“{value}” is not one of: {words}.", value=excerpt(typed), words=", ".join(words))
        raise row.refusal(column, Refusal("unknown_word", text))
    return word
