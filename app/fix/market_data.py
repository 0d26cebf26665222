"""Books and their status. A change is worked out once for all who follow a book at one depth."""

import asyncio
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from app.fix.dispatch import Dispatch
from app.fix.framing import Pairs, body_of, wire_text
from app.fix.orders import Fields, Outgoing, price_text, quantity_text
from app.service.limits import TooOften
from app.service.running import Service
from auctions.book.execution import BookChanged, Print
from auctions.book.watching import BookState, StatesChanged
from auctions.fix.queries import BooksShown, announce_books
from auctions.fix.sessions import Turn
from auctions.sides import OrderSide
from core.base.access import Actor
from core.base.inputs import lookup_code
from core.base.refusal import Ground, Refusal
from core.reference.members.restrictions import MemberRestricted, RestrictionKind
from core.reference.sessions.hours import Phase

GATHER_SECONDS = 0.05
MOST_SUBSCRIPTIONS, MOST_INSTRUMENTS = 100, 20
_BID, _OFFER, _TRADE = "0", "1", "2"
_TYPES = {OrderSide.BUY: _BID, OrderSide.SELL: _OFFER}
_STATUSES = {Phase.OPEN: 17, Phase.HALTED: 2, Phase.BREAK: 18, Phase.CLOSED: 18}
SUBSCRIBE, UNSUBSCRIBE = "1", "2"
_UNKNOWN_SYMBOL, _DUPLICATE, _BANDWIDTH, _PERMISSIONS, _DEPTH, _AGGREGATION, _ENTRY_TYPE = "0123578"

_View = dict[tuple[str, int], int]
"""Quantities by entry type and price, best first."""


class Follower(Protocol):
    actor: Actor

    def turn(self, next_in: int | None = None) -> Turn: ...

    def cut_off(self) -> None: ...


@dataclass(eq=False)
class _Subscription:
    follower: Follower
    kind: str
    """The type of the request."""
    id: str
    codes: list[str]
    goes_on: bool
    depth: int = 0
    types: frozenset[str] = frozenset()
    is_incremental: bool = True


@dataclass
class _Book:
    levels: _View
    views: dict[int, _View] = field(default_factory=dict)
    """By depth, as they were last sent."""
    prints: list[Print] = field(default_factory=list)

    def view(self, depth: int) -> _View:
        bids = sorted((key for key in self.levels if key[0] == _BID), reverse=True)[: depth or None]
        offers = sorted(key for key in self.levels if key[0] == _OFFER)[: depth or None]
        return {key: self.levels[key] for key in (*bids, *offers)}


