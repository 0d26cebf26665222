"""Deals in securities that were made off the exchange: the members' reports, and the public list."""

from typing import Any

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Day, Field, Number, Radio
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import client_picker
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities.words import security_picker
from core.base.text import _
from reporting.outside_deals import (
    OutsideDealView,
    ReportOutsideDeal,
    WithdrawOutsideDeal,
    list_outside_deals,
    list_public_outside_deals,
    outside_deal_view,
    own_outside_deal,
)
from reporting.registers.own_deals import SIDE_NAMES

_TITLE = _("Deals off the exchange")
_EMPTY = _("No such deal has been reported.")
_PUBLIC_COLUMNS: list[Column[Any]] = [
    Column(
        _("Security"), lambda one: one.security, link=lambda one: f"/securities/{one.security}", style="tight"
    ),
    Column(_("Made on"), lambda one: one.made_on, style="tight"),
    Column(_("Performed on"), lambda one: one.performed_on, style="tight"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit price"), lambda one: one.price, style="figure"),
    Column(_("Total"), lambda one: one.total, style="figure"),
]
_NAMED_COLUMNS: list[Column[OutsideDealView]] = [
    *_PUBLIC_COLUMNS,
    Column(_("Side"), lambda one: SIDE_NAMES[one.side]),
    Column(_("Holder"), lambda one: f"{one.name} ({one.tax_id}) · {one.broker}"),
    Column(_("Counterparty"), lambda one: one.counterparty),
    Column(
        _("Status"),
        lambda one: _("Withdrawn") if one.withdrawn_because else _("Reported late") if one.is_late else None,
        badge=lambda one: "quiet" if one.withdrawn_because else "bad",
    ),
    Column(_("Reason"), lambda one: one.withdrawn_because, style="beneath"),
]
_WITHDRAWING: Column[OutsideDealView] = Column(
    _("Action"),
    lambda one: None if one.withdrawn_because else WithdrawOutsideDeal.caption,
    link=lambda one: f"/outside-deals/{one.id}/withdraw",
    exported=False,
)


@get("/results/outside")
async def public_list(request: PageRequest) -> Reply:
    intro = _("Members report them. They do not count in the exchange's results or prices.")
    listing = Listing(
        "outside-deals", _TITLE, list_public_outside_deals, _PUBLIC_COLUMNS, _EMPTY, intro=intro
    )
    return await show_listing(request, listing)


@get("/outside-deals")
async def named_list(request: PageRequest) -> Reply:
    listing = Listing(
        "outside-deals",
        _TITLE,
        list_outside_deals,
        [*_NAMED_COLUMNS, *([_WITHDRAWING] if request.may(WithdrawOutsideDeal) else [])],
        _EMPTY,
        intro=_("A member reports each within 3 working days after it is performed."),
        buttons=offered(request, (ReportOutsideDeal, "/outside-deals/new")),
    )
    return await show_listing(request, listing)


@form_page("/outside-deals/new")
async def report(request: PageRequest) -> Reply:
    request.expect(ReportOutsideDeal)
    today = await request.ask(lambda context: context.today)
    fields = [
        *await client_picker(request, _("On behalf of")),
        await security_picker(request),
        Radio("side", _("Side"), SIDE_NAMES),
        Number("quantity", _("Quantity"), half=True),
        Number("total", _("Total"), request.currency, half=True),
        Day("made_on", _("Made on"), initial=today, half=True),
        Day("performed_on", _("Performed on"), initial=today, half=True),
        Field("counterparty", _("Counterparty"), hint=_("It is not published.")),
    ]
    form = Form(_("Report a deal"), fields, back="/outside-deals")
    return await request.offer(form, lambda entries: ReportOutsideDeal(**entries), RECORDED)


@form_page("/outside-deals/{outside_id:int}/withdraw")
async def withdraw(request: PageRequest, outside_id: FromPath[int]) -> Reply:
    request.expect(WithdrawOutsideDeal)
    view = await request.ask(
        lambda context: outside_deal_view(context, own_outside_deal(context, outside_id))
    )
    form = Form(
        _("Withdraw the report"),
        [Field("reason", _("Reason"))],
        about=view.security,
        facts=[(_("Made on"), view.made_on), (_("Total"), request.money(view.total))],
        dangerous=True,
        back="/outside-deals",
    )
    return await request.offer(form, lambda entries: WithdrawOutsideDeal(outside_id, **entries), RECORDED)


PUBLIC_ROUTES = (public_list,)
ROUTES = (named_list, report, withdraw)
