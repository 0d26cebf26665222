"""Where an instrument's sessions stand on its public chart. The template draws them as SVG."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from app.pages.auctions.chart import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, WIDTH, round_marks
from auctions.book.market_data import PastDay
from core.base.money import PRICE

SESSIONS = 90
_DATE_MARKS = 4


@dataclass(frozen=True)
class Bar:
    x: int
    high_y: int
    low_y: int
    last_y: int
    session: PastDay


@dataclass(frozen=True)
class PriceChart:
    bars: list[Bar]
    price_marks: list[tuple[int, Decimal]]
    date_marks: list[tuple[int, date]]

    size = (WIDTH, HEIGHT)
    box = (LEFT, TOP, RIGHT, BOTTOM)


def price_chart(newest_first: list[PastDay]) -> PriceChart | None:
    if not newest_first:
        return None
    sessions = newest_first[::-1]
    prices = [
        [PRICE.units(p or Decimal(0)) for p in (s.figures.high, s.figures.low, s.figures.last)]
        for s in sessions
    ]
    low, high = min(map(min, prices)), max(map(max, prices))
    marks = round_marks(low, max(high, low + 1))

    def y_of(units: int) -> int:
        return BOTTOM - (BOTTOM - TOP) * (units - marks[0]) // (marks[-1] - marks[0])

    bars = [
        Bar(
            LEFT + (RIGHT - LEFT) * (2 * place + 1) // (2 * len(sessions)),
            y_of(top),
            y_of(bottom),
            y_of(last),
            session,
        )
        for place, (session, (top, bottom, last)) in enumerate(zip(sessions, prices, strict=True))
    ]
    dated = bars[:: len(bars) // _DATE_MARKS + 1]
    return PriceChart(
        bars, [(y_of(m), PRICE.trimmed(m)) for m in marks], [(bar.x, bar.session.day) for bar in dated]
    )
