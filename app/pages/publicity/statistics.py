"""A page for each buyer, supplier and category, and the lists of them."""

from collections.abc import Callable, Sequence
from datetime import date
from urllib.parse import quote

from babel.dates import format_date
from litestar import get
from litestar.params import FromPath
from msgspec.structs import asdict

from app.pages.listing import Column, Listing, show_listing
from app.pages.period import asked_period
from app.pages.request import PageRequest, Reply
from auctions.tenders.statistics import Grouping, Tally, show_ranking, show_trade_profile
from clearing.periods import Period
from core.base.subjects import Subject, number_of
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.store.paging import Page, PageQuery

_BARS = 12
_TITLES: dict[Grouping, Text] = {
    "buyers": _("Buyers"),
    "suppliers": _("Suppliers"),
    "categories": _("Categories"),
}
_FIGURES: list[Column[Tally]] = [
    Column(_("Announced"), lambda one: one.announced, style="figure"),
    Column(_("Bought"), lambda one: one.bought, style="figure"),
    Column(_("Saving"), lambda one: one.saved, style="figure"),
    Column(_("Bidders for a lot"), lambda one: one.bidders_per_lot, style="figure"),
    Column(_("Not bought"), lambda one: one.failed_lots, style="figure"),
]
_LOT_COLUMNS: list[Column[Tally]] = [
    Column(
        _("Auction"),
        lambda one: number_of(Subject.AUCTION.of(one.key)),
        link=lambda one: f"/auctions/{one.key}",
        style="tight",
    ),
    Column(_("Goods"), lambda one: one.name),
    *_FIGURES,
]


def _columns(grouping: Grouping, period: Period) -> list[Column[Tally]]:
    def page(one: Tally) -> str:
        return (
            f"/{grouping}/{quote(one.key, safe='')}?first_day={period.first_day}&last_day={period.last_day}"
        )

    return [
        Column(_("Name"), lambda one: one.name, link=page),
        Column(
            _("Code") if grouping == "categories" else _("Tax number"), lambda one: one.key, style="tight"
        ),
        Column(_("Lots"), lambda one: one.lots, style="figure"),
        *_FIGURES,
    ]


def _slice(items: Sequence[Tally]) -> Callable[[Context, PageQuery], Page[Tally]]:
    """Here `before` is a place in the list."""

    def query(_context: Context, browse: PageQuery) -> Page[Tally]:
        found, start = [one for one in items if browse.finds(one.name, one.key)], browse.before or 0
        end = start + browse.size
        return Page(found[start:end], end if found[end:] else None)

    return query


def _grouping(request: PageRequest) -> Grouping:
    return next(one for one in _TITLES if request.scope["path"].startswith(f"/{one}"))


@get([f"/{one}" for one in _TITLES])
async def ranking(request: PageRequest) -> Reply:
    grouping = _grouping(request)
    shown = await request.export(show_ranking, grouping, *asked_period(request))
    intro = _("It has the auctions that were announced in the period. Only deals that stand count as bought.")
    listing = Listing(
        grouping,
        _TITLES[grouping],
        _slice(shown.items),
        _columns(grouping, shown.period),
        _("There are no public lots in this period."),
        intro=joined([intro, _("A supplier counts only where its name is public.")], " "),
        buttons=[(title, f"/{one}") for one, title in _TITLES.items() if one != grouping],
    )
    bars = [(one.name, one) for one in shown.items[:_BARS]]
    return await show_listing(request, listing, "publicity/ranking.html", bars=bars, **asdict(shown.period))


@get([f"/{one}/{{key:str}}" for one in _TITLES])
async def profile(request: PageRequest, key: FromPath[str]) -> Reply:
    grouping = _grouping(request)
    shown = await request.export(show_trade_profile, grouping, key, *asked_period(request))
    language = request.reader.language
    return await show_listing(
        request,
        Listing(
            f"{grouping}-lots",
            _("Lots"),
            _slice(shown.lots),
            _LOT_COLUMNS,
            _("There are no public lots in this period."),
        ),
        "publicity/profile.html",
        kicker=(_TITLES[grouping], f"/{grouping}"),
        total=shown.total,
        bars=[
            (format_date(date.fromisoformat(one.key), "LLLL y", locale=language), one) for one in shown.months
        ],
        tables=[
            (title, _columns(one, shown.period), getattr(shown, one)[:_BARS])
            for one, title in _TITLES.items()
            if one != grouping
        ],
        **asdict(shown.period),
    )


ROUTES = (ranking, profile)
