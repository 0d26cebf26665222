"""Complaints, the withdrawal of one request, and the register of defaulters."""

from litestar import get
from litestar.params import FromPath

from app.pages.auctions.steps import AUCTION, open_for, step_form
from app.pages.fields import Paragraph, Radio
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import party_picker
from app.pages.request import PageRequest, Reply, form_page
from auctions.procurement.complaints import (
    KIND_NAMES,
    Complain,
    DecideComplaint,
    kinds_open_to_the_reader,
    show_complaint,
)
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.duties import Action
from auctions.procurement.requests import WithdrawRequest
from auctions.tenders.defaulters import (
    AppealListing,
    DecideListing,
    DefaulterView,
    list_defaulters,
    show_defaulter,
)
from core.base.text import Text, _, p_

Id = FromPath[int]
_PUBLISHED = _("It is published.")
_VERDICT = (
    Radio("upheld", _("Decision"), {True: _("Uphold"), False: _("Dismiss")}),
    Paragraph("reasons", _("Reasons"), hint=_PUBLISHED),
)


@form_page(AUCTION + "/withdraw-request")
async def withdraw(request: PageRequest, auction_id: Id) -> Reply:
    auction = await open_for(request, auction_id, Action.WITHDRAW_REQUEST)
    fields = [Paragraph("reason", _("Reason"), hint=_PUBLISHED)]
    form = step_form(
        auction,
        Action.WITHDRAW_REQUEST,
        fields,
        warning=_("All deposits are released. This cannot be undone."),
        dangerous=True,
    )
    return await request.offer(
        form, lambda entries: WithdrawRequest(auction_id, **entries), _("The request is withdrawn.")
    )


@form_page(AUCTION + "/complain")
async def complain(request: PageRequest, auction_id: Id) -> Reply:
    request.expect(Complain)
    auction, kinds = (
        await request.ask(show_auction, auction_id),
        await request.ask(kinds_open_to_the_reader, auction_id),
    )
    options = {kind: KIND_NAMES[kind] for kind in kinds or KIND_NAMES}
    fields = [
        *await party_picker(request),
        Radio("kind", _("Kind"), options, initial=[*options][-1]),
        Paragraph("text", _("Complaint"), 6, hint=_PUBLISHED),
    ]
    form = step_form(
        auction,
        Complain.caption,
        fields,
        intro=_("The lot does not pass its next step until the exchange has decided."),
    )
    return await request.offer(
        form, lambda entries: Complain(auction_id, **entries), _("The complaint is filed.")
    )


@form_page("/complaints/{complaint_id:int}/decide")
async def decide(request: PageRequest, complaint_id: Id) -> Reply:
    request.expect(DecideComplaint)
    one = await request.ask(show_complaint, complaint_id)
    form = step_form(
        await request.ask(show_auction, one.auction_id),
        DecideComplaint.caption,
        _VERDICT,
        facts=[(_("Participant"), one.by or ""), (KIND_NAMES[one.kind], one.text)],
        warning=_("Upheld, a complaint about a refusal admits the applicant, and any other cancels the lot."),
    )
    return await request.offer(
        form, lambda entries: DecideComplaint(complaint_id, **entries), _("The decision is recorded.")
    )


def _appeal(one: DefaulterView) -> Text | str:
    if one.is_appealed or one.reasons:
        return one.reasons or _("Awaiting a decision")
    return AppealListing.caption if one.is_own else ""


_COLUMNS: list[Column[DefaulterView]] = [
    Column(_("Name"), lambda one: one.name),
    Column(_("Tax number"), lambda one: one.tax_id, style="tight"),
    Column(
        _("Auction"), lambda one: one.auction, link=lambda one: f"/auctions/{one.auction_id}", style="tight"
    ),
    Column(_("Listed until"), lambda one: one.until, style="tight"),
    Column(
        p_("noun", "Appeal"),
        _appeal,
        link=lambda one: f"/defaulters/{one.id}/appeal" if one.is_own and one.appeal is None else None,
    ),
]


@get("/defaulters")
async def defaulters(request: PageRequest) -> Reply:
    intro = _("Winners of tenders whose default the exchange has confirmed.")
    return await show_listing(
        request,
        Listing(
            "defaulters",
            _("Register of defaulters"),
            list_defaulters,
            _COLUMNS,
            _("The register is empty."),
            intro=intro,
        ),
    )


@form_page("/defaulters/{defaulter_id:int}/appeal")
async def appeal(request: PageRequest, defaulter_id: Id) -> Reply:
    request.expect(AppealListing)
    one = await request.ask(show_defaulter, defaulter_id)
    form = Form(
        AppealListing.caption,
        [Paragraph("text", _("Reasons"), 6)],
        about=f"{one.name} · {one.auction}",
        back="/defaulters",
    )
    return await request.offer(
        form, lambda entries: AppealListing(defaulter_id, **entries), _("The step is recorded.")
    )


@form_page("/defaulters/{defaulter_id:int}/decide")
async def decide_appeal(request: PageRequest, defaulter_id: Id) -> Reply:
    request.expect(DecideListing)
    one = await request.ask(show_defaulter, defaulter_id)
    form = Form(
        DecideListing.caption,
        _VERDICT,
        about=f"{one.name} · {one.auction}",
        facts=[(p_("noun", "Appeal"), one.appeal or "")],
        back="/defaulters",
    )
    return await request.offer(
        form, lambda entries: DecideListing(defaulter_id, **entries), _("The decision is recorded.")
    )


PUBLIC_ROUTES = (defaulters,)
ROUTES = (withdraw, complain, decide, appeal, decide_appeal)
