"""Bids and orders around a close, while the writer stands still."""

from datetime import timedelta
from decimal import Decimal

from app.demo.passing import pass_time
from auctions.book.orders import PlaceOrder
from auctions.procurement.bids import PlaceBid
from auctions.procurement.terms import Direction
from core.reference.sessions.status import Status
from tests.support import procurement
from tests.support.trading import ticket

OFFSETS = [timedelta(seconds=one) for one in (-9, -1, -0.000001, 0, 0.5, 7)]
"""From the close. A bid that takes the lead may also move it."""


def send_across_a_close(sim, until):
    """That of the auctions or the session that close first, if that is before `until`."""
    world = sim.world
    closes = [*_auctions(sim), *_session(sim)]
    coming = [at for at, *_rest in closes if world.exchange.now() < at + OFFSETS[0] < until]
    if not coming:
        return
    closes_at = min(coming)
    pass_time(world.exchange, world.clock, closes_at + OFFSETS[0])
    planned = [
        (closes_at + offset, subject, firm.trader, make(firm))
        for offset in OFFSETS
        for at, subject, make in closes
        for firm in sim.dice.sample(procurement.SUPPLIERS, sim.dice.randint(0, 1))
        if at == closes_at
    ]
    keys = sim.stall([(at, who, command) for at, _subject, who, command in planned], closes_at + OFFSETS[-1])
    sim.stalled += [(*key, subject, at) for key, (at, subject, *_rest) in zip(keys, planned, strict=True)]


def _auctions(sim):
    """For each: when it closes, its kind and id, and a function that makes a firm's command."""
    for (auction,) in sim.world.sql("SELECT id FROM auction WHERE state = 'bidding' ORDER BY id"):
        view = procurement.view(sim.world, auction)
        step = -50 if view.terms.direction is Direction.DESCENDING else 50

        def bid(_firm, auction=auction, step=step):
            return PlaceBid(auction, Decimal(1000 + step * sim.dice.randint(1, 5)))

        yield view.timetable.closes_at, ("auction", auction), bid


def _session(sim):
    def order(firm):
        return PlaceOrder(ticket(firm, sim.dice.choice(("buy", "sell")), 1, 100))

    if session := sim.world.ask(
        None, lambda context: Status.load(context.session).sessions.get("commodities")
    ):
        yield session.hours.closes_at, ("session", session.id), order