class MarketData:
    def __init__(self, service: Service, dispatch: Dispatch) -> None:
        dispatch.listen(BookChanged, self._note)
        dispatch.listen(StatesChanged, self._tell_states)
        dispatch.listen(BooksShown, self._start)
        dispatch.listen(MemberRestricted, self._shut_out)
        self._service, self._dispatch = service, dispatch
        self._following: dict[tuple[Follower, str, str], _Subscription] = {}
        self._starting: dict[int, _Subscription] = {}
        self._books: dict[str, _Book] = {}
        self._changed: set[str] = set()

    async def answer(self, follower: Follower, fields: Fields, pairs: Pairs) -> list[Outgoing]:
        """A refusal. What is asked for goes out when the writer has shown the books."""
        kind, mode = fields["35"], fields["263"]
        codes = list(dict.fromkeys(lookup_code(value) for tag, value in pairs if tag == "55"))
        asked = _Subscription(
            follower, kind, fields["262" if kind == "V" else "324"], codes, mode == SUBSCRIBE
        )
        if mode == UNSUBSCRIBE:
            self._end([one for key, one in self._following.items() if key == (follower, kind, asked.id)])
            return []
        if kind == "V":
            asked.depth, asked.is_incremental = int(fields["264"]), fields.get("265") != "0"
            asked.types = frozenset(value for tag, value in pairs if tag == "269")
        if problem := self._problem(asked, fields):
            return [_refusal(asked, *problem)]
        self._starting[ticket := next(self._dispatch.tickets)] = asked
        outcome = await self._dispatch.outcome_of(
            partial(announce_books, ticket=ticket, codes=codes), follower.actor.user_id
        )
        self._starting.pop(ticket, None)
        if isinstance(outcome, Refusal):
            return [
                _refusal(
                    asked,
                    _UNKNOWN_SYMBOL if outcome.ground is Ground.NOT_FOUND else _PERMISSIONS,
                    str(outcome),
                )
            ]
        return [_refusal(asked, _BANDWIDTH, "The exchange is busy")] if isinstance(outcome, Exception) else []

    def _problem(self, asked: _Subscription, fields: Fields) -> tuple[str, str] | None:
        try:
            self._service.commands.count(asked.follower.actor.user_id)
        except TooOften:
            return _BANDWIDTH, "Too many requests. Try again in a second."
        own = sum(key[0] is asked.follower for key in self._following)
        problems = (
            ((asked.follower, asked.kind, asked.id) in self._following, _DUPLICATE, "This id is in use"),
            (
                own >= MOST_SUBSCRIPTIONS,
                _BANDWIDTH,
                f"A session has at most {MOST_SUBSCRIPTIONS} subscriptions",
            ),
            (
                not 0 < len(asked.codes) <= MOST_INSTRUMENTS,
                _BANDWIDTH,
                f"Name 1 to {MOST_INSTRUMENTS} instruments",
            ),
            (asked.depth < 0, _DEPTH, "MarketDepth is 0 or more"),
            (fields.get("266") == "N", _AGGREGATION, "The book is shown by price level"),
            (
                not asked.types <= {_BID, _OFFER, _TRADE},
                _ENTRY_TYPE,
                "The entry types are bids, offers and trades",
            ),
        )
        return next(((reason, text) for is_so, reason, text in problems if is_so), None)

    def leave(self, follower: Follower) -> None:
        self._starting = {
            ticket: one for ticket, one in self._starting.items() if one.follower is not follower
        }
        self._end([one for one in self._following.values() if one.follower is follower])

    def _end(self, ended: list[_Subscription]) -> None:
        for one in ended:
            del self._following[one.follower, one.kind, one.id]
        if ended:
            followed = {code for one in self._following.values() if one.kind == "V" for code in one.codes}
            self._books = {code: book for code, book in self._books.items() if code in followed}

    def _start(self, shown: BooksShown) -> None:
        if (asked := self._starting.get(shown.ticket)) is None:
            return
        self._publish()
        messages = []
        for one in shown.books:
            code, book = (
                one.state.instrument,
                _Book({(_TYPES[side], price): size for side, price, size in one.levels}),
            )
            if asked.kind == "V" and asked.goes_on:
                self._books.setdefault(code, book).views[asked.depth] = book.view(asked.depth)
            is_data = asked.kind == "V"
            messages.append(
                _snapshot(asked, code, book.view(asked.depth), [])
                if is_data
                else _status(asked, one.state, "N")
            )
        if asked.goes_on:
            self._following[asked.follower, asked.kind, asked.id] = asked
        self._send({asked.follower: messages})

    def _note(self, event: BookChanged) -> None:
        if (book := self._books.get(event.code)) is None or not event.levels:
            return
        for side, price, quantity in event.levels:
            book.levels[_TYPES[side], price] = quantity
            if not quantity:
                del book.levels[_TYPES[side], price]
        book.prints += event.prints
        if not self._changed:
            asyncio.get_running_loop().call_later(GATHER_SECONDS, self._publish)
        self._changed.add(event.code)

    def _publish(self) -> None:
        changed, self._changed = self._changed & self._books.keys(), set()
        entries: dict[tuple[str, int], list[tuple[str, str]]] = {}
        messages: defaultdict[Follower, list[Outgoing]] = defaultdict(list)
        for one in self._following.values():
            for code in changed.intersection(one.codes) if one.kind == "V" else ():
                book = self._books[code]
                if (code, one.depth) not in entries:
                    before, book.views[one.depth] = book.views[one.depth], book.view(one.depth)
                    entries[code, one.depth] = _increments(code, before, book.views[one.depth], book.prints)
                if own := [entry for kind, entry in entries[code, one.depth] if kind in one.types]:
                    update = "X", body_of((262, one.id), (268, len(own))) + "".join(own)
                    whole = (
                        None
                        if one.is_incremental
                        else _snapshot(one, code, book.views[one.depth], book.prints)
                    )
                    messages[one.follower].append(whole or update)
        for code in changed:
            self._books[code].prints = []
        self._send(messages)

    def _tell_states(self, event: StatesChanged) -> None:
        self._publish()
        messages: defaultdict[Follower, list[Outgoing]] = defaultdict(list)
        for one in (one for one in self._following.values() if one.kind == "e"):
            messages[one.follower] += (
                _status(one, state, "Y") for state in event.states if state.instrument in one.codes
            )
        self._send(messages)

    def _shut_out(self, event: MemberRestricted) -> None:
        if event.ground in (RestrictionKind.SUSPENDED, RestrictionKind.ENDED):
            self._end(
                own := [
                    one for one in self._following.values() if one.follower.actor.member_id == event.member_id
                ]
            )
            for one in own:
                self._send(
                    {
                        one.follower: [
                            _refusal(one, _PERMISSIONS, "The member is restricted. Subscribe again.")
                        ]
                    }
                )

    def _send(self, messages: dict[Follower, list[Outgoing]]) -> None:
        if wanted := [(follower.turn(), own) for follower, own in messages.items() if own]:
            self._dispatch.number(wanted)


