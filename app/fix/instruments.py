"""The list of instruments."""

from app.fix.framing import body_of, wire_text
from app.fix.orders import Fields, Outgoing
from app.service.limits import TooOften
from app.service.running import Service
from auctions.book.market_data import Listed, list_instruments, show_listed
from core.base.access import Actor
from core.base.refusal import Refusal
from core.reference.context import Context
from core.store.paging import LARGEST_PAGE, PageQuery

_IN_A_MESSAGE = 50
_BY_SYMBOL, _ALL = "0", "4"
_VALID, _UNSUPPORTED, _NONE_FOUND, _UNAVAILABLE = 0, 1, 2, 4


async def security_list(service: Service, actor: Actor, fields: Fields) -> list[Outgoing]:
    def answer(result: int, rest: str = "") -> Outgoing:
        return "y", body_of((320, fields["320"]), (322, fields["34"]), (560, result)) + rest

    if fields["559"] not in (_BY_SYMBOL, _ALL):
        return [answer(_UNSUPPORTED)]
    try:
        service.commands.count(actor.user_id)
        found = await service.ask(
            actor, _with_books, fields.get("55") if fields["559"] == _BY_SYMBOL else None
        )
    except (Refusal, TooOften) as error:
        return [answer(_UNAVAILABLE if isinstance(error, TooOften) else _NONE_FOUND)]
    currency, messages = service.exchange.profile.currency, []
    for start in range(0, len(found), _IN_A_MESSAGE):
        some = found[start : start + _IN_A_MESSAGE]
        counts = body_of((393, len(found)), (893, "Y" if some[-1] is found[-1] else "N"), (146, len(some)))
        messages.append(answer(_VALID, counts + "".join(_entry(one, currency) for one in some)))
    return messages or [answer(_NONE_FOUND)]


def _entry(one: Listed, currency: str) -> str:
    lot = f"{one.commodity.book.lot:f}" if one.commodity.book else None
    return body_of(
        (55, one.code), (107, wire_text(one.commodity.name)), (15, currency), (561, lot), (562, lot)
    )


def _with_books(context: Context, code: str | None) -> list[Listed]:
    found, before = [show_listed(context, code)] if code else [], None
    while not code:
        page = list_instruments(context, PageQuery("", before, LARGEST_PAGE))
        found += page.items
        if (before := page.next) is None:
            break
    return [one for one in reversed(found) if one.day is not None]
