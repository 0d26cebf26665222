"""The preview of an uploaded basket of orders, for the page and the API."""

from dataclasses import dataclass
from functools import partial

from app.service.actions.checking import read_apart
from app.service.requester import Requester
from auctions.book.basket import column_at_fault, read_basket
from auctions.book.memory_queries import Estimate, estimate_all
from auctions.book.orders import PlaceOrders
from auctions.book.tickets import Ticket
from core.base.refusal import Refusal
from core.base.sheets.places import LineRefusal
from core.base.text import Text


@dataclass(frozen=True)
class PreviewedLine:
    line: int
    ticket: Ticket | None
    estimate: Estimate | None
    refusal: Refusal | None


async def preview_basket(
    caller: Requester, content: bytes, account: str | None, decimal_mark: str | None
) -> tuple[list[PreviewedLine], list[Text]]:
    caller.actor.require(PlaceOrders.roles)
    basket = await read_apart(caller, read_basket, content, account, decimal_mark)
    tickets = [read for _line, read in basket.lines if isinstance(read, Ticket)]
    results, lines = iter(await caller.look(partial(estimate_all, tickets=tickets))), []
    for line, read in basket.lines:
        ticket, result = (read, next(results)) if isinstance(read, Ticket) else (None, read)
        if ticket is not None and isinstance(result, Refusal):
            result = LineRefusal(result, line, column_at_fault(result))
        found = (None, result) if isinstance(result, Refusal) else (result, None)
        lines.append(PreviewedLine(line, ticket, *found))
    return lines, basket.warnings
