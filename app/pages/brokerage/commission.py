"""Each client's tariff and commission."""

from litestar import get
from litestar.params import FromQuery

from app.http.downloads import SheetFormat, attachment, sheet
from app.pages.fields import Checks, Number
from app.pages.forms import Form
from app.pages.listing import Column
from app.pages.period import asked_period
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from clearing.brokers.commissions import SetCommission
from clearing.brokers.queries import ClientCommission, show_commissions
from clearing.brokers.rules import LARGEST_PERCENT
from core.base.sheets.writing import sheet_cell
from core.base.text import _
from core.reference.members.parties import visible_parties

_COLUMNS: list[Column[ClientCommission]] = [
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Client"), lambda one: one.client, link=lambda one: f"/deal-journal?account={one.account}"),
    Column(_("The broker's tariff"), lambda one: one.tariff.in_words if one.tariff else None),
    Column(_("Deals"), lambda one: one.deals, style="figure"),
    Column(_("Commission"), lambda one: one.charged, style="figure"),
    Column(_("Unpaid"), lambda one: one.unpaid, style="figure"),
]


@get("/commission")
async def commission(request: PageRequest, format: FromQuery[SheetFormat | None] = None) -> Reply:
    first_day, last_day = asked_period(request)
    report, reader = await request.ask(show_commissions, first_day, last_day), request.reader
    if format is not None:
        rows = [[sheet_cell(column.value(one), reader) for column in _COLUMNS] for one in report.clients]
        return attachment(
            sheet("commission", format, [reader.say(column.title) for column in _COLUMNS], rows)
        )
    buttons = offered(request, (SetCommission, "/commission/set"))
    return await request.page("brokerage/commission.html", report=report, columns=_COLUMNS, buttons=buttons)


@form_page("/commission/set")
async def set_commission(request: PageRequest) -> Reply:
    request.expect(SetCommission)
    clients = {
        one.account: one.name
        for one in await request.ask(visible_parties)
        if one.is_client and not one.closed
    }
    hint = _("Of a deal's total. The commission never passes {most}% of it.", most=LARGEST_PERCENT)
    fields = [
        Number("percent", _("Rate"), "%", hint=hint),
        Number("least", _("Least for a deal"), request.currency, optional=True, half=True),
        Number("largest", _("Largest for a deal"), request.currency, optional=True, half=True),
        Checks("accounts", _("Clients"), clients),
    ]
    intro = _("It applies to deals from now on, and each client is told.")
    form = Form(SetCommission.caption, fields, intro=intro, back="/commission")
    return await request.offer(form, lambda entries: SetCommission(**entries), _("The commission is set."))


ROUTES = (commission, set_commission)
