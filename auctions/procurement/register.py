"""The register of bids as a file, and the results that anybody can work out from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from auctions.procurement.bidding import Direction, Offer, check_price, ranking, winner
from core.base.dates import time_alone
from core.base.money import MONEY
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets.places import at_line
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.sheets.writing import Cell
from core.base.text import Text, _

_REQUIRED = ("auction", "start_price", "bidder", "time", "price")
_OPTIONAL = ("direction",)
COLUMNS = (*_REQUIRED, *_OPTIONAL)


@dataclass(frozen=True)
class Result:
    """`winner` and `price` are None when the auction has failed."""

    auction: str
    winner: str | None
    price: Decimal | None


@dataclass(frozen=True)
class Recomputation:
    """The auctions in the order in which they first appear, and the bids that the rules refused."""

    results: list[Result]
    refused: list[Refusal]
    warnings: list[Text]


@dataclass
class _Auction:
    first_line: int
    direction: Direction
    start_minor: int
    offers: list[Offer] = field(default_factory=list)
    last_bid: tuple[int, datetime] | None = None


def register_rows(
    auction: str, direction: Direction, start_price: Decimal, bids: Sequence[tuple[str, datetime, Decimal]]
) -> list[list[Cell]]:
    """Rows under `COLUMNS` for `bids`, each a bidder, a time and a price, in order of arrival."""
    entries: Sequence[Sequence[Cell]] = bids or [(None, None, None)]
    return [[auction, start_price, *entry, direction.value] for entry in entries]


def recompute(
    data: bytes,
    direction: Direction | None = None,
    *,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> Recomputation:
    """Raises a `Refusal` if the file cannot be read. With no direction here or there, prices descend."""
    numbers = ("start_price", "price")
    table = read_table(
        data, _REQUIRED, _OPTIONAL, numbers=numbers, decimal_mark=decimal_mark, encoding=encoding
    )
    auctions: dict[str, _Auction] = {}
    refused: list[Refusal] = []
    warnings = [*table.warnings] if table.rows else [_("The register has a header and no rows.")]
    for row in table.rows:
        auction = _auction_of(row, auctions, direction)
        if row.has("bidder") or row.has("time") or row.has("price"):
            refused += _take_bid(row, auction)
            warnings += _follow_time(row, auction)
    return Recomputation([_result(*named) for named in auctions.items()], refused, warnings)


def _auction_of(row: Row, auctions: dict[str, _Auction], asked: Direction | None) -> _Auction:
    """Every row repeats its auction's terms, and they must agree."""
    name, start_minor, stated = row.name("auction"), _start_minor(row), _stated_direction(row, asked)
    if name not in auctions:
        auctions[name] = _Auction(row.line, stated or asked or Direction.DESCENDING, start_minor)
    auction = auctions[name]
    if start_minor != auction.start_minor:
        text = _(
            "Auction {auction} has two start prices: {here} here and {first} at line {line}.",
            auction=excerpt(name),
            here=MONEY.decimal(start_minor),
            first=MONEY.decimal(auction.start_minor),
            line=auction.first_line,
        )
        raise row.refusal("start_price", Refusal("two_start_prices", text))
    if stated and stated is not auction.direction:
        text = _(
            "Auction {auction} runs one way here and the other way at line {line}.",
            auction=excerpt(name),
            line=auction.first_line,
        )
        raise row.refusal("direction", Refusal("two_directions", text))
    return auction


def _start_minor(row: Row) -> int:
    start = row.number("start_price")
    try:
        return MONEY.positive_units(start)
    except Refusal as cause:
        text = _("{value} cannot be a start price. {cause}", value=start, cause=cause.text)
        raise row.refusal("start_price", Refusal(cause.code, text, rule=cause.rule)) from None


def _stated_direction(row: Row, asked: Direction | None) -> Direction | None:
    if not row.has("direction"):
        return None
    word = row.text("direction")
    try:
        stated = Direction(word.lower())
    except ValueError:
        text = _("“{value}” is not a direction. Write “descending” or “ascending”.", value=excerpt(word))
        raise row.refusal("direction", Refusal("not_a_direction", text)) from None
    if asked and stated is not asked:
        text = _("The file says “{value}”, but “{asked}” was asked for.", value=word, asked=asked.value)
        raise row.refusal("direction", Refusal("two_directions", text))
    return stated


def _take_bid(row: Row, auction: _Auction) -> list[Refusal]:
    """Adds the bid to the auction's offers, or returns why the rules refuse it."""
    bidder, price = row.name("bidder"), row.number("price")
    try:
        price_minor = MONEY.units(price)
        check_price(auction.direction, auction.start_minor, price_minor)
    except Refusal as cause:
        text = _(
            "The bid of {price} by {bidder} does not count. {cause}",
            price=price,
            bidder=excerpt(bidder),
            cause=cause.text,
        )
        return [row.refusal("price", Refusal(cause.code, text, rule=cause.rule))]
    auction.offers.append(Offer(bidder, price_minor, arrival=row.line))
    return []


def _follow_time(row: Row, auction: _Auction) -> list[Text]:
    """Times decide nothing, but a register that was sorted by another column may settle a tie wrongly."""
    clock = time_alone(row.text("time"))
    moment = row.moment("time") if clock is None else datetime.combine(date.min, clock)
    before, auction.last_bid = auction.last_bid, (row.line, moment)
    if before is None or not _is_earlier(moment, before[1]):
        return []
    text = _(
        "The time is earlier than that of the bid at line {line}. Ties go by the order of the rows.",
        line=before[0],
    )
    return [at_line(row.line, "time", text)]


def _is_earlier(moment: datetime, other: datetime) -> bool:
    """A time with an offset cannot be compared with one that has none."""
    return (moment.tzinfo is None) == (other.tzinfo is None) and moment < other


def _result(name: str, auction: _Auction) -> Result:
    won = winner(ranking(auction.direction, auction.offers))
    return Result(name, won.bidder, MONEY.decimal(won.price_minor)) if won else Result(name, None, None)
