"""Market makers' contracts and daily scores."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Day, Number
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import member_picker
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import instrument_picker
from arbitration.makers.contracts import AppointMaker, EndMakerContract, MakerTerms
from arbitration.makers.queries import MakerView, ScoreView, list_makers, list_scores, show_maker
from core.base.text import _

_SECTION = (_("Market makers"), "/makers")
_SPREAD = _("Widest spread, %")
_SIZE = _("Least size on each side")
_SHARE = _("Least share of the session, %")
_COLUMNS: list[Column[MakerView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/makers/{one.id}", style="tight"),
    Column(_("Member"), lambda one: one.name),
    Column(_("Instrument"), lambda one: one.instrument),
    Column(_("Last day"), lambda one: one.last_day, style="tight"),
    Column(_SPREAD, lambda one: one.spread_percent, style="figure"),
    Column(_SIZE, lambda one: one.size, style="figure"),
    Column(_SHARE, lambda one: one.share_percent, style="figure"),
]
_SCORES: list[Column[ScoreView]] = [
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Minutes of trading"), lambda one: one.trading_seconds // 60, style="figure"),
    Column(_("Minutes quoted"), lambda one: one.quoted_seconds // 60, style="figure"),
    Column(_("Share of the session, %"), lambda one: one.share_percent, style="figure"),
    Column(
        _("Status"),
        lambda one: _("Kept") if one.kept else _("Fell short"),
        badge=lambda one: "good" if one.kept else "bad",
    ),
]


@get("/makers")
async def makers(request: PageRequest) -> Reply:
    buttons = offered(request, (AppointMaker, "/makers/new"))
    return await show_listing(
        request,
        Listing(
            "makers",
            _SECTION[0],
            list_makers,
            _COLUMNS,
            _("There are no market-making contracts. The operator makes them."),
            buttons=buttons,
        ),
    )


@get("/makers/{contract_id:int}")
async def maker(request: PageRequest, contract_id: FromPath[int]) -> Reply:
    view = await request.ask(show_maker, contract_id)
    facts = [
        Fact(_("Instrument"), view.instrument, f"/instruments/{view.instrument}"),
        Fact(_("First day"), view.first_day),
        Fact(_("Last day"), view.last_day),
        Fact(_SPREAD, view.spread_percent),
        Fact(_SIZE, view.size),
        Fact(_SHARE, view.share_percent),
    ]
    buttons = offered(request, (EndMakerContract, f"/makers/{contract_id}/end"))
    listing = Listing(
        "scores",
        _("Daily scores"),
        lambda context, browse: list_scores(context, contract_id, browse),
        _SCORES,
        _("A day's score comes after midnight."),
        searchable=False,
    )
    record = RecordPage(view.name, _SECTION, facts, number=view.number, buttons=buttons)
    return await show_listing(request, listing, TEMPLATE, record=record)


@form_page("/makers/new")
async def appoint(request: PageRequest) -> Reply:
    request.expect(AppointMaker)
    fields = [
        await member_picker(request),
        await instrument_picker(request, in_book=True),
        Day("first_day", _("First day"), half=True),
        Day("last_day", _("Last day"), half=True),
        Number("spread_percent", _SPREAD, hint=_("Of the middle between its two prices."), half=True),
        Number("size", _SIZE, half=True),
        Number("share_percent", _SHARE, half=True),
    ]
    form = Form(AppointMaker.caption, fields, back=_SECTION[1])
    return await request.offer(
        form, lambda entries: AppointMaker(MakerTerms(**entries)), RECORDED, lambda made: f"/makers/{made.id}"
    )


@form_page("/makers/{contract_id:int}/end")
async def end(request: PageRequest, contract_id: FromPath[int]) -> Reply:
    request.expect(EndMakerContract)
    view = await request.ask(show_maker, contract_id)
    form = Form(
        EndMakerContract.caption,
        about=f"{view.number} · {view.name}",
        warning=_("Today is its last day."),
        dangerous=True,
        back=f"/makers/{contract_id}",
    )
    return await request.offer(form, lambda _entries: EndMakerContract(contract_id), RECORDED)


ROUTES = (makers, maker, appoint, end)
