"""Public figures for each buyer, supplier and category. A supplier counts only where it is named (TND-5)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.procedure import Procedure
from auctions.procurement.states import State, has_ended
from auctions.procurement.tables import Auction, Bid
from auctions.tenders.tallies import Part, announced_lots, bidders_by_lot, parts_of, row_of, tenths
from clearing.periods import Period
from core.base import inputs
from core.base.money import percent_of
from core.base.refusal import Ground, Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import party_of

MOST_LOTS = 10_000
_YEAR = timedelta(days=365)
Grouping = Literal["buyers", "suppliers", "categories"]


class Tally(Struct):
    key: str
    """A tax number, the first four digits of a classifier's codes, a month's first day, or a lot's id."""
    name: str
    lots: int
    announced: Decimal
    bought: Decimal
    saved: Decimal
    saved_percent: Decimal
    bidders_per_lot: Decimal
    failed_lots: int
    """They ended with no deal that stands. A supplier's are those that it won, and that then fell through."""


class Ranking(Struct):
    period: Period
    items: list[Tally]


class TradeProfile(Struct):
    period: Period
    total: Tally
    months: list[Tally]
    buyers: list[Tally]
    suppliers: list[Tally]
    categories: list[Tally]
    lots: list[Tally]
    """Newest first."""


@dataclass(frozen=True)
class _Entry:
    part: Part
    bidders: int | None
    groups: dict[str, tuple[str, str]]
    """Its key and name under each grouping that it has."""


def show_ranking(
    context: Context, grouping: Grouping, first_day: date | None = None, last_day: date | None = None
) -> Ranking:
    """Of the lots that were announced in the period, by default the last year. The largest comes first."""
    period = _period(context, first_day, last_day)
    return Ranking(period, _largest_first(_entries(context, period), grouping))


def show_trade_profile(
    context: Context,
    grouping: Grouping,
    key: str,
    first_day: date | None = None,
    last_day: date | None = None,
) -> TradeProfile:
    period, key = _period(context, first_day, last_day), inputs.line(key, "key")
    own = [one for one in _entries(context, period) if one.groups.get(grouping, ("", ""))[0] == key]
    if not own:
        raise Refusal("no_lots", _("There are no public lots in this period."), ground=Ground.NOT_FOUND)
    return TradeProfile(
        period=period,
        total=_tallies(own, grouping)[0],
        months=_tallies(own, "months", then=lambda one: one.key),
        buyers=_largest_first(own, "buyers"),
        suppliers=_largest_first(own, "suppliers"),
        categories=_largest_first(own, "categories"),
        lots=_tallies(own, "lots", then=lambda one: -int(one.key)),
    )


def _period(context: Context, first_day: date | None, last_day: date | None) -> Period:
    last_day = last_day or context.today
    return Period(first_day or max(last_day, date.min + _YEAR) - _YEAR, last_day)


def _entries(context: Context, period: Period) -> list[_Entry]:
    lots = announced_lots(context, period.first_day, period.last_day, most=MOST_LOTS)
    ended = {key: pair for key, pair in lots.items() if has_ended(pair[0].state)}
    bidders = bidders_by_lot(context, ended)
    concluded = select(Auction.id, Bid.account_id).join(Bid, col(Bid.id) == Auction.winning_bid_id)
    winners = dict(
        context.session.exec(
            concluded.where(col(Auction.id).in_(ended), Auction.state == State.CONCLUDED)
        ).all()
    )
    entries = []
    for part in parts_of(context, lots):
        auction, terms = lots[part.auction_id]
        buyer, month = (
            party_of(context, auction.account_id).company,
            context.calendar.day_of(auction.published_at or context.now),
        )
        groups = {
            "buyers": (buyer.tax_id, terms.initiator_name),
            "months": (month.replace(day=1).isoformat(), ""),
            "lots": (str(auction.id), terms.lot),
        }
        if part.category:
            groups["categories"] = part.category, part.name
        if (supplier_id := part.supplier_id or winners.get(auction.id)) and Procedure(
            context, auction
        ).names_are_public:
            supplier = party_of(context, supplier_id).company
            groups["suppliers"] = supplier.tax_id, supplier.name
        entries.append(_Entry(part, bidders.get(auction.id), groups))
    return entries


def _largest_first(entries: list[_Entry], grouping: str) -> list[Tally]:
    return _tallies(entries, grouping, then=lambda one: (-one.bought, -one.announced, one.key))


def _tallies(
    entries: list[_Entry], grouping: str, then: Callable[[Tally], Any] = lambda _one: 0
) -> list[Tally]:
    groups: defaultdict[str, list[_Entry]] = defaultdict(list)
    for one in entries:
        if grouping in one.groups:
            groups[one.groups[grouping][0]].append(one)
    return sorted((_tally(grouping, own) for own in groups.values()), key=then)


def _tally(grouping: str, entries: list[_Entry]) -> Tally:
    """It goes by the name in its largest part."""
    parts = [one.part for one in entries]
    row = row_of(*max(entries, key=lambda one: one.part.start_minor).groups[grouping], parts)
    bidders = {one.part.auction_id: one.bidders for one in entries if one.bidders is not None}
    start = sum(one.start_minor for one in parts if one.bought_minor is not None)
    return Tally(
        key=row.key,
        name=row.name,
        lots=row.lots,
        announced=row.announced,
        bought=row.bought,
        saved=row.saved,
        saved_percent=percent_of(start - sum(one.bought_minor or 0 for one in parts), start or 1),
        bidders_per_lot=tenths(sum(bidders.values()), len(bidders)),
        failed_lots=len({one.auction_id for one in parts if one.has_failed}),
    )
