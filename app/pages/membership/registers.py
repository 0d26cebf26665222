"""The public registers (MEM-7)."""

from collections.abc import Callable, Sequence
from typing import Any

from litestar import get
from litestar.params import FromQuery

from app.pages import names
from app.pages.listing import Column, Listing, show_listing
from app.pages.membership import words
from app.pages.request import PageRequest, Reply
from arbitration.membership import registers
from arbitration.membership.profiles import MemberInForm, members_in_form
from core.base.text import _
from core.reference.context import Context
from core.store.paging import Page, PageQuery


def _standing(request: PageRequest) -> list[Column[Any]]:
    return [
        Column(
            _("Status"),
            lambda one: words.STATUSES[one.status][0],
            badge=lambda one: words.STATUSES[one.status][1],
        ),
        Column(_("Sanctions"), lambda one: words.listed(request, one.sanctions), style="beneath"),
    ]


def _members(request: PageRequest) -> list[Column[registers.RegisteredMember]]:
    return [
        Column(_("Code"), lambda one: one.code, style="tight"),
        Column(_("Name"), lambda one: one.name),
        Column(_("Kind"), lambda one: names.MEMBER_KINDS[one.kind]),
        Column(_("Tax number"), lambda one: one.tax_id, style="tight"),
        Column(_("Markets"), lambda one: words.listed(request, map(names.market_name, one.markets))),
    ]


_TRADERS: list[Column[registers.RegisteredTrader]] = [
    Column(_("Full name"), lambda one: one.name),
    Column(_("Member"), lambda one: one.member),
    Column(_("Authority until"), lambda one: one.authority_until, style="tight"),
]
_MAKERS: list[Column[registers.RegisteredMaker]] = [
    Column(_("Member"), lambda one: one.member),
    Column(_("Instrument"), lambda one: one.instrument, link=lambda one: f"/instruments/{one.instrument}"),
    Column(_("First day"), lambda one: one.first_day, style="tight"),
    Column(_("Last day"), lambda one: one.last_day, style="tight"),
]


_FORM: list[Column[MemberInForm]] = [
    Column(_("Name"), lambda one: one.name),
    Column(_("Head"), lambda one: one.head),
    Column(_("Staff"), lambda one: "; ".join(one.staff)),
    Column(_("Contacts"), lambda one: "; ".join(filter(None, (one.address, one.contacts)))),
    Column(_("Years in the trade"), lambda one: one.years_in_trade, style="figure"),
]


@get("/participants")
async def participants(request: PageRequest, show: FromQuery[str] = "members") -> Reply:
    kinds: dict[str, tuple[Callable[[Context, PageQuery], Page[Any]], Sequence[Column[Any]]]] = {
        "traders": (registers.register_of_traders, _TRADERS),
        "makers": (registers.register_of_makers, _MAKERS),
        "form": (members_in_form, _FORM),
    }
    query, columns = kinds.get(show, (registers.register_of_members, _members(request)))
    listing = Listing(
        "participants",
        _("Participants"),
        query,
        columns if show == "form" else [*columns, *_standing(request)],
        _("Nobody is on this list yet."),
        buttons=[(_("Apply for membership"), "/apply")],
        tabs={
            "members": _("Members"),
            "traders": _("Traders"),
            "makers": _("Market makers"),
            "form": _("Heads, staff and contacts"),
        },
    )
    return await show_listing(request, listing)


ROUTES = (participants,)
