"""The live part of the bidding room. What is the same for many readers is drawn once."""

from collections import OrderedDict
from functools import lru_cache

from markupsafe import Markup

from app.pages.rendering import render
from auctions.procurement.queries.room import OwnBid, Place, RoomView
from auctions.procurement.states import State
from core.i18n import Reader

_MOST_KEPT = 256
_drawn: OrderedDict[tuple[object, ...], tuple[list[Place], Markup]] = OrderedDict()


class Board:
    """One reader's."""

    def __init__(self, reader: Reader, currency: str) -> None:
        self._reader, self._currency = reader, currency
        self._own: tuple[list[OwnBid], Markup] | None = None

    def draw(self, room: RoomView) -> Markup:
        is_running = room.state in (State.ANNOUNCED, State.LISTED, State.BIDDING) and not room.interrupted
        is_ranked = room.bidder is not None and room.visibility != "sealed"
        return Markup('<dl class="tiles" data-state="{}" data-best="{}">{}{}</dl>{}{}').format(
            room.state if is_running else "over",
            room.best_price or "",
            self._shared("stage", room, running=is_running),
            _rank(self._reader, room.bidder, room.rank) if is_ranked else "",
            self._shared("places", room) if room.places else "",
            self._own_bids(room) if room.bidder else "",
        )

    def _shared(self, part: str, room: RoomView, **more: object) -> Markup:
        """One reading of a room gives all its readers the same list of places, which is kept with its id."""
        stage = (room.auction_id, room.state, room.interrupted, room.opens_at, room.closes_at)
        shown = (
            room.extensions,
            room.visibility,
            room.best_price,
            id(room.places) if part == "places" else 0,
        )
        if (kept := _drawn.get(key := (part, self._reader, self._currency, *stage, *shown))) is None:
            kept = _drawn[key] = (
                room.places,
                _part(part, self._reader, room=room, currency=self._currency, **more),
            )
            if len(_drawn) > _MOST_KEPT:
                _drawn.popitem(last=False)
        return kept[1]

    def _own_bids(self, room: RoomView) -> Markup:
        if self._own is None or self._own[0] != room.own_bids:
            self._own = room.own_bids, _part("own_bids", self._reader, bids=room.own_bids)
        return self._own[1]


@lru_cache(maxsize=4096)
def _rank(reader: Reader, bidder: str, rank: int | None) -> Markup:
    return _part("rank", reader, bidder=bidder, rank=rank)


def _part(name: str, reader: Reader, **values: object) -> Markup:
    return Markup(render(f"auctions/board/{name}.html", reader, **values))
