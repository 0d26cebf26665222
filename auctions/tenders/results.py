"""A purchase's results item by item, as a table from which anybody can work out the shares again (TND-2)."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.outcome import has_outcome
from auctions.procurement.register import register_rows
from auctions.procurement.states import State
from auctions.tenders.items import item_of, spread
from auctions.tenders.loaded import purchase_of
from auctions.tenders.progress import bought_by_item, standing_deals
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.sheets.reading import read_table
from core.base.sheets.writing import Cell
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.parties import party_of

COLUMNS = (
    *("lot", "auction", "code", "item", "quantity", "unit", "place"),
    *("start_price", "state", "price", "spread", "supplier"),
)


def result_rows(context: Context, purchase_id: int) -> list[list[Cell]]:
    """As public as the purchase. An item has a price only while its deal stands."""
    purchase = purchase_of(context, purchase_id)
    ids = [one.id for one in purchase.auctions.values()]
    deals, bought = standing_deals(context, ids), bought_by_item(context, ids)
    won: dict[int, tuple[str, str]] = {}
    for auction in (one for one in purchase.auctions.values() if one.id in deals):
        deal, is_named = deals[auction.id], Procedure(context, auction).names_are_public
        name = party_of(context, deal.supplier_id).company.name if is_named else ""
        won[auction.id] = "by the winner" if deal.award.shares else "in proportion", name
    rows: list[list[Cell]] = []
    for row in (one for one in purchase.items() if one.lot in purchase.auctions):
        item, auction = item_of(row), purchase.auctions[row.lot]
        number, price = number_of(Subject.AUCTION.of(auction.id)), bought.get(row.id)
        goods: list[Cell] = [row.lot, number, item.code, item.name, item.quantity, item.unit, item.place]
        state = "no deal" if auction.state is State.CONCLUDED and price is None else auction.state.value
        sums: list[Cell] = [
            MONEY.decimal(row.total_minor),
            state,
            None if price is None else MONEY.decimal(price),
        ]
        rows.append([*goods, *sums, *won.get(auction.id, ("", ""))])
    return rows


def bid_rows(context: Context, purchase_id: int) -> list[list[Cell]]:
    """The public registers of all the lots that have ended, in one."""
    rows: list[list[Cell]] = []
    for one in (
        Procedure(context, auction) for auction in purchase_of(context, purchase_id).auctions.values()
    ):
        if has_outcome(one) and one.state is not State.CANCELLED:
            bids = [
                (bid.bidder, bid.at.astimezone(context.calendar.zone), MONEY.decimal(bid.price_minor))
                for bid in one.bids()
            ]
            rows += register_rows(one.number, one.terms.direction, MONEY.decimal(one.terms.start_minor), bids)
    return rows


def recomputed_shares(
    data: bytes, prices: Mapping[str, Decimal], decimal_mark: str | None = None, encoding: str | None = None
) -> dict[str, list[tuple[str, Decimal]]]:
    """Each auction's items with their shares of its price, in proportion."""
    columns = ("auction", "item", "start_price")
    table = read_table(data, columns, numbers=columns[2:], decimal_mark=decimal_mark, encoding=encoding)
    lots: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
    for row in table.rows:
        start = row.number("start_price")
        try:
            minor = MONEY.positive_units(start)
        except Refusal as cause:
            raise row.refusal("start_price", cause) from None
        lots[row.name("auction")].append((row.name("item"), minor))
    shares = {}
    for auction, items in ((one, lots[one]) for one in prices if one in lots):
        parts = spread([minor for _name, minor in items], MONEY.units(prices[auction]))
        shares[auction] = [
            (name, MONEY.decimal(part)) for (name, _minor), part in zip(items, parts, strict=True)
        ]
    return shares
