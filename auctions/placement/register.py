"""The register of a placement's bids as a file, and the allotment that anybody can work out from it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from auctions.allocation import BID_PRICE, Bid, Method, allot
from core.base import inputs
from core.base.money import MONEY, quantity_of
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import Text, _
from core.reference.instruments.prices import whole_lots
from core.reference.securities.valuation import Pricing

COLUMNS = ("bid", "price", "quantity", "amount")
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|итого|всего|барлығы|жиыны):?", re.IGNORECASE)


@dataclass(frozen=True)
class Recomputation:
    allotted: list[tuple[str, Decimal, Decimal]]
    """The name, the quantity and the price of each bid that got something."""
    refused: list[Refusal]
    warnings: list[Text]


def shown_price(units: int) -> Decimal:
    return BID_PRICE.trimmed(units, keep=MONEY.decimals)


def lots_for(pricing: Pricing, lot_units: int) -> Callable[[int, int], int]:
    """What `Method.lots_for` asks."""
    return lambda money_minor, price: (
        money_minor // max(pricing.value_minor(BID_PRICE.decimal(price), lot_units), Fraction(1, 10**9))
    )


def recompute(
    data: bytes,
    method: Method,
    lot_units: int,
    *,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> Recomputation:
    """Raises a `Refusal` if the file cannot be read."""
    table = read_table(
        data, COLUMNS[:3], COLUMNS[3:], numbers=COLUMNS[1:], decimal_mark=decimal_mark, encoding=encoding
    )
    names, bids, refused = [], [], list[Refusal]()
    for row in table.rows:
        name, figures = row.name("bid"), _figures(row)
        try:
            if _TOTAL.fullmatch(name):
                raise Refusal("total_row", _("By its name it is a row of totals."), field="bid")
            bids.append(checked_bid(*figures, lot_units))
            names.append(name)
        except Refusal as cause:
            text = _("The bid {name} does not count. {cause}", name=excerpt(name), cause=cause.text)
            refused.append(row.refusal(cause.field, Refusal(cause.code, text, rule=cause.rule)))
    outcome = allot(bids, method)
    allotted = [
        (name, quantity_of(lots * lot_units), shown_price(price))
        for name, lots, price in zip(names, outcome.lots, outcome.prices, strict=True)
        if lots
    ]
    return Recomputation(
        allotted, refused, table.warnings if table.rows else [_("The register has a header and no rows.")]
    )


def _figures(row: Row) -> tuple[Decimal | None, Decimal | None, Decimal | None]:
    price, amount = (row.number(column) if row.has(column) else None for column in ("price", "amount"))
    return price, row.number("quantity") if amount is None or row.has("quantity") else None, amount


def checked_bid(
    price: Decimal | None, quantity: Decimal | None, amount: Decimal | None, lot_units: int
) -> Bid:
    """PLC-3."""
    if amount is not None:
        if price is not None or quantity is not None:
            text = _("A bid names a price and a quantity, a quantity alone, or a sum of money alone.")
            raise Refusal("bad_bid", text, rule="PLC-3", field="amount")
        return Bid(None, None, MONEY.positive_units(amount, "amount", rule="PLC-3"))
    if quantity is None:
        raise inputs.required("quantity")
    units = None if price is None else BID_PRICE.positive_units(price, "price", rule="PLC-3")
    return Bid(units, whole_lots(quantity, lot_units) // lot_units)
