"""The operator's console: halts, sessions and the schedule of state procurement."""

from litestar import get
from litestar.params import FromPath, FromQuery

from app.pages.fields import Day, Field, Number, Time
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.names import market_name
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.market import INSTRUMENT_COLUMNS
from app.pages.trading.pickers import market_picker
from auctions.book.market_data import Listed, list_instruments
from core.base.text import _
from core.reference.imports.catalogue import ImportCatalogue
from core.reference.instruments.listing import ListInstrument
from core.reference.sessions.decisions import AnnounceSession, EndSession
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.reference.sessions.queries import list_markets
from core.reference.sessions.tables import SessionState, TradingSession

_REASON = Field("reason", _("Reason"), hint=_("It is published."))
_HALTING: Column[Listed] = Column(
    _("Action"),
    lambda one: _("Resume trading") if one.halted_alone else _("Halt trading"),
    link=lambda one: f"/console/{'resume' if one.halted_alone else 'halt'}?instrument={one.code}",
    style="tight",
    exported=False,
)


@get("/console")
async def console(request: PageRequest) -> Reply:
    request.expect(HaltTrading)
    listing = Listing(
        "instruments",
        _("Instruments"),
        list_instruments,
        [*INSTRUMENT_COLUMNS, _HALTING],
        _("No commodity is listed yet."),
        buttons=offered(
            request, (ListInstrument, "/console/instruments/new"), (ImportCatalogue, "/imports/catalogue")
        )
        if request.has("performance")
        else [],
    )
    return await show_listing(
        request, listing, "trading/console.html", markets=await request.ask(list_markets)
    )


@form_page("/console/halt")
async def halt(
    request: PageRequest, instrument: FromQuery[str | None] = None, market: FromQuery[str] = "commodities"
) -> Reply:
    request.expect(HaltTrading)
    form = Form(
        _("Halt trading"),
        [_REASON],
        about=instrument or request.reader.say(market_name(market)),
        intro=_("Orders stay and can be cancelled. The halt lasts until you end it."),
        dangerous=True,
        back="/console",
    )
    return await request.offer(
        form, lambda entries: HaltTrading(entries["reason"], instrument, market), _("Trading is halted.")
    )


@form_page("/console/resume")
async def resume(
    request: PageRequest, instrument: FromQuery[str | None] = None, market: FromQuery[str] = "commodities"
) -> Reply:
    request.expect(ResumeTrading)
    hint = _("For the rest of this session, inside the corridor. Without it, the old limit stands.")
    limit = (
        [Number("limit_percent", _("New price limit"), "%", hint=hint, optional=True)]
        if instrument and request.actor.is_staff
        else []
    )
    about = instrument or request.reader.say(market_name(market))
    form = Form(_("Resume trading"), [_REASON, *limit], about=about, back="/console")
    return await request.offer(
        form,
        lambda entries: ResumeTrading(instrument=instrument, market=market, **entries),
        _("Trading is resumed."),
    )


@form_page("/sessions/new")
async def announce_session(request: PageRequest) -> Reply:
    request.expect(AnnounceSession)
    zone = _("The exchange's time, {zone}.", zone=request.reader.zone_name(request.service.exchange.now()))
    fields = [
        *await market_picker(request),
        Day("day", _("Date")),
        Time("opens", _("Opening"), hint=zone, half=True),
        Time("closes", _("Closing"), half=True),
        _REASON,
    ]
    form = Form(_("Announce a special session"), fields, back="/sessions")
    return await request.offer(
        form, lambda entries: AnnounceSession(**entries), _("The session is announced.")
    )


@form_page("/sessions/{session_id:int}/end")
async def end_session(request: PageRequest, session_id: FromPath[int]) -> Reply:
    request.expect(EndSession)
    session = await request.ask(lambda context: context.get(TradingSession, session_id))
    hours = [(_("Opening"), session.opens_at), (_("Closing"), session.closes_at)]
    form = Form(_("End the session"), [_REASON], facts=hours, dangerous=True, back="/sessions")
    if session.state is SessionState.PLANNED:
        form.title, done = _("Call off the session"), _("The session is called off.")
    else:
        form.warning = _("Every open order is cancelled and every offer lapses. This cannot be undone.")
        done = _("The session is ended.")
    return await request.offer(form, lambda entries: EndSession(session_id, **entries), done)


ROUTES = (console, halt, resume, announce_session, end_session)