def _figures(price: int, quantity: int) -> str:
    return f"270={price_text(price)}\x01" + (f"271={quantity_text(quantity)}\x01" if quantity else "")


def _snapshot(asked: _Subscription, code: str, view: _View, prints: list[Print]) -> Outgoing:
    entries = [*view.items(), *(((_TRADE, one.price_units), one.quantity_units) for one in prints)]
    own = [f"269={kind}\x01{_figures(price, size)}" for (kind, price), size in entries if kind in asked.types]
    return "W", body_of((262, asked.id), (55, code), (268, len(own))) + "".join(own)


def _increments(code: str, before: _View, now: _View, prints: list[Print]) -> list[tuple[str, str]]:
    """Each with its entry type. MDUpdateAction is 0 for new, 1 for changed and 2 for deleted."""
    changes = [(0, _TRADE, f"278={one.id}\x01", one.price_units, one.quantity_units) for one in prints]
    changes += [(2, kind, "", price, 0) for kind, price in before if (kind, price) not in now]
    changes += [
        (int(key in before), key[0], "", key[1], size) for key, size in now.items() if before.get(key) != size
    ]
    return [
        (kind, f"279={action}\x01269={kind}\x01{named}55={code}\x01{_figures(price, size)}")
        for action, kind, named, price, size in changes
    ]


def _status(asked: _Subscription, state: BookState, unsolicited: str) -> Outgoing:
    low, high = (f"{price:f}" for price in state.day.corridor) if state.day else (None, None)
    head = (324, asked.id), (55, state.instrument), (325, unsolicited), (326, _STATUSES[state.phase])
    return "f", body_of(*head, (332, high), (333, low), (58, wire_text(state.halt_reason or state.phase)))


def _refusal(asked: _Subscription, reason: str, text: str) -> Outgoing:
    if asked.kind == "V":
        return "Y", body_of((262, asked.id), (281, reason), (58, wire_text(text)))
    return "f", body_of(
        (324, asked.id), (55, wire_text(asked.codes[0]) or "[N/A]"), (326, 20), (58, wire_text(text))
    )
