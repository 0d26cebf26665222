"""A day's results with a calendar, and the public lists of deals."""

from calendar import Calendar
from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from babel.dates import format_date, get_day_names
from litestar import get
from litestar.params import FromQuery

from app.http.journal_files import FAILURES
from app.pages import names
from app.pages.derivative_columns import FIXINGS
from app.pages.listing import Column, Listing, show_listing
from app.pages.period import asked_period
from app.pages.request import PageRequest, Reply
from app.service.paths import path_of
from core.base.calendar import DAY, add_months
from core.base.dates import parse_day
from core.base.refusal import not_found
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.store.paging import Page, PageQuery
from reporting.results import queries
from reporting.results.figures import InstrumentTotals, PublicDeal
from reporting.results.queries import FailedDeal
from reporting.results.quotations import QUOTATION_FIELDS, Quotation, show_quotations
from reporting.results.quotes import SecurityAtClose


def _delivery(deal: PublicDeal) -> Text:
    days = [] if deal.delivery_days is None else [_("Days to deliver: {days}", days=deal.delivery_days)]
    return joined([*deal.delivery_terms.splitlines(), *days], " · ")


_YEARS = range(1900, 3000)
_MONTHS_OFFERED = 6


def fate_of(context: Context, deal_id: int) -> Text | None:
    fate = queries.failure_of(context, deal_id)
    return FAILURES[fate] if fate else None


_DEAL_COLUMNS: list[Column[PublicDeal]] = [
    Column(_("Date and time"), lambda deal: deal.at),
    Column(_("Deal"), lambda deal: deal.number, style="tight"),
    Column(_("Auction"), lambda deal: deal.auction, link=lambda deal: path_of(deal.origin), style="tight"),
    Column(_("Goods"), lambda deal: deal.goods),
    Column(_("Quantity"), lambda deal: deal.quantity, style="figure"),
    Column(_("Unit"), lambda deal: deal.unit),
    Column(_("Unit price"), lambda deal: deal.price, style="figure"),
    Column(_("Total"), lambda deal: deal.total, style="figure"),
    Column(_("Buyer's broker"), lambda deal: deal.buyer_broker),
    Column(_("Seller's broker"), lambda deal: deal.seller_broker),
    Column(_("Delivery terms"), _delivery, style="beneath"),
    Column(_("Trading regime"), lambda deal: names.REGIMES[deal.regime], style="beneath"),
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
    Column(_("Change, %"), lambda one: one.change_percent, style="figure"),
    Column(_("Weighted average"), lambda one: one.weighted_average, style="figure"),
    Column(_("Turnover"), lambda one: one.turnover, style="figure"),
    Column(_("Official price"), lambda one: one.official_price, style="beneath"),
    Column(_("Delivery basis"), lambda one: one.delivery_terms, style="beneath"),
]
_SECURITY_COLUMNS: list[Column[SecurityAtClose]] = [
    Column(_("Security"), lambda one: one.name, link=lambda one: f"/securities/{one.instrument}"),
    Column(_("Best buying price"), lambda one: one.best_bid, style="figure"),
    Column(_("Best selling price"), lambda one: one.best_ask, style="figure"),
    Column(_("Spread"), lambda one: one.spread, style="figure"),
    Column(_("Spread, %"), lambda one: one.spread_percent, style="figure"),
    Column(_("Latest official price"), lambda one: one.price, style="figure"),
    Column(_("Capitalisation"), lambda one: one.capitalisation, style="figure"),
]
_QUOTATION_STYLES = {"instrument": "tight", "goods": "beneath", "unit": "", "delivery_terms": "beneath"}
_QUOTATION_COLUMNS: list[Column[Quotation]] = [
    Column(title, attrgetter(name), style=_QUOTATION_STYLES.get(name, "figure"))
    for name, title in QUOTATION_FIELDS.items()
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
    shown = latest if version is None else await request.ask(queries.day_results, day, version)
    search = PageQuery(request.query_params.get("search", ""))
    tables: list[tuple[Text, Sequence[Column[Any]], Sequence[Any]]] = [
        (
            _("Standardized goods and securities"),
            _TOTAL_COLUMNS,
            [one for one in shown.instruments if search.finds(one.instrument, one.goods)],
        ),
        (_("Futures and options"), FIXINGS, [one for one in shown.contracts if search.finds(one.instrument)]),
        (
            _("Other goods, deal by deal"),
            _DEAL_COLUMNS,
            [
                one
                for one in shown.deals
                if search.finds(one.number, one.auction or "", one.goods, one.buyer_broker, one.seller_broker)
            ],
        ),
        (
            _("Securities at the close"),
            _SECURITY_COLUMNS,
            [one for one in shown.securities if search.finds(one.instrument, one.name)],
        ),
    ]
    weeks = Calendar().monthdatescalendar(day.year, day.month)
    in_month = [one for week in weeks for one in week if one.month == day.month]
    weekdays = get_day_names("abbreviated", "stand-alone", language)
    return await request.page(
        "publicity/results.html",
        results=shown,
        versions=latest.versions,
        month=format_date(day, "LLLL y", locale=language),
        weekdays=[weekdays[number] for number in range(7)],
        weeks=weeks,
        neighbours=(in_month[0] - DAY, in_month[-1] + DAY),
        published=await request.ask(queries.deals_by_day, in_month[0], in_month[-1]),
        today=await request.ask(lambda context: context.today),
        tables=[table for table in tables if table[2]],
        search=search.search,
    )


@get("/results/deals")
async def deals(request: PageRequest) -> Reply:
    first, last = asked_period(request)
    listing = Listing(
        "results",
        _("Other goods, deal by deal"),
        partial(queries.list_public_deals, first_day=first, last_day=last),
        _DEAL_COLUMNS,
        _("There are no deals yet."),
        intro=_("Sums are in {currency}, with VAT.", currency=request.currency),
    )
    return await show_listing(request, listing, "publicity/in_period.html", first_day=first, last_day=last)


@get("/results/quotations")
async def quotations(request: PageRequest) -> Reply:
    shown = await request.ask(show_quotations, *asked_period(request))
    first, last = shown.period.first_day, shown.period.last_day
    listing = Listing(
        f"quotations-{first}-{last}",
        _("Quotations"),
        lambda _context, browse: Page(
            [one for one in shown.items if browse.finds(one.instrument, one.goods)], None
        ),
        _QUOTATION_COLUMNS,
        _("There were no deals in this period."),
        intro=_("They add up the published results of the period's days. REPOs are left out."),
    )
    month = (await request.ask(lambda context: context.today)).replace(day=1)
    months = [
        (format_date(start, "LLLL y", locale=request.reader.language), start, add_months(start, 1) - DAY)
        for start in (add_months(month, -back) for back in range(_MONTHS_OFFERED))
    ]
    return await show_listing(
        request, listing, "publicity/in_period.html", first_day=first, last_day=last, months=months
    )


@get("/results/failed")
async def failures(request: PageRequest) -> Reply:
    listing = Listing(
        "failed-deals",
        _("Failed and annulled deals"),
        queries.list_failures,
        _FAILURE_COLUMNS,
        _("No deal has fallen through."),
        intro=_(
            "What is annulled leaves its day's results by a correction. A deal in default stays in them."
        ),
    )
    return await show_listing(request, listing)


ROUTES = (results, deals, quotations, failures)
