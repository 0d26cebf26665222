"""The front page, the results and the check of a document."""

from datetime import date

from litestar import get

from app.pages import names
from app.pages.fields import Files
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.rendering import path_of
from app.pages.visit import Reply, Visit, form_page
from app.web.checking import check_document
from app.web.limits import LARGEST_UPLOAD_BYTES
from auctions.book.market_data import list_instruments
from auctions.procurement.queries.listing import Phase, list_announcements
from core.dates import parse_day
from core.store.paging import Browse
from core.text import _
from reporting.results import InstrumentTotals, PublicDeal, instrument_totals, list_public_deals


def _auction_page(deal: PublicDeal) -> str | None:
    """No other origin of a deal is public."""
    return path_of(deal.origin) if deal.origin.startswith("auction:") else None


_ON_FRONT_PAGE = Browse(limit=6)
_RESULT_COLUMNS: list[Column[PublicDeal]] = [
    Column(_("Date and time"), lambda deal: deal.at, style="tight"),
    Column(_("Deal"), lambda deal: deal.number, style="tight"),
    Column(_("Goods"), lambda deal: deal.goods, link=_auction_page),
    Column(_("Quantity"), lambda deal: deal.quantity, style="figure"),
    Column(_("Unit"), lambda deal: deal.unit),
    Column(_("Unit price"), lambda deal: deal.price, style="figure"),
    Column(_("Total"), lambda deal: deal.total, style="figure"),
    Column(_("Buyer's broker"), lambda deal: deal.buyer_broker),
    Column(_("Seller's broker"), lambda deal: deal.seller_broker),
    Column(_("Delivery terms"), lambda deal: " · ".join(deal.delivery_terms.splitlines()), style="beneath"),
    Column(_("Trading regime"), lambda deal: names.REGIMES[deal.regime]),
]
_TOTAL_COLUMNS: list[Column[InstrumentTotals]] = [
    Column(_("Goods"), lambda one: one.goods, link=lambda one: f"/instruments/{one.instrument}"),
    Column(_("Trading regime"), lambda one: names.REGIMES[one.regime]),
    Column(_("Deals"), lambda one: one.deals, style="figure"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(_("Highest"), lambda one: one.high, style="figure"),
    Column(_("Lowest"), lambda one: one.low, style="figure"),
    Column(_("Turnover"), lambda one: one.turnover, style="figure"),
]


@get("/")
async def home(request: Visit) -> Reply:
    running = await request.ask(list_announcements, Phase.RUNNING, _ON_FRONT_PAGE)
    ended = await request.ask(list_announcements, Phase.ENDED, _ON_FRONT_PAGE)
    books = [one for one in (await request.ask(list_instruments, _ON_FRONT_PAGE)).items[::-1] if one.day]
    return await request.page("home.html", running=running.items, ended=ended.items, books=books)


@get("/results")
async def results(request: Visit) -> Reply:
    typed = request.query_params.get("day", "")
    day: date | None = parse_day(typed) if typed else None
    listing = Listing(
        f"results-{day}" if day else "results",
        _("Results"),
        lambda context, browse: list_public_deals(context, day, browse),
        _RESULT_COLUMNS,
        _("There were no deals on {day}.", day=day) if day else _("There are no deals yet."),
        intro=_("Sums are in {currency}, with VAT.", currency=request.currency),
    )
    shown_day = day or await request.ask(lambda context: context.today)
    totals = await request.ask(instrument_totals, shown_day)
    return await show_listing(
        request,
        listing,
        "results.html",
        day=day,
        shown_day=shown_day,
        totals=totals,
        total_columns=_TOTAL_COLUMNS,
    )


@form_page("/verify", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def verify(request: Visit) -> Reply:
    form = Form(
        _("Check a document"),
        [Files("file", _("Signed PDF"), many=False, accept=".pdf,application/pdf")],
        submit=_("Check"),
        intro=_(
            "See who signed a file and when, whether it has changed, and whether this exchange issued it."
        ),
        back="/",
    )

    async def act(entries: Entries) -> Reply:
        file = entries["file"][0]
        verdict = await check_document(request, file.content)
        return await request.page("verify.html", form=form, verdict=verdict, file_name=file.name)

    return await request.handle(form, act, "verify.html", verdict=None)


ROUTES = (home, results, verify)
