"""The journal of deals, and all statements in one download."""

from litestar import get
from litestar.params import FromQuery

from app.http.downloads import SheetFormat, attachment
from app.http.journal_files import FAILURES, SIDES, JournalFormat, journal_file
from app.http.ledger_files import all_statements
from app.pages.listing import Column, Listing, show_listing
from app.pages.period import asked_period
from app.pages.request import PageRequest, Reply
from clearing.periods import checked_period
from core.base.text import _
from core.reference.members.parties import visible_parties
from reporting.registers.deal_journal import DealJournalLine, JournalFilter, list_journal

_COLUMNS: list[Column[DealJournalLine]] = [
    Column(_("Deal"), lambda one: one.number, link=lambda one: f"/deals/{one.deal_id}", style="tight"),
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Holder"), lambda one: one.holder),
    Column(_("Side"), lambda one: SIDES[one.side]),
    Column(_("Goods"), lambda one: " · ".join(filter(None, (one.auction, one.goods)))),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit price"), lambda one: one.unit_price, style="figure"),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("VAT"), lambda one: one.vat, style="figure"),
    Column(_("Fee"), lambda one: one.fee, style="figure"),
    Column(_("Commission"), lambda one: one.commission, style="figure"),
    Column(
        _("Counterparty"),
        lambda one: (
            f"{one.counterparty}, {one.counterparty_tax_id}" if one.counterparty else _("Not disclosed")
        ),
        style="beneath",
    ),
    Column(_("Status"), lambda one: FAILURES[one.failure] if one.failure else None, style="beneath"),
]


@get("/deal-journal")
async def journal(request: PageRequest, account: FromQuery[str] = "", auction: FromQuery[str] = "") -> Reply:
    asked = request.query_params
    wanted = JournalFilter(*asked_period(request), account, auction.strip())
    if asked.get("format") in tuple(JournalFormat):
        kind = JournalFormat(asked["format"])
        return attachment(
            await request.export(journal_file, wanted, asked.get("search", ""), kind, request.reader)
        )
    listing = Listing(
        "deals",
        _("Journal of deals"),
        lambda context, browse: list_journal(context, wanted, browse),
        _COLUMNS,
        _("There were no deals in this period."),
        intro=_("Sums are in {currency}.", currency=request.currency),
    )
    period = await request.ask(checked_period, wanted.first_day, wanted.last_day)
    parties = await request.ask(visible_parties)
    return await show_listing(
        request, listing, "brokerage/journal.html", wanted=wanted, period=period, parties=parties
    )


@get("/all-statements")
async def statements(request: PageRequest, format: FromQuery[SheetFormat] = SheetFormat.XLSX) -> Reply:
    first_day, last_day = asked_period(request)
    return attachment(await request.export(all_statements, first_day, last_day, format, request.reader))


ROUTES = (journal, statements)
