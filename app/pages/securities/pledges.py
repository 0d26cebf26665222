"""Securities pledged to the exchange."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Day, Number, Time
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities.words import security_picker
from auctions.placement.terms import earliest_day
from auctions.pledges.queries import SecurityPledgeView, list_security_pledges, show_security_pledge
from auctions.pledges.sales import (
    PledgeSecurities,
    ReleaseSecurityPledge,
    SaleTerms,
    SellPledge,
    sale_rulebook,
)
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.securities.admission import security_by_code

_SECTION = (_("Pledges to the exchange"), "/security-pledges")


def _state(one: SecurityPledgeView) -> tuple[Text, str]:
    if one.placement_id:
        return _("On sale"), "live"
    if not one.held:
        return _("Ended"), "quiet"
    return (_("The member is overdue"), "bad") if one.debt else (_("In force"), "good")


_COLUMNS: list[Column[SecurityPledgeView]] = [
    Column(
        _("Number"), lambda one: one.number, link=lambda one: f"/security-pledges/{one.id}", style="tight"
    ),
    Column(_("Member"), lambda one: one.member),
    Column(_("Security"), lambda one: one.security),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Still pledged"), lambda one: one.held, style="figure"),
    Column(_("State"), lambda one: _state(one)[0], badge=lambda one: _state(one)[1]),
]


@get("/security-pledges")
async def pledges(request: PageRequest) -> Reply:
    listing = Listing(
        "pledges",
        _SECTION[0],
        list_security_pledges,
        _COLUMNS,
        _("No securities are pledged."),
        intro=_(
            "They back what a member owes the exchange. If an invoice is overdue, they can be sold at "
            "an auction."
        ),
        buttons=[(PledgeSecurities.caption, "/security-pledges/new")]
        if request.may(PledgeSecurities)
        else [],
    )
    return await show_listing(request, listing)


@get("/security-pledges/{pledge_id:int}")
async def pledge(request: PageRequest, pledge_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_security_pledge, pledge_id), f"/security-pledges/{pledge_id}"
    facts = [
        Fact(_("Security"), view.security, f"/securities/{view.security}"),
        Fact(_("Start of the pledge"), view.at),
        Fact(_("Quantity"), view.quantity),
        Fact(_("Still pledged"), view.held),
        Fact(_("Overdue invoices"), request.money(view.debt) if view.debt else None, "/invoices"),
        Fact(
            _("Auction"),
            view.placement_id and number_of(Subject.PLACEMENT.of(view.placement_id)),
            f"/placements/{view.placement_id}",
        ),
        Fact(_("Proceeds"), request.money(view.proceeds) if view.proceeds else None),
        Fact(_("Returned to the member"), request.money(view.surplus) if view.proceeds else None),
    ]
    selling = (SellPledge.caption, f"{path}/sell")
    releasing = (ReleaseSecurityPledge.caption, f"{path}/release")
    is_idle = view.held and not view.placement_id and request.may(SellPledge)
    buttons = [selling if view.debt and not view.matured else releasing] if is_idle else []
    return await request.page(
        TEMPLATE,
        record=RecordPage(
            view.member, _SECTION, facts, number=view.number, state=_state(view), buttons=buttons
        ),
    )


@form_page("/security-pledges/new")
async def give(request: PageRequest) -> Reply:
    request.expect(PledgeSecurities)
    form = Form(
        PledgeSecurities.caption,
        [await security_picker(request, needs="pledges"), Number("quantity", _("Quantity"))],
        warning=_("They are held in the member's own account until a clearing officer releases them."),
        back=_SECTION[1],
    )
    return await request.offer(
        form,
        lambda entries: PledgeSecurities(**entries),
        _("The securities are pledged."),
        lambda made: f"/security-pledges/{made.id}",
    )


@form_page("/security-pledges/{pledge_id:int}/release")
async def release(request: PageRequest, pledge_id: FromPath[int]) -> Reply:
    request.expect(ReleaseSecurityPledge)
    view = await request.ask(show_security_pledge, pledge_id)
    form = Form(
        ReleaseSecurityPledge.caption,
        about=f"{view.number} · {view.member}",
        back=f"/security-pledges/{pledge_id}",
    )
    return await request.offer(
        form, lambda _entries: ReleaseSecurityPledge(pledge_id), _("The pledge is released.")
    )


def _usual_terms(context: Context, code: str) -> dict[str, object]:
    rulebook = sale_rulebook(context, security_by_code(context, code)).rules
    day, rules = earliest_day(context, rulebook), rulebook.placement
    if rules is None or rules.later is None:
        return {}
    day = context.calendar.add_working_days(day, context.calendar.moment(day, rules.opens_at) <= context.now)
    return {
        "day": day,
        "opens": rules.opens_at,
        "closes": rules.closes_at,
        "settles_on": day,
        "pay_by": rules.later.pay_by,
    }


@form_page("/security-pledges/{pledge_id:int}/sell")
async def sell(request: PageRequest, pledge_id: FromPath[int]) -> Reply:
    request.expect(SellPledge)
    view = await request.ask(show_security_pledge, pledge_id)
    usual, band = await request.ask(_usual_terms, view.security), round(view.last_price / 10, 2)
    fields = [
        Number("volume", _("Quantity"), initial=view.held),
        Number("lowest_price", _("Lowest price allowed"), initial=view.last_price - band, half=True),
        Number("highest_price", _("Highest price allowed"), initial=view.last_price + band, half=True),
        Day("day", _("Date")),
        Time("opens", _("Opening"), half=True),
        Time("closes", _("Closing"), half=True),
        Day("settles_on", _("Date of settlement"), half=True),
        Time("pay_by", _("Payment by"), half=True),
    ]
    form = Form(
        SellPledge.caption,
        [field.starting_at(usual.get(field.name, field.initial)) for field in fields],
        about=f"{view.number} · {view.member}",
        facts=[(_("Security"), view.security), (_("Overdue invoices"), request.money(view.debt))],
        dangerous=True,
        back=f"/security-pledges/{pledge_id}",
    )
    return await request.offer(
        form,
        lambda entries: SellPledge(pledge_id, SaleTerms(**entries)),
        _("The auction is announced."),
        lambda made: f"/placements/{made.id}",
    )


ROUTES = (pledges, pledge, give, release, sell)
