"""The public regulations and list of arbitrators, and the arbitrators' ties."""

from litestar import get

from app.pages.cases import words
from app.pages.fields import Field
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column
from app.pages.pickers import country_picker
from app.pages.record import TEMPLATE, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from arbitration.disputes.arbitrators import TieView, list_arbitrators, list_ties
from arbitration.disputes.panel import DeclareTie
from arbitration.disputes.states import DAYS
from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.oversight import ArbitrationRules

_TIES: list[Column[TieView]] = [
    Column(_("Arbitrator"), lambda one: one.arbitrator),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Tax number"), lambda one: f"{one.country} {one.tax_id}", style="tight"),
    Column(_("What the tie is"), lambda one: one.note),
]


def _regulations(context: Context) -> dict[str, ArbitrationRules]:
    versions = context.reference.all_in_force(context.today)
    return {one.market: one.rules.arbitration for one in versions if one.rules.arbitration}


@get("/arbitration")
async def arbitration(request: PageRequest) -> Reply:
    return await request.page(
        "cases/regulations.html",
        arbitrators=await request.ask(list_arbitrators),
        markets=await request.ask(_regulations),
        days=DAYS,
        words=words,
    )


@get("/ties")
async def ties(request: PageRequest) -> Reply:
    record = RecordPage(
        _("Ties"),
        (_("Disputes"), "/cases"),
        [],
        note=_(
            "An arbitrator never sits in a case of a company that it is tied to, or of that company's "
            "clients."
        ),
        buttons=offered(request, (DeclareTie, "/ties/new")),
        tables=[(_("Ties"), _TIES, await request.ask(list_ties))],
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/ties/new")
async def declare(request: PageRequest) -> Reply:
    request.expect(DeclareTie)
    fields = [
        country_picker(request),
        Field("tax_id", _("Tax number"), half=True),
        Field("note", _("What the tie is")),
    ]
    return await request.offer(
        Form(DeclareTie.caption, fields, back="/ties"), lambda entries: DeclareTie(**entries), RECORDED
    )


PUBLIC_ROUTES = (arbitration,)
ROUTES = (ties, declare)
