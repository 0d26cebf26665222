"""What a lot's supplier, the officer and the buyer's broker do after the deal."""

from collections.abc import Callable
from typing import Any

from litestar import get
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages import tender_words as words
from app.pages.auctions.steps import AUCTION, step_form
from app.pages.fields import Field, Number, Paragraph
from app.pages.forms import Entries
from app.pages.request import PageRequest, Reply, form_page
from auctions.procurement.queries.detail import show_auction
from auctions.tenders import awards
from auctions.tenders.lot_queries import AwardAction, AwardState, show_lot
from core.base.refusal import conflict, not_found
from core.base.text import Text, _, joined
from core.store.command import Command
from reporting.bid_reports import bid_report_to_issue

_WARNINGS: dict[AwardAction, Text] = {
    AwardAction.TAKE: _("This makes a binding deal, and holds the deposit. It cannot be undone."),
    AwardAction.CONFIRM: _(
        "The winner's deposit goes to the buyer, and the winner goes into the public register of defaulters."
    ),
    AwardAction.DECLINE: _(
        "A winner that does not sign is in default: it loses its deposit, "
        "and goes into the public register of defaulters."
    ),
}
_PLAIN: dict[AwardAction, Callable[[int], Command[Any]]] = {
    AwardAction.TAKE: awards.TakeOffer,
    AwardAction.DECLINE: awards.DeclineAward,
    AwardAction.OFFER: awards.OfferToNextBidder,
}


@form_page(AUCTION + "/award/{kind:str}")
async def act_on(request: PageRequest, auction_id: FromPath[int], kind: FromPath[str]) -> Reply:
    auction, lot = await request.ask(show_auction, auction_id), await request.ask(show_lot, auction_id)
    if kind not in tuple(AwardAction) or lot is None or not lot.awards:
        raise not_found()
    action, award = AwardAction(kind), lot.awards[-1]
    if action not in award.actions and (request.method == "GET" or action is AwardAction.SIGN):
        raise conflict("not_offered", _("You cannot do this now with this purchase."))
    if action is AwardAction.SIGN:
        return request.go(f"/contracts/{award.deal_id}")
    fields: list[Field] = [Paragraph("reason", _("Reason"))] * (action is AwardAction.CONFIRM)
    if action is AwardAction.SPREAD:
        fields = [
            Number(
                f"sum{at}",
                joined([one.item.name], ""),
                request.currency,
                initial=one.price,
                hint=_("At most {most}.", most=one.start_price),
                half=True,
            )
            for at, one in enumerate(lot.items)
        ]

    def command(entries: Entries) -> Command[Any]:
        if action is AwardAction.SPREAD:
            return awards.SpreadPrice(auction_id, list(entries.values()))
        if action is AwardAction.CONFIRM:
            return awards.ConfirmNotSigned(auction_id, entries["reason"])
        return _PLAIN[action](auction_id)

    warning = (
        None if action is AwardAction.DECLINE and award.state is AwardState.OFFERED else _WARNINGS.get(action)
    )
    facts = [(_("Supplier"), award.supplier or award.bidder), (_("Price"), request.money(award.price))] * (
        action is not AwardAction.OFFER
    )
    form = step_form(auction, words.AWARD_ACTIONS[action], fields, facts=facts, warning=warning)
    return await request.offer(form, command, _("The step is recorded."))


@get(AUCTION + "/bid-report.pdf")
async def bid_report(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(bid_report_to_issue, auction_id))


ROUTES = (act_on, bid_report)
