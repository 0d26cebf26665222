"""The operator's queue of applications for membership."""

from functools import partial

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Checks, Field, Paragraph, Radio
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.membership import words
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from core.base.text import _
from core.reference.members.application_queries import (
    ApplicationView,
    download_paper,
    list_applications,
    show_application,
)
from core.reference.members.applications import (
    GROUND_NAMES,
    AdmitMember,
    MembershipApplication,
    PaperKind,
    RefuseMembership,
    State,
    offered_login,
)
from core.reference.members.tables import Business
from core.reference.rulebooks.signatures import SignableKind
from reporting.decisions.admissions import decision_to_issue
from reporting.national.records import valid_signatures

_SECTION = (_("Applications for membership"), "/applications")
APPLICATION = "/applications/{application_id:int}"
_COLUMNS: list[Column[ApplicationView]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Applicant"), lambda one: one.details.name, link=lambda one: f"/applications/{one.id}"),
    Column(_("Application filed"), lambda one: one.at, style="tight"),
    Column(_("Decision due"), lambda one: None if one.decided_at else one.due_at, style="tight"),
    Column(_("State"), lambda one: words.STATES[one.state][0], badge=lambda one: words.STATES[one.state][1]),
]


def facts_of(request: PageRequest, view: ApplicationView) -> list[Fact]:
    return [
        Fact(_("Application filed"), view.at),
        Fact(_("Decided"), view.decided_at) if view.decided_at else Fact(_("Decision due"), view.due_at),
        Fact(_("Ground"), GROUND_NAMES[view.ground] if view.ground else None),
        Fact(_("Reason"), view.reason),
        Fact(_("Code"), view.member),
        Fact(_("Markets"), words.listed(request, map(names.market_name, view.admitted_to or view.markets))),
        Fact(_("Kind"), names.MEMBER_KINDS[view.kind]),
        Fact(_("Line of business"), words.BUSINESSES[view.business]),
        Fact(_("Tax number"), view.details.tax_id),
        Fact(_("Address"), view.details.address),
        Fact(_("Bank account"), view.details.iban),
        Fact(_("VAT"), _("Not registered for VAT") if view.details.vat_registered is False else None),
        Fact(_("Depository account"), view.depository_account),
        Fact(_("Contacts"), view.contact),
        Fact(_("Member's administrator"), f"{view.admin_name} ({view.login})"),
    ]


@get("/applications")
async def applications(request: PageRequest, show: FromQuery[str] = "waiting") -> Reply:
    listing = Listing(
        "applications",
        _SECTION[0],
        partial(list_applications, only_waiting=show == "waiting"),
        _COLUMNS,
        _("There are no applications here. Companies apply from the page of participants."),
        tabs={"waiting": _("Awaiting a decision"), "all": _("All")},
    )
    return await show_listing(request, listing)


@get(APPLICATION)
async def application(request: PageRequest, application_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_application, application_id), f"/applications/{application_id}"
    papers = [Fact(words.PAPERS[kind], name, f"{path}/papers/{kind}") for kind, name in view.papers.items()]
    if signed := await request.ask(valid_signatures, SignableKind.MEMBERSHIP, application_id):
        papers.append(
            Fact(
                _("Signed with a national key by"), signed[0].name, f"/signatures/membership/{application_id}"
            )
        )
    deciding = offered(request, (AdmitMember, f"{path}/admit"), (RefuseMembership, f"{path}/refuse"))
    record = RecordPage(
        view.details.name,
        _SECTION,
        [*facts_of(request, view), *papers],
        number=view.number,
        state=words.STATES[view.state],
        buttons=deciding
        if view.state is State.WAITING
        else [(_("Download the decision"), f"{path}/decision.pdf")],
    )
    return await request.page(TEMPLATE, record=record)


@get(APPLICATION + "/papers/{kind:str}")
async def paper(request: PageRequest, application_id: FromPath[int], kind: FromPath[PaperKind]) -> Reply:
    return attachment(await request.ask(download_paper, application_id, kind))


@get(APPLICATION + "/decision.pdf")
async def decision(request: PageRequest, application_id: FromPath[int]) -> Reply:
    return await signed_now(request, decision_to_issue(await request.ask(show_application, application_id)))


@form_page(APPLICATION + "/admit")
async def admit(request: PageRequest, application_id: FromPath[int]) -> Reply:
    view = await request.ask(show_application, application_id)
    fields = [
        Field("code", _("Code"), hint=_("3 to 8 Latin letters or digits.")),
        Checks("markets", _("Markets"), words.market_options(view.markets), initial=view.markets),
        *([] if view.business is Business.TRADING_FIRM else [words.PLACEMENTS_ONLY]),
    ]
    free = await request.ask(
        lambda context: offered_login(context, context.get(MembershipApplication, application_id))
    )
    if free != view.login:
        hint = _("The login {login}, which it asked for, has been taken.", login=view.login)
        fields.append(Field("other_login", _("Login"), initial=free, hint=hint))
    form = Form(AdmitMember.caption, fields, about=view.details.name, back=f"/applications/{application_id}")
    done = _("The applicant is a member, and its administrator can log in.")
    return await request.offer(form, lambda entries: AdmitMember(application_id, **entries), done)


@form_page(APPLICATION + "/refuse")
async def refuse(request: PageRequest, application_id: FromPath[int]) -> Reply:
    view = await request.ask(show_application, application_id)
    fields = [Radio("ground", _("Ground"), GROUND_NAMES), Paragraph("reason", _("Reason"))]
    form = Form(
        RefuseMembership.caption,
        fields,
        about=view.details.name,
        dangerous=True,
        back=f"/applications/{application_id}",
    )
    return await request.offer(form, lambda entries: RefuseMembership(application_id, **entries), RECORDED)


ROUTES = (applications, application, paper, decision, admit, refuse)
