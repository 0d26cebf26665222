"""The live part of the bidding room. What is the same for many readers is drawn once."""

from collections import OrderedDict
from collections.abc import Callable
from functools import lru_cache

from app.pages.rendering import render
from auctions.procurement.queries.room import OwnBid, Place, RoomView
from auctions.procurement.states import State
from auctions.procurement.terms import Visibility
from core.base.i18n import Localizer

_BIDDER = "[bidder]"
_MOST_KEPT = 256
_drawn: OrderedDict[tuple[object, ...], tuple[str, object]] = OrderedDict()


class Board:
    """One reader's."""

    def __init__(self, reader: Localizer, currency: str) -> None:
        self._reader, self._currency = reader, currency
        self._own: tuple[list[OwnBid], str] | None = None
        self._places: list[Place] = []

    def draw(self, room: RoomView) -> str:
        """As HTML."""
        self._places = []
        return self.draw_next(room)

    def draw_next(self, room: RoomView) -> str:
        """Of the places, only those that are new since the last drawing. `room.js` adds the rest."""
        is_running = room.state in (State.ANNOUNCED, State.LISTED, State.BIDDING) and not room.interrupted
        is_ranked = room.bidder is not None and room.visibility is not Visibility.SEALED
        parts = (
            f'<dl class="tiles" data-state="{room.state if is_running else "over"}" ',
            f'data-best="{room.best_price or ""}">',
            self._stage(room, is_running=is_running),
            _rank(self._reader, room.rank).replace(_BIDDER, room.bidder or "") if is_ranked else "",
            "</dl>",
            self._new_places(room.places) if room.places else "",
            self._own_bids(room) if room.bidder else "",
        )
        self._places = room.places
        return "".join(parts)

    def _stage(self, room: RoomView, *, is_running: bool) -> str:
        times = (room.state, room.interrupted, room.opens_at, room.closes_at, room.extensions)
        return _once(
            (self._reader, self._currency, room.auction_id, *times, room.visibility, room.best_price),
            lambda: _part("stage", self._reader, room=room, currency=self._currency, running=is_running),
        )

    def _new_places(self, places: list[Place]) -> str:
        """All readers of a room get the same lists, so their ids tell one change from another."""
        before = self._places

        def draw() -> str:
            shown = {(one.bidder, one.price, one.name, one.broker) for one in before}
            new = [one for one in places if (one.bidder, one.price, one.name, one.broker) not in shown]
            return _part("places", self._reader, places=new or places, only_new=bool(before))

        return _once((self._reader, id(places), id(before) if before else 0), draw, keeping=(places, before))

    def _own_bids(self, room: RoomView) -> str:
        if self._own is None or self._own[0] != room.own_bids:
            self._own = room.own_bids, _part("own_bids", self._reader, bids=room.own_bids)
        return self._own[1]


def _once(key: tuple[object, ...], draw: Callable[[], str], keeping: object = None) -> str:
    """What it is `keeping` stays alive with the drawing, so that no other object takes its id."""
    if (kept := _drawn.get(key)) is None:
        kept = _drawn[key] = draw(), keeping
        if len(_drawn) > _MOST_KEPT:
            _drawn.popitem(last=False)
    return kept[0]


@lru_cache(maxsize=4096)
def _rank(reader: Localizer, rank: int | None) -> str:
    """For any bidder, since one bid can change everybody's rank."""
    return _part("rank", reader, bidder=_BIDDER, rank=rank)


def _part(name: str, reader: Localizer, **values: object) -> str:
    return render(f"auctions/board/{name}.html", reader, **values)
