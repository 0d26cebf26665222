"""A day's results with a calendar, and the public lists of deals."""

from calendar import Calendar

from babel.dates import format_date, get_day_names
from litestar import get
from litestar.params import FromQuery

from app.http.journal_files import FAILURES
from app.pages import names
from app.pages.derivative_columns import FIXINGS
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from app.service.paths import path_of
from core.base.calendar import DAY
from core.base.dates import parse_day
from core.base.refusal import not_found
from core.base.subjects import Subject
from core.base.text import Text, _, joined
from core.reference.context import Context
from reporting.results import queries
from reporting.results.figures import InstrumentTotals, PublicDeal
from reporting.results.queries import FailedDeal


def _delivery(deal: PublicDeal) -> Text:
    days = [] if deal.delivery_days is None else [_("Days to deliver: {days}", days=deal.delivery_days)]
    return joined([*deal.delivery_terms.splitlines(), *days], " · ")


_YEARS = range(1900, 3000)


def fate_of(context: Context, deal_id: int) -> Text | None:
    fate = queries.failure_of(context, deal_id)
    return FAILURES[fate] if fate else None


def _auction_page(deal: PublicDeal) -> str | None:
    """No other origin of a deal is public."""
    return path_of(deal.origin) if deal.origin.startswith(Subject.AUCTION.prefix) else None


_DEAL_COLUMNS: list[Column[PublicDeal]] = [
    Column(_("Date and time"), lambda deal: deal.at, style="tight"),
    Column(_("Deal"), lambda deal: deal.number, style="tight"),
    Column(_("Goods"), lambda deal: deal.goods, link=_auction_page),
    Column(_("Quantity"), lambda deal: deal.quantity, style="figure"),
    Column(_("Unit"), lambda deal: deal.unit),
    Column(_("Unit price"), lambda deal: deal.price, style="figure"),
    Column(_("Total"), lambda deal: deal.total, style="figure"),
    Column(_("Buyer's broker"), lambda deal: deal.buyer_broker),
    Column(_("Seller's broker"), lambda deal: deal.seller_broker),
    Column(_("Delivery terms"), _delivery, style="beneath"),
    Column(_("Trading regime"), lambda deal: names.REGIMES[deal.regime]),
]
_TOTAL_COLUMNS: list[Column[InstrumentTotals]] = [
    Column(_("Goods"), lambda one: one.goods, link=lambda one: f"/instruments/{one.instrument}"),
    Column(_("Trading regime"), lambda one: names.REGIMES[one.regime]),
    Column(_("Deals"), lambda one: one.deals, style="figure"),
    Column(
        _("Quantity"),
        lambda one: _("{quantity} {unit}", quantity=one.quantity, unit=one.unit),
        style="figure",
    ),
    Column(_("First price"), lambda one: one.open, style="figure"),
    Column(_("Highest"), lambda one: one.high, style="figure"),
    Column(_("Lowest"), lambda one: one.low, style="figure"),
    Column(_("Last price"), lambda one: one.close, style="figure"),
    Column(_("Weighted average"), lambda one: one.weighted_average, style="figure"),
    Column(_("Turnover"), lambda one: one.turnover, style="figure"),
    Column(_("Official price"), lambda one: one.official_price, style="beneath"),
]
_FAILURE_COLUMNS: list[Column[FailedDeal]] = [
    Column(_("Date and time"), lambda one: one.ended_at, style="tight"),
    Column(_("Deal"), lambda one: one.number, style="tight"),
    Column(_("Trading day"), lambda one: one.day, link=lambda one: f"/results?day={one.day}", style="tight"),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("Status"), lambda one: FAILURES[one.fate], badge=lambda _one: "bad"),
]


@get("/results")
async def results(request: PageRequest, version: FromQuery[int | None] = None) -> Reply:
    typed, language = request.query_params.get("day", "").strip(), request.reader.language
    day = parse_day(typed) if typed else await request.ask(queries.latest_day)
    if day.year not in _YEARS:
        raise not_found()
    latest = await request.ask(queries.day_results, day)
    weeks = Calendar().monthdatescalendar(day.year, day.month)
    in_month = [one for week in weeks for one in week if one.month == day.month]
    weekdays = get_day_names("abbreviated", "stand-alone", language)
    return await request.page(
        "publicity/results.html",
        results=latest if version is None else await request.ask(queries.day_results, day, version),
        versions=latest.versions,
        month=format_date(day, "LLLL y", locale=language),
        weekdays=[weekdays[number] for number in range(7)],
        weeks=weeks,
        neighbours=(in_month[0] - DAY, in_month[-1] + DAY),
        published=await request.ask(queries.deals_by_day, in_month[0], in_month[-1]),
        today=await request.ask(lambda context: context.today),
        total_columns=_TOTAL_COLUMNS,
        fixing_columns=FIXINGS,
        deal_columns=_DEAL_COLUMNS,
    )


@get("/results/deals")
async def deals(request: PageRequest) -> Reply:
    intro = _("Sums are in {currency}, with VAT.", currency=request.currency)
    empty = _("There are no deals yet.")
    title = _("Other goods, deal by deal")
    return await show_listing(
        request, Listing("results", title, queries.list_public_deals, _DEAL_COLUMNS, empty, intro=intro)
    )


@get("/results/failed")
async def failures(request: PageRequest) -> Reply:
    listing = Listing(
        "failed-deals",
        _("Failed and annulled deals"),
        queries.list_failures,
        _FAILURE_COLUMNS,
        _("No deal has fallen through."),
        intro=_("An annulled deal leaves its day's results by a correction. The others stay in them."),
    )
    return await show_listing(request, listing)


ROUTES = (results, deals, failures)
