"""Net settlement, penalties, and the papers of deals in securities."""

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Number, Radio, Whole
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities.words import NETTINGS
from auctions.repo.queries import repo_of_deal
from clearing.deals import Side, show_deal
from clearing.fees.queries import CHARGE_NAMES
from clearing.fees.tables import ChargeKind
from clearing.netting.lifecycle import PaySellers
from clearing.netting.penalties import Breach, ChargePenalty, Culprit
from clearing.netting.queries import (
    NettedSide,
    NettingView,
    PositionView,
    list_nettings,
    show_netting,
)
from clearing.netting.tables import State
from clearing.securities.failures import NameDefaulter, awaits_blame
from clearing.tables import Deal
from core.base.text import Text, _
from core.reference.context import Context
from reporting.securities.net_statements import statement_to_issue
from reporting.securities.papers import paper_to_issue

_SECTION = (_("Net settlement"), "/nettings")
_UNDATED = (State.AWAITS_LINK, State.SETTLED)
_COLUMNS: list[Column[NettingView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/nettings/{one.id}", style="tight"),
    Column(_("Trading day"), lambda one: one.day, style="tight"),
    Column(_("Issuer"), lambda one: one.issuer),
    Column(_("State"), lambda one: NETTINGS[one.state][0], badge=lambda one: NETTINGS[one.state][1]),
    Column(_("Due before"), lambda one: None if one.state in _UNDATED else one.due_at, style="tight"),
]
_POSITIONS: list[Column[PositionView]] = [
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Holder"), lambda one: one.holder),
    Column(_("Asset"), lambda one: one.asset),
    Column(_("Net position"), lambda one: one.net, style="figure"),
]


def deal_buttons(context: Context, deal_id: int) -> list[tuple[Text, str]]:
    """What the page of a deal in securities offers. The reader has been found to see the deal."""
    deal, repo = context.get(Deal, deal_id), repo_of_deal(context, deal_id)
    buttons = [(_("Both legs of the REPO"), f"/repos/{repo.id}")] if repo else []
    if context.actor.role in NameDefaulter.roles:
        buttons += (
            [(NameDefaulter.caption, f"/deals/{deal_id}/defaulter")] if awaits_blame(context, deal) else []
        )
        buttons += (
            [(ChargePenalty.caption, f"/deals/{deal_id}/penalty")]
            if context.reference.versions[deal.rulebook_id].rules.netting
            else []
        )
    return buttons


@get("/nettings")
async def nettings(request: PageRequest) -> Reply:
    intro = _(
        "A session's deals in certificates of deposit settle net on the next working day, through their "
        "issuer."
    )
    listing = Listing(
        "nettings",
        _SECTION[0],
        list_nettings,
        _COLUMNS,
        _("A session with deals in certificates of deposit is listed here when it closes."),
        intro=intro,
        searchable=False,
    )
    return await show_listing(request, listing)


@get("/nettings/{netting_id:int}")
async def netting(request: PageRequest, netting_id: FromPath[int]) -> Reply:
    detail, path = await request.ask(show_netting, netting_id), f"/nettings/{netting_id}"
    view, may_open = detail.netting, request.actor.is_staff or not detail.netting.whole
    deals: list[Column[NettedSide]] = [
        Column(
            _("Deal"),
            lambda one: one.number,
            link=lambda one: f"/deals/{one.deal_id}" if may_open else None,
            style="tight",
        ),
        Column(_("Account"), lambda one: one.account, style="tight"),
        Column(_("Side"), lambda one: names.SIDES[one.side]),
        Column(_("Security"), lambda one: one.security),
        Column(_("Quantity"), lambda one: one.certificates, style="figure"),
        Column(_("Annulled"), lambda one: one.annulled or None, style="figure"),
        Column(_("Fee"), lambda one: one.fee or None, style="figure"),
        Column(_("Money"), lambda one: one.money, style="figure"),
    ]
    buttons = (
        [(PaySellers.caption, f"{path}/pay")]
        if view.whole and view.state is State.AWAITS_ISSUER and request.may(PaySellers)
        else []
    )
    record = RecordPage(
        view.issuer,
        _SECTION,
        [
            Fact(_("Trading day"), view.day),
            Fact(_("Due before"), None if view.state in _UNDATED else view.due_at),
        ],
        number=view.number,
        state=NETTINGS[view.state],
        note=_("A position below zero is owed. Money includes the buyer's fee."),
        buttons=[*buttons, *([(_("Signed PDF"), f"{path}/statement.pdf")] if view.whole else [])],
        tables=[(_("Net positions"), _POSITIONS, detail.positions), (_("Deals"), deals, detail.sides)],
    )
    return await request.page(TEMPLATE, record=record)


@get("/nettings/{netting_id:int}/statement.pdf")
async def statement(request: PageRequest, netting_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(statement_to_issue, netting_id))


@form_page("/nettings/{netting_id:int}/pay")
async def pay_sellers(request: PageRequest, netting_id: FromPath[int]) -> Reply:
    request.expect(PaySellers)
    form = Form(
        PaySellers.caption,
        about=(await request.ask(show_netting, netting_id)).netting.number,
        back=f"/nettings/{netting_id}",
    )
    return await request.offer(
        form, lambda _entries: PaySellers(netting_id), _("The issuer has paid the sellers.")
    )


@get("/deals/{deal_id:int}/paper.pdf")
async def paper(request: PageRequest, deal_id: FromPath[int], side: FromQuery[Side | None] = None) -> Reply:
    return await signed_now(request, await request.ask(paper_to_issue, deal_id, side))


@form_page("/deals/{deal_id:int}/defaulter")
async def defaulter(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(NameDefaulter)
    form = Form(
        NameDefaulter.caption,
        [Radio("side", _("Side"), names.SIDES)],
        about=(await request.ask(show_deal, deal_id)).number,
        warning=_(
            "Its member is charged the penalty. If it has failed another deal lately, it is also suspended."
        ),
        dangerous=True,
        back=f"/deals/{deal_id}",
    )
    return await request.offer(
        form, lambda entries: NameDefaulter(deal_id, **entries), _("The decision is recorded.")
    )


@form_page("/deals/{deal_id:int}/penalty")
async def penalty(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(ChargePenalty)
    fields = [
        Radio("breach", _("Ground"), {breach: CHARGE_NAMES[ChargeKind(breach)] for breach in Breach}),
        Radio(
            "culprit",
            _("Who pays"),
            {Culprit.BUYER: _("Buyer"), Culprit.SELLER: _("Seller"), Culprit.ISSUER: _("Issuer")},
        ),
        Whole("days", _("Days late"), initial=1, half=True),
        Number(
            "unpaid",
            _("Sum paid late"),
            request.currency,
            optional=True,
            half=True,
            hint=_("If empty, the deal's total."),
        ),
    ]
    form = Form(
        ChargePenalty.caption,
        fields,
        about=(await request.ask(show_deal, deal_id)).number,
        dangerous=True,
        back=f"/deals/{deal_id}",
    )

    async def act(entries: Entries) -> Reply:
        amount = await request.send_command(ChargePenalty(deal_id, **entries))
        return request.go(form.back, _("A penalty of {amount} is charged.", amount=amount))

    return await request.handle(form, act)


ROUTES = (nettings, netting, statement, pay_sellers, paper, defaulter, penalty)
