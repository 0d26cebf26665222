"""The register of an issue of option certificates."""

from datetime import date

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Field, Files, Number, Radio
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column
from app.pages.pickers import picker
from app.pages.record import Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from clearing.securities.register import OWNERS_GROUNDS, AnnulCertificates, Ground, TransferCertificates
from clearing.securities.register_queries import (
    CertificateHolder,
    RegisterEntry,
    download_register_paper,
    list_holders,
    show_register_statement,
)
from core.base.dates import parse_day
from core.base.text import Text, _
from core.reference.members.parties import visible_parties
from reporting.securities.register_papers import holders_list_to_issue, register_statement_to_issue

REGISTER = "/option-register/{code:str}"
_GROUNDS: dict[Ground, Text] = {
    Ground.OWNERS_ORDER: _("The owner's order"),
    Ground.BUY_BACK: _("Buy-back by the issuer"),
    Ground.COURT: _("A court's order"),
    Ground.INHERITANCE: _("Inheritance"),
}
_ENTRIES: list[Column[RegisterEntry]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Kind"), lambda one: names.TRANSFERS[one.kind]),
    Column(
        _("Reason"),
        lambda one: one.reason,
        link=lambda one: f"/register-papers/{one.id}" if one.has_paper else None,
    ),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Balance"), lambda one: one.balance, style="figure"),
]


def _day(typed: str) -> date | None:
    return parse_day(typed) if typed.strip() else None


@get(REGISTER)
async def holders(request: PageRequest, code: FromPath[str], day: FromQuery[str] = "") -> Reply:
    found = await request.ask(list_holders, code, _day(day))
    path = f"/option-register/{found.security}"
    columns: list[Column[CertificateHolder]] = [
        Column(
            _("Account"),
            lambda one: one.account,
            link=lambda one: f"{path}/accounts/{one.account}?day={found.day}" if one.account in own else None,
            style="tight",
        ),
        Column(_("Holder"), lambda one: one.name),
        Column(_("Tax number"), lambda one: one.tax_id),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    ]
    own = {party.account for party in await request.ask(visible_parties)}
    for_issuer = [
        (_("Signed PDF"), f"{path}/holders.pdf?day={found.day}"),
        *offered(request, (AnnulCertificates, f"{path}/annul")),
    ]
    record = RecordPage(
        _("Register of holders"),
        (_("Option certificate"), f"/securities/{found.security}"),
        [Fact(_("Size of the issue"), found.issued)],
        number=found.security,
        note=None if found.whole else _("Only your own accounts are shown."),
        buttons=[
            *offered(request, (TransferCertificates, f"{path}/transfer")),
            *(for_issuer if found.whole else []),
        ],
        tables=[(_("Holders"), columns, found.holders)],
    )
    return await request.page("as_of.html", record=record, day=found.day)


@get(REGISTER + "/accounts/{account:str}")
async def statement(
    request: PageRequest, code: FromPath[str], account: FromPath[str], day: FromQuery[str] = ""
) -> Reply:
    found = await request.ask(show_register_statement, code, account, _day(day))
    path = f"/option-register/{found.security}"
    record = RecordPage(
        found.party.name,
        (_("Register of holders"), path),
        [],
        number=f"{found.security} · {found.party.account}",
        buttons=[(_("Signed PDF"), f"{path}/accounts/{found.party.account}/statement.pdf?day={found.day}")],
        tables=[(_("Transfers"), _ENTRIES, found.entries)],
    )
    return await request.page("as_of.html", record=record, day=found.day)


@get(REGISTER + "/holders.pdf")
async def holders_paper(request: PageRequest, code: FromPath[str], day: FromQuery[str] = "") -> Reply:
    return await signed_now(request, await request.ask(holders_list_to_issue, code, _day(day)))


@get(REGISTER + "/accounts/{account:str}/statement.pdf")
async def statement_paper(
    request: PageRequest, code: FromPath[str], account: FromPath[str], day: FromQuery[str] = ""
) -> Reply:
    return await signed_now(request, await request.ask(register_statement_to_issue, code, account, _day(day)))


@get("/register-papers/{entry_id:int}")
async def paper(request: PageRequest, entry_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_register_paper, entry_id))


@form_page(REGISTER + "/transfer", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def transfer(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(TransferCertificates)
    found, is_staff = await request.ask(list_holders, code), request.actor.is_staff
    own = {party.account for party in await request.ask(visible_parties)}
    fields = [
        picker(
            "account",
            _("Holder"),
            {one.account: f"{one.name} ({one.account})" for one in found.holders if one.account in own},
        ),
        Radio(
            "ground",
            _("Ground"),
            {one: name for one, name in _GROUNDS.items() if is_staff or one in OWNERS_GROUNDS},
        ),
        Field(
            "to_account",
            _("Receiving account"),
            hint=_("Its code, as the receiver has given it. A buy-back needs none."),
            optional=True,
            half=True,
        ),
        Number("quantity", _("Quantity"), half=True),
        Field("reason", _("Reason")),
        Files("paper", _("Document"), many=False, optional=not is_staff),
    ]
    form = Form(
        TransferCertificates.caption,
        fields,
        about=found.security,
        warning=_("No money moves, and this cannot be undone."),
        back=f"/option-register/{found.security}",
    )

    def command(entries: Entries) -> TransferCertificates:
        return TransferCertificates(code, paper=next(iter(entries.pop("paper")), None), **entries)

    return await request.offer(form, command, RECORDED)


@form_page(REGISTER + "/annul")
async def annul(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(AnnulCertificates)
    found = await request.ask(list_holders, code)
    fields = [
        Number("quantity", _("Quantity"), hint=_("Of those on the issuer's own account.")),
        Field("reason", _("Reason")),
    ]
    form = Form(
        AnnulCertificates.caption,
        fields,
        about=found.security,
        dangerous=True,
        back=f"/option-register/{found.security}",
    )
    return await request.offer(form, lambda entries: AnnulCertificates(code, **entries), RECORDED)


ROUTES = (holders, statement, holders_paper, statement_paper, paper, transfer, annul)
