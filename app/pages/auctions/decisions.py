"""The operator's steps."""

from datetime import date

from litestar.params import FromPath

from app.pages import names
from app.pages.auctions.steps import AUCTION, open_for, step_form
from app.pages.fields import Day, Field, Paragraph, Radio, Time, Whole
from app.pages.request import PageRequest, Reply, form_page
from auctions.procurement.decisions import AnnounceAuction, CancelAuction, PostponeAuction, RefuseRequest
from auctions.procurement.interruptions import ResumeAuction
from auctions.procurement.queries.detail import AuctionView
from auctions.procurement.queries.duties import Action
from auctions.procurement.states import CANCELLATION_GROUNDS
from core.base.text import _

_PUBLIC_REASON = Paragraph("reason", _("Reason"), hint=_("It is published."))


def _date_fields(request: PageRequest, auction: AuctionView, wished: date) -> list[Field]:
    day = Day("day", _("Date of the auction"), half=True)
    zone = request.reader.zone_name(request.service.exchange.now())
    opens = Time("opens", _("Bidding opens"), hint=_("The exchange's time, {zone}.", zone=zone), half=True)
    if (offered := auction.scheduling) is None:
        return [day, opens]
    earliest = offered.earliest_day
    hint = _("The earliest lawful date is {day}.", day=earliest)
    return [
        Day(day.name, day.label, earliest, initial=max(wished, earliest), hint=hint, half=True),
        opens.starting_at(
            auction.timetable.opens_at.astimezone(request.reader.zone) if auction.timetable else offered.opens
        ),
    ]


@form_page(AUCTION + "/announce")
async def announce(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.ANNOUNCE)
    minutes = auction.scheduling and auction.scheduling.bidding_minutes
    fields = [
        *_date_fields(request, auction, auction.terms.day),
        Whole("bidding_minutes", _("Bidding lasts"), _("min"), initial=minutes, half=True),
    ]
    form = step_form(
        auction,
        Action.ANNOUNCE,
        fields,
        facts=[(_("Initiator"), auction.initiator.name), (_("Proposed date"), auction.terms.day)],
        warning=_("The whole request and its timetable become public at once."),
    )
    return await request.offer(
        form, lambda entries: AnnounceAuction(auction_id, **entries), _("The auction is announced.")
    )


@form_page(AUCTION + "/refuse")
async def refuse(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.REFUSE)
    fields = [Paragraph("reason", _("Reason"), hint=_("The initiator and its broker read it."))]
    form = step_form(auction, Action.REFUSE, fields, warning=_("This cannot be undone."), dangerous=True)
    return await request.offer(
        form, lambda entries: RefuseRequest(auction_id, **entries), _("The request is refused.")
    )


@form_page(AUCTION + "/postpone")
async def postpone(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.POSTPONE)
    fields = [*_date_fields(request, auction, date.min), _PUBLIC_REASON]
    form = step_form(auction, Action.POSTPONE, fields, intro=_("The auction's deadlines move with its date."))
    return await request.offer(
        form, lambda entries: PostponeAuction(auction_id, **entries), _("The auction is postponed.")
    )


@form_page(AUCTION + "/resume")
async def resume(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.RESUME)
    hint = _("Leave the participants time to return.")
    fields = [Whole("after_minutes", _("Go on in"), _("min"), initial=15, hint=hint, half=True)]
    intro = _("Every stage then has as long to run as it had when the outage began.")
    return await request.offer(
        step_form(auction, Action.RESUME, fields, intro=intro),
        lambda entries: ResumeAuction(auction_id, **entries),
        _("The lost time is given back."),
    )


@form_page(AUCTION + "/cancel")
async def cancel(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.CANCEL)
    grounds = {ground: names.ENDINGS[ground] for ground in CANCELLATION_GROUNDS}
    form = step_form(
        auction,
        Action.CANCEL,
        [Radio("ground", _("Ground"), grounds), _PUBLIC_REASON],
        warning=_("All deposits are released. This cannot be undone."),
        dangerous=True,
    )
    return await request.offer(
        form, lambda entries: CancelAuction(auction_id, **entries), _("The auction is cancelled.")
    )


ROUTES = (announce, refuse, postpone, resume, cancel)
