"""What a running sandbox has that a real exchange has not."""

import threading
from contextlib import suppress
from datetime import datetime, timedelta

from app.demo.guide import guide_for
from app.demo.market_makers import MarketMakers
from app.demo.passing import pass_time
from app.demo.performers import let_bots_perform
from app.demo.rivals import Rivals
from app.demo.stage import Stage
from app.demo.tenderers import Tenderers
from app.service.exchange import Exchange
from auctions.tenders.queries import list_purchases
from core.base.clock import MovableClock
from core.base.refusal import Refusal
from core.base.subjects import Subject
from core.base.text import _
from core.reference.founding import OPERATOR_LOGIN
from core.store.paging import PageQuery

LONGEST_SKIP_DAYS = 400


class Sandbox:
    guide = staticmethod(guide_for)

    def __init__(self, exchange: Exchange, clock: MovableClock, *, bots: bool) -> None:
        self.stage = Stage(exchange)
        self.has_bots = bots
        self._rivals, self._makers = Rivals(self.stage), MarketMakers(self.stage)
        self._tenders: set[int] = set()
        self._clock = clock
        self._turn = threading.Lock()
        exchange.writer.listeners.append(self._makers.hear)

    def let_bots_act(self) -> None:
        with self._turn:
            self._rivals.act()
            self._join_tenders()
            self._makers.act()
            let_bots_perform(self.stage)

    def move_to(self, moment: datetime) -> None:
        """Forward only. What falls due has happened when it returns."""
        with self._turn:
            now, exchange = self._clock.now(), self.stage.exchange
            # The clock runs on while a request travels, so the time that it showed a moment ago is no error.
            if not now - timedelta(seconds=5) <= moment <= now + timedelta(days=LONGEST_SKIP_DAYS):
                text = _("The clock moves only forward, by at most {days} days.", days=LONGEST_SKIP_DAYS)
                raise Refusal("bad_time", text, rule="GEN-3", field="to")
            pass_time(exchange, self._clock, moment, self._hurry_rivals)
            exchange.writer.wake().result()

    def _hurry_rivals(self, subject: str) -> None:
        if self.has_bots and subject.startswith(Subject.AUCTION.prefix):
            self._join_tenders()
            self._rivals.act(hurried=True)

    def _join_tenders(self) -> None:
        announced = self.stage.ask(OPERATOR_LOGIN, list_purchases, PageQuery(limit=5), is_own=False).items
        for purchase in (one for one in announced if one.id not in self._tenders):
            self._tenders.add(purchase.id)
            with suppress(Refusal):
                others = Tenderers(self.stage, purchase.id)
                others.apply()
                others.vote()
