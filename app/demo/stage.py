"""Acting in the sandbox as one of its users, through the same commands and queries as a person."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, ParamSpec, TypeVar

from app.demo.cast import Firm
from app.service.exchange import Exchange, Query
from auctions.book.orders import PlaceOrder
from auctions.book.tickets import Ticket
from auctions.book.views import OrderView
from auctions.sides import OrderSide
from core.base.access import SYSTEM, Actor
from core.base.refusal import not_found
from core.reference.members.credentials import user_by_login
from core.store.command import Command, Outcome
from core.store.writer import MemoryQuery

P = ParamSpec("P")
T = TypeVar("T")


class Stage:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self._actors: dict[str, Actor] = {}

    def actor(self, login: str) -> Actor:
        """As it was when first asked for. The writer checks each command against the present."""
        if login not in self._actors:
            user = self.exchange.read(SYSTEM, user_by_login, login)
            if user is None:
                raise not_found()
            self._actors[login] = user.actor()
        return self._actors[login]

    def do(self, login: str, command: Command[Outcome] | MemoryQuery[Outcome]) -> Outcome:
        return self.exchange.execute(command, self.actor(login).user_id)

    def do_all(self, login: str, commands: Iterable[Command[Any]]) -> list[Any]:
        """In order, with one commit for as many as the writer takes at once."""
        user_id = self.actor(login).user_id
        return [answer.result() for answer in [self.exchange.writer.submit(one, user_id) for one in commands]]

    def order(self, firm: Firm, code: str, side: OrderSide, quantity: Decimal | int, price: int) -> OrderView:
        return self.do(
            firm.trader, PlaceOrder(Ticket(firm.account, code, side, Decimal(quantity), Decimal(price)))
        )

    def ask(self, login: str, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return self.exchange.read(self.actor(login), query, *args, **kwargs)
