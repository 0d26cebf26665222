"""A member's admissions, suspension and exit."""

from collections.abc import Sequence

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Choice, Day, Field, Paragraph, Radio
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column
from app.pages.membership import agreements, words
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from arbitration.membership.decisions import (
    CAUSES,
    AnswerRequest,
    EndMembership,
    RequestChange,
    SuspendMember,
)
from arbitration.membership.profiles import SetMemberProfile, member_in_form
from arbitration.membership.queries import AdmissionView, ChangeView, RequestView, StandingView, show_standing
from arbitration.membership.registers import Status
from arbitration.membership.tables import Change, RequestState
from arbitration.sanctions.proceedings import OpenProceeding
from core.base import inputs
from core.base.access import MEMBER_STAFF
from core.base.refusal import not_found
from core.base.text import Text, _, joined
from core.reference.members.admissions import AdmissionTerms, open_markets
from core.reference.members.companies import RegisterClient, list_members, visible_member
from core.reference.members.importing import ImportClients
from core.reference.members.restrictions import LiftRestriction
from core.reference.members.standing import AdmitToMarket
from core.reference.members.tables import Business
from core.store.paging import PageQuery
from reporting.decisions.agreements import DrawUpAgreement, list_agreements

MEMBER = "/members/{code:str}"
_ADMISSIONS: list[Column[AdmissionView]] = [
    Column(_("Market"), lambda one: names.market_name(one.market)),
    Column(_("Admitted"), lambda one: one.admitted_at, style="tight"),
    Column(_("Depository account"), lambda one: one.depository_account),
    Column(words.PLACEMENTS_ONLY.label, lambda one: one.placements_only_until, style="tight"),
    Column(_("Last day"), lambda one: one.ended_at, style="tight"),
]
_REQUESTS: list[Column[RequestView]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Kind"), lambda one: words.CHANGES[one.change]),
    Column(_("Reason"), lambda one: one.reason),
    Column(_("Last day"), lambda one: one.suspended_until, style="tight"),
    Column(_("State"), lambda one: words.REQUESTS[one.state]),
    Column(_("Answer"), lambda one: one.answer, style="beneath"),
]


def _change_columns(request: PageRequest, code: str) -> list[Column[ChangeView]]:
    def may_lift(one: ChangeView) -> bool:
        return one.change is Change.SUSPENSION and not one.lifted_at and request.may(LiftRestriction)

    return [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Kind"), lambda one: words.CHANGES[one.change]),
        Column(_("Market"), lambda one: names.market_name(one.market)),
        Column(_("Ground"), lambda one: words.CAUSES[one.cause]),
        Column(
            _("Last day"),
            lambda one: _("Lift the restriction") if may_lift(one) else one.lifted_at,
            link=lambda one: (
                f"/accounts/{code}/restrictions/{one.restriction_id}/lift" if may_lift(one) else None
            ),
        ),
        Column(_("Reason"), lambda one: one.reason, style="beneath"),
    ]


def _buttons(request: PageRequest, view: StandingView, may_admit: bool) -> list[tuple[Text, str]]:
    path = f"/members/{view.code}"
    if view.status is Status.FORMER:
        return []
    return offered(
        request,
        *(
            (AnswerRequest, f"{path}/requests/{one.id}")
            for one in view.requests
            if one.state is RequestState.WAITING
        ),
        (RegisterClient, f"/clients/new?member={view.code}"),
        (ImportClients, f"/clients/import?member={view.code}"),
        *([(AdmitToMarket, f"{path}/admit")] if may_admit else []),
        (SetMemberProfile, f"{path}/profile"),
        (DrawUpAgreement, f"{path}/agreement"),
        (OpenProceeding, f"/proceedings/new?member={view.code}"),
        (SuspendMember, f"{path}/suspend"),
        (EndMembership, f"{path}/end"),
        (RequestChange, f"{path}/ask"),
    )


@get("/membership")
async def own_standing(request: PageRequest) -> Reply:
    request.actor.require(MEMBER_STAFF)
    return await _standing(request, (await request.ask(list_members, PageQuery(limit=1))).items[0].code)


@get(MEMBER)
async def standing(request: PageRequest, code: FromPath[str]) -> Reply:
    return await _standing(request, code)


async def _standing(request: PageRequest, code: str) -> Reply:
    view = await request.ask(show_standing, code)
    facts = [
        Fact(_("Account"), view.code, f"/accounts/{view.code}"),
        *(
            Fact(
                _("Service agreement"),
                joined([one.number, agreements.state_of(one)[0]], " · "),
                f"/agreements/{one.id}",
            )
            for one in await request.ask(list_agreements, code)
        ),
        Fact(_("Late payments"), view.late_payments),
        Fact(_("Open obligations"), words.listed(request, view.obligations) or _("None")),
    ]
    record = RecordPage(
        view.name,
        (_("Members"), "/members") if request.actor.is_staff else (_("Participants"), "/participants"),
        facts,
        state=words.STATUSES[view.status],
        buttons=_buttons(request, view, bool(await _further_markets(request, view))),
        tables=[
            (_("Markets"), _ADMISSIONS, view.admissions),
            (_("The member's requests"), _REQUESTS, view.requests),
            (_("Decisions"), _change_columns(request, view.code), view.changes),
        ],
    )
    return await request.page(TEMPLATE, record=record)


