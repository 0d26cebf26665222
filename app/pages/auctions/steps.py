"""What the forms of an auction's steps share."""

from collections.abc import Sequence
from typing import Any

from app.pages import names
from app.pages.fields import Field
from app.pages.forms import Form
from app.pages.request import PageRequest
from auctions.procurement.queries.detail import AuctionView, show_auction
from auctions.procurement.queries.duties import Action
from core.base.refusal import conflict
from core.base.text import Text, _

AUCTION = "/auctions/{auction_id:int}"


async def open_for(request: PageRequest, auction_id: int, action: Action) -> AuctionView:
    """A form that was sent always goes on to its command, which knows a repeated one from a late one."""
    auction = await request.ask(show_auction, auction_id)
    if request.method == "GET" and action not in auction.actions:
        text = _("You cannot do this now. The auction's stage is: {stage}.", stage=names.stage_of(auction))
        raise conflict("not_offered", text)
    return auction


def step_form(auction: AuctionView, title: Action | Text, fields: Sequence[Field] = (), **more: Any) -> Form:
    return Form(
        names.ACTIONS[title][0] if isinstance(title, Action) else title,
        fields,
        about=f"{auction.number} · {auction.terms.lot}",
        back=f"/auctions/{auction.id}",
        **more,
    )
