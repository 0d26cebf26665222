"""Suppliers that apply, place deposits and bid by themselves, knowing only what a participant may."""

import random
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from app.demo.cast import RIVALS, Firm
from app.demo.stage import Stage
from auctions.procurement.applications import Apply, PlaceDeposit
from auctions.procurement.bidding import Direction
from auctions.procurement.bids import PlaceBid
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.duties import Action, list_tasks
from auctions.procurement.queries.listing import Phase, list_announcements, list_own_auctions
from auctions.procurement.queries.room import RoomView, show_room
from auctions.procurement.states import State
from core.base.refusal import Refusal
from core.store.files import Upload
from core.store.paging import PageQuery

RIVALS_IN_AN_AUCTION = 3
_CHANCE_OF_A_BID = 0.25
_TIYN = Decimal("0.01")


def paper_of(firm: Firm) -> Upload:
    return Upload(
        "reference.txt", f"A fictional reference and tax certificate of {firm.client_name}.\n".encode()
    )


def application_of(auction_id: int, firm: Firm) -> Apply:
    return Apply(auction_id, papers=[paper_of(firm)])


def moved_by(direction: Direction, price: Decimal, gain: Decimal) -> Decimal:
    """A price that is better for the initiator by about `gain`, cut to two figures as people do."""
    gain = max(Decimal(f"{gain:.1e}"), _TIYN)
    return (price - gain if direction is Direction.DESCENDING else price + gain).quantize(_TIYN)


class Rivals:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._chance = random.Random(0)
        self._applied: set[int] = set()

    def act(self, *, hurried: bool = False) -> None:
        """Before time is skipped they are `hurried`: each makes sure of one bid, and no more."""
        self._apply()
        for firm in RIVALS:
            with suppress(Refusal):
                for task in self._stage.ask(firm.trader, list_tasks):
                    with suppress(Refusal):
                        self._take_up(firm, task.action, task.auction_id, hurried)

    def _apply(self) -> None:
        announced = self._stage.ask(RIVALS[0].client, list_announcements, Phase.OPEN, PageQuery()).items
        for auction in (auction for auction in announced if auction.id not in self._applied):
            self._applied.add(auction.id)
            if (
                self._stage.ask(RIVALS[0].client, show_auction, auction.id).purchase_id
                or auction.state is State.LISTED
            ):
                continue
            absent = list(self._absent_from(auction.id))
            wanted = RIVALS_IN_AN_AUCTION - (len(RIVALS) - len(absent))
            for firm in self._chance.sample(absent, max(wanted, 0)):
                with suppress(Refusal):
                    self._stage.do(firm.client, application_of(auction.id, firm))

    def _absent_from(self, auction_id: int) -> Iterator[Firm]:
        for firm in RIVALS:
            own = self._stage.ask(firm.client, list_own_auctions, Phase.OPEN, PageQuery()).items
            if all(auction.id != auction_id for auction in own):
                yield firm

    def _take_up(self, firm: Firm, action: Action, auction_id: int, hurried: bool) -> None:
        if action is Action.DEPOSIT:
            self._stage.do(firm.trader, PlaceDeposit(auction_id))
        elif action is Action.BID and (hurried or self._chance.random() < _CHANCE_OF_A_BID):
            room = self._stage.ask(firm.trader, show_room, auction_id)
            price = (
                None if room.rank == 1 or (hurried and room.own_bids) else self._price(firm, room, hurried)
            )
            if price is not None:
                self._stage.do(firm.trader, PlaceBid(auction_id, price))

    def _price(self, firm: Firm, room: RoomView, hurried: bool) -> Decimal | None:
        """A rival goes 2 to 4 % from the start price at first, and three times as far by the close."""
        passed = 100 * (self._stage.exchange.clock.now() - room.opens_at) // (room.closes_at - room.opens_at)
        nerve = random.Random(f"{firm.code} {room.auction_id}").randrange(200, 400)
        reach = room.start_price * nerve * (100 + 2 * passed) / 1_000_000
        own = room.own_bids[0].price if room.own_bids else room.start_price
        to_beat = room.best_price or own
        left = reach - abs(room.start_price - to_beat)
        gain = max(left / 5, room.step or room.start_price / 2000)
        if gain <= left and not hurried:
            return moved_by(room.direction, to_beat, gain)
        return None if room.own_bids else moved_by(room.direction, room.start_price, reach / 4)
