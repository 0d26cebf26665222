"""The public pages of the market: instruments, sessions, halts and the schedule of state procurement."""

from functools import partial

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import SheetFormat, attachment, register_of_orders
from app.pages import trade_names
from app.pages.listing import Column, Listing, show_listing
from app.pages.names import market_name
from app.pages.request import PageRequest, Reply
from app.pages.trading.price_chart import SESSIONS, price_chart
from auctions.book.market_data import Listed, PastDay, list_days, list_instruments, show_listed
from core.base.text import Text, _, joined
from core.reference.instruments.listing import ReviseInstrument
from core.reference.instruments.queries import list_groups
from core.reference.sessions.decisions import AnnounceSession
from core.reference.sessions.hours import Phase
from core.reference.sessions.queries import HaltView, SessionView, list_halts, list_markets, list_sessions
from core.reference.sessions.tables import SessionState
from core.store.paging import PageQuery


def _instrument_status(one: Listed) -> tuple[Text, str]:
    if not one.commodity.listed:
        return _("Off the list"), "quiet"
    if one.security and one.day is None:
        return _("Not in circulation"), "quiet"
    if one.commodity.book is None and one.phase is Phase.OPEN:
        return _("Direct deals only"), "info"
    return trade_names.PHASES[one.phase]


INSTRUMENT_COLUMNS: list[Column[Listed]] = [
    Column(_("Code"), lambda one: one.code, link=lambda one: f"/instruments/{one.code}", style="tight"),
    Column(_("Name"), lambda one: one.commodity.title),
    Column(_("Unit"), lambda one: one.commodity.unit),
    Column(_("Reference price"), lambda one: one.day.reference_price if one.day else None, style="figure"),
    Column(_("Last price"), lambda one: one.day.last if one.day else None, style="figure"),
    Column(_("Change, %"), lambda one: one.change_percent, style="figure"),
    Column(_("Turnover"), lambda one: one.day.turnover if one.day else None, style="figure"),
    Column(_("Status"), lambda one: _instrument_status(one)[0], badge=lambda one: _instrument_status(one)[1]),
]
_DAY_COLUMNS: list[Column[PastDay]] = [
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Deals"), lambda one: one.figures.deals, style="figure"),
    Column(_("First price"), lambda one: one.figures.open, style="figure"),
    Column(_("Highest"), lambda one: one.figures.high, style="figure"),
    Column(_("Lowest"), lambda one: one.figures.low, style="figure"),
    Column(_("Last price"), lambda one: one.figures.last, style="figure"),
    Column(_("Weighted average"), lambda one: one.figures.weighted_average, style="figure"),
    Column(_("Quantity"), lambda one: one.figures.quantity, style="figure"),
    Column(_("Turnover"), lambda one: one.figures.turnover, style="figure"),
]
_SESSION_COLUMNS: list[Column[SessionView]] = [
    Column(_("Market"), lambda one: market_name(one.market)),
    Column(_("Opening"), lambda one: one.hours.opens_at, style="tight"),
    Column(_("Closing"), lambda one: one.hours.closes_at, style="tight"),
    Column(
        _("Kind"),
        lambda one: (
            _("Special, at short notice")
            if one.is_short_notice
            else _("Special")
            if one.special
            else _("Regular")
        ),
    ),
    Column(_("Note"), lambda one: one.note),
    Column(
        _("Status"),
        lambda one: trade_names.SESSIONS[one.state][0],
        badge=lambda one: trade_names.SESSIONS[one.state][1],
    ),
]
_HALT_COLUMNS: list[Column[HaltView]] = [
    Column(_("Date and time"), lambda halt: halt.at, style="tight"),
    Column(_("Instrument"), lambda halt: halt.instrument or market_name(halt.market)),
    Column(
        _("Status"),
        lambda one: _("Halted") if one.halted else _("Resumed"),
        badge=lambda one: "warn" if one.halted else "good",
    ),
    Column(_("Reason"), lambda halt: halt.reason),
]


@get("/instruments")
async def instruments(request: PageRequest, show: FromQuery[str] = "") -> Reply:
    groups = await request.ask(list_groups)
    described: list[Column[Listed]] = [
        Column(_("Group"), lambda one: one.commodity.goods_group),
        Column(_("Customs code"), lambda one: one.commodity.tn_ved, style="tight"),
    ]
    listing = Listing(
        "instruments",
        _("Instruments"),
        partial(list_instruments, group=show),
        [*INSTRUMENT_COLUMNS[:2], *(described if groups else []), *INSTRUMENT_COLUMNS[2:]],
        _("No commodity is listed yet."),
        tabs={"": _("All"), **{one: joined([one], "") for one in groups}} if groups else {},
        intro=_(
            "Prices are for one unit, in {currency}, with VAT. Those of debt are in percent of par.",
            currency=request.currency,
        ),
    )
    return await show_listing(
        request, listing, "trading/instruments.html", markets=await request.ask(list_markets)
    )


@get("/instruments/{code:str}")
async def instrument(request: PageRequest, code: FromPath[str]) -> Reply:
    listed = await request.ask(show_listed, code)
    open_session = listed.day.session_id if listed.day else None
    register: Column[PastDay] = Column(
        _("Orders"),
        lambda one: None if one.figures.session_id == open_session else "CSV",
        link=lambda one: f"/book-days/{one.id}/register",
        exported=False,
    )
    listing = Listing(
        f"{listed.code}-days",
        _("Sessions with deals in the order book"),
        lambda context, browse: list_days(context, listed.code, browse),
        [*_DAY_COLUMNS, register] if request.actor.user_id else _DAY_COLUMNS,
        _("There are no deals yet."),
        searchable=False,
    )
    chart = price_chart((await request.ask(list_days, listed.code, PageQuery(limit=SESSIONS))).items)
    return await show_listing(
        request,
        listing,
        "trading/instrument.html",
        listed=listed,
        chart=chart,
        standing=_instrument_status(listed),
        may_change=request.may(ReviseInstrument),
    )


@get("/book-days/{day_id:int}/register")
async def register(request: PageRequest, day_id: FromPath[int]) -> Reply:
    request.require_login()
    return attachment(await request.export(register_of_orders, day_id, SheetFormat.CSV))


@get("/sessions")
async def sessions(request: PageRequest) -> Reply:
    ending: Column[SessionView] = Column(
        _("Action"),
        lambda one: {SessionState.OPEN: _("End the session"), SessionState.PLANNED: _("Call it off")}.get(
            one.state
        ),
        link=lambda one: f"/sessions/{one.id}/end",
        exported=False,
    )
    may = request.may(AnnounceSession)
    listing = Listing(
        "sessions",
        _("Sessions"),
        list_sessions,
        [*_SESSION_COLUMNS, ending] if may else _SESSION_COLUMNS,
        _("Sessions start once a commodity is listed."),
        intro=_("A regular session is held on each working day, at the rulebook's hours."),
        buttons=[(_("Announce a special session"), "/sessions/new")] if may else [],
    )
    return await show_listing(request, listing)


@get("/halts")
async def halts(request: PageRequest) -> Reply:
    return await show_listing(
        request, Listing("halts", _("Halts"), list_halts, _HALT_COLUMNS, _("Trading has never been halted."))
    )


ROUTES = (instruments, instrument, register, sessions, halts)
