"""Where the bids of an auction stand on its chart. The template draws them as SVG."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from auctions.procurement.bidding import takes_lead
from auctions.procurement.queries.outcome import OutcomeView, RegisteredBid
from core.base.money import MONEY

WIDTH, HEIGHT = 760, 300
LEFT, RIGHT, TOP, BOTTOM = 130, 730, 16, 268
COLOURS = 8
_MOST_GRID_LINES = 6
_TIME_MARKS = 4


@dataclass(frozen=True)
class Dot:
    x: int
    y: int
    colour: int
    bid: RegisteredBid


@dataclass(frozen=True)
class Chart:
    dots: list[Dot]
    best_path: str
    """The best price over time, as the steps of an SVG path."""
    start_y: int
    price_marks: list[tuple[int, Decimal]]
    time_marks: list[tuple[int, datetime]]
    colours: dict[str, int]

    size = (WIDTH, HEIGHT)
    box = (LEFT, TOP, RIGHT, BOTTOM)


def chart_of(outcome: OutcomeView) -> Chart:
    """For an auction with at least one bid."""
    bids = outcome.bids or []
    start, prices = MONEY.units(outcome.start_price), [MONEY.units(bid.price) for bid in bids]
    marks = round_marks(min(start, *prices), max(start, *prices))
    first, span = bids[0].at, max(bids[-1].at - bids[0].at, timedelta(seconds=_TIME_MARKS))

    def x_of(moment: datetime) -> int:
        return LEFT + 12 + (RIGHT - LEFT - 24) * (moment - first) // span

    def y_of(minor: int) -> int:
        return BOTTOM - (BOTTOM - TOP) * (minor - marks[0]) // (marks[-1] - marks[0])

    path, best = f"M{LEFT} {y_of(start)}", None
    for bid, price in zip(bids, prices, strict=True):
        if takes_lead(outcome.direction, best, price):
            path, best = f"{path}H{x_of(bid.at)}V{y_of(price)}", price
    bidders = sorted({bid.bidder for bid in bids}, key=lambda code: (len(code), code))
    colours = {bidder: place % COLOURS for place, bidder in enumerate(bidders)}
    moments = [first + span * step / _TIME_MARKS for step in range(_TIME_MARKS + 1)]
    return Chart(
        dots=[
            Dot(x_of(b.at), y_of(price), colours[b.bidder], b) for b, price in zip(bids, prices, strict=True)
        ],
        best_path=f"{path}H{RIGHT}",
        start_y=y_of(start),
        price_marks=[
            (y_of(mark), MONEY.trimmed(mark) if marks.step >= MONEY.one else MONEY.decimal(mark))
            for mark in marks
        ],
        time_marks=[(x_of(moment), moment) for moment in moments],
        colours=colours,
    )


def round_marks(low: int, high: int) -> range:
    """Round figures, 1, 2 or 5 times a power of ten apart, that take in both ends."""
    steps = (digit * 10**power for power in range(20) for digit in (1, 2, 5))
    step = next(step for step in steps if step * (_MOST_GRID_LINES - 1) >= high - low)
    return range(low // step * step, high + step, step)
