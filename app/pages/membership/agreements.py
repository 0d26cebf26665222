"""A member's service agreement: read, sign, download."""

from litestar import get
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages.fields import Password
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.signing import sign_agreement
from core.base.text import Text, _, joined
from core.reference.members.companies import visible_member
from reporting.decisions.agreements import (
    AgreementSigner,
    AgreementView,
    DrawUpAgreement,
    SignAgreement,
    agreement_to_issue,
    show_agreement,
)

AGREEMENT = "/agreements/{agreement_id:int}"
_SIGNERS: list[Column[AgreementSigner]] = [
    Column(_("Side"), lambda one: _("The exchange") if one.by_exchange else _("Member")),
    Column(_("Full name"), lambda one: one.name),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
]


def state_of(view: AgreementView) -> tuple[Text, str]:
    return (_("Signed"), "good") if view.is_signed else (_("Awaits signatures"), "warn")


def _terms(view: AgreementView) -> list[Fact]:
    model = view.model
    return [
        Fact(_("Member"), view.name, f"/members/{view.member}"),
        Fact(_("Terms"), joined(view.clauses, "\n")),
        *(
            [Fact(_("Model agreement"), f"{model.title} ({model.number})", f"/legal/{model.id}")]
            if model
            else []
        ),
    ]


@get(AGREEMENT)
async def agreement(request: PageRequest, agreement_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_agreement, agreement_id), f"/agreements/{agreement_id}"
    signing = offered(request, (SignAgreement, f"{path}/sign")) if view.awaits_reader else []
    record = RecordPage(
        _("Service agreement"),
        (_("Membership"), f"/members/{view.member}"),
        _terms(view),
        number=view.number,
        state=state_of(view),
        buttons=[(_("Signed PDF"), f"{path}/agreement.pdf")] if view.is_signed else signing,
        tables=[(_("Signatures"), _SIGNERS, view.signers)],
    )
    return await request.page(TEMPLATE, record=record)


@form_page(AGREEMENT + "/sign")
async def sign(request: PageRequest, agreement_id: FromPath[int]) -> Reply:
    request.expect(SignAgreement)
    view = await request.ask(show_agreement, agreement_id)
    form = Form(
        _("Sign the agreement"),
        [Password("password", _("Password"), "current-password")],
        about=view.number,
        facts=[(one.label, one.value or "") for one in _terms(view)],
        back=f"/agreements/{agreement_id}",
    )

    async def act(entries: Entries) -> Reply:
        await sign_agreement(request, agreement_id, entries["password"])
        return request.go(form.back, RECORDED)

    return await request.handle(form, act)


@get(AGREEMENT + "/agreement.pdf")
async def file(request: PageRequest, agreement_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(agreement_to_issue, agreement_id))


@form_page("/members/{code:str}/agreement")
async def draw_up(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(DrawUpAgreement)
    member = await request.ask(visible_member, code)
    form = Form(_("Draw up a service agreement"), about=member.name, back=f"/members/{member.code}")
    return await request.offer(
        form, lambda _entries: DrawUpAgreement(code), RECORDED, lambda made: f"/agreements/{made.id}"
    )


ROUTES = (agreement, sign, file, draw_up)