def _form(view: StandingView, title: Text, fields: Sequence[Field], warning: Text | None = None) -> Form:
    return Form(
        title,
        fields,
        about=view.name,
        warning=warning,
        dangerous=warning is not None,
        back=f"/members/{view.code}",
    )


def _cause_fields(change: Change) -> list[Field]:
    return [
        Radio("cause", _("Ground"), {one: words.CAUSES[one] for one in CAUSES[change]}),
        Field("reason", _("Reason")),
    ]


def _markets(view: StandingView) -> list[str]:
    return [one.market for one in view.admissions if not one.ended_at]


async def _further_markets(request: PageRequest, view: StandingView) -> list[str]:
    return [one for one in await request.ask(open_markets) if one not in _markets(view)]


@form_page(MEMBER + "/admit")
async def admit(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(AdmitToMarket)
    view = await request.ask(show_standing, code)
    if not (markets := await _further_markets(request, view)):
        return request.go(f"/members/{view.code}", _("The member is admitted to all markets."))
    fields = [
        Radio("market", _("Market"), words.market_options(markets), half=True),
        Radio("business", _("Line of business"), words.BUSINESSES, initial=Business.TRADING_FIRM, half=True),
        words.DEPOSITORY_ACCOUNT,
        words.PLACEMENTS_ONLY,
    ]
    form = _form(view, AdmitToMarket.caption, fields)
    return await request.offer(form, lambda entries: AdmitToMarket(code, AdmissionTerms(**entries)), RECORDED)


@form_page(MEMBER + "/suspend")
async def suspend(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(SuspendMember)
    view = await request.ask(show_standing, code)
    market = Choice(
        "market",
        _("Market"),
        words.market_options(_markets(view)),
        hint=_("If empty, all markets."),
        optional=True,
    )
    warning = _("Its resting orders are cancelled at once. Its deals still settle.")
    form = _form(view, SuspendMember.caption, [*_cause_fields(Change.SUSPENSION), market], warning)
    return await request.offer(form, lambda entries: SuspendMember(code, **entries), RECORDED)


@form_page(MEMBER + "/end")
async def end(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(EndMembership)
    warning = _("It makes no new deal, and must apply again to come back. Its deals still settle.")
    form = _form(
        await request.ask(show_standing, code), EndMembership.caption, _cause_fields(Change.EXIT), warning
    )
    return await request.offer(form, lambda entries: EndMembership(code, **entries), RECORDED)


@form_page(MEMBER + "/ask")
async def ask(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(RequestChange)
    today = await request.ask(lambda context: context.today)
    fields = [
        Radio("change", _("Kind"), words.CHANGES),
        Field("reason", _("Reason")),
        Day("suspended_until", _("Last day of the suspension"), today, optional=True, depends=True),
    ]

    def command(entries: Entries) -> RequestChange:
        if entries["change"] is Change.SUSPENSION and entries["suspended_until"] is None:
            raise inputs.required("suspended_until")
        return RequestChange(code, **entries)

    form = _form(await request.ask(show_standing, code), RequestChange.caption, fields)
    return await request.offer(form, command, _("The request is filed."))


@form_page(MEMBER + "/profile")
async def profile(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(SetMemberProfile)
    old = await request.ask(lambda context: member_in_form(context, visible_member(context, code)))
    hint = _("One on each line. Your traders and administrators are listed automatically.")
    fields = [
        Field("head", _("Head"), initial=old.head),
        Paragraph("other_staff", _("Staff"), initial=old.other_staff, hint=hint, optional=True),
        Field("contacts", _("Contacts"), initial=old.contacts),
        Day("in_trade_since", _("In the exchange trade since"), initial=old.in_trade_since),
    ]
    intro = _("They are published in the list of members, and sent to the regulator.")
    form = Form(
        SetMemberProfile.caption,
        fields,
        submit=_("Save"),
        about=old.name,
        intro=intro,
        back=f"/members/{old.code}",
    )
    return await request.offer(
        form, lambda entries: SetMemberProfile(code, **entries), _("The details are saved.")
    )


@form_page(MEMBER + "/requests/{request_id:int}")
async def answer(request: PageRequest, code: FromPath[str], request_id: FromPath[int]) -> Reply:
    request.expect(AnswerRequest)
    view = await request.ask(show_standing, code)
    if (asked := next((one for one in view.requests if one.id == request_id), None)) is None:
        raise not_found()
    fields = [
        Radio("granted", _("Decision"), {True: _("Grant it"), False: _("Refuse the request")}),
        Field("answer", _("Answer"), optional=True),
    ]
    form = _form(view, AnswerRequest.caption, fields)
    form.facts = [
        (words.CHANGES[asked.change], asked.reason),
        *([(_("Last day of the suspension"), asked.suspended_until)] if asked.suspended_until else []),
        (_("Open obligations"), words.listed(request, view.obligations) or _("None")),
    ]
    return await request.offer(form, lambda entries: AnswerRequest(request_id, **entries), RECORDED)


ROUTES = (own_standing, standing, admit, suspend, end, ask, profile, answer)
