"""The initiator's steps: drafting, filing, accepting the winning bid, and repeating."""

from decimal import Decimal

from litestar import get
from litestar.params import FromPath, FromQuery

from app.pages.auctions.announcement import show_auctions
from app.pages.auctions.steps import AUCTION, open_for, step_form
from app.pages.auctions.terms_form import entered_files, entered_terms, terms_fields
from app.pages.fields import Hidden
from app.pages.forms import Entries, Form
from app.pages.pickers import party_picker
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.bids import AcceptBid
from auctions.procurement.queries.duties import Action
from auctions.procurement.queries.listing import Phase, list_own_auctions
from auctions.procurement.queries.room import bid_report
from auctions.procurement.requests import (
    DiscardRequest,
    DraftRequest,
    EditRequest,
    FileRequest,
    RepeatRequest,
    lawful_dates,
)
from auctions.procurement.terms import Security
from core.base.numbers import parse_number
from core.base.text import Text, Value, _


@get("/requests")
async def own_auctions(request: PageRequest, show: FromQuery[Phase] = Phase.ANY) -> Reply:
    title = _("Requests") if request.actor.is_staff else _("My auctions")
    return await show_auctions(request, title, list_own_auctions, show)


@form_page("/requests/new", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def draft(request: PageRequest) -> Reply:
    request.expect(DraftRequest)
    fields = terms_fields(request.currency, await request.ask(lawful_dates), None)
    form = Form(
        _("New request"),
        [*await party_picker(request), *fields],
        submit=_("Save the draft"),
        intro=_("A draft can be edited until the broker files it. Once announced, all of it is public."),
        prefilled_by_link=True,
        back="/requests",
    )
    return await request.offer(
        form,
        lambda entries: DraftRequest(entered_terms(entries), entries.get("account"), entered_files(entries)),
        _("The draft is saved. The broker files it with the exchange."),
        lambda moved: f"/auctions/{moved.id}",
    )


@form_page(AUCTION + "/edit", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def edit(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.EDIT)
    form = step_form(auction, Action.EDIT, submit=_("Save the draft"))
    form.items = terms_fields(
        request.currency, await request.ask(lawful_dates), auction.terms, auction.attachments
    )

    def command(entries: Entries) -> EditRequest:
        removed = entries.get("removed_files", [])
        return EditRequest(auction_id, entered_terms(entries), entered_files(entries), removed)

    return await request.offer(form, command, _("The draft is saved. The broker files it with the exchange."))


@form_page(AUCTION + "/discard")
async def discard(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.DISCARD)
    form = step_form(auction, Action.DISCARD, warning=_("This cannot be undone."), dangerous=True)
    return await request.offer(
        form, lambda _entries: DiscardRequest(auction_id), _("The draft is discarded.")
    )


@form_page(AUCTION + "/file")
async def file_request(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.FILE)
    terms = auction.terms
    facts: list[tuple[Text, Value]] = [
        (_("Initiator"), auction.initiator.name),
        (_("Quantity"), _("{quantity} {unit}", quantity=terms.quantity, unit=terms.unit)),
        (_("Start price"), request.money(terms.start_price)),
        *((line.label, line.text) for line in auction.terms_in_words),
        (_("Proposed date"), terms.day),
    ]
    if terms.security is Security.DEPOSIT and terms.deposit:
        facts.append((_("Held from the initiator now"), request.money(terms.deposit)))
    fields = [Hidden("revision", _("Draft"), initial=auction.revision)]
    form = step_form(
        auction, Action.FILE, fields, facts=facts, warning=_("A filed request cannot be edited.")
    )
    return await request.offer(
        form,
        lambda entries: FileRequest(auction_id, int(parse_number(entries["revision"], "."))),
        _("The request is filed with the exchange."),
    )


@form_page(AUCTION + "/accept")
async def accept(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.ACCEPT)
    best = (await request.ask(bid_report, auction_id))[:1]
    price = best[0].price if best else Decimal()
    form = step_form(
        auction,
        Action.ACCEPT,
        facts=[
            *((_("Winner"), place.name) for place in best),
            (_("Winning price"), request.money(price)),
            *(
                [(_("Total of the deal"), request.money(auction.payable or price))]
                if auction.terms.net_of_vat
                else []
            ),
            *((line.label, line.text) for line in auction.terms_in_words),
        ],
        warning=_("Your counter order makes a binding deal. It cannot be undone."),
    )
    return await request.offer(
        form,
        lambda _entries: AcceptBid(auction_id, price),
        _("The deal is made."),
        lambda made: f"/deals/{made.deal_id}",
    )


@form_page(AUCTION + "/repeat")
async def repeat(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    auction = await open_for(request, auction_id, Action.REPEAT)
    intro = _("A new draft is filled in from this request. Participants apply and place deposits anew.")
    return await request.offer(
        step_form(auction, Action.REPEAT, intro=intro),
        lambda _entries: RepeatRequest(auction_id),
        _("The draft is saved. The broker files it with the exchange."),
        lambda moved: f"/auctions/{moved.id}",
    )


ROUTES = (own_auctions, draft, edit, discard, file_request, accept, repeat)
