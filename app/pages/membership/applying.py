"""A company applies for membership without a login, and follows its application."""

from dataclasses import replace

from litestar import get
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Checks, Field, Files, Heading, Radio
from app.pages.forms import Entries, Form
from app.pages.members import company_fields, entered_details
from app.pages.membership import words
from app.pages.membership.applications import facts_of
from app.pages.profile import NEW_PASSWORD
from app.pages.record import TEMPLATE, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.membership import apply_for_membership
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import _
from core.reference.members.admissions import open_markets
from core.reference.members.application_queries import follow_application
from core.reference.members.applications import Applicant, PaperKind, State
from core.reference.members.secrets import token_secret
from core.reference.members.tables import Business, MemberKind
from reporting.decisions.admissions import decision_to_issue
from reporting.national.authorities import takes_national_keys


@form_page("/apply", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: PageRequest) -> Reply:
    markets = words.market_options(await request.ask(open_markets))
    kind_hint = _("A broker trades for clients only; a dealer for itself too.")
    fields: list[Field | Heading] = [
        Heading(_("Applicant")),
        *company_fields(request),
        Field("contact", _("Contacts"), half=True),
        Field("email", _("E-mail"), hint=_("You are told of the decision here."), optional=True, half=True),
        Heading(_("Membership")),
        Radio("kind", _("Kind"), names.MEMBER_KINDS, initial=MemberKind.BROKER, hint=kind_hint, half=True),
        Radio("business", _("Line of business"), words.BUSINESSES, initial=Business.TRADING_FIRM, half=True),
        Checks("markets", _("Markets"), markets, initial=list(markets)[:1], half=True),
        *([words.DEPOSITORY_ACCOUNT] if request.has("securities") else []),
        Heading(_("Papers")),
        *(Files(kind, label, many=False, largest_mb=5, half=True) for kind, label in words.PAPERS.items()),
        Heading(_("Member's administrator")),
        Field(
            "admin_name",
            _("Full name"),
            hint=_("Once you are admitted, this person registers your traders and clients."),
        ),
        Field("login", _("Login"), half=True),
        replace(NEW_PASSWORD, half=True),
    ]

    async def act(entries: Entries) -> Reply:
        stated = {name: entries[name] for name in Applicant.__struct_fields__ if name in entries}
        applicant = Applicant(details=entered_details(entries), language=request.reader.language, **stated)
        papers = {kind: entries[kind][0] for kind in PaperKind}
        secret = await apply_for_membership(request, applicant, papers, entries["password"])
        return request.go(f"/apply/{secret}", _("The application is filed."))

    form = Form(_("Apply for membership"), fields, back="/participants", prefilled_by_link=True)
    return await request.handle(
        form, act, "membership/apply.html", takes_national_keys=await request.ask(takes_national_keys)
    )


@get("/apply/{secret:str}")
async def follow(request: PageRequest, secret: FromPath[str]) -> Reply:
    view = await request.ask(follow_application, token_secret(secret))
    decided = [(_("Download the decision"), f"/apply/{secret}/decision.pdf")]
    waiting = _(
        "Keep the address of this page. The decision will appear here, and there is no other way to it."
    )
    signing = [(_("Sign with a national key"), f"/apply/{secret}/signatures")]
    record = RecordPage(
        view.details.name,
        (_("Participants"), "/participants"),
        facts_of(request, view),
        number=view.number,
        state=words.STATES[view.state],
        note=waiting if view.state is State.WAITING else None,
        buttons={State.ADMITTED: [(_("Log in"), "/login"), *decided], State.REFUSED: decided}.get(
            view.state, signing if await request.ask(takes_national_keys) else []
        ),
    )
    return await request.page(TEMPLATE, record=record)


@get("/apply/{secret:str}/decision.pdf")
async def decision(request: PageRequest, secret: FromPath[str]) -> Reply:
    view = await request.ask(follow_application, token_secret(secret))
    return await signed_now(request, decision_to_issue(view))


ROUTES = (apply, follow, decision)
